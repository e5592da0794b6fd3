"""The joint distribution that follows from draws of the latent classes."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from fusion_core.fitting.class_chances import class_chances
from fusion_core.fitting.fitted import Fitted
from fusion_core.model.posterior import Posterior
from fusion_core.study.conditions import EVERYONE, Condition, all_of

_DRAWS_AT_ONCE = 32  # few enough to stay in the processor's cache
_MOST_DRAWS_PREDICTING = 200


class LatentClasses:
    """A `method.Joint`."""

    has_donors = False

    def __init__(self, fit: Fitted) -> None:
        self._posterior, self.coded, self._seed = fit.posterior, fit.study.coded, fit.settings.seed

    def draws(self, targets: Sequence[Condition], audiences: Sequence[Condition]) -> np.ndarray:
        posterior, shares = self._posterior, self._posterior.class_shares
        draws = np.empty((len(shares), len(audiences), len(targets)), np.float32)
        # A last target that everyone gives yields each audience's size in the same product.
        wanted, among = _Stack(posterior, [*targets, EVERYONE]), _Stack(posterior, audiences, shares)
        at_once = _DRAWS_AT_ONCE * max(1, 64 // (len(targets) + len(audiences)))
        with np.errstate(invalid="ignore"):
            for start in range(0, len(draws), at_once):
                some = slice(start, start + at_once)
                joint = among[some] @ wanted[some].transpose(0, 2, 1)
                np.divide(joint[..., :-1], joint[..., -1:], out=draws[some])
            asked = frozenset().union(*(target.questions for target in targets))
            for row, audience in enumerate(audiences):
                for column, target in enumerate(targets if audience.questions & asked else ()):
                    if target.questions & audience.questions:
                        draws[:, row, column] = self._overlapping(target, audience)
        return draws

    def exact(self, targets: Sequence[Condition], audiences: Sequence[Condition]) -> None:
        return None

    def joint(self, rows: Sequence[Condition], columns: Sequence[Condition], segment: Condition) -> np.ndarray:
        """P(row and column | segment) as [rows, draws, columns]. The three must be of different questions."""
        posterior = self._posterior
        classes = _Stack(posterior, [segment], posterior.class_shares)[:]
        classes /= np.maximum(classes.sum(axis=2, keepdims=True), 1e-37)
        first, second = _Stack(posterior, rows), _Stack(posterior, columns)
        joint = np.empty((len(rows), len(classes), len(columns)), np.float32)
        at_once = _DRAWS_AT_ONCE * max(1, 64 // (len(rows) + len(columns)))
        for start in range(0, len(classes), at_once):
            some = slice(start, start + at_once)
            # Contiguous in this order, the product needs no transposing and takes half the time.
            weighted = np.multiply(second[some].swapaxes(1, 2), classes[some].swapaxes(1, 2), order="C")
            np.matmul(first[some], weighted, out=joint[:, some].swapaxes(0, 1))
        return joint

    def _overlapping(self, target: Condition, audience: Condition) -> np.ndarray | float:
        """A target that shares a question with its audience is not independent of it within a class."""
        if target.picks and audience.picks and target.questions <= audience.questions:
            return float(target.picks.items() <= audience.picks.items())
        both, size = (class_chances(self._posterior, part) for part in (all_of([target, audience]), audience))
        return np.vecdot(both, self._posterior.class_shares) / np.vecdot(size, self._posterior.class_shares)

    def complete(self, draw: int) -> tuple[np.ndarray, None]:
        rng, coded = np.random.default_rng([self._seed, draw]), self.coded
        everything = range(len(coded.levels))
        surveys = [self._posterior.impute(draw, rows.answers, everything, rng) for rows in (coded.d1, coded.d2)]
        return np.concatenate(surveys), None

    def predict(self, known: np.ndarray) -> np.ndarray:
        posterior = self._posterior
        draws, chances = spread(len(posterior.class_shares)), np.zeros((len(known), posterior.starts[-1]))
        for draw in draws:
            chances += posterior.row_membership(draw, known) @ posterior.answer_chances[draw].T
        return chances / len(draws)

    def simulate(self, people: int, rng: np.random.Generator) -> np.ndarray:
        questions, draw = len(self.coded.levels), int(rng.integers(len(self._posterior.class_shares)))
        return self._posterior.impute(draw, np.full((people, questions), -1, np.int8), range(questions), rng)


def spread(draws: int) -> np.ndarray:
    """Enough of the draws for a score, evenly spaced over all the chains."""
    return np.linspace(0, draws - 1, min(_MOST_DRAWS_PREDICTING, draws)).astype(int)


class _Stack:
    """P(condition | class) as [draws, conditions, classes], gathered for a slice of the draws at a time.

    With the classes' `shares`, it is in proportion to P(class | condition), which cannot underflow.
    """

    def __init__(self, posterior: Posterior, conditions: Sequence[Condition], shares: np.ndarray | None = None) -> None:
        self._chances, starts = posterior.answer_chances, posterior.starts.tolist()
        places = [[starts[question] + code for question, code in (c.picks or {}).items()] for c in conditions]
        # Neighbours within one segment share a factor: the classes' shares of that segment.
        self._factors: list[tuple[slice, np.ndarray]] = []
        if shares is not None:
            end = 0
            for segment, run in groupby(own[0] if len(own) == 2 else None for own in places):
                rows = slice(end, end := end + len(list(run)))
                self._factors.append((rows, shares if segment is None else shares * self._chances[:, segment]))
            places = [own[1:] if len(own) == 2 else own for own in places]
        self._singles = np.array([own[0] if own else 0 for own in places])
        self._others: dict[int, np.ndarray] = {}
        for row, own in enumerate(places):
            if len(own) != 1:
                chances = class_chances(posterior, conditions[row])
                scale = 1 if shares is None else max(chances.max(), 1e-300)
                self._others[row] = np.multiply(chances, 1 / scale, out=np.empty(chances.shape, np.float32))

    def __getitem__(self, draws: slice) -> np.ndarray:
        stack = self._chances[draws].take(self._singles, axis=1)
        for row, chances in self._others.items():
            stack[:, row] = chances[draws]
        for rows, factor in self._factors:
            stack[:, rows] *= factor[draws, np.newaxis]
        return stack
