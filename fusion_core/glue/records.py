"""The records that the glue adds to a fit when it cannot be appended as it stands."""

from collections.abc import Callable

import numpy as np

from fusion_core.model.chain import Chain, Schedule
from fusion_core.model.patterns import Records
from fusion_core.model.posterior import Posterior
from fusion_core.model.raking import rake
from fusion_core.model.running import Progress
from fusion_core.study.coded import Coded, Rows, effective_size, smoothed_margins


def whole_counts(weights: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Counts in proportion to the weights that sum to `size`, each rounded up or down at random."""
    order = rng.permutation(len(weights))  # or rounding would follow any pattern in the order of the rows
    totals = np.cumsum(weights[order])
    reached, counts = (totals / totals[-1] * size + rng.random()).astype(np.int64), np.empty(len(weights), np.int64)
    reached[1:] -= reached[:-1].copy()
    counts[order] = reached
    return counts


def as_records(rows: Rows, rng: np.random.Generator) -> Records:
    """Rows as whole respondents, as many as their weights sum to."""
    if ((counts := rows.weights.astype(np.int64)) == rows.weights).all():
        return Records(rows.answers, counts)
    return Records(rows.answers, whole_counts(rows.weights, max(1, round(rows.weights.sum())), rng))


def fit_glue_alone(
    coded: Coded, glue: Rows, schedule: Schedule, rng: np.random.Generator, report: Progress, *, centred: bool = True
) -> Posterior:
    margins = smoothed_margins([glue], coded.levels) if centred else None
    return Chain(coded.levels, schedule, rng, report, margins).finish([as_records(glue, rng)])


def sides(coded: Coded, direction: str) -> tuple[Rows, list[int], list[int]]:
    """For a conditional: the survey that supplies the people, and the glue's questions that are given and drawn."""
    if direction == "d1_given_d2":
        people, own, drawn = coded.d2, coded.only_d2, coded.only_d1
    else:
        people, own, drawn = coded.d1, coded.only_d1, coded.only_d2
    return people, coded.asked_by_glue(coded.shared) + coded.asked_by_glue(own), coded.asked_by_glue(drawn)


def only(answers: np.ndarray, questions: list[int]) -> np.ndarray:
    """Copy the rows with every other question blank."""
    kept = np.full(answers.shape, -1, np.int8)
    kept[:, questions] = answers[:, questions]
    return kept


def construct(coded: Coded, model: Posterior, source: str, size: int, rng: np.random.Generator) -> Records:
    """Take people from a survey, and draw the other survey's answers for them from a model of the glue.

    Questions that the glue never asked stay blank, or the records would teach the fit that nothing depends on them.
    """
    directions = ["d1_given_d2", "d2_given_d1"] if source == "both" else [source]
    parts = []
    for direction, share in zip(directions, np.array_split(np.arange(size), len(directions)), strict=True):
        people, given, drawn = sides(coded, direction)
        rows = rng.permutation(np.repeat(np.arange(len(people)), whole_counts(people.weights, len(share), rng)))
        for draw, batch in enumerate(np.array_split(rows, len(model.class_shares))):
            parts.append(model.impute(draw, only(people.answers[batch], given), drawn, rng))
    return Records.once_each(np.concatenate(parts))


def raked(coded: Coded, glue: Rows, questions: list[int] | None = None) -> Rows:
    """The glue reweighted to the surveys' margins, by default on all its questions, and to its effective size."""
    questions = coded.asked_by_glue(range(len(coded.levels))) if questions is None else questions
    weights = rake(glue.answers, glue.weights, {question: coded.survey_shares(question) for question in questions})
    return glue.reweighted(weights * (effective_size(weights) / weights.sum()))


def glue_records(
    coded: Coded,
    use: str,
    source: str | None,
    model_alone: Callable[[Rows], Posterior],
    rng: np.random.Generator,
    *,
    size: float | None = None,
    boost: float = 1,
) -> list[Records]:
    """What the glue adds to a chain under one of its uses. Constructed glue has `size` records, or the glue's own."""
    if coded.glue is None:
        return []
    glue = raked(coded, coded.glue) if use == "rake" else coded.glue
    glue = glue.reweighted(glue.weights * boost)
    if use != "construct":
        return [as_records(glue, rng)]
    count = max(1, round(glue.weights.sum() if size is None else size * boost))
    return [construct(coded, model_alone(glue), source or "both", count, rng)]
