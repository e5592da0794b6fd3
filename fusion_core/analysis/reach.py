"""Channels for an audience: ranked, combined without double counting, and the best set of k.

A channel is any answer, such as ("library", "Yes"). Figures have the columns that `audiences` describes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd

from fusion_core.analysis.audience_rules import Audience
from fusion_core.analysis.audiences import Members, audience_profile, named_answers
from fusion_core.analysis.conditions import Among, all_of, any_of, class_chances, negation
from fusion_core.analysis.tables import Answer, with_beliefs
from fusion_core.errors import InputError, whole_number
from fusion_core.fusion import Fit

_MOST_EVALUATIONS = 2500  # about a second


@dataclass(frozen=True, eq=False)
class BestSet:
    """The `channels` chosen, whether every set was tried (`exact`), and their `reach_curve`."""

    channels: list[Answer]
    exact: bool
    curve: pd.DataFrame

    @property
    def how_found(self) -> str:
        """How sure it is that this set is the best."""
        searched = "Found by greedy search with swaps: a better set may exist."
        if not self.curve["identified"].all():
            return "Which set is best rests on an assumption." + ("" if self.exact else f" {searched}")
        return "Every set was tried." if self.exact else searched


def rank_channels(
    fit: Fit, audience: Audience, channels: Sequence[Answer], by: str = "reach", population: float | None = None
) -> pd.DataFrame:
    """The `audience_profile` of some channels, highest first by "reach" or by "index"."""
    return ranked(audience_profile(fit, audience, channels, population), by)


def ranked(profile: pd.DataFrame, by: str) -> pd.DataFrame:
    """An `audience_profile` in the order of `rank_channels`."""
    if by not in ("reach", "index"):
        raise InputError(f"Channels cannot be ranked by {by!r}. Choose 'reach' or 'index'.")
    return profile.sort_values("estimate" if by == "reach" else "index", ascending=False, ignore_index=True)


def _coded(fit: Fit, channels: Sequence[Answer]) -> dict[Among, dict[str, str]]:
    if not channels:
        raise InputError("There are no channels. Choose at least one.")
    return named_answers(fit, channels)


def reach_curve(
    fit: Fit, audience: Audience, channels: Sequence[Answer], population: float | None = None
) -> pd.DataFrame:
    """Unduplicated reach as the channels join, the one that adds most first. `added` is each one's gain."""
    named, members = _coded(fit, channels), Members.of(fit, audience)
    search = _Search(members, list(named))
    order = [search.channels[place] for place in search.greedy(len(named))]
    measured = members.measure([any_of(order[: count + 1]) for count in range(len(order))], population)
    table = pd.DataFrame(named[channel] | figures for channel, figures in zip(order, measured, strict=True))
    return with_beliefs(table.assign(added=np.diff(table["estimate"], prepend=0)), fit)


def best_set(
    fit: Fit, audience: Audience, channels: Sequence[Answer], k: int, population: float | None = None
) -> BestSet:
    """The `k` channels with the highest expected unduplicated reach.

    Every set is tried when that is quick. Otherwise channels are added greedily, then swapped while that helps.
    """
    named = _coded(fit, channels)
    if whole_number("The number of channels", k, 1) > len(named):
        raise InputError(f"A set of {k} cannot be chosen from {len(named)} channels. Ask for fewer, or add channels.")
    search = _Search(Members.of(fit, audience), list(named))
    exact = k in (1, len(named)) or search.evaluations(k) <= _MOST_EVALUATIONS
    places = search.exhaustive(k) if exact else search.swapped(search.greedy(k))
    chosen = [named[search.channels[place]] for place in places]
    curve = reach_curve(fit, audience, [(names["question"], names["answer"]) for names in chosen], population)
    return BestSet(list(zip(curve["question"], curve["answer"], strict=True)), exact, curve)


class _Search:
    """Sets are lists of places in `channels`."""

    def __init__(self, members: Members, channels: list[Among]) -> None:
        self.members, self.channels = members, channels
        self._posterior = members.fit.posterior
        self._weights = members.class_weights / len(members.class_weights)
        self._chances = np.array([class_chances(self._posterior, channel).ravel() for channel in channels])

    def evaluations(self, k: int) -> float:
        """Roughly what `exhaustive` costs. A channel whose question is already in play needs its own evaluation."""
        questions = [channel.question for channel in self.channels]
        in_audience = sum(question in self.members.condition.questions for question in questions)
        repeats = len(questions) / len(set(questions)) - 1
        return comb(len(questions) - 1, k - 1) * (1 + in_audience + repeats)

    def _with_each(self, chosen: Sequence[int], start: int = 0) -> np.ndarray:
        """The expected reach of a set with each further channel from `start` on, and -inf for the others."""
        missed = all_of([self.members.condition, *(negation(self.channels[place]) for place in chosen)])
        unreached = self._weights * class_chances(self._posterior, missed)
        gains = np.full(len(self.channels), -np.inf)
        gains[start:] = np.einsum("cn,n->c", self._chances[start:], unreached.ravel())
        for place, channel in list(enumerate(self.channels))[start:]:
            if place in chosen:
                gains[place] = -np.inf
            elif channel.question in missed.questions:
                gains[place] = (self._weights * class_chances(self._posterior, all_of([missed, channel]))).sum()
        return 1 - unreached.sum() + gains

    def exhaustive(self, k: int) -> list[int]:
        best, highest = [], -np.inf
        for chosen in combinations(range(len(self.channels) - 1), k - 1):
            reach = self._with_each(chosen, max(chosen, default=-1) + 1)
            if reach.max() > highest:
                best, highest = [*chosen, int(reach.argmax())], reach.max()
        return best

    def greedy(self, k: int) -> list[int]:
        chosen: list[int] = []
        for _ in range(k):
            chosen.append(int(self._with_each(chosen).argmax()))
        return chosen

    def swapped(self, chosen: list[int]) -> list[int]:
        unchanged = 0
        while unchanged < len(chosen):
            out, *rest = chosen
            reach = self._with_each(rest)
            better = reach.max() > reach[out] + 1e-9
            chosen, unchanged = [*rest, int(reach.argmax()) if better else out], 0 if better else unchanged + 1
        return chosen
