"""Exact matching on the shared questions: the usual way to fuse, and the baseline that the model should beat."""

from collections.abc import Iterator, Sequence

import numpy as np

from fusion_core.coded import Coded, Rows, cross_totals
from fusion_core.errors import InputError


class Matching:
    """Gives each respondent the answers of a donor who has the same shared answers, picked by weight.

    Where no donor matches on every shared question, the least telling one is dropped, then the next. A skipped
    shared question counts as an answer of its own. Rows are D1's, then D2's, and the glue plays no part.
    """

    def __init__(self, coded: Coded) -> None:
        self._coded = coded
        self.rows = Rows(
            np.concatenate([coded.d1.answers, coded.d2.answers]), np.concatenate([coded.d1.weights, coded.d2.weights])
        )
        self._keys = sorted(coded.shared, key=self._information, reverse=True)
        # In this order, the people who agree on the first k keys stand together, for every k.
        self._order = np.lexsort([self.rows.answers[:, key] for key in reversed(self._keys)])
        self._found: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def joint(self, questions: Sequence[int]) -> np.ndarray:
        """The shares of a table with one B, one B' and any shared questions, averaged over all possible matchings."""
        coded = self._coded
        sides = [[q for q in questions if q in side] for side in (coded.only_d1, coded.only_d2)]
        if any(len(side) != 1 for side in sides):
            raise InputError("A matched table needs exactly one question of each survey's own. Choose one of each.")
        totals = np.zeros([coded.levels[question] for question in questions])
        for (donated,) in sides:
            known = [question for question in questions if question != donated]
            columns, shape = [self.rows.answers[:, q] for q in known], [coded.levels[q] for q in known]
            parts = [cross_totals(columns, shape, self.rows.weights * chance) for chance in self._chances(donated)]
            totals += np.stack(parts, axis=list(questions).index(donated))
        return totals / totals.sum()

    def iter_completed_codes(self, count: int, seed: int = 0) -> Iterator[np.ndarray]:
        """Matched files, as answer codes [rows, questions]. Only a donor's own gaps call for a second donor."""
        rng = np.random.default_rng(seed)
        for _ in range(count):
            filled, luck = self.rows.answers.copy(), rng.random(len(self.rows))
            for question in range(filled.shape[1]):
                gaps = np.flatnonzero(filled[:, question] < 0)
                running = self._running(self.rows.weights * self.rows.answered(question))
                low, high = (running[edge[gaps]] for edge in self._pools(question))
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

    def _running(self, values: np.ndarray) -> np.ndarray:
        return np.concatenate([[0], np.cumsum(values[self._order])])

    def _pools(self, question: int) -> tuple[np.ndarray, np.ndarray]:
        """Where each row's donors for a question start and end in the sorted order."""
        if question not in self._found:
            size = len(self.rows)
            donors = self._running(self.rows.answered(question))
            start, end = np.zeros(size, np.int64), np.full(size, size)
            opens_cell = np.arange(size) == 0
            for key in self._keys:
                opens_cell[1:] |= np.diff(self.rows.answers[self._order, key]) != 0
                edges, cell = np.append(np.flatnonzero(opens_cell), size), np.cumsum(opens_cell) - 1
                served = donors[edges[cell + 1]] > donors[edges[cell]]
                start[self._order[served]], end[self._order[served]] = edges[cell[served]], edges[cell[served] + 1]
            self._found[question] = start, end
        return self._found[question]

    def _chances(self, question: int) -> np.ndarray:
        """The answer shares of each row's donors, as [answers, rows]."""
        start, end = self._pools(question)
        answers = self.rows.answers[:, question]
        running = np.array(
            [self._running(self.rows.weights * (answers == answer)) for answer in range(self._coded.levels[question])]
        )
        return np.nan_to_num(conditional((running[:, end] - running[:, start]).T).T)


def conditional(joint: np.ndarray) -> np.ndarray:
    """Shares along the last axis, or NaN where there is nobody."""
    totals = joint.sum(axis=-1, keepdims=True)
    return joint / np.where(totals > 0, totals, np.nan)
