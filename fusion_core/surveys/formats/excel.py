"""Excel and OpenDocument workbooks."""

import pandas as pd

from fusion_core.surveys.formats.isolation import read_isolated, spelt_out


def read_cells(data: bytes, name: str, sheet: str | int | None = None) -> tuple[pd.DataFrame, str, list[str]]:
    """One sheet of an xlsx, xls, xlsb or ods file: by default, the one that looks most like respondents.

    Returns
    -------
    cells
        Every cell from A1 on, as text: "" when empty, whole numbers without ".0", and dates in ISO form.
    sheet, sheets
        The name of the sheet that was read, and the names of all.
    """
    facts, codes = read_isolated("excel", data, name, sheet=sheet)
    columns = (spelt_out(column["values"], places) for column, places in zip(facts["columns"], codes, strict=True))
    return pd.DataFrame(dict(enumerate(columns))), facts["sheet"], facts["sheets"]


def sheet_names(data: bytes, name: str) -> list[str]:
    """The names of a workbook's sheets, even if some of them cannot be read."""
    return read_isolated("excel", data, name, names_only=True)[0]["sheets"]
