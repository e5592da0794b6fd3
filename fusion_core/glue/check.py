"""Does the glue describe the same people as the surveys, or at least one of their conditionals?"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fusion_core.errors import InputError, whole_number
from fusion_core.glue.records import fit_glue_alone, only, raked, sides
from fusion_core.model.chain import Schedule
from fusion_core.model.posterior import Posterior
from fusion_core.model.running import Progress, run_tasks
from fusion_core.study.coded import Coded, Rows, shares
from fusion_core.study.study import Study

FALSE_ALARMS = 0.015  # the most that each verdict risks on sound glue, however many questions it covers
TOLERANCE = 0.015  # a smaller gap never fails, however large the files: it could not move a decision
_SCHEDULE = Schedule(classes=32, burn_in=120, draws=6, thin=10)
_MOST_PREDICTED = 20_000


@dataclass(frozen=True, eq=False)
class GlueCheck:
    """The outcome of `check_glue`.

    Attributes
    ----------
    d1_given_d2, d2_given_d1
        Whether the glue's P(B | A, B'), or its P(B' | A, B), reproduces the other survey's answer shares.
    representative
        Whether the glue's own answer shares match the surveys'.
    shares
        A row per answer that the glue asked about: `role`, `question`, `answer`; its share in the `survey`, in the
        `glue`, and `imputed` through the glue's conditional; the `noise` allowed between imputed and survey;
        whether the glue's own share `differs`; and whether the conditional `holds` for the question.
    raked_size
        The glue's effective size once it is raked to the surveys' margins.
    """

    d1_given_d2: bool
    d2_given_d1: bool
    representative: bool
    shares: pd.DataFrame
    raked_size: float
    verdict: str

    @property
    def use(self) -> str:
        """The way to use this glue: "append", "construct" or "rake"."""
        if self.representative and self.d1_given_d2 and self.d2_given_d1:
            return "append"
        return "construct" if self.d1_given_d2 or self.d2_given_d1 else "rake"

    @property
    def construct_from(self) -> str:
        """The conditional to construct from: the one that holds, or both when nothing tells them apart."""
        if self.d1_given_d2 == self.d2_given_d1:
            return "both"
        return "d1_given_d2" if self.d1_given_d2 else "d2_given_d1"


def check_glue(study: Study, *, seed: int = 0, progress: Progress | None = None) -> GlueCheck:
    """Test the glue against the surveys, in both directions.

    The glue's P(B | A, B') is applied to the people of D2. If it holds, the shares of B that come out match D1's,
    within sampling noise. The same goes for P(B' | A, B), applied to D1. A pass cannot prove the association right.

    Raises
    ------
    InputError
        If the study has no glue.
    """
    coded, seed = study.coded, whole_number("seed", seed, 0)
    if coded.glue is None:
        raise InputError("This study has no glue to check. Add a glue file, or fuse without one.")
    tasks: list[Callable[[Progress], Any]] = [
        partial(_check_direction, coded, coded.glue, direction, np.random.default_rng([seed, stream]))
        for stream, direction in enumerate(("d1_given_d2", "d2_given_d1"))
    ]
    tasks.append(partial(_check_shares, coded, coded.glue))
    forward, backward, (direct, raked_size) = run_tasks(tasks, progress)
    table = _table(study, direct, forward | backward)
    holds = [not any(gaps.too_wide.any() for gaps in side.values()) for side in (forward, backward)]
    representative = not table["differs"].any()
    return GlueCheck(holds[0], holds[1], representative, table, raked_size, _verdict(study, holds, representative))


@dataclass(frozen=True)
class Gaps:
    """One question's shares from the glue beside the surveys', and the gap that chance allows."""

    found: np.ndarray
    survey: np.ndarray
    noise: np.ndarray

    @property
    def too_wide(self) -> np.ndarray:
        return np.abs(self.found - self.survey) > self.noise


def allowed_gap(first: np.ndarray, first_size: float, second: np.ndarray, second_size: float, tests: int) -> np.ndarray:
    """The gap between two samples' shares that chance explains, with Bonferroni's allowance for many tests."""
    pooled = (first * first_size + second * second_size) / (first_size + second_size)
    inverse_size = 1 / first_size + 1 / second_size
    spread = np.sqrt(np.maximum(pooled * (1 - pooled), 0) * inverse_size)
    return np.maximum(-ndtri(FALSE_ALARMS / 2 / max(tests, 1)) * spread + inverse_size / 2, TOLERANCE)


def count_tests(levels: list[int]) -> int:
    """The two answers of a yes/no question make one test."""
    return sum(count if count > 2 else 1 for count in levels)


def _compare(coded: Coded, found: dict[int, tuple[np.ndarray, float]]) -> dict[int, Gaps]:
    tests = count_tests([coded.levels[question] for question in found])
    gaps = {}
    for question, (glue_shares, glue_size) in found.items():
        survey, survey_size = coded.survey_shares(question), coded.d1.size(question) + coded.d2.size(question)
        gaps[question] = Gaps(glue_shares, survey, allowed_gap(glue_shares, glue_size, survey, survey_size, tests))
    return gaps


def _check_shares(coded: Coded, glue: Rows, _: Progress) -> tuple[dict[int, Gaps], float]:
    """The glue's own shares beside the surveys', and its effective size once raked to them."""
    asked = coded.asked_by_glue(range(len(coded.levels)))
    own = {question: (shares(glue.totals(question, coded.levels[question])), glue.size(question)) for question in asked}
    return _compare(coded, own), float(raked(coded, glue).weights.sum())


def _check_direction(
    coded: Coded, glue: Rows, direction: str, rng: np.random.Generator, report: Progress
) -> dict[int, Gaps]:
    """Impute one side's shares through a model of the glue.

    The model shrinks associations, which would fail sound glue that is strongly selected. So its residuals are added
    back, averaged over the glue raked to the given questions; that raking also tells how much glue counts.
    """
    people, given, drawn = sides(coded, direction)
    if len(people) > _MOST_PREDICTED:
        picked = rng.choice(len(people), _MOST_PREDICTED, p=people.weights / people.weights.sum())
        people = Rows(people.answers[picked], np.ones(_MOST_PREDICTED))
    model = fit_glue_alone(coded, glue, _SCHEDULE, rng, report)
    balanced = raked(coded, glue, given)
    everyone = _predict(model, only(people.answers, given), people.weights[np.newaxis])[0]
    answering = np.array([balanced.weights * balanced.answered(question) for question in drawn])
    fitted = _predict(model, only(glue.answers, given), answering)
    found = {}
    for place, question in enumerate(drawn):
        levels = slice(*model.starts[question : question + 2])
        residual = shares(balanced.totals(question, coded.levels[question])) - fitted[place, levels]
        found[question] = shares(np.maximum(everyone[levels] + residual, 0)), balanced.size(question)
    return _compare(coded, found)


def _predict(model: Posterior, answers: np.ndarray, weightings: np.ndarray) -> np.ndarray:
    """The mean predicted share of every answer under each weighting of the rows, as [weightings, levels]."""
    weightings = (weightings / weightings.sum(axis=1, keepdims=True)).astype(np.float32)
    predictions = [
        np.einsum("wr,rk->wk", weightings, model.row_membership(draw, answers)) @ chances.T
        for draw, chances in enumerate(model.answer_chances)
    ]
    return np.mean(predictions, axis=0, dtype=float)


def _table(study: Study, direct: dict[int, Gaps], imputed: dict[int, Gaps]) -> pd.DataFrame:
    rows = []
    for position, own in direct.items():
        question, through = study.questions[position], imputed.get(position)
        role = next(role for role in ("shared", "only_d1", "only_d2") if position in getattr(study.coded, role))
        found = np.full(len(own.found), np.nan) if through is None else through.found
        holds = through is None or not through.too_wide.any()
        figures = zip(question.levels, own.survey, own.found, found, (through or own).noise, own.too_wide, strict=True)
        rows += [(role, question.name, *figure, holds) for figure in figures]
    columns = ["role", "question", "answer", "survey", "glue", "imputed", "noise", "differs", "holds"]
    return pd.DataFrame(rows, columns=columns)


def _verdict(study: Study, holds: list[bool], representative: bool) -> str:
    d1, d2 = study.d1.name, study.d2.name
    if all(holds) and representative:
        return "The glue looks like the people in your surveys, so it can be added as it is."
    if all(holds):
        return (
            "The glue reached a different mix of people, but it predicts both surveys' answers well. "
            "Its links can be applied to the surveys' own respondents."
        )
    if any(holds):
        good, bad = (d1, d2) if holds[0] else (d2, d1)
        return (
            f"The glue predicts the answers in {good} well, but not those in {bad}. "
            f"Use it in the direction that works, by applying its links to the respondents of {bad}."
        )
    return (
        "The glue predicts neither survey's answers: who took part depends on both sets of questions. "
        "Rake it to the surveys' shares, which keeps only its odds ratios."
    )
