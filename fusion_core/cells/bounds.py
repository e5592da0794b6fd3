"""The range that the data allow a cell which no glue links.

A cell of a plain table gets the Fréchet bounds within strata of the shared questions. Any other gets outer bounds:
Fréchet's inequalities on the parts of it that the data identify, which hold but ignore the shared questions.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import combinations
from math import prod

import numpy as np

from fusion_core.study.coded import Coded, Pick
from fusion_core.study.conditions import All, Condition, Not, all_of, negation
from fusion_core.study.strata import strata_of

MOST_TABLE_CELLS = 200_000


def stratified_bounds(
    coded: Coded, targets: Sequence[Condition], audiences: Sequence[Condition], wanted: np.ndarray
) -> np.ndarray:
    """[lower and upper, audiences, targets] for the `wanted` cells of plain tables, and NaN elsewhere."""
    strata, bounds = strata_of(coded), np.full((2, *wanted.shape), np.nan)
    # One survey's answers among the other's, within a segment, are what a heatmap holds, and are done at once.
    segments: dict[tuple[bool, tuple[Pick, ...]], dict[int, Pick]] = defaultdict(dict)
    for row, audience in enumerate(audiences):
        picks = list((audience.picks or {}).items())
        if picks and [question in coded.shared for question, _ in picks] == [True] * (len(picks) - 1) + [False]:
            segments[picks[-1][0] in coded.only_d1, tuple(picks[:-1])][row] = picks[-1]
    singles = {column: next(iter(t.picks.items())) for column, t in enumerate(targets) if t.picks and len(t.picks) == 1}
    for (in_first, segment), rows in segments.items():
        other, needed = (
            coded.only_d2 if in_first else coded.only_d1,
            np.flatnonzero(wanted[list(rows)].any(axis=0)).tolist(),
        )
        columns = {column: singles[column] for column in needed if column in singles and singles[column][0] in other}
        if columns and _fits(coded, dict(segment)):
            found = strata.grid_bounds(list(columns.values()), list(rows.values()), dict(segment))
            bounds[:, np.array(list(rows))[:, np.newaxis], list(columns)] = found
    table = cache(strata.conditional_bounds)
    for row, column in np.argwhere(wanted & np.isnan(bounds[0])).tolist():
        target, given = targets[column].picks, audiences[row].picks
        if target and given is not None and target.keys().isdisjoint(given) and _fits(coded, target | given):
            bounds[:, row, column] = [
                end[coded.cell(given), coded.cell(target)] for end in table((*target,), (*given,))
            ]
    return np.where(wanted, bounds, np.nan)


def _fits(coded: Coded, questions: Collection[int]) -> bool:
    return prod(coded.levels[question] for question in questions) <= MOST_TABLE_CELLS


class OuterBounds:
    """Bounds within one audience. `share` gives the estimate for a condition that holds no `unseen` pair."""

    def __init__(self, unseen: np.ndarray, audience: Condition, share: Callable[[Condition], float]) -> None:
        self._unlinked, self._audience, self._share = unseen, audience, share

    def of(self, target: Condition) -> tuple[float, float]:
        low, high = self._size(self._audience)
        hits, misses = (self._size(all_of([self._audience, part])) for part in (target, negation(target)))
        # Hits and misses add up to the audience.
        hits, misses = ((max(a[0], low - b[1]), min(a[1], high - b[0])) for a, b in ((hits, misses), (misses, hits)))
        lower = hits[0] / (hits[0] + misses[1]) if hits[0] > 0 else 0.0
        return lower, hits[1] / (hits[1] + misses[0]) if misses[0] > 0 else 1.0

    def _linked(self, questions: Collection[int]) -> bool:
        return not any(self._unlinked[first, second] for first, second in combinations(questions, 2))

    def _size(self, condition: Condition) -> tuple[float, float]:
        if isinstance(condition, Not):
            low, high = self._size(condition.part)
            return 1 - high, 1 - low
        if isinstance(condition, All) and not self._linked(condition.questions):
            lows, highs = zip(*map(self._size, self._linked_groups(condition)), strict=True)
            return max(0.0, sum(lows) - len(lows) + 1), min(highs)
        return (share := self._share(condition)), share

    def _linked_groups(self, condition: All) -> list[Condition]:
        groups: list[Condition] = []

        def priority(part: Condition) -> tuple[bool, list[int]]:
            """The audience's own parts come first, so that whatever the glue links to them joins their group."""
            return part.questions <= self._audience.questions, sorted(part.questions, reverse=True)

        for part in sorted(condition.parts, key=priority, reverse=True):
            place = next((i for i, group in enumerate(groups) if self._linked(group.questions | part.questions)), None)
            if place is None:
                groups.append(part)
            else:
                groups[place] = all_of([groups[place], part])
        return groups
