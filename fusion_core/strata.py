"""Fréchet bounds: how far the two surveys alone pin down P(B, B').

Within a stratum of the shared questions, P(b, b') lies between max(0, P(b) + P(b') - 1) and min(P(b), P(b')).
Taken cell by cell over a sparse A, sampling noise would close those bounds on a false point. So strata are kept
large enough to estimate, and their shares are drawn towards the overall share by as much as their spread is noise.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from fusion_core.caching import once_each
from fusion_core.coded import Coded, Pick, Rows, cross_totals

_SMALLEST_STRATUM = 30
_MOST_STRATA = 500
_RANKING_ROWS = 20_000


@once_each
def strata_of(coded: Coded) -> "Strata":
    """The strata over all the shared questions."""
    return Strata(coded, coded.shared)


class Strata:
    """The two surveys' respondents, grouped by the given shared questions as finely as the data can fill."""

    def __init__(self, coded: Coded, shared: Sequence[int]) -> None:
        self._levels, self._sides, self._rows = coded.levels, (coded.only_d1, coded.only_d2), (coded.d1, coded.d2)
        self.membership = _stratify(coded, shared)  # each respondent's stratum, in D1 and in D2
        self._count = 1 + max(int(stratum.max()) for stratum in self.membership)
        self._tables: dict[tuple[object, ...], np.ndarray] = {}

    def mean_width(self, first: int, second: int) -> float:
        lower, upper = self.joint_bounds([first, second])
        return float((upper - lower).mean())

    def joint_bounds(self, questions: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on the joint table of any questions, with an axis for each. They meet if one survey asked all."""
        own = [tuple(q for q in questions if q in side) for side in self._sides]
        shared = tuple(q for q in questions if q not in own[0] + own[1])
        first, second = self._shares(0, shared, own[0])[..., np.newaxis], self._shares(1, shared, own[1])[:, :, None]
        order = shared + own[0] + own[1]
        lower, upper = (
            np.einsum("as,asij->aij", self._masses(shared), cells)
            .reshape([self._levels[q] for q in order])
            .transpose([order.index(q) for q in questions])
            for cells in (np.maximum(first + second - 1, 0), np.minimum(first, second))
        )
        return np.minimum(lower, upper), upper

    def conditional_bounds(self, targets: Sequence[int], given: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on P(targets | given), as [cells of given, cells of targets]."""
        given_lower, given_upper = (table.reshape(-1, 1) for table in self.joint_bounds(given))
        lower, upper = (table.reshape(len(given_lower), -1) for table in self.joint_bounds([*given, *targets]))
        lower = np.divide(lower, given_upper, out=np.zeros_like(lower), where=given_upper > 0)
        upper = np.divide(upper, given_lower, out=np.ones_like(upper), where=given_lower > 0)
        return lower.clip(0, 1), upper.clip(0, 1)

    def grid_bounds(self, targets: Sequence[Pick], audiences: Sequence[Pick], split: Sequence[int]) -> np.ndarray:
        """`conditional_bounds` of one survey's answers among the other's, within each cell of some shared questions.

        Returns [lower and upper, cells of split, audiences, targets].
        """
        wanted, among = (self._picked_shares(picks, tuple(split)) for picks in (targets, audiences))
        masses = self._masses(tuple(split))[:, np.newaxis]
        joint = np.empty((2, len(masses), len(audiences), len(targets)))
        for place in range(len(audiences)):
            members = among[:, :, place, np.newaxis]
            joint[0, :, place] = (masses @ np.maximum(members + wanted - 1, 0))[:, 0]
            joint[1, :, place] = (masses @ np.minimum(members, wanted))[:, 0]
        joint[0] = joint.min(axis=0)
        return _ratio(joint, (masses @ among).transpose(0, 2, 1), np.reshape([0.0, 1.0], (2, 1, 1, 1))).clip(0, 1)

    def _picked_shares(self, picks: Sequence[Pick], shared: tuple[int, ...]) -> np.ndarray:
        side = 0 if picks[0][0] in self._sides[0] else 1
        return np.stack([self._shares(side, shared, (question,))[..., code] for question, code in picks], axis=-1)

    def _totals(self, side: int, shared: tuple[int, ...], own: tuple[int, ...], power: int = 1) -> np.ndarray:
        """Summed powers of the weights, as [cells of shared, strata, cells of own]."""
        rows = self._rows[side]
        columns = [*(rows.answers[:, q] for q in shared), self.membership[side], *(rows.answers[:, q] for q in own)]
        shape = [*(self._levels[q] for q in shared), self._count, *(self._levels[q] for q in own)]
        totals = cross_totals(columns, shape, rows.weights**power)
        return totals.reshape(prod(shape[: len(shared)]), self._count, -1)

    def _masses(self, shared: tuple[int, ...]) -> np.ndarray:
        if (shared,) not in self._tables:
            totals = (self._totals(0, shared, ()) + self._totals(1, shared, ()))[..., 0]
            self._tables[shared,] = totals / max(totals.sum(), 1e-300)
        return self._tables[shared,]

    def _shares(self, side: int, shared: tuple[int, ...], own: tuple[int, ...]) -> np.ndarray:
        """P(own | shared, stratum), with no more spread across the strata than is real."""
        if (side, shared, own) not in self._tables:
            totals = self._totals(side, shared, own)
            weight = totals.sum(axis=2, keepdims=True)
            everyone = _ratio(totals.sum(axis=(0, 1)), weight.sum(), 1 / totals.shape[2])
            mean = _ratio(totals.sum(axis=1, keepdims=True), weight.sum(axis=1, keepdims=True), everyone)
            deviation = _ratio(totals, weight, mean) - mean
            typical_weight = _ratio(self._totals(side, shared, own, 2).sum(axis=2, keepdims=True), weight, 0.0)
            filled = np.maximum((weight > 0).sum(axis=1, keepdims=True), 1)
            noise = (mean * (1 - mean) * typical_weight * (1 - 1 / filled)).sum()
            real = np.sqrt(max(0.0, 1 - noise / max((weight * deviation**2).sum(), 1e-300)))
            self._tables[side, shared, own] = mean + real * deviation
        return self._tables[side, shared, own]


def _ratio(top: np.ndarray, bottom: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def _stratify(coded: Coded, shared: Sequence[int]) -> list[np.ndarray]:
    """Split by one question after another, most telling first. Parts too small for either survey stay together."""
    surveys = coded.d1, coded.d2
    size = min(int(np.count_nonzero(rows.weights)) for rows in surveys)
    smallest = max(1, min(_SMALLEST_STRATUM, size // 10), size // _MOST_STRATA)
    strata, count = [np.zeros(len(rows), np.int64) for rows in surveys], 1
    for question in sorted(shared, key=lambda q: -_association(coded, q)):
        options = coded.levels[question] + 1  # 0 is for the unanswered, and for the parts left together
        parts = [s * options + rows.answers[:, question] + 1 for s, rows in zip(strata, surveys, strict=True)]
        sizes = [np.bincount(p, rows.weights > 0, count * options) for p, rows in zip(parts, surveys, strict=True)]
        cells = np.arange(count * options)
        kept = np.where(np.minimum(*sizes) >= smallest, cells, cells - cells % options)
        used, renumbered = np.unique(np.where(sizes[0] + sizes[1] > 0, kept, 0), return_inverse=True)
        strata, count = [renumbered[part] for part in parts], len(used)
    return strata


def _association(coded: Coded, shared: int) -> float:
    """A shared question's chi-square beyond chance with all the other questions."""
    total = 0.0
    for survey, own in ((coded.d1, coded.only_d1), (coded.d2, coded.only_d2)):
        stride = -(-len(survey) // _RANKING_ROWS)
        rows = Rows(survey.answers[::stride], survey.weights[::stride])
        for question in own:
            shape = coded.levels[shared], coded.levels[question]
            table = cross_totals([rows.answers[:, shared], rows.answers[:, question]], shape, rows.weights)
            expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / max(table.sum(), 1e-300)
            total += _ratio((table - expected) ** 2, expected, 0.0).sum() - (shape[0] - 1) * (shape[1] - 1)
    return total
