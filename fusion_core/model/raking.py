"""Reweight respondents towards known margins."""

from collections.abc import Mapping

import numpy as np

from fusion_core.model.compiling import kernel
from fusion_core.model.posterior import level_starts

# A normal prior of this precision on each answer's log multiplier. It is worth a respondent or so: nothing beside a
# common answer, but it stops the three people with a rare answer from standing in for hundreds.
_RIDGE = 1.0
_HEAVIEST = 12.0  # times the mean weight
_MOST_ROUNDS = 200
_SETTLED = 1e-3


def rake(answers: np.ndarray, weights: np.ndarray, targets: Mapping[int, np.ndarray]) -> np.ndarray:
    """Return weights of the same total under which each question in `targets` has about those answer shares.

    A margin is matched among the rows that answered it, over the answers that they gave. Odds ratios stay as they
    were, except where a weight has to be capped.
    """
    rows = np.flatnonzero(weights > 0)
    raked = np.zeros(len(weights))
    if not targets or not len(rows):
        return raked + weights
    by_question = np.ascontiguousarray(answers[rows][:, list(targets)].T)
    starts = level_starts([len(shares) for shares in targets.values()])
    relative = weights[rows] / weights[rows].mean()
    factors = _fit_factors(by_question, relative, starts, np.nan_to_num(np.concatenate(list(targets.values()))))
    raked[rows] = np.minimum(relative * factors, np.maximum(relative, _HEAVIEST))
    return raked * (weights.sum() / raked.sum())


@kernel
def _fit_factors(by_question: np.ndarray, weights: np.ndarray, starts: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Iterative proportional fitting, with each step damped by the ridge."""
    factors = np.ones(len(weights))
    log_multipliers, totals, steps = np.zeros(len(targets)), np.zeros(len(targets)), np.zeros(len(targets))
    for _ in range(_MOST_ROUNDS):
        largest_move = 0.0
        totals.fill(0)
        for question, answers in enumerate(by_question):
            first, end = starts[question], starts[question + 1]
            for row, answer in enumerate(answers):
                if answer >= 0:
                    totals[first + answer] += weights[row] * factors[row]
            answered, reachable, after = 0.0, 1e-300, 1e-300
            for level in range(first, end):
                answered += totals[level]
                reachable += targets[level] if totals[level] > 0 else 0.0
            for level in range(first, end):
                wanted = answered * targets[level] / reachable if totals[level] > 0 else 0.0
                gap = wanted - totals[level] - _RIDGE * log_multipliers[level]
                move = gap / (max(wanted, totals[level]) + _RIDGE)
                log_multipliers[level] += move
                largest_move = max(largest_move, abs(move))
                steps[level] = np.exp(move)
                after += totals[level] * steps[level]
            for level in range(first, end):
                steps[level] *= answered / after  # those who skipped the question keep their share of the weight
            for row, answer in enumerate(answers):
                if answer >= 0:
                    factors[row] *= steps[first + answer]
        if largest_move < _SETTLED:
            break
    return factors
