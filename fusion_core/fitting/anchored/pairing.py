"""Choose every respondent's donor, so that the pairs agree with some cross tables and with each survey's own."""

import numpy as np

from fusion_core.fitting.anchored.coupling import Aim, Block, Coupling
from fusion_core.fitting.anchored.hands import deal
from fusion_core.model.pairing import choose, settle, together
from fusion_core.model.posterior import level_starts
from fusion_core.study.coded import Coded

_HAND_PER_COLUMN, _SMALLEST_HAND, _LARGEST_HAND = 5, 128, 768  # more answers to match need more donors to choose from
_MOST_PAIRS = 100_000_000  # in all the blocks, unless the hands are at their smallest
_MOST_FITTED_PAIRS = 4_000_000
_RAKING_ROUNDS = 8
_SLACK = 0.5  # of a recipient's typical weight. Less would use donors more evenly, and weaken the links
_AGREEMENT, _MOST_AGREEMENT = 25.0, 6.0


class _Places:
    """Numbers one survey's columns, its own and then the shared ones. A person's `marks` are their answers' places."""

    def __init__(self, coded: Coded, columns: np.ndarray, own: range) -> None:
        starts, self._questions = level_starts(coded.levels), [*own, *coded.shared]
        groups = [np.unique(columns[starts[q] : starts[q + 1]]) for q in self._questions]
        self.question = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        self.own_questions, self.own = len(own), np.count_nonzero(self.question < len(own))
        place = np.zeros(columns.max() + 1, np.int16)
        place[np.concatenate(groups)] = np.arange(len(self.question))
        self._place, self._starts = place[columns], starts[self._questions].astype(np.int32)
        # A question's commonest answer follows from its others, and would be most of the work.
        commonest = self._place[self._starts + [np.argmax(coded.survey_shares(q)) for q in self._questions]]
        self.features = np.delete(np.arange(len(self.question)), commonest)
        self.feature_of = np.full(len(self.question), -1, np.int16)
        self.feature_of[self.features] = np.arange(len(self.features))

    def marks(self, answers: np.ndarray) -> np.ndarray:
        return self._place.take(answers.take(self._questions, axis=1) + self._starts)

    def table(self, left: np.ndarray, right: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The share of people with each pair of marks."""
        parts = weights.astype(float) / weights.sum(dtype=float)
        return together(np.ascontiguousarray(left), right, parts, len(self.question))

    def shares(self, marks: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return self.table(np.zeros((len(marks), 1), np.int16), marks, weights)[0]


class Pairing:
    """Blocks of respondents, and the pulls that fit the estimate. Drawing donors changes nothing in it.

    `surveys` are D1's and D2's answers with no skipped item. `tables` are the estimate's and one draw's.
    """

    def __init__(
        self, coded: Coded, columns: np.ndarray, surveys: list[np.ndarray], tables: np.ndarray, rng: np.random.Generator
    ) -> None:
        self._sides = [_Places(coded, columns, own) for own in (coded.only_d1, coded.only_d2)]
        self._weights = [rows.weights / rows.weights.mean() for rows in (coded.d1, coded.d2)]
        self._slacks = [_SLACK * float(np.mean(each**2)) for each in self._weights]
        wanted = _HAND_PER_COLUMN * max(len(side.question) for side in self._sides)
        size = max(_SMALLEST_HAND, min(wanted, _LARGEST_HAND, _MOST_PAIRS // max(map(len, surveys))))
        self._hands = deal([each[:, : len(coded.shared)] for each in surveys], self._weights, size, rng)
        self._blocks = max(map(len, self._hands))
        self._fitted = min(self._blocks, _MOST_FITTED_PAIRS // size**2)
        marks, covariances = self._marks(surveys), []
        for side, (people, masses) in zip(self._sides, self._sample(marks), strict=True):
            both = side.table(people, people, masses)[np.ix_(side.features, side.features)]
            covariances.append(both - np.outer(both.diagonal(), both.diagonal()))
        # The log odds for a donor with the same shared answer: the more else there is to match, the lower.
        liking = min(_AGREEMENT / np.sqrt(1 + len(coded.shared) * sum(map(len, covariances))), _MOST_AGREEMENT)
        shared = side.question[side.features[side.features >= side.own]]
        agreement = liking * (np.eye(len(shared)) + (shared[:, np.newaxis] == shared))
        self._coupling = Coupling(covariances, agreement, *(self._aim(marks, table) for table in tables))

    def donors(self, surveys: list[np.ndarray], table: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
        """For each survey, its respondents' donors as rows of the other."""
        marks, donors = self._marks(surveys), []
        for taker, chosen in enumerate(self._candidates(marks, self._aim(marks, table), rng)):
            giver, order = self._sides[1 - taker], rng.permutation(len(chosen))
            given = np.ascontiguousarray(marks[1 - taker][:, : giver.own_questions])
            shares = giver.shares(given, self._weights[1 - taker])
            donors.append(settle(chosen, self._weights[taker], order, given, shares))
        return donors

    def _candidates(self, marks: list[np.ndarray], aim: Aim, rng: np.random.Generator) -> list[np.ndarray]:
        """For each survey, a donor and a reserve as [respondents, 2]."""
        solution, homes = self._coupling.refit(aim), [hands.homes(self._blocks, rng) for hands in self._hands]
        chosen = [np.empty((len(each), 2), np.int32) for each in marks]
        for number in range(self._blocks):
            block, held = self._block(marks, number), [number % len(hands) for hands in self._hands]
            v = solution.scales[number] if number < self._fitted else block.masses[1].copy()
            odds, u, _ = block.odds(solution.pulls, aim.means[0], v)
            rows = [hands.rows[hand] for hands, hand in zip(self._hands, held, strict=True)]
            for taker, (chances, scales) in enumerate(((odds, v), (np.ascontiguousarray(odds.T), u))):
                places = rng.permutation(np.flatnonzero(homes[taker][held[taker]] == number))
                weights = self._weights[taker][rows[taker][places]].astype(np.float32)
                picks = choose(chances, scales, places, weights, self._slacks[taker], rng)
                chosen[taker][rows[taker][places]] = rows[1 - taker][picks]
        return chosen

    def _marks(self, surveys: list[np.ndarray]) -> list[np.ndarray]:
        return [side.marks(answers) for side, answers in zip(self._sides, surveys, strict=True)]

    def _block(self, marks: list[np.ndarray], number: int) -> Block:
        features = [
            side.feature_of.take(each.take(hands.rows[number % len(hands)], axis=0))
            for side, each, hands in zip(self._sides, marks, self._hands, strict=True)
        ]
        return Block(features, [hands.masses[number % len(hands)] for hands in self._hands])

    def _sample(self, marks: list[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each survey's marks and masses in the blocks that the pulls are fitted on."""
        held = [np.arange(self._fitted) % len(hands) for hands in self._hands]
        return [
            (each[hands.rows[some].ravel()], hands.masses[some].ravel())
            for each, hands, some in zip(marks, self._hands, held, strict=True)
        ]

    def _aim(self, marks: list[np.ndarray], cross: np.ndarray) -> Aim:
        first, second = sides = self._sides
        with_first, with_second = (
            side.table(each[:, side.own_questions :], each, weights)[side.own :]
            for side, each, weights in zip(sides, marks, self._weights, strict=True)
        )
        tables = np.block([[cross, with_first[:, : first.own].T], [with_second]])
        shares = [side.shares(*sample) for side, sample in zip(sides, self._sample(marks), strict=True)]
        tables = _raked(tables, shares, [first.question, second.question])[np.ix_(first.features, second.features)]
        means = [each[side.features].astype(np.float32) for side, each in zip(sides, shares, strict=True)]
        return Aim([self._block(marks, number) for number in range(self._fitted)], means, tables - np.outer(*means))


def _raked(tables: np.ndarray, shares: list[np.ndarray], questions: list[np.ndarray]) -> np.ndarray:
    """Every pair's table at the margins of the people who are paired, which no pairing can change."""
    tables = (tables + 1e-6 * np.outer(*shares) + 1e-12).astype(np.float32)
    members = [np.eye(each[-1] + 1, dtype=np.float32)[each] for each in questions]
    margins = [(each[:, np.newaxis] + 1e-9).astype(np.float32) for each in shares]
    for _ in range(_RAKING_ROUNDS):
        tables *= (margins[0] / (tables @ members[1])).take(questions[1], axis=1)
        tables *= (margins[1].T / (members[0].T @ tables)).take(questions[0], axis=0)
    return tables
