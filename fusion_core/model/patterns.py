"""Respondents packed for the sampler.

Neighbouring questions form groups, and each combination of answers to a group is a *cell*. A sweep then works out
each cell's likelihood once, and a respondent costs one look-up per group rather than one per question. Cells form
a tree: a cell is its parent plus one more answer, and cell 0, the root, is no answer at all. Respondents with the
same cells collapse to one pattern and a count.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fusion_core.model.compiling import kernel

HEAVY = 6  # from this count up, a pattern is tallied once for all its respondents
_MOST_CELLS = 2**16 - 1
_CELLS_PER_GROUP = 128  # more spills the tables out of the first-level cache


class Records(NamedTuple):
    """Rows of answer codes (int8, -1 for missing), and how many respondents each row stands for."""

    answers: np.ndarray
    counts: np.ndarray

    @classmethod
    def once_each(cls, answers: np.ndarray) -> "Records":
        return cls(answers, np.ones(len(answers), dtype=np.int64))


class Patterns(NamedTuple):
    cell_parent: np.ndarray  # [cells]; always smaller than the cell
    cell_level: np.ndarray  # [cells]; the row of phi that the cell adds to its parent
    cells: np.ndarray  # [patterns, groups]; the first `widths[pattern]` are in use
    widths: np.ndarray  # [patterns]
    counts: np.ndarray  # [patterns]


def pack(records: Sequence[Records], starts: np.ndarray) -> Patterns:
    """Pack records whose question j has the rows `starts[j]:starts[j + 1]` of phi."""
    answers = np.concatenate([part.answers[part.counts > 0] for part in records])
    counts = np.concatenate([part.counts[part.counts > 0] for part in records]).astype(np.int64)
    limit = min(_CELLS_PER_GROUP, _MOST_CELLS // answers.shape[1], max(8, len(answers) // 24))
    parent, level, by_group = _grow_cells(np.ascontiguousarray(answers.T), starts, limit)
    cells, widths, counts = _collapse(by_group, counts)
    # Equal neighbours make the sampler's loops predictable, which the processor rewards.
    order = np.argsort(widths * np.uint16(HEAVY + 1) + np.minimum(counts, HEAVY).astype(np.uint16), kind="stable")
    return Patterns(parent, level, cells[order], widths[order], counts[order])


@kernel
def _grow_cells(by_question: np.ndarray, starts: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Add questions to a group for as long as each brings at most `limit` new cells."""
    questions, rows = by_question.shape
    parent = np.zeros(_MOST_CELLS + 1, np.int32)
    level = np.zeros(_MOST_CELLS + 1, np.int32)
    by_group = np.zeros((questions, rows), np.uint16)
    group, first_cell, cells, question = 0, 1, 1, 0
    while question < questions:
        child = np.zeros((cells - first_cell + 1, starts[question + 1] - starts[question]), np.uint16)
        grown = cells
        for row in range(rows):
            answer, cell = by_question[question, row], by_group[group, row]
            slot = max(cell - first_cell + 1, 0)
            if answer >= 0 and child[slot, answer] == 0:
                child[slot, answer], parent[grown], level[grown] = grown, cell, starts[question] + answer
                grown += 1
                if grown - cells > limit and cells > first_cell:
                    break
        if grown - cells > limit and cells > first_cell:
            group, first_cell = group + 1, cells
            continue
        for row in range(rows):
            answer = by_question[question, row]
            if answer >= 0:
                by_group[group, row] = child[max(by_group[group, row] - first_cell + 1, 0), answer]
        cells, question = grown, question + 1
    return parent[:cells], level[:cells], by_group[: group + 1]


@kernel
def _collapse(by_group: np.ndarray, row_counts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Merge equal rows through a hash table, and leave out rows with no answer."""
    groups, rows = by_group.shape
    cells = np.zeros((rows, groups), np.uint16)
    widths = np.zeros(rows, np.uint16)
    counts = np.zeros(rows, np.int32)
    slots = np.zeros(2 * rows + 1, np.int32)  # pattern + 1, or 0 while free
    patterns = 0
    for row in range(rows):
        width, digest = 0, 0
        for group in range(groups):
            if by_group[group, row]:
                cells[patterns, width] = by_group[group, row]
                digest = ((digest + by_group[group, row]) * 2654435761) & 0x7FFFFFFFFFFF
                width += 1
        slot = digest % len(slots)
        while slots[slot]:
            other, same = slots[slot] - 1, 0
            while same < width and cells[other, same] == cells[patterns, same]:
                same += 1
            if same == width and widths[other] == width:
                break
            slot = (slot + 1) % len(slots)
        if width:
            if not slots[slot]:
                widths[patterns], slots[slot] = width, patterns + 1
                patterns += 1
            counts[slots[slot] - 1] += row_counts[row]
    return cells[:patterns], widths[:patterns], counts[:patterns]
