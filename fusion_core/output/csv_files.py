"""CSV files that open correctly, and harmlessly, in a spreadsheet."""

import pandas as pd

from fusion_core.output.text import as_cell


def _safe(value: object) -> object:
    return as_cell(value) if isinstance(value, str) else value


def to_csv(table: pd.DataFrame) -> bytes:
    """Write a table as UTF-8 with the mark that Excel needs, and with no cell or heading that runs as a formula."""
    safe = table.copy()
    for position, (_, column) in enumerate(table.items()):
        if not pd.api.types.is_numeric_dtype(column):
            escaped = {value: _safe(value) for value in column.dropna().unique()}
            safe.isetitem(position, column.astype(object).map(escaped).to_numpy())
    headings = [as_cell(str(name)) for name in table.columns]
    return safe.to_csv(index=False, header=headings, float_format="%.6g", lineterminator="\r\n").encode("utf-8-sig")
