"""The Gibbs step that draws every respondent's class and counts the answers in each class.

Likelihoods are summed as base-2 logarithms, so no number of questions can underflow them. Class arrays are padded
to whole blocks of 32 lanes; `width` is the padded length.
"""

from typing import NamedTuple

import numpy as np

from fusion_core.model.compiling import step
from fusion_core.model.lane_math import exp2, uniform
from fusion_core.model.lanes import LANES, SUMMING_ORDER, count_below, largest, load, running_total, store
from fusion_core.model.patterns import HEAVY, Patterns

_TILE = 32  # patterns per pass: short passes over a tile let the processor overlap one pattern with the next


class Workbench(NamedTuple):
    """Scratch space, made once per chain."""

    cell_logs: np.ndarray  # [cells, width]
    cell_counts: np.ndarray  # [cells, width]
    odds: np.ndarray  # [tile, width]; log odds, then their running totals
    peaks: np.ndarray  # [tile]
    uniforms: np.ndarray  # [32]
    tally: np.ndarray  # [width]
    class_at: np.ndarray  # [width + 1]; the class at each place in the running total


def new_workbench(patterns: Patterns, classes: int, width: int) -> Workbench:
    order = np.add.outer(np.arange(0, width, LANES), SUMMING_ORDER).ravel()
    # Rounding can land a draw on padding or past the end: it then goes to the last real class before it.
    last_real = np.maximum.accumulate(np.where(order < classes, np.arange(width), 0))
    cells = len(patterns.cell_parent)
    return Workbench(
        cell_logs=aligned_zeros((cells, width), np.float32),
        cell_counts=aligned_zeros((cells, width), np.int32),
        odds=aligned_zeros((_TILE, width), np.float32),
        peaks=np.zeros(_TILE, np.float32),
        uniforms=aligned_zeros((LANES,), np.float32),
        tally=aligned_zeros((width,), np.int32),
        class_at=order[np.append(last_real, last_real[-1])].astype(np.uint32),
    )


def aligned_zeros(shape: tuple[int, ...], dtype: type) -> np.ndarray:
    """Zeros of a 4-byte type that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    spare: np.ndarray = np.zeros(size + 16, dtype)
    start = -spare.ctypes.data % 64 // 4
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
) -> None:
    """Draw the classes, and overwrite `sizes` [width] and `level_counts` [levels, width] with their counts."""
    width = len(log_pi)
    _fill_cell_logs(patterns, log_phi, bench.cell_logs, width)
    for block in range(0, width, LANES):
        store(sizes, block, 0)
    if width == LANES:  # the same call, but with a constant that lets the compiler drop the loops over blocks
        _draw_all(patterns, log_pi, sizes, bench, streams, LANES)
    else:
        _draw_all(patterns, log_pi, sizes, bench, streams, width)
    _gather_level_counts(patterns, bench.cell_counts, level_counts, width)


@step
def _fill_cell_logs(patterns: Patterns, log_phi: np.ndarray, cell_logs: np.ndarray, width: int) -> None:
    for block in range(0, width, LANES):
        for cell in range(1, len(cell_logs)):
            inherited = load(cell_logs, patterns.cell_parent[cell] * width + block)
            store(cell_logs, cell * width + block, inherited + load(log_phi, patterns.cell_level[cell] * width + block))


@step
def _draw_all(
    patterns: Patterns, log_pi: np.ndarray, sizes: np.ndarray, bench: Workbench, streams: np.ndarray, width: int
) -> None:
    used = LANES
    for first in range(0, len(patterns.counts), _TILE):
        tile = min(_TILE, len(patterns.counts) - first)
        _sum_log_odds(patterns, first, tile, log_pi, bench, width)
        _accumulate_odds(tile, bench, width)
        used = _pick_classes(patterns, first, tile, sizes, bench, streams, used, width)


@step
def _sum_log_odds(patterns: Patterns, first: int, tile: int, log_pi: np.ndarray, bench: Workbench, width: int) -> None:
    for place in range(tile):
        pattern = np.uintp(first + place)  # unsigned indices spare numba's check for negative ones
        peak = np.float32(-np.inf)
        for block in range(0, width, LANES):
            total = load(log_pi, block)
            for group in range(patterns.widths[pattern]):
                total = total + load(bench.cell_logs, patterns.cells[pattern, group] * width + block)
            store(bench.odds, place * width + block, total)
            peak = largest(total) if block == 0 else max(peak, largest(total))
        bench.peaks[place] = peak


@step
def _accumulate_odds(tile: int, bench: Workbench, width: int) -> None:
    for place in range(tile):
        for block in range(0, width, LANES):
            totals = running_total(exp2(load(bench.odds, place * width + block) - bench.peaks[place]))
            if block:
                totals = totals + bench.odds[place, block - 1]
            store(bench.odds, place * width + block, totals)


@step
def _pick_classes(
    patterns: Patterns,
    first: int,
    tile: int,
    sizes: np.ndarray,
    bench: Workbench,
    streams: np.ndarray,
    used: int,
    width: int,
) -> int:
    """Draw a class for each respondent of the tile. `used` counts the spent `bench.uniforms`, and is returned."""
    for place in range(tile):
        pattern = np.uintp(first + place)
        count, total = patterns.counts[pattern], bench.odds[place, np.uintp(width - 1)]
        for _ in range(count):
            if used == LANES:
                store(bench.uniforms, 0, uniform(streams))
                used = 0
            threshold, position = bench.uniforms[np.uintp(used)] * total, 0
            used += 1
            for block in range(0, width, LANES):
                position += count_below(load(bench.odds, place * width + block), threshold)
            chosen = bench.class_at[np.uintp(position)]
            if count >= HEAVY:
                bench.tally[chosen] += 1
            else:
                sizes[chosen] += 1
                for group in range(patterns.widths[pattern]):
                    bench.cell_counts[patterns.cells[pattern, group], chosen] += 1
        if count >= HEAVY:
            for block in range(0, width, LANES):
                tally = load(bench.tally, block)
                store(bench.tally, block, 0)
                store(sizes, block, load(sizes, block) + tally)
                for group in range(patterns.widths[pattern]):
                    start = patterns.cells[pattern, group] * width + block
                    store(bench.cell_counts, start, load(bench.cell_counts, start) + tally)
    return used


@step
def _gather_level_counts(patterns: Patterns, cell_counts: np.ndarray, level_counts: np.ndarray, width: int) -> None:
    """Pass each cell's counts to its answer and up the tree, which leaves the cells at zero for the next sweep."""
    for start in range(0, level_counts.size, LANES):
        store(level_counts, start, 0)
    for block in range(0, width, LANES):
        for cell in range(len(cell_counts) - 1, 0, -1):
            counts = load(cell_counts, cell * width + block)
            store(cell_counts, cell * width + block, 0)
            parent, level = patterns.cell_parent[cell] * width + block, patterns.cell_level[cell] * width + block
            store(cell_counts, parent, load(cell_counts, parent) + counts)
            store(level_counts, level, load(level_counts, level) + counts)
        store(cell_counts, block, 0)
