"""An audience's size and profile, and two audiences compared, exactly from the posterior draws.

`audience_rules` says how to write an audience. Every figure comes with the same columns:

- `estimate`, `lower` and `upper`, with `range` saying what those two are. Where `identified` is False the figure needs
  a pair of questions that no glue links, and they are outer bounds in place of a falsely narrow interval.
- `base`, the real respondents who answered all of the audience's questions and are in it; `answered_base`, those of
  them who also answered what is measured; `glue_base`, the glue's part of those; and `thin`.
- `rests_on_belief` and `beliefs`, if the fit has beliefs.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import starmap
from operator import or_
from typing import Any

import numpy as np
import pandas as pd

from fusion_core.analysis.audience_rules import Audience, coded
from fusion_core.analysis.conditions import (
    EVERYONE,
    All,
    Among,
    Condition,
    Not,
    all_of,
    class_chances,
    class_sizes,
    holds,
    mean_share,
    negation,
)
from fusion_core.analysis.media_crosstab import thousands_per_share
from fusion_core.analysis.rows import Row, best_row, clear_of_zero
from fusion_core.analysis.tables import (
    INTERVAL,
    THIN_BASE,
    Answer,
    every_answer,
    label_of,
    named_beliefs,
    with_beliefs,
)
from fusion_core.bases import counted_answers
from fusion_core.errors import InputError
from fusion_core.fusion import Fit
from fusion_core.model.summaries import summarise

OUTER_BOUNDS = "Outer bounds: the estimate rests on an assumption"
_ROUNDING = 1e-9


def _intervals(draws: np.ndarray) -> list[dict[str, Any]]:
    """`summarise` for each row of [targets, draws]."""
    summary = {name: values.tolist() for name, values in summarise(draws.T).items()}
    return [dict(zip(summary, figures, strict=True)) for figures in zip(*summary.values(), strict=True)]


class Members:
    """The people in one audience of one fit."""

    def __init__(self, fit: Fit, condition: Condition) -> None:
        self.fit, self.condition, self._linked = fit, condition, fit.estimates.linked
        self._shares = class_sizes(fit.posterior)
        self._chances = class_chances(fit.posterior, condition)
        self.size = (self._shares * self._chances).sum(axis=1)
        self._known_bounds: dict[Condition, tuple[float, float]] = {}

    @classmethod
    def of(cls, fit: Fit, audience: Audience) -> "Members":
        members = cls(fit, coded(fit.study, audience))
        if not (members.size > 0).all():
            raise InputError("Nobody can be in this audience: its rules contradict each other. Change or remove one.")
        return members

    @cached_property
    def class_weights(self) -> np.ndarray:
        """What turns P(audience and target | class) into P(target | audience), as [draws, classes]."""
        return self._shares / self.size[:, np.newaxis]

    @cached_property
    def _class_mix(self) -> np.ndarray:
        return self.class_weights * self._chances

    @cached_property
    def _respondents(self) -> list[np.ndarray]:
        """For each file used, which of its members answered each question, as [questions, members]."""
        own, files = sorted(self.condition.questions), map(counted_answers, self.fit.estimates.samples)
        inside = ((file, (file[own] >= 0).all(axis=0) & holds(self.condition, file.T)) for file in files)
        return [file.take(np.flatnonzero(members), axis=1) >= 0 for file, members in inside]

    @cached_property
    def _answered(self) -> list[list[int]]:
        """The sums of `_respondents`, as [questions][files]."""
        return np.transpose([file.sum(axis=1, dtype=np.int32) for file in self._respondents]).tolist()

    def draws(self, target: Condition, chances: np.ndarray) -> np.ndarray:
        """Draws of P(target | audience), given the target's `class_chances`."""
        if target.questions & self.condition.questions:
            both = class_chances(self.fit.posterior, all_of([self.condition, target]))
            return np.vecdot(self.class_weights, both)
        return np.vecdot(self._class_mix, chances)

    def bases(self, questions: Collection[int]) -> dict[str, Any]:
        if len(questions) == 1:
            answered = self._answered[next(iter(questions))]
        else:
            answered = [int(file[list(questions)].all(axis=0).sum()) for file in self._respondents]
        return {
            "base": sum(file.shape[1] for file in self._respondents),
            "answered_base": sum(answered),
            "glue_base": sum(answered[2:]),
            "thin": sum(answered) < THIN_BASE,
        }

    def share(self, target: Condition, figures: dict[str, Any]) -> dict[str, Any]:
        """P(target | audience) from the summary of its draws, with its interval or bounds."""
        identified = self._linked(target.questions | self.condition.questions)
        if not identified:
            figures["lower"], figures["upper"] = self._share_bounds(target)
        return figures | {"range": INTERVAL if identified else OUTER_BOUNDS, "identified": identified}

    def _share_bounds(self, target: Condition) -> tuple[float, float]:
        low, high = self._bounds(self.condition)
        if len(target.questions) == 1 and self._linked(self.condition.questions):  # both shares are known
            share = mean_share(self.fit.posterior, target)
            return (low + share - 1) / low if low + share > 1 else 0.0, share / low if share < low else 1.0
        hits, misses = (self._bounds(all_of([self.condition, part])) for part in (target, negation(target)))
        # Hits and misses add up to the audience.
        hits, misses = ((max(a[0], low - b[1]), min(a[1], high - b[0])) for a, b in ((hits, misses), (misses, hits)))
        lower = hits[0] / (hits[0] + misses[1]) if hits[0] > 0 else 0.0
        return lower, hits[1] / (hits[1] + misses[0]) if misses[0] > 0 else 1.0

    def measure(self, targets: Sequence[Condition], population: float | None) -> list[dict[str, Any]]:
        """The `share` of each target with its bases, its index against everyone, and its thousands."""
        draws, overall = _draws_among([self, Members(self.fit, EVERYONE)], targets)
        thousands = (draws * self.size).mean(axis=1) * thousands_per_share(population)
        summaries = map(_intervals, (draws, draws - overall, 100 * draws / overall))
        means = overall.mean(axis=1).tolist()
        return list(map(self._measured, targets, *summaries, means, thousands.tolist()))

    def _measured(
        self,
        target: Condition,
        figures: dict[str, Any],
        gap: dict[str, Any],
        index: dict[str, Any],
        mean: float,
        thousands: float,
    ) -> dict[str, Any]:
        figures = self.share(target, figures)
        if not figures["identified"]:
            low, high = self._bounds(target)
            index = {"lower": 100 * figures["lower"] / high, "upper": 100 * figures["upper"] / low}
        bases, defining = self.bases(target.questions), bool(target.questions & self.condition.questions)
        testable = figures["identified"] and not defining and bases["answered_base"] > 0
        return figures | {
            "overall": mean,
            "index": 100 * figures["estimate"] / mean,
            "index_lower": index["lower"],
            "index_upper": index["upper"],
            "differs": int(gap["lower"] > _ROUNDING) - int(gap["upper"] < -_ROUNDING) if testable else 0,
            "thousands": thousands,
            "defining": defining,
            **bases,
        }

    def _bounds(self, condition: Condition) -> tuple[float, float]:
        """Fréchet's inequalities on the parts that the data identify. They hold, but ignore the shared questions."""
        if condition not in self._known_bounds:
            if isinstance(condition, Not) and not self._linked(condition.questions):
                low, high = self._bounds(condition.part)
                self._known_bounds[condition] = 1 - high, 1 - low
            elif isinstance(condition, All) and not self._linked(condition.questions):
                lows, highs = zip(*map(self._bounds, self._linked_groups(condition)), strict=True)
                self._known_bounds[condition] = max(0.0, sum(lows) - len(lows) + 1), min(highs)
            else:
                share = mean_share(self.fit.posterior, condition)
                self._known_bounds[condition] = share, share
        return self._known_bounds[condition]

    def _linked_groups(self, condition: All) -> list[Condition]:
        groups: list[Condition] = []

        def priority(part: Condition) -> tuple[bool, list[int]]:
            """The audience's own parts come first, so that whatever the glue links to them joins their group."""
            return part.questions <= self.condition.questions, sorted(part.questions, reverse=True)

        for part in sorted(condition.parts, key=priority, reverse=True):
            place = next((i for i, group in enumerate(groups) if self._linked(group.questions | part.questions)), None)
            if place is None:
                groups.append(part)
            else:
                groups[place] = all_of([groups[place], part])
        return groups


def _draws_among(audiences: Sequence[Members], targets: Sequence[Condition]) -> np.ndarray:
    """Draws of each target's share in each audience, as [audiences, targets, draws]."""
    chances = (class_chances(audiences[0].fit.posterior, target) for target in targets)
    draws = [[members.draws(*target) for members in audiences] for target in zip(targets, chances, strict=True)]
    return np.swapaxes(draws, 0, 1).clip(0, 1)


def audience_size(fit: Fit, audience: Audience, population: float | None = None) -> pd.Series:
    """The audience's share of everyone, and `thousands` with `thousands_lower` and `thousands_upper`."""
    members, scale = Members(fit, coded(fit.study, audience)), thousands_per_share(population)
    figures = Members(fit, EVERYONE).share(members.condition, *_intervals(members.size[np.newaxis])) | members.bases(())
    ends = {f"thousands_{end}": figures[end] * scale for end in ("lower", "upper")}
    return pd.Series(figures | {"thousands": figures["estimate"] * scale} | ends | named_beliefs(fit), dtype=object)


def named_answers(fit: Fit, answers: Sequence[Answer] | None) -> dict[Among, dict[str, str]]:
    """The answers to measure, by default all, with the columns that name them."""
    study, named = fit.study, {}
    if answers is None:
        answers = every_answer(study, [question.name for question in study.questions])
    picks = list(starmap(study.pick, answers))
    for (question, code), label in zip(picks, label_of(study, picks), strict=True):
        name, level = study.answer((question, code))
        named[Among(question, frozenset([code]))] = {"question": name, "answer": level, "label": label}
    if not named:
        raise InputError("There is nothing to measure. Choose at least one answer.")
    return named


def audience_profile(
    fit: Fit, audience: Audience, answers: Sequence[Answer] | None = None, population: float | None = None
) -> pd.DataFrame:
    """The share of the audience that gives each answer, by default every answer of the study.

    Adds `question`, `answer`, `label`, `overall`, `index` with its ends, `differs` as in `media_crosstab`, `thousands`,
    and `defining`, which marks a question that the audience's own rules use.
    """
    members, named = Members.of(fit, audience), named_answers(fit, answers)
    rows = map(or_, named.values(), members.measure(list(named), population))
    return with_beliefs(pd.DataFrame(rows), fit)


def compare_audiences(
    fit: Fit, first: Audience, second: Audience, answers: Sequence[Answer] | None = None
) -> pd.DataFrame:
    """Each answer's share in two audiences, which may overlap.

    Each side's columns start with `first_` or `second_`. `difference` is first minus second, with `lower` and `upper`,
    and `chance` is the probability that the first is higher, ties counting half. Those last three are NaN unless both
    sides are `identified`.
    """
    sides = {"first": Members.of(fit, first), "second": Members.of(fit, second)}
    named, rows = named_answers(fit, answers), []
    draws = _draws_among(list(sides.values()), list(named))
    gaps = draws[0] - draws[1]
    chances = ((gaps > _ROUNDING).mean(axis=1) + (gaps >= -_ROUNDING).mean(axis=1)) / 2
    for target, chance, gap, *summaries in zip(named, chances, *map(_intervals, (gaps, *draws)), strict=True):
        row: dict[str, Any] = dict(named[target])
        for (side, members), summary in zip(sides.items(), summaries, strict=True):
            figures = members.share(target, summary) | members.bases(target.questions)
            row |= {f"{side}_{name}": value for name, value in figures.items()}
        figures, identified = gap | {"chance": chance}, row["first_identified"] and row["second_identified"]
        row["difference"] = figures.pop("estimate")
        row |= figures if identified else dict.fromkeys(figures, np.nan)
        defining = any(target.questions & members.condition.questions for members in sides.values())
        thin = row["first_thin"] or row["second_thin"]
        rows.append(row | {"identified": identified, "thin": thin, "defining": defining})
    return with_beliefs(pd.DataFrame(rows), fit)


def most_distinctive(profile: pd.DataFrame) -> pd.Series | None:
    """The row of an `audience_profile` whose index is most surely above 100, among those with a sound base."""
    return best_row(profile, lambda row: row.index_lower, lambda row: row.differs > 0 and not row.thin)


def widest_gap(comparison: pd.DataFrame) -> pd.Series | None:
    """The row of `compare_audiences` whose interval is furthest from no difference, among those with a sound base."""

    def differs(row: Row) -> bool:
        return row.identified and not row.thin and not row.defining and clear_of_zero(row) > _ROUNDING

    return best_row(comparison, clear_of_zero, differs)
