"""The joint distribution that follows from draws of the latent classes."""

from collections.abc import Sequence

import numpy as np

from fusion_core.fitting.class_chances import class_chances
from fusion_core.fitting.fitted import Fitted
from fusion_core.model.posterior import Posterior
from fusion_core.study.conditions import EVERYONE, Condition, all_of, by_questions

_DRAWS_AT_ONCE = 32  # few enough to stay in the processor's cache
_MOST_DRAWS_PREDICTING = 200


class LatentClasses:
    """A `method.Joint`."""

    def __init__(self, fit: Fitted) -> None:
        self._posterior, self._coded, self._seed = fit.posterior, fit.study.coded, fit.settings.seed

    def draws(self, targets: Sequence[Condition], audiences: Sequence[Condition]) -> np.ndarray:
        shares = self._posterior.class_shares
        draws = np.empty((len(shares), len(audiences), len(targets)), np.float32)
        # A last target that everyone gives yields each audience's size in the same product.
        wanted, among = _Stack(self._posterior, [*targets, EVERYONE]), _Stack(self._posterior, audiences, rescaled=True)
        at_once = _DRAWS_AT_ONCE * max(1, 64 // (len(targets) + len(audiences)))
        with np.errstate(invalid="ignore"):
            for start in range(0, len(draws), at_once):
                some = slice(start, start + at_once)
                joint = (shares[some, np.newaxis] * among[some]) @ wanted[some].transpose(0, 2, 1)
                np.divide(joint[..., :-1], joint[..., -1:], out=draws[some])
            sets, places = by_questions(targets)
            for row, audience in enumerate(audiences):
                if any(overlaps := [not questions.isdisjoint(audience.questions) for questions in sets]):
                    for column in np.flatnonzero(np.array(overlaps)[places]).tolist():
                        draws[:, row, column] = self._overlapping(targets[column], audience)
        return np.minimum(draws, 1, out=draws)

    def _overlapping(self, target: Condition, audience: Condition) -> np.ndarray | float:
        """A target that shares a question with its audience is not independent of it within a class."""
        if target.picks and audience.picks and target.questions <= audience.questions:
            return float(target.picks.items() <= audience.picks.items())
        both, size = (class_chances(self._posterior, part) for part in (all_of([target, audience]), audience))
        return np.vecdot(both, self._posterior.class_shares) / np.vecdot(size, self._posterior.class_shares)

    def complete(self, draw: int) -> np.ndarray:
        rng, coded = np.random.default_rng([self._seed, draw]), self._coded
        everything = range(len(coded.levels))
        return np.concatenate([self._posterior.impute(draw, s.answers, everything, rng) for s in (coded.d1, coded.d2)])

    def predict(self, known: np.ndarray, hidden: np.ndarray) -> np.ndarray:
        posterior, chances = self._posterior, np.zeros(hidden.shape)
        draws = spread(len(posterior.class_shares))
        for draw in draws:
            membership = posterior.row_membership(draw, known)
            for question in np.flatnonzero((hidden >= 0).any(axis=0)).tolist():
                chances[:, question] += np.vecdot(membership, posterior.chances(question)[draw, hidden[:, question]])
        return chances / len(draws)

    def simulate(self, people: int, rng: np.random.Generator) -> np.ndarray:
        questions, draw = len(self._coded.levels), int(rng.integers(len(self._posterior.class_shares)))
        return self._posterior.impute(draw, np.full((people, questions), -1, np.int8), range(questions), rng)


def spread(draws: int) -> np.ndarray:
    """Enough of the draws for a score, evenly spaced over all the chains."""
    return np.linspace(0, draws - 1, min(_MOST_DRAWS_PREDICTING, draws)).astype(int)


class _Stack:
    """P(condition | class) as [draws, conditions, classes], gathered for a slice of the draws at a time.

    With `rescaled`, a long condition's chances are only in proportion, so that they cannot underflow.
    """

    def __init__(self, posterior: Posterior, conditions: Sequence[Condition], rescaled: bool = False) -> None:
        self._chances, starts = posterior.answer_chances, posterior.starts.tolist()
        places = [[starts[question] + code for question, code in (c.picks or {}).items()] for c in conditions]
        self._firsts = np.array([own[0] if own else 0 for own in places])
        self._pairs = [row for row, own in enumerate(places) if len(own) == 2]
        self._seconds = np.array([places[row][1] for row in self._pairs], int)
        self._others = [row for row, own in enumerate(places) if len(own) not in (1, 2)]
        self._computed = np.empty((len(self._chances), len(self._others), self._chances.shape[2]), np.float32)
        for place, row in enumerate(self._others):
            chances = class_chances(posterior, conditions[row])
            self._computed[:, place] = chances / max(chances.max(), 1e-300) if rescaled else chances

    def __getitem__(self, draws: slice) -> np.ndarray:
        stack = self._chances[draws].take(self._firsts, axis=1)
        if self._pairs:
            stack[:, self._pairs] *= self._chances[draws].take(self._seconds, axis=1)
        stack[:, self._others] = self._computed[draws]
        return stack
