"""Exact matching on the shared questions: the usual way to fuse, and the baseline that the model should beat."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from fusion_core.errors import InputError
from fusion_core.study.caching import once_each
from fusion_core.study.coded import Coded, Rows, cross_totals

_MOST_KEPT = 1_000_000  # roughly; a large study with many shared questions has nearly a cell per respondent


class Matching:
    """Gives each respondent the answers of a donor who has the same shared answers, picked by weight.

    Where no donor matches on every shared question, the least telling one is dropped, then the next. A skipped
    shared question counts as an answer of its own. Rows are D1's, then D2's, and the glue plays no part.
    """

    def __init__(self, coded: Coded) -> None:
        self._coded = replace(coded)  # a copy, so that `matching_of` does not keep the original alive
        self.rows = Rows(
            np.concatenate([coded.d1.answers, coded.d2.answers]), np.concatenate([coded.d1.weights, coded.d2.weights])
        )
        keys = sorted(coded.shared, key=self._information, reverse=True)
        # In this order, the people who agree on the first k keys stand together, for every k.
        self._order = np.lexsort([self.rows.answers[:, key] for key in reversed(keys)])
        ordered = self.rows.answers[self._order][:, keys]
        opens_cell = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
        # A cell holds the people who agree on every key, and so have the same donors.
        self._edges = np.append(np.flatnonzero(opens_cell), len(ordered))
        self._cell = np.empty(len(ordered), np.int64)
        self._cell[self._order] = np.cumsum(opens_cell) - 1
        self._keys = dict(zip(keys, ordered[opens_cell].T, strict=True))
        self._known: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def joint(self, questions: Sequence[int]) -> np.ndarray:
        """The shares of a table with one B, one B' and any shared questions, averaged over all possible matchings."""
        coded = self._coded
        sides = [[q for q in questions if q in side] for side in (coded.only_d1, coded.only_d2)]
        if any(len(side) != 1 for side in sides):
            raise InputError("A matched table needs exactly one question of each survey's own. Choose one of each.")
        shared, own = [q for q in questions if q in coded.shared], [*sides[0], *sides[1]]
        (first, first_donors), (second, second_donors) = map(self._own_and_donated, own)
        shape = [coded.levels[question] for question in shared + own]
        totals = np.zeros(shape)
        for segment in product(*map(range, shape[:-2])):
            matches = [self._keys[question] == answer for question, answer in zip(shared, segment, strict=True)]
            inside = np.all(matches, axis=0) if shared else slice(None)
            totals[segment] = first[inside].T @ second_donors[inside] + first_donors[inside].T @ second[inside]
        return totals.transpose([(shared + own).index(question) for question in questions]) / totals.sum()

    def iter_completed_codes(self, count: int, seed: int = 0) -> Iterator[np.ndarray]:
        """Matched files, as answer codes [rows, questions]. Only a donor's own gaps call for a second donor."""
        rng = np.random.default_rng(seed)
        pools = [self._pools(self._totals(question)) for question in range(len(self._coded.levels))]
        for _ in range(count):
            filled, luck = self.rows.answers.copy(), rng.random(len(self.rows))
            for question in range(filled.shape[1]):
                gaps = np.flatnonzero(filled[:, question] < 0)
                running = _running((self.rows.weights * self.rows.answered(question))[self._order])
                low, high = (running[self._edges[end[self._cell[gaps]]]] for end in pools[question])
                wanted = np.minimum(low + luck[gaps] * (high - low), np.nextafter(high, 0))
                donors = self._order[np.searchsorted(running, wanted, side="right") - 1]
                filled[gaps, question] = self.rows.answers[donors, question]
            yield filled

    def _information(self, shared: int) -> float:
        """How much a shared question tells about the others: chi-squared beyond chance, summed over them."""
        coded, total = self._coded, 0.0
        for rows, questions in ((coded.d1, coded.only_d1), (coded.d2, coded.only_d2)):
            for question in questions:
                pair = shared, question
                seen = cross_totals([rows.answers[:, q] for q in pair], [coded.levels[q] for q in pair], rows.weights)
                seen = seen[np.ix_(seen.any(axis=1), seen.any(axis=0))]
                if seen.size:
                    expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()
                    total += ((seen - expected) ** 2 / expected).sum() - (seen.shape[0] - 1) * (seen.shape[1] - 1)
        return total

    def _totals(self, question: int) -> np.ndarray:
        """The weight behind each answer, as [cells, answers]."""
        shape = len(self._edges) - 1, self._coded.levels[question]
        return cross_totals([self._cell, self.rows.answers[:, question]], shape, self.rows.weights)

    def _pools(self, totals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cells at which each cell's donors start and end, given a question's `_totals`."""
        cells, donors = len(totals), _running(totals.sum(axis=1) > 0)
        start, end, opens_group = np.zeros(cells, np.int64), np.full(cells, cells), np.arange(cells) == 0
        for answers in self._keys.values():
            opens_group[1:] |= answers[1:] != answers[:-1]
            edges, group = np.append(np.flatnonzero(opens_group), cells), np.cumsum(opens_group) - 1
            served = donors[edges[group + 1]] > donors[edges[group]]
            start[served], end[served] = edges[group[served]], edges[group[served] + 1]
        return start, end

    def _own_and_donated(self, question: int) -> tuple[np.ndarray, np.ndarray]:
        """A question's `_totals`, and the answer shares of each cell's donors."""
        if (known := self._known.get(question)) is None:
            totals = self._totals(question)
            running, (start, end) = _running(totals), self._pools(totals)
            known = totals, np.nan_to_num(conditional(running[end] - running[start]))
            if len(self._known) * totals.size <= _MOST_KEPT:
                self._known[question] = known
        return known


@once_each
def matching_of(coded: Coded) -> Matching:
    return Matching(coded)


def _running(values: np.ndarray) -> np.ndarray:
    """Sums down the first axis, starting from nothing."""
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])


def conditional(joint: np.ndarray) -> np.ndarray:
    """Shares along the last axis, or NaN where there is nobody."""
    totals = joint.sum(axis=-1, keepdims=True)
    return joint / np.where(totals > 0, totals, np.nan)
