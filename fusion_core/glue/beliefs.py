"""Beliefs as appended records (the paper's section 3.2).

Records of the audience alone would inflate the audience, and records with an invented remainder would assert that
remainder. So a belief's records are a whole table over its questions: the model's own, bent as little as possible
until it has the believed share, with each survey's side of it held still.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from fusion_core.glue.records import whole_counts
from fusion_core.model.patterns import Records
from fusion_core.model.posterior import Posterior
from fusion_core.study.belief import MOST_BELIEF_CELLS
from fusion_core.study.coded import Coded, CodedBelief

_MOST_RECORDS = 50_000_000  # keeps the counts of many beliefs within 32 bits
_ROUNDS = 40
_HUNCH = 50  # the number of interviews that counts for half
WORTH_OF_SURVEYS = 50  # in interviews, about a link that they never saw


def belief_records(
    coded: Coded, model: Posterior, rng: np.random.Generator, scale: float = 1.0, noise: float = 0.0
) -> list[Records]:
    """Records for each belief, given a model fitted without them.

    `scale` multiplies their number. `noise` is the part of a belief's sampling variance to add to its share.
    """
    parts = []
    for belief in coded.beliefs:
        spread = np.sqrt(noise * belief.probability * (1 - belief.probability) / belief.respondents)
        share = float(np.clip(rng.normal(belief.probability, spread), 0, 1))
        questions, neighbours = _neighbourhood(coded, belief)
        shape = [coded.levels[question] for question in questions]
        cells = np.indices(shape).reshape(len(shape), -1).T
        table = np.maximum(model.mean_shares(questions, cells), 1e-12)
        # Each belief's records also speak of its neighbours' cells, and must not undo them.
        goals = [(other, _settled_share(coded, other, questions, cells, table)) for other in neighbours]
        table = _bend(coded, questions, cells, table, [*goals, (belief, share)])
        size = scale * worth(belief) / table[belief.masks(questions, cells)[0] > 0].sum()
        answers = np.full((len(cells), len(coded.levels)), -1, np.int8)
        answers[:, belief.questions] = cells[:, : len(belief.questions)]
        parts.append(Records(answers, whole_counts(table, round(min(size, _MOST_RECORDS)), rng)))
    return parts


def worth(belief: CodedBelief) -> float:
    """A hunch is discounted: without glue nothing anchors a link, and a handful of records would swing it."""
    return belief.respondents**2 / (belief.respondents + _HUNCH)


def _neighbourhood(coded: Coded, belief: CodedBelief) -> tuple[list[int], list[CodedBelief]]:
    """The beliefs that share a question with this one, as many as fit in one table, and that table's questions."""
    questions, neighbours = belief.questions, []
    for other in sorted(coded.beliefs, key=lambda other: -other.respondents):
        wider = list(dict.fromkeys([*questions, *other.questions]))
        related = other is not belief and set(other.questions) & set(belief.questions)
        if related and prod(coded.levels[question] for question in wider) <= MOST_BELIEF_CELLS:
            questions = wider
            neighbours.append(other)
    return questions, neighbours


def _settled_share(
    coded: Coded, belief: CodedBelief, questions: list[int], cells: np.ndarray, table: np.ndarray
) -> float:
    """About where the fit will put a believed share: between the belief and the data, by the weight of each."""
    audience, hits = belief.masks(questions, cells)
    files = [rows for rows in (coded.d1, coded.d2, coded.glue) if rows is not None]
    asked = sum(rows.weights[(rows.answers[:, belief.questions] >= 0).all(axis=1)].sum() for rows in files)
    evidence = asked * (table @ audience) + WORTH_OF_SURVEYS
    return np.average([belief.probability, table @ hits / (table @ audience)], weights=[worth(belief), evidence])


def _bend(
    coded: Coded, questions: list[int], cells: np.ndarray, table: np.ndarray, goals: Sequence[tuple[CodedBelief, float]]
) -> np.ndarray:
    """Fit the table to the goals by iterative scaling. Only goals within one survey may move that survey's side."""

    def meet(table: np.ndarray, belief: CodedBelief, share: float) -> np.ndarray:
        audience, hits = belief.masks(questions, cells)
        now, share = np.clip([table @ hits / (table @ audience), share], 1e-6, 1 - 1e-6)
        return table * np.where(hits > 0, share / now, np.where(audience > 0, (1 - share) / (1 - now), 1))

    links = [goal for goal in goals if coded.spans_surveys(goal[0].questions)]
    for goal in goals:
        if goal not in links:
            table = meet(table, *goal)
    table = table.reshape(cells[-1] + 1)
    sides = [tuple(i for i, q in enumerate(questions) if q in side) for side in (coded.only_d1, coded.only_d2)]
    held = [table.sum(axis=axes, keepdims=True) for axes in sides]
    for _ in range(_ROUNDS if links else 0):
        for goal in links:
            table = meet(table.ravel(), *goal).reshape(table.shape)
        for axes, margin in zip(sides, held, strict=True):
            table = table * (margin / table.sum(axis=axes, keepdims=True))
    return table.ravel() / table.sum()
