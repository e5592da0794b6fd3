"""One person's answers to a survey that they never took: the classes' prediction, plus a linear correction."""

import numpy as np

from fusion_core.fitting.anchored.cross import CrossTables
from fusion_core.fitting.latent import LatentClasses
from fusion_core.glue.records import only
from fusion_core.model.posterior import level_starts
from fusion_core.study.coded import Coded, smoothed_margins

_RIDGE = 0.3  # on standardised answers, of which a person may have skipped many
_SMALLEST_PART = 0.2


def predicted(coded: Coded, classes: LatentClasses, cross: CrossTables, known: np.ndarray) -> np.ndarray:
    """`Joint.predict`. Beliefs across the surveys play no part."""
    columns, starts, roles = cross.columns, level_starts(coded.levels), (coded.only_d1, coded.only_d2)
    own_shares = smoothed_margins([coded.d1, coded.d2], coded.levels)
    chances = cross.trust * classes.predict(known)
    if cross.trust < 1:
        chances += (1 - cross.trust) * classes.predict(only(known, list(coded.shared)))
    chances *= own_shares / classes.predict(only(known[:1], []))
    lifts = np.zeros((len(known), columns.starts[-1]))
    for given, hidden, side, shift in zip(
        roles, roles[::-1], cross.sides, (cross.learnt["shift"], cross.learnt["shift"].T), strict=True
    ):
        roots, sample = np.sqrt(columns.pooled(own_shares)[columns.span(given)]), side.people.sample
        survey, people = (_centred(cross, rows, given, roots) for rows in (sample.answers, known))
        correlations = (survey.T * sample.weights) @ survey / sample.weights.sum()
        slopes = np.linalg.solve(correlations + _RIDGE * np.eye(len(roots)), roots[:, np.newaxis] * shift)
        lifts[:, columns.span(hidden)] = people @ slopes
    chances = np.maximum(chances + cross.trust * own_shares * lifts[:, columns.of_answer], _SMALLEST_PART * chances)
    return chances / np.add.reduceat(chances, starts[:-1], axis=1).repeat(coded.levels, axis=1)


def _centred(cross: CrossTables, answers: np.ndarray, questions: range, roots: np.ndarray) -> np.ndarray:
    answered = (answers[:, questions] >= 0).repeat(np.diff(cross.columns.blocks(questions)), axis=1)
    return (cross.columns.indicators(answers, questions) / roots - roots) * answered
