"""Whether the two surveys allow a belief, and whether beliefs allow each other."""

from collections.abc import Sequence
from itertools import combinations
from math import prod

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fusion_core.study.belief import MOST_BELIEF_CELLS
from fusion_core.study.coded import Coded, CodedBelief
from fusion_core.study.strata import Strata, strata_of

_SLACK = 0.02  # how far a belief may have to give before it counts as contradicted


def allowed_range(coded: Coded, target: dict[int, int], given: dict[int, int]) -> tuple[float, float]:
    """The Fréchet bounds on a share. One that a single survey measures may be anything: a census can correct it."""
    if not coded.spans_surveys([*target, *given]):
        return 0.0, 1.0
    shape = [coded.levels[question] for question in (*given, *target)]
    lower, upper = strata_of(coded).conditional_bounds(list(target), list(given))
    cell = (*given.values(), *target.values())
    return float(lower.reshape(shape)[cell]), float(upper.reshape(shape)[cell])


def contradictions(coded: Coded) -> list[tuple[int, ...]]:
    """The pairs of beliefs that no population satisfies, or failing that all of them if they cannot hold together."""
    numbers = range(len(coded.beliefs))
    pairs: list[tuple[int, ...]] = [
        (i, j)
        for i, j in combinations(numbers, 2)
        if set(coded.beliefs[i].questions) & set(coded.beliefs[j].questions)
        and not _can_hold(coded, [coded.beliefs[i], coded.beliefs[j]])
    ]
    return [tuple(numbers)] if not pairs and len(numbers) > 2 and not _can_hold(coded, coded.beliefs) else pairs


def _can_hold(coded: Coded, beliefs: Sequence[CodedBelief]) -> bool:
    """Look for a joint table that has the surveys' margins and the believed shares, by linear programming."""
    questions = sorted({question for belief in beliefs for question in belief.questions})
    shape = [coded.levels[question] for question in questions]
    if prod(shape) > MOST_BELIEF_CELLS:
        return True
    cells = np.indices(shape).reshape(len(shape), -1).T
    limits = []
    for belief in beliefs:
        audience, hits = belief.masks(questions, cells)
        limits += [hits - (belief.probability + _SLACK) * audience, (belief.probability - _SLACK) * audience - hits]
    # A belief about one survey's own questions overrules that survey, so those margins are left free.
    free = {q for belief in beliefs if not coded.spans_surveys(belief.questions) for q in belief.target}
    rows, totals = [], []
    for other_side in (coded.only_d2, coded.only_d1):
        kept = [q for q in questions if q not in other_side and q not in free]
        margin = Strata(coded, []).joint_bounds(kept)[1].ravel()
        place = np.zeros(len(cells), int)
        for question in kept:
            place = place * coded.levels[question] + cells[:, questions.index(question)]
        rows.append(sparse.csr_array((np.ones(len(cells)), (place, np.arange(len(cells)))), (len(margin), len(cells))))
        totals.append(margin)
    found = linprog(
        np.zeros(len(cells)), np.array(limits), np.zeros(len(limits)), sparse.vstack(rows), np.concatenate(totals)
    )
    return bool(found.success)
