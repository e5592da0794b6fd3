"""The exact probability of a condition within each latent class.

Questions are independent within a class, so parts of a condition that share no question multiply. Parts that share one
are split on its answers (Shannon's expansion) until they share none. No joint table is built.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache, partial, reduce

import numpy as np

from fusion_core.errors import InputError
from fusion_core.model.posterior import Posterior
from fusion_core.study.caching import once_each
from fusion_core.study.conditions import All, Among, Condition, Not, given

_MOST_SPLITS = 1500
_SHARES_KEPT = 64


def class_chances(posterior: Posterior, condition: Condition) -> np.ndarray:
    """P(condition | class), as [draws, classes]."""
    return _Evaluation(posterior).chances(condition)


@once_each
def _recent_shares(posterior: Posterior) -> Callable[[int, frozenset[int]], np.ndarray]:
    """A search for channels, and one click after another, ask for the same few again and again."""
    return lru_cache(_SHARES_KEPT)(partial(_share, posterior.answer_chances, posterior.starts))


def _share(chances: np.ndarray, starts: np.ndarray, question: int, answers: frozenset[int]) -> np.ndarray:
    """Divided by the sum of all answers, so that float32 rounding cannot leave people in an empty audience."""
    share, outside = (np.zeros((len(chances), chances.shape[2])) for _ in range(2))
    for answer, level in enumerate(range(starts[question], starts[question + 1])):
        side = share if answer in answers else outside
        side += chances[:, level]
    share /= np.add(share, outside, out=outside)
    share.flags.writeable = False
    return share


class _Evaluation:
    def __init__(self, posterior: Posterior) -> None:
        self._posterior, self._share = posterior, _recent_shares(posterior)
        self._split_results: dict[frozenset[Condition], np.ndarray] = {}

    def chances(self, condition: Condition) -> np.ndarray:
        if isinstance(condition, Among):
            return self._share(condition.question, condition.answers)
        if isinstance(condition, Not) and isinstance(part := condition.part, Among):
            return self._share(part.question, frozenset(range(self._posterior.levels[part.question])) - part.answers)
        if isinstance(condition, Not):
            return np.maximum(1 - self.chances(condition.part), 0)
        groups = _independent_groups(condition.parts)
        parts = [self.chances(group[0]) if len(group) == 1 else self._split(frozenset(group)) for group in groups]
        return reduce(np.multiply, parts) if parts else np.ones(self._posterior.class_shares.shape)

    def _split(self, parts: frozenset[Condition]) -> np.ndarray:
        if parts not in self._split_results:
            if len(self._split_results) >= _MOST_SPLITS:
                raise InputError("This audience repeats too many questions across its rules. Use fewer rules.")
            uses = Counter(question for part in parts for question in part.questions)
            question = max(sorted(uses), key=uses.__getitem__)
            remains = defaultdict(list)
            for answer in range(self._posterior.levels[question]):
                remains[given(All(parts), question, answer)].append(answer)
            branches = [
                self._share(question, frozenset(answers)) * self.chances(rest) for rest, answers in remains.items()
            ]
            self._split_results[parts] = np.sum(branches, axis=0)
        return self._split_results[parts]


def _independent_groups(parts: Iterable[Condition]) -> list[list[Condition]]:
    groups: dict[frozenset[int], list[Condition]] = {}
    for part in parts:
        touched = [questions for questions in groups if questions & part.questions]
        members = [part, *(member for questions in touched for member in groups.pop(questions))]
        groups[part.questions.union(*touched)] = members
    return list(groups.values())
