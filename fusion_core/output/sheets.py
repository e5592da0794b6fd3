"""A worksheet in the project's look, in which text is only ever text."""

import math
from typing import Any

from fusion_core.output.theme import BLUE, INK, MUTED

Style = dict[str, Any]

HEADING: Style = {"bold": True, "font_color": "white", "bg_color": BLUE, "text_wrap": True, "valign": "vcenter"}
QUIET: Style = {"font_color": MUTED, "font_size": 9}
CAUTION: Style = {"font_color": "#8A4B00", "bg_color": "#FDF1DC"}
WRAPPED: Style = {"text_wrap": True, "valign": "top"}

_LINE_POINTS = 14
_TALLEST_ROW = 409


class Book:
    """An XlsxWriter workbook that makes each distinct format once."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def format(self, style: Style) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({"font_size": 10, "font_color": INK} | style)
        return self._formats[key]


class Sheet:
    """A titled sheet, set up to print across A4. Rows and columns count from 0."""

    def __init__(self, book: Book, name: str, title: str, widths: list[float]) -> None:
        self._book, self._widths = book, widths
        self._heights: dict[int, float] = {}
        self.page = page = book.workbook.add_worksheet(name)
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        page.hide_gridlines(2)
        page.set_landscape()
        page.set_paper(9)
        page.set_margins(0.5, 0.5, 0.6, 0.7)
        page.fit_to_pages(math.ceil(sum(widths) / 190), 0)
        page.set_footer("&L&A&RPage &P of &N")
        self.text(0, 0, title, {"bold": True, "font_size": 14})

    def text(self, row: int, column: int, text: str, style: Style, *, across: int = 1, down: int = 1) -> None:
        """Write a string, merged over some cells. A row grows to fit text that wraps."""
        cell_format = self._book.format(style)
        if across * down > 1:
            self.page.merge_range(row, column, row + down - 1, column + across - 1, "", cell_format)
        # XlsxWriter takes a string of this shape for rich text, and would write it unescaped.
        literal = f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
        if literal:
            self.page.write_string(row, column, literal, cell_format)
        else:
            self.page.write_blank(row, column, None, cell_format)
        if style.get("text_wrap"):  # Excel does not fit merged cells by itself
            lines = math.ceil(1.1 * len(text) / sum(self._widths[column : column + across]))
            height = min(_TALLEST_ROW, (lines * _LINE_POINTS + 3) / down)
            if height > self._heights.get(row, 15):
                for each in range(row, row + down):
                    self._heights[each] = height
                    self.page.set_row(each, height)

    def number(self, row: int, column: int, value: float, style: Style) -> None:
        """Write a number, or a dash where there is none."""
        if math.isfinite(value):
            self.page.write_number(row, column, value, self._book.format(style))
        else:
            self.text(row, column, "–", style)
