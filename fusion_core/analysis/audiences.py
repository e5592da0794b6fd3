"""An audience's size and profile, and two audiences compared, exactly from the posterior draws.

`audience_rules` says how to write an audience. Every figure comes with the same columns:

- `estimate`, `lower` and `upper`, with `range` saying what those two are. Where `identified` is False the figure needs
  a pair of questions that no glue links, and they are outer bounds in place of a falsely narrow interval.
- `base`, the real respondents who answered all of the audience's questions and are in it; `answered_base`, those of
  them who also answered what is measured; `glue_base`, the glue's part of those; and `thin`.
- `rests_on_belief` and `beliefs`, if the fit has beliefs.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fusion_core.analysis.audience_rules import Audience, coded
from fusion_core.analysis.conditions import EVERYONE, All, Among, Condition, Not, all_of, class_chances, holds, negation
from fusion_core.analysis.media_crosstab import thousands_per_share, used_samples
from fusion_core.analysis.tables import INTERVAL, THIN_BASE, Answer, answer_labels, every_answer, with_beliefs
from fusion_core.errors import InputError
from fusion_core.estimates import summarise
from fusion_core.fusion import Fit

OUTER_BOUNDS = "Outer bounds: the estimate rests on an assumption"
_ROUNDING = 1e-9


def coded_answer(fit: Fit, answer: Answer) -> Among:
    """One answer as a condition."""
    return Among(fit.study.position(answer[0]), frozenset([fit.study.question(answer[0]).code(answer[1])]))


def _interval(draws: np.ndarray) -> dict[str, Any]:
    return {name: float(value[0]) for name, value in summarise(draws).items()}


class Members:
    """The people in one audience of one fit."""

    def __init__(self, fit: Fit, condition: Condition) -> None:
        self.fit, self.condition = fit, condition
        self._shares = fit.posterior.class_shares / fit.posterior.class_shares.sum(axis=1, dtype=float, keepdims=True)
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
    def _respondents(self) -> list[np.ndarray]:
        """For each file used, which questions each of its members answered."""
        own = sorted(self.condition.questions)
        return [
            s.answers[(s.weights > 0) & (s.answers[:, own] >= 0).all(axis=1) & holds(self.condition, s.answers)] >= 0
            for s in used_samples(self.fit)
        ]

    def draws(self, target: Condition) -> np.ndarray:
        """Draws of P(target | audience)."""
        if target.questions & self.condition.questions:
            both = class_chances(self.fit.posterior, all_of([self.condition, target]))
        else:
            both = self._chances * class_chances(self.fit.posterior, target)
        return (self.class_weights * both).sum(axis=1).clip(0, 1)

    def bases(self, questions: Iterable[int]) -> dict[str, Any]:
        answered = [int(rows[:, sorted(questions)].all(axis=1).sum()) for rows in self._respondents]
        return {
            "base": sum(map(len, self._respondents)),
            "answered_base": sum(answered),
            "glue_base": sum(answered[2:]),
            "thin": sum(answered) < THIN_BASE,
        }

    def share(self, target: Condition, draws: np.ndarray) -> dict[str, Any]:
        """P(target | audience) from its draws, with its interval or bounds."""
        figures, identified = _interval(draws), self._linked(target.questions | self.condition.questions)
        if not identified:
            hits, misses = (self._bounds(all_of([self.condition, part])) for part in (target, negation(target)))
            figures["lower"] = hits[0] / (hits[0] + misses[1]) if hits[0] > 0 else 0.0
            figures["upper"] = hits[1] / (hits[1] + misses[0]) if misses[0] > 0 else 1.0
        return figures | {"range": INTERVAL if identified else OUTER_BOUNDS, "identified": identified}

    def measure(self, target: Condition, everyone: "Members", population: float | None) -> dict[str, Any]:
        """The `share` of a target with its bases, its index against everyone, and its thousands."""
        draws, overall = self.draws(target), everyone.draws(target)
        figures, gap, mean = self.share(target, draws), _interval(draws - overall), float(overall.mean())
        index = _interval(100 * draws / overall)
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
            "thousands": float((draws * self.size).mean()) * thousands_per_share(population),
            "defining": defining,
            **bases,
        }

    def _linked(self, questions: Iterable[int]) -> bool:
        return self.fit.estimates.linked(sorted(questions))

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
                share = float((self._shares * class_chances(self.fit.posterior, condition)).sum(axis=1).mean())
                self._known_bounds[condition] = share, share
        return self._known_bounds[condition]

    def _linked_groups(self, condition: All) -> list[Condition]:
        groups: list[Condition] = []
        for part in sorted(condition.parts, key=lambda part: sorted(part.questions, reverse=True), reverse=True):
            place = next((i for i, group in enumerate(groups) if self._linked(group.questions | part.questions)), None)
            if place is None:
                groups.append(part)
            else:
                groups[place] = all_of([groups[place], part])
        return groups


def one_figure(fit: Fit, figures: dict[str, Any]) -> pd.Series:
    """Figures as a Series, with the fit's beliefs named."""
    return with_beliefs(pd.DataFrame([figures]), fit).iloc[0]


def audience_size(fit: Fit, audience: Audience, population: float | None = None) -> pd.Series:
    """The audience's share of everyone, and `thousands` with `thousands_lower` and `thousands_upper`."""
    members, scale = Members(fit, coded(fit.study, audience)), thousands_per_share(population)
    figures = Members(fit, EVERYONE).share(members.condition, members.size) | members.bases(())
    ends = {f"thousands_{end}": figures[end] * scale for end in ("lower", "upper")}
    return one_figure(fit, figures | {"thousands": figures["estimate"] * scale} | ends)


def _named(fit: Fit, answers: Sequence[Answer] | None) -> dict[Among, dict[str, str]]:
    """The answers to measure, by default all, with the columns that name them."""
    study, labels, named = fit.study, answer_labels(fit.study), {}
    for answer in every_answer(study, [question.name for question in study.questions]) if answers is None else answers:
        question = study.question(answer[0])
        name, level = question.name, question.levels[question.code(answer[1])]
        named[coded_answer(fit, answer)] = {"question": name, "answer": level, "label": labels[name, level]}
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
    members, everyone = Members.of(fit, audience), Members(fit, EVERYONE)
    rows = [names | members.measure(target, everyone, population) for target, names in _named(fit, answers).items()]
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
    rows = []
    for target, names in _named(fit, answers).items():
        row: dict[str, Any] = dict(names)
        draws = {side: members.draws(target) for side, members in sides.items()}
        for side, members in sides.items():
            figures = members.share(target, draws[side]) | members.bases(target.questions)
            row |= {f"{side}_{name}": value for name, value in figures.items()}
        gap, identified = draws["first"] - draws["second"], row["first_identified"] and row["second_identified"]
        figures = _interval(gap) | {"chance": ((gap > _ROUNDING).mean() + (gap >= -_ROUNDING).mean()) / 2}
        row["difference"] = figures.pop("estimate")
        row |= figures if identified else dict.fromkeys(figures, np.nan)
        defining = any(target.questions & members.condition.questions for members in sides.values())
        thin = row["first_thin"] or row["second_thin"]
        rows.append(row | {"identified": identified, "thin": thin, "defining": defining})
    return with_beliefs(pd.DataFrame(rows), fit)


def most_distinctive(profile: pd.DataFrame) -> pd.Series | None:
    """The row of an `audience_profile` whose index is most surely above 100, among those with a sound base."""
    rows = profile[(profile["differs"] > 0) & ~profile["thin"]]
    return rows.sort_values("index_lower").iloc[-1] if len(rows) else None


def widest_gap(comparison: pd.DataFrame) -> pd.Series | None:
    """The row of `compare_audiences` whose interval is furthest from no difference, among those with a sound base."""
    rows = comparison[comparison["identified"] & ~comparison["thin"] & ~comparison["defining"]]
    rows = rows.assign(margin=np.maximum(rows["lower"], -rows["upper"])).query("margin > @_ROUNDING")
    return rows.sort_values("margin").iloc[-1] if len(rows) else None
