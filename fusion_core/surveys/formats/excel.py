"""Excel and OpenDocument workbooks."""

import pandas as pd

from fusion_core.errors import listed
from fusion_core.surveys.formats.isolation import read_isolated, spelt_out
from fusion_core.surveys.layouts import surveymonkey
from fusion_core.surveys.layouts.header import HEAD_ROWS, find_header
from fusion_core.surveys.options import ReadOptions
from fusion_core.surveys.survey import Detected
from fusion_core.surveys.table import Column, Table


def read_sheet(content: bytes, name: str, options: ReadOptions) -> Table:
    """The rows below the header row, in columns named by it."""
    cells, sheet, sheets = read_cells(content, name, options.sheet)
    head = cells.iloc[: HEAD_ROWS + (options.header_row or 0)].to_numpy().tolist()
    surveymonkey.refuse_summary(head, name, sheets)
    notes = []
    if others := [other for other in sheets if other != sheet]:
        notes.append(f"The sheet '{sheet}' was read. The workbook also has {listed(others)}.")
    place = find_header(head, name, options.header_row, notes)
    below = cells.iloc[place + 1 :].items()
    columns = [Column.from_series(title, answers) for title, (_, answers) in zip(head[place], below, strict=True)]
    return Table(name, columns, notes, Detected("excel", sheet=sheet, sheets=tuple(sheets), header_row=place + 1))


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
