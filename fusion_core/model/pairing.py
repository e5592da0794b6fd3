"""Kernels that pair one block of D1's respondents with one of D2's.

A person is a row of `marks`: the int16 feature of each of their answers, or -1 for an answer that has none. Tables are
float32, and they and the blocks are padded to whole lanes.
"""

import numpy as np

from fusion_core.model.compiling import kernel, step
from fusion_core.model.imputing import draw_place
from fusion_core.model.lane_math import Lanes, exp2
from fusion_core.model.lanes import LANES, largest, load, maximum, running_total, store

_LEAST_LOG_ODDS = -40.0  # to base 2; products of such odds stay clear of the slow denormal numbers
_TINY = 1e-20
_BALANCED = 0.005  # the share of the mass that may be with the wrong donors
_LEAST_APPEAL = 0.01


@step
def _total(values: Lanes) -> float:
    return largest(running_total(values))


@step
def _present(marks: np.ndarray, found: np.ndarray) -> int:
    count = 0
    for mark in marks:
        found[count] = mark
        count += mark >= 0
    return count


@kernel
def gather(marks: np.ndarray, table: np.ndarray) -> np.ndarray:
    """For each person, the sum of the table's rows for their features."""
    width, found = table.shape[1], np.empty(marks.shape[1], np.int64)
    sums = np.zeros((len(marks), width), np.float32)
    for person in range(len(marks)):
        count = _present(marks[person], found)
        for lane in range(0, width, LANES):
            total = load(sums, person * width + lane)
            for at in range(count):
                total = total + load(table, found[at] * width + lane)
            store(sums, person * width + lane, total)
    return sums


@kernel
def scatter(marks: np.ndarray, rows: np.ndarray, scales: np.ndarray, features: int) -> np.ndarray:
    """For each feature, the sum of the scaled rows of the people who have it."""
    width, found = rows.shape[1], np.empty(marks.shape[1], np.int64)
    sums = np.zeros((features, width), np.float32)
    for person in range(len(marks)):
        count = _present(marks[person], found)
        for lane in range(0, width, LANES):
            row = load(rows, person * width + lane) * scales[person]
            for at in range(count):
                store(sums, found[at] * width + lane, load(sums, found[at] * width + lane) + row)
    return sums


@kernel
def together(left: np.ndarray, right: np.ndarray, weights: np.ndarray, size: int) -> np.ndarray:
    """The weight of the people with each pair of marks, none of which is -1, as [size, size]."""
    table = np.zeros((size, size))
    for person in range(len(weights)):
        for one in left[person]:
            for other in right[person]:
                table[one, other] += weights[person]
    return table


@kernel
def balance(
    odds: np.ndarray, offsets: np.ndarray, first: np.ndarray, second: np.ndarray, v: np.ndarray, rounds: int
) -> tuple[np.ndarray, float]:
    """Sinkhorn's steps, so that u(i) odds(i, j) v(j) has the margins `first` and `second`.

    `odds` come as logarithms to base 2, plus each column's offset. They and `v` are changed in place. Returns u, and
    the block's part of the dual objective, in bits.
    """
    height, width = odds.shape
    u, taken, value = np.empty(height, np.float32), np.empty(width, np.float32), 0.0
    for row in range(height):
        peak = load(odds, row * width) - load(offsets, 0)
        for lane in range(LANES, width, LANES):
            peak = maximum(peak, load(odds, row * width + lane) - load(offsets, lane))
        top = largest(peak)
        value += first[row] * top
        for lane in range(0, width, LANES):
            logs = load(odds, row * width + lane) - load(offsets, lane) - top
            store(odds, row * width + lane, exp2(maximum(logs, _LEAST_LOG_ODDS)))
    for done in range(rounds):
        if done:
            astray = 0.0
            for column in range(width):
                astray += abs(taken[column] * v[column] - second[column])
            if astray < _BALANCED:
                break
            for column in range(width):
                v[column] *= second[column] / (taken[column] * v[column] + _TINY)
        taken[:] = 0
        for row in range(height):
            total = load(odds, row * width) * load(v, 0)
            for lane in range(LANES, width, LANES):
                total = total + load(odds, row * width + lane) * load(v, lane)
            u[row] = first[row] / (_total(total) + _TINY)
            for lane in range(0, width, LANES):
                store(taken, lane, load(taken, lane) + load(odds, row * width + lane) * u[row])
    for masses, scales in ((first, u), (second, v)):
        for at in range(len(masses)):
            if scales[at] > 0:
                value -= masses[at] * np.log2(scales[at] / masses[at])
    return u, value


@kernel
def choose(
    odds: np.ndarray, scales: np.ndarray, rows: np.ndarray, weights: np.ndarray, slack: float, rng: np.random.Generator
) -> np.ndarray:
    """Draw a donor and a reserve for each of these rows in turn, by odds(row, donor) scales(donor).

    A donor who has been used more than expected so far loses appeal, and one used less gains it, as in drawing without
    replacement. The changes average nothing, so each row keeps its chances. They act as if at least `slack` weight were
    still to come for each donor, or the last rows would get whoever is left.
    """
    width = len(scales)
    to_come, owed, chances = np.zeros(width, np.float32), np.zeros(width, np.float32), np.empty(width, np.float32)
    parts, totals = np.empty(len(rows), np.float32), np.empty(width // LANES, np.float32)
    for turn, row in enumerate(rows):
        total = 0.0
        for lane in range(0, width, LANES):
            total += _total(load(odds, row * width + lane) * load(scales, lane))
        parts[turn] = weights[turn] / total
        for lane in range(0, width, LANES):
            store(
                to_come, lane, load(to_come, lane) + load(odds, row * width + lane) * load(scales, lane) * parts[turn]
            )
    chosen = np.empty((len(rows), 2), np.int64)
    for turn, row in enumerate(rows):
        for lane in range(0, width, LANES):
            plain, left = load(odds, row * width + lane) * load(scales, lane), load(to_come, lane)
            appeal = load(owed, lane) / maximum(left, slack) + 1.0
            tilted = plain * maximum(appeal, _LEAST_APPEAL)
            store(chances, lane, tilted)
            totals[lane // LANES] = _total(tilted)
            store(to_come, lane, left - plain * parts[turn])
            store(owed, lane, load(owed, lane) + plain * parts[turn])
        for pick in range(2):
            lane = LANES * draw_place(totals, rng.random())
            chosen[turn, pick] = lane + draw_place(chances[lane : lane + LANES], rng.random())
        owed[chosen[turn, 0]] -= weights[turn]
    return chosen


@kernel
def settle(
    chosen: np.ndarray, weights: np.ndarray, order: np.ndarray, marks: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    """Each recipient's donor: the reserve where that brings the donated answers' totals nearer to `shares` of all."""
    donors, excess = chosen[:, 0].copy(), -shares * weights.sum()
    for person, weight in enumerate(weights):
        for mark in marks[donors[person]]:
            excess[mark] += weight
    for person in order:
        old, new, weight, change = marks[donors[person]], marks[chosen[person, 1]], weights[person], 0.0
        for question in range(len(old)):
            change += (old[question] != new[question]) * (excess[new[question]] - excess[old[question]] + weight)
        if change < 0:
            donors[person] = chosen[person, 1]
            for question in range(len(old)):
                excess[old[question]] -= weight
                excess[new[question]] += weight
    return donors
