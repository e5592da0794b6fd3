"""Respondents packed for the sampler.

Neighbouring questions form groups, and each combination of answers to a group is a *cell*. A sweep then works out
each cell's likelihood once, and a respondent costs one look-up per group rather than one per question. Cells form
trees: a cell is its parent plus one more answer. The first group's root is EVERYONE, which brings in the class
shares and collects the class sizes; the other groups' root is NOTHING. Respondents with the same cells collapse to
one pattern and a count, and patterns are laid out in tiles of 32.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fusion_core.model.compiling import kernel
from fusion_core.model.lanes import LANES

NOTHING, EVERYONE, FIRST_ANSWER_CELL = 0, 1, 2
_HEAVY = 8  # from this count up, it pays to tally a pattern's respondents before counting its cells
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
    first_group_end: int  # the first group has the cells from EVERYONE up to this one
    cells: np.ndarray  # [tiles, groups, 32]; a pattern's cells come first, and NOTHING fills the rest
    groups: np.ndarray  # [tiles]; how many groups the tile's patterns need
    counts: np.ndarray  # [tiles, 32]
    repeats: np.ndarray  # [tiles]; the count that all the tile's patterns share if it is small, else 0


def pack(records: Sequence[Records], starts: np.ndarray) -> Patterns:
    """Pack records whose question j has the rows `starts[j]:starts[j + 1]` of phi."""
    present = [(part, np.flatnonzero(part.counts)) for part in records]
    by_question = np.concatenate([part.answers.T.take(rows, axis=1) for part, rows in present], axis=1)
    counts = np.concatenate([part.counts.take(rows) for part, rows in present], dtype=np.int64)
    limit = min(_CELLS_PER_GROUP, _MOST_CELLS // len(by_question) - 1, max(8, len(counts) // 24))
    parent, level, by_group = _grow_cells(np.ascontiguousarray(by_question), starts, limit)
    cells, groups, counts = _collapse(by_group, counts)
    # Like goes with like, so that nearly every tile has one count and wastes no group.
    order = np.argsort(np.minimum(counts, _HEAVY).astype(np.uint16) * (cells.shape[1] + 1) + groups, kind="stable")
    return Patterns(parent, level, int(by_group[0].max(initial=EVERYONE)) + 1, *_tile(cells, groups, counts, order))


@kernel
def _tile(
    cells: np.ndarray, groups: np.ndarray, counts: np.ndarray, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Lay the patterns out in this order. The last one fills its tile up, with a count of 0."""
    tiles = -(-len(order) // LANES)
    tiled = np.zeros((tiles, cells.shape[1], LANES), np.uint16)
    tile_groups, tile_counts = np.zeros(tiles, np.uint16), np.zeros((tiles, LANES), np.int32)
    repeats = np.zeros(tiles, np.int32)
    for tile in range(tiles):
        repeats[tile] = counts[order[tile * LANES]]
        for lane in range(LANES):
            place = tile * LANES + lane
            pattern = order[min(place, len(order) - 1)]
            for group in range(groups[pattern]):
                tiled[tile, group, lane] = cells[pattern, group]
            tile_groups[tile] = max(tile_groups[tile], groups[pattern])
            tile_counts[tile, lane] = counts[pattern] if place < len(order) else 0
            if tile_counts[tile, lane] != repeats[tile] or repeats[tile] >= _HEAVY:
                repeats[tile] = 0
    return tiled, tile_groups, tile_counts, repeats


@kernel
def _grow_cells(by_question: np.ndarray, starts: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Add questions to a group for as long as each brings at most `limit` new cells."""
    questions, rows = by_question.shape
    parent = np.zeros(_MOST_CELLS + 1, np.int32)
    level = np.zeros(_MOST_CELLS + 1, np.int32)
    by_group = np.zeros((questions, rows), np.uint16)
    by_group[0].fill(EVERYONE)
    group, first_cell, cells, question = 0, FIRST_ANSWER_CELL, FIRST_ANSWER_CELL, 0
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
        for group in range(width, groups):  # the row before may have been a longer duplicate
            cells[patterns, group] = NOTHING
        slot = digest % len(slots)
        while slots[slot]:
            other, same = slots[slot] - 1, 0
            while same < width and cells[other, same] == cells[patterns, same]:
                same += 1
            if same == width and widths[other] == width:
                break
            slot = (slot + 1) % len(slots)
        if width > 1 or by_group[0, row] != EVERYONE:
            if not slots[slot]:
                widths[patterns], slots[slot] = width, patterns + 1
                patterns += 1
            counts[slots[slot] - 1] += row_counts[row]
    return cells[:patterns], widths[:patterns], counts[:patterns]
