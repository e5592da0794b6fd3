"""The Gibbs step that draws every respondent's class and counts the answers in each class.

Class arrays are padded to whole blocks of 32 lanes; `width` is the padded length. Each tile of patterns goes through
short passes (odds, picks, counts), so that the processor can overlap one pattern with the next.
"""

from functools import cache
from math import prod
from typing import NamedTuple

import numpy as np

from fusion_core.model.compiling import step
from fusion_core.model.lane_math import Lanes, exp2, uniform
from fusion_core.model.lanes import (
    LANES,
    SUMMING_ORDER,
    count_below,
    falls,
    flag_below,
    increment,
    largest,
    load,
    load_cells,
    mask_below,
    maximum,
    running_total,
    store,
)
from fusion_core.model.patterns import EVERYONE, FIRST_ANSWER_CELL, NOTHING, Patterns

# Products are faster than sums of logarithms, but have a limited range. They start near the top of float32's, and
# are held above a floor at which one more factor (never below 2 ** -100) cannot reach the slow denormal numbers.
# Those floors add under 2 ** -24 to a total that is trusted; any other tile is done again in logarithms.
_HEADROOM = 120.0
_FLOOR = 2.0**-26
_SMALLEST_TRUSTED = 2.0**50
_MOST_GROUPS_MULTIPLIED = 12
SPLIT_FROM = 2000  # from this count up, a binomial draw per class is cheaper than a pick per respondent


class Workbench(NamedTuple):
    """Scratch space, made once per chain."""

    cell_logs: np.ndarray  # [cells, width]
    cell_chances: np.ndarray  # [cells, width]
    cell_counts: np.ndarray  # [cells, width]
    odds: np.ndarray  # [32, width]; for each pattern of a tile, the running total of its class odds
    totals: np.ndarray  # [32]
    thresholds: np.ndarray  # [32]
    chosen: np.ndarray  # [32]
    tally: np.ndarray  # [width]
    lane_at: np.ndarray  # [width]; the lane at each place in the running total
    class_at: np.ndarray  # [width + 1]; likewise, but never padding


@cache
def _summing_order(classes: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    order = np.add.outer(np.arange(0, width, LANES), SUMMING_ORDER).ravel()
    # Rounding can land a draw on padding or past the end: it then goes to the last real class before it.
    last_real = np.maximum.accumulate(np.where(order < classes, np.arange(width), 0))
    return order, order[np.append(last_real, last_real[-1])].astype(np.int32)


def new_workbench(patterns: Patterns, classes: int, width: int) -> Workbench:
    cells, (lane_at, class_at) = len(patterns.cell_parent), _summing_order(classes, width)
    return Workbench(
        cell_logs=aligned_zeros((cells, width), np.float32),
        cell_chances=aligned_zeros((cells, width), np.float32),
        cell_counts=aligned_zeros((cells, width), np.int32),
        odds=aligned_zeros((LANES, width), np.float32),
        totals=aligned_zeros((LANES,), np.float32),
        thresholds=aligned_zeros((LANES,), np.float32),
        chosen=aligned_zeros((LANES,), np.int32),
        tally=aligned_zeros((width,), np.int32),
        lane_at=lane_at,
        class_at=class_at,
    )


def aligned_zeros(shape: tuple[int, ...], dtype: type) -> np.ndarray:
    """Zeros of a 4-byte type that start on a cache line, so that no vector straddles two."""
    size = prod(shape)
    spare: np.ndarray = np.zeros(size + 16, dtype)
    start = -spare.__array_interface__["data"][0] % 64 // 4
    return spare[start : start + size].reshape(shape)


@step
def assign_classes(
    patterns: Patterns,
    log_pi: np.ndarray,
    log_phi: np.ndarray,
    sizes: np.ndarray,
    level_counts: np.ndarray,
    bench: Workbench,
    streams: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Draw the classes, and overwrite `sizes` [width] and `level_counts` [levels, width] with their counts."""
    width = len(log_pi)
    _fill_cells(patterns, log_pi, log_phi, bench, width)
    if width == LANES:  # the same call, but with a constant that lets the compiler drop the loops over blocks
        _draw_all(patterns, bench, streams, rng, np.intp(LANES))
    else:
        _draw_all(patterns, bench, streams, rng, width)
    _gather_counts(patterns, bench.cell_counts, sizes, level_counts, width)


@step
def _fill_cells(patterns: Patterns, log_pi: np.ndarray, log_phi: np.ndarray, bench: Workbench, width: int) -> None:
    logs = bench.cell_logs
    for block in range(0, width, LANES):
        store(logs, EVERYONE * width + block, load(log_pi, block) + _HEADROOM)
        for cell in range(FIRST_ANSWER_CELL, len(logs)):
            inherited = load(logs, patterns.cell_parent[cell] * width + block)
            store(logs, cell * width + block, inherited + load(log_phi, patterns.cell_level[cell] * width + block))
    for tile in range(len(patterns.groups)):
        if patterns.groups[tile] <= _MOST_GROUPS_MULTIPLIED:
            for start in range(0, logs.size, LANES):
                store(bench.cell_chances, start, exp2(load(logs, start)))
            for start in range(EVERYONE * width, patterns.first_group_end * width, LANES):
                store(bench.cell_chances, start, maximum(load(bench.cell_chances, start), _FLOOR))
            break


@step
def _draw_all(patterns: Patterns, bench: Workbench, streams: np.ndarray, rng: np.random.Generator, width: int) -> None:
    for tile in range(len(patterns.groups)):
        cells = patterns.cells[tile, : patterns.groups[tile]]
        if len(cells) > _MOST_GROUPS_MULTIPLIED or not _multiply_odds(cells, bench, width):
            _add_log_odds(cells, bench, width)
        for _ in range(patterns.repeats[tile]):
            _draw_one_each(cells, bench, streams, width)
        if patterns.repeats[tile] == 0:
            for place in range(LANES):
                if patterns.counts[tile, place] < SPLIT_FROM:
                    _tally_picks(place, patterns.counts[tile, place], bench, streams, width)
                else:
                    _tally_splits(place, patterns.counts[tile, place], bench, rng, width)
                _count_tally(cells, place, bench, width)


@step
def _multiply_odds(cells: np.ndarray, bench: Workbench, width: int) -> bool:
    """Fill `bench.odds` and `bench.totals` from products, and say whether they can be trusted."""
    chances, groups = bench.cell_chances, len(cells)
    for place in range(LANES):
        for block in range(0, width, LANES):
            odds = load(chances, cells[0, place] * width + block)  # already above the floor
            # Most patterns have few groups, and a loop that short costs as much as its work.
            if groups > 1:
                odds = odds * load(chances, cells[1, place] * width + block)
            if groups > 2:
                odds = maximum(odds, _FLOOR) * load(chances, cells[2, place] * width + block)
            if groups > 3:
                odds = maximum(odds, _FLOOR) * load(chances, cells[3, place] * width + block)
            for group in range(4, groups):
                odds = maximum(odds, _FLOOR) * load(chances, cells[group, place] * width + block)
            _accumulate(bench, place, block, odds, width)
    _note_totals(bench, width)
    return not mask_below(load(bench.totals, 0), _SMALLEST_TRUSTED)


@step
def _add_log_odds(cells: np.ndarray, bench: Workbench, width: int) -> None:
    """Fill `bench.odds` and `bench.totals` by way of logarithms, which no number of questions can underflow."""
    for place in range(LANES):
        peak = np.float32(-np.inf)
        for block in range(0, width, LANES):
            logs = load(bench.cell_logs, cells[0, place] * width + block)
            for group in range(1, len(cells)):
                logs = logs + load(bench.cell_logs, cells[group, place] * width + block)
            store(bench.odds, place * width + block, logs)
            peak = max(peak, largest(logs))
        bench.totals[place] = peak
    for place in range(LANES):
        for block in range(0, width, LANES):
            _accumulate(bench, place, block, exp2(load(bench.odds, place * width + block) - bench.totals[place]), width)
    _note_totals(bench, width)


@step
def _accumulate(bench: Workbench, place: int, block: int, odds: Lanes, width: int) -> None:
    totals = running_total(odds)
    store(bench.odds, place * width + block, totals + bench.odds[place, block - 1] if block else totals)


@step
def _note_totals(bench: Workbench, width: int) -> None:
    for place in range(LANES):
        bench.totals[place] = bench.odds[place, width - 1]


@step
def _pick(bench: Workbench, place: int, threshold: float, width: int) -> int:
    position = 0
    for block in range(0, width, LANES):
        position += count_below(load(bench.odds, place * width + block), threshold)
    return bench.class_at[np.uintp(position)]  # an unsigned index spares numba's check for a negative one


@step
def _draw_one_each(cells: np.ndarray, bench: Workbench, streams: np.ndarray, width: int) -> None:
    """Draw and count one respondent of each pattern in the tile."""
    store(bench.thresholds, 0, uniform(streams) * load(bench.totals, 0))
    for place in range(LANES):
        bench.chosen[place] = _pick(bench, place, bench.thresholds[place], width)
    for group in range(len(cells)):
        increment(bench.cell_counts, load_cells(cells, group * LANES) * width + load(bench.chosen, 0))


@step
def _tally_picks(place: int, count: int, bench: Workbench, streams: np.ndarray, width: int) -> None:
    """Draw all the respondents of one pattern into `bench.tally`.

    It counts the draws that pass each running total, and takes differences. Rounding can make a total dip, which
    miscounts about one draw in ten million for one sweep.
    """
    for done in range(0, count, LANES):
        store(bench.thresholds, 0, uniform(streams) * bench.totals[place])
        for block in range(0, width, LANES):
            totals, passing = load(bench.odds, place * width + block), load(bench.tally, block)
            for lane in range(min(LANES, count - done)):
                passing = passing + flag_below(totals, bench.thresholds[lane])
            store(bench.tally, block, passing)
    for block in range(width - LANES, -1, -LANES):
        store(bench.tally, block, falls(bench.tally[block - 1] if block else count, load(bench.tally, block)))


@step
def _tally_splits(place: int, count: int, bench: Workbench, rng: np.random.Generator, width: int) -> None:
    """As `_tally_picks`, by splitting off each class's respondents from those who remain."""
    total, passed, remaining = np.float64(bench.totals[place]), 0.0, np.int64(count)
    for position in range(width - 1):
        reached = np.float64(bench.odds[place, bench.lane_at[position]])
        if reached > passed and remaining:
            taken = remaining if reached >= total else rng.binomial(remaining, (reached - passed) / (total - passed))
            bench.tally[bench.class_at[position]] += taken
            passed, remaining = reached, np.int64(remaining - taken)
    bench.tally[bench.class_at[width - 1]] += remaining


@step
def _count_tally(cells: np.ndarray, place: int, bench: Workbench, width: int) -> None:
    for block in range(0, width, LANES):
        tally = load(bench.tally, block)
        store(bench.tally, block, 0)
        for group in range(len(cells)):
            start = cells[group, place] * width + block
            store(bench.cell_counts, start, load(bench.cell_counts, start) + tally)


@step
def _gather_counts(
    patterns: Patterns, cell_counts: np.ndarray, sizes: np.ndarray, level_counts: np.ndarray, width: int
) -> None:
    """Pass each cell's counts to its answer and up its tree, which leaves the cells at zero for the next sweep."""
    for start in range(0, level_counts.size, LANES):
        store(level_counts, start, 0)
    for block in range(0, width, LANES):
        for cell in range(len(cell_counts) - 1, FIRST_ANSWER_CELL - 1, -1):
            counts = load(cell_counts, cell * width + block)
            store(cell_counts, cell * width + block, 0)
            parent, level = patterns.cell_parent[cell] * width + block, patterns.cell_level[cell] * width + block
            store(cell_counts, parent, load(cell_counts, parent) + counts)
            store(level_counts, level, load(level_counts, level) + counts)
        store(sizes, block, load(cell_counts, EVERYONE * width + block))
        store(cell_counts, EVERYONE * width + block, 0)
        store(cell_counts, NOTHING * width + block, 0)
