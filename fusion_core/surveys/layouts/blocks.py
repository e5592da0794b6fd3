"""Checkbox blocks: a column for each option of a question, blank where it was not ticked."""

import re
from itertools import groupby

import numpy as np

from fusion_core.errors import listed
from fusion_core.surveys.labels import spelling_key
from fusion_core.surveys.layouts.qualtrics import UNANSWERED
from fusion_core.surveys.table import Column, Table

_TICKS = frozenset({"1", "x", "y", "yes", "true", "checked", "selected", "ticked", "on", "✓", "✔"})
# Tried in turn: "Q3_1" or "Q3r1"; "Media [TV]"; "Media - TV" or "Media: TV"; "media_tv".
_STEMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (r"(.+?)(?:_+|\.|(?<=\d)[rc])\d+(?:_text)?", r"(.+?) ?\[.*\]", r"(.+?)(?: - |: ).+", r"([^_]+)_.+")
]


def fill_blocks(table: Table, *, blank_is_no: bool) -> None:
    """Turn each block's columns into yes/no questions."""
    filled, wholly_blank = [], 0
    for question, members in groupby(table.columns, _question):
        group = list(members)
        for boxes in _blocks(group, table.detected.layout):
            write_ins = [column for column in group if question and (column.unused or "").startswith("free text")]
            asked = np.logical_or.reduce([column.answered for column in boxes + write_ins])
            wholly_blank += int((~asked).sum())
            for box in boxes:
                answers = Column.yes_no(box.name, box.answered & ~box.holds({UNANSWERED}), asked | blank_is_no)
                box.codes, box.labels, box.keys, box.order = answers.codes, answers.labels, answers.keys, answers.order
            filled.append(question[:60] or boxes[0].name)
    if filled:
        table.record(has_blocks=True)
        note = f"Checkbox blocks became yes/no questions, with No for a box left unticked: {listed(filled, 4)}."
        if wholly_blank:
            note += f" A wholly blank block counts as {'No' if blank_is_no else 'missing'} ({wholly_blank:,} times)."
        table.notes.append(note)


def _question(column: Column) -> str:
    if column.question is not None:
        return column.question
    return next((match[1] for stem in _STEMS if (match := stem.fullmatch(column.name))), "")


def _blocks(group: list[Column], layout: str) -> list[list[Column]]:
    if layout in {"qualtrics", "surveymonkey"} and _question(group[0]):
        # The tool says which columns belong together. One with several answers makes them a grid.
        boxes = [column for column in group if not column.unused]
        runs = [boxes] if all(_is_box(column, coded=True) for column in boxes) else []
    else:
        runs = [list(run) for is_box, run in groupby(group, _is_box) if is_box]
        # Columns that are filled in for just the same people are follow-up questions or flags.
        runs = [run for run in runs if len({column.answered.tobytes() for column in run if column.labels}) > 1]
    return [run for run in runs if _is_block(run)]


def _is_box(column: Column, *, coded: bool = False) -> bool:
    """Whether its one answer is a tick, the option's own text or, if `coded`, the option's number."""
    if column.unused or len(column.keys) > 2:
        return False
    answers = [key for key in column.keys if not (coded and key == UNANSWERED)]
    if len(answers) != 1:
        return not answers and bool(_question(column))
    if not coded and column.answered.all() and not _question(column):
        return False
    is_option = any(spelling_key(text).rstrip("]").endswith(answers[0]) for text in (column.name, column.wording))
    return is_option or answers[0] in _TICKS or (coded and answers[0].isdecimal())


def _is_block(boxes: list[Column]) -> bool:
    ticks = [box.answered & ~box.holds({UNANSWERED}) for box in boxes]
    if len(boxes) == 1:
        return bool(ticks[0].any()) and any(
            spelling_key(boxes[0].wording).endswith(f"-{key}") and not key.isdecimal() for key in boxes[0].keys
        )
    return any(ticked.any() for ticked in ticks) and not all(ticked.all() for ticked in ticks)
