"""A prior that draws each class towards the question's own margin: phi ~ Dirichlet(c * margin / 2).

The strength c is learnt per question, so that a question which tells the classes apart is left free and one which
does not is smoothed.
"""

import math

import numpy as np

from fusion_core.model.compiling import step

# Averaging over chains smooths as well. At the full strength that suits a single chain, the average blurs real links.
TEMPERING = 0.5
_STEP = 0.35


@step
def update_prior(
    prior: np.ndarray,
    strengths: np.ndarray,
    margins: np.ndarray,
    starts: np.ndarray,
    level_counts: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Take a Metropolis step on each log strength, with phi summed out, and set `prior` to match."""
    for question in range(len(strengths)):
        first, end = starts[question], starts[question + 1]
        margin, counts = margins[first:end], level_counts[first:end]
        proposed = strengths[question] * math.exp(_STEP * rng.standard_normal())
        gain = _log_density(proposed, margin, counts) - _log_density(strengths[question], margin, counts)
        if gain > -rng.standard_exponential():
            strengths[question] = proposed
        for level in range(first, end):
            prior[level] = TEMPERING * strengths[question] * margins[level]


@step
def _log_density(strength: float, margin: np.ndarray, counts: np.ndarray) -> float:
    """Of log strength, given counts [answers, classes], under strength ~ Gamma(2, rate 1 / answers)."""
    answers, classes = counts.shape
    total = 2 * math.log(strength) - strength / answers
    for answer in range(answers):
        weight = strength * margin[answer]
        at_zero = math.lgamma(weight)
        for h in range(classes):
            if counts[answer, h]:
                total += math.lgamma(weight + counts[answer, h]) - at_zero
    at_zero = math.lgamma(strength)
    for h in range(classes):
        size = 0
        for answer in range(answers):
            size += counts[answer, h]
        total -= math.lgamma(strength + size) - at_zero
    return total
