"""A `media_crosstab` laid out on a worksheet: a banner of columns, and a block of lines for each answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import pandas as pd

from fusion_core.analysis.rows import Row
from fusion_core.analysis.tables.media_crosstab import crosstab_lines
from fusion_core.cells import wording
from fusion_core.cells.marks import ARROWS, INTERVAL, UNLINKED_MARK, mark
from fusion_core.errors import InputError
from fusion_core.output.sheets import CAUTION, HEADING, QUIET, WRAPPED, Book, Sheet, Style
from fusion_core.output.theme import RULE

_LABEL_WIDTHS = [34.0, 19.0]
_CELL_WIDTH = 12.0
_MOST_COLUMNS = 16_000
_CENTRED: Style = {"align": "center", "valign": "vcenter"}
_BAND: Style = {"bold": True, "bg_color": RULE, "valign": "vcenter"}
_FILLS: dict[int, Style] = {1: {"bg_color": "#CFE1F3"}, -1: {"bg_color": "#FAD9B5"}, 0: {}}


@dataclass(frozen=True)
class Measure:
    """A line of an answer's block. A `marked` one shows where its cell differs from the total."""

    label: str
    column: str
    number_format: str
    marked: bool = False
    quiet: bool = False


COLUMN_SHARE = Measure("Column %", "column_share", "0.0%", marked=True)
INDEX = Measure("Index", "index", "0", marked=True)
THOUSANDS = Measure("Thousands", "thousands", "[<10]0.0;#,##0")


def every_measure(table: pd.DataFrame) -> list[Measure]:
    """The lines of the full crosstab."""
    ends = INTERVAL if table["identified"].all() else f"Interval or {UNLINKED_MARK}bound"
    return [
        COLUMN_SHARE,
        Measure(f"{ends}, low", "lower", "0.0%", quiet=True),
        Measure(f"{ends}, high", "upper", "0.0%", quiet=True),
        Measure("Row %", "row_share", "0.0%"),
        INDEX,
        *([THOUSANDS] if table["thousands"].notna().any() else []),
    ]


def write_crosstab(
    book: Book, name: str, title: str, table: pd.DataFrame, measures: Sequence[Measure], notices: Sequence[str]
) -> None:
    """Add a sheet of these measures, under any notices and a key to its marks."""
    answers = crosstab_lines(table)
    banner, left = answers[0], len(_LABEL_WIDTHS)
    if len(banner) > _MOST_COLUMNS:
        raise InputError(f"This crosstab has {len(banner):,} columns, too many for Excel. Choose fewer questions.")
    sheet = Sheet(book, name, title, _LABEL_WIDTHS + [_CELL_WIDTH] * len(banner))
    remarks = [*((notice, CAUTION) for notice in notices), (f"{wording.REAL_BASES} {wording.legend(table)}", QUIET)]
    for row, (remark, style) in enumerate(remarks, 1):
        sheet.text(row, 0, remark, style | WRAPPED, across=left + min(len(banner), 8))
    row = _write_banner(sheet, len(remarks) + 1, banner)
    for _, group in groupby(answers, lambda line: line[0].row_question):
        lines = list(group)
        _write_question(sheet, row, lines[0])
        row += 1
        for line in lines:
            _write_answer(sheet, row, line, measures)
            row += len(measures)


def _write_banner(sheet: Sheet, top: int, banner: list[Row]) -> int:
    """Write the column headings, which stay in view and repeat on each page. Returns the next row."""
    left = column = len(_LABEL_WIDTHS)
    heading = HEADING | _CENTRED | {"border": 1, "border_color": "white"}
    sheet.text(top, 0, "", HEADING, across=left, down=2)
    for _, group in groupby(banner, lambda cell: (cell.is_total, cell.column_question)):
        cells = list(group)
        sheet.text(top, column, "" if cells[0].is_total else cells[0].column_label, heading, across=len(cells))
        column += len(cells)
    sheet.text(top + 2, 0, "Base: respondents in the column", QUIET, across=left)
    for column, cell in enumerate(banner, left):
        sheet.text(top + 1, column, cell.column_answer, heading)
        sheet.number(top + 2, column, cell.base, QUIET | _CENTRED | {"num_format": "#,##0"})
    sheet.page.freeze_panes(top + 3, left + 1)
    sheet.page.repeat_rows(top, top + 2)
    sheet.page.repeat_columns(0, left)
    return top + 3


def _write_question(sheet: Sheet, row: int, line: list[Row]) -> None:
    sheet.text(row, 0, line[0].row_label, _BAND | {"text_wrap": True})
    quiet = _BAND | QUIET | {"bold": False}
    sheet.text(row, 1, "Base: answered both", quiet)
    for column, cell in enumerate(line, len(_LABEL_WIDTHS)):
        style = (CAUTION if cell.thin else {}) | {"num_format": _marked("#,##0", mark(cell.identified, cell.thin))}
        sheet.number(row, column, cell.answered_base, quiet | _CENTRED | style)


def _write_answer(sheet: Sheet, top: int, line: list[Row], measures: Sequence[Measure]) -> None:
    rule: Style = {"top": 1, "top_color": RULE}
    sheet.text(top, 0, line[0].row_answer, WRAPPED | rule | {"indent": 1}, down=len(measures))
    for row, measure in enumerate(measures, top):
        edge = rule if row == top else {}
        sheet.text(row, 1, measure.label, QUIET | edge | {"valign": "vcenter"})
        for column, cell in enumerate(line, len(_LABEL_WIDTHS)):
            value = getattr(cell, measure.column) if cell.base else math.nan
            sheet.number(row, column, value, _cell_style(measure, cell) | edge)


def _marked(number_format: str, marks: str) -> str:
    """Marks go in the number format, so that the cell stays a number."""
    return ";".join(f'{part}"{marks}"' if marks else part for part in number_format.split(";"))


def _cell_style(measure: Measure, cell: Row) -> Style:
    differs = cell.differs * measure.marked
    marks = f" {ARROWS[differs]}".rstrip() + mark(cell.identified, cell.thin and measure.marked)
    style = {"bold": measure is COLUMN_SHARE, "italic": not cell.identified} | _FILLS[differs]
    return _CENTRED | (QUIET if measure.quiet else {}) | style | {"num_format": _marked(measure.number_format, marks)}
