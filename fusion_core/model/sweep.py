"""The Gibbs sampler of Fosdick, DeYoreo and Reiter's appendix, with missing answers summed out."""

import math
from typing import NamedTuple

import numpy as np

from fusion_core.model.assigning import Workbench, assign_classes
from fusion_core.model.centred_prior import update_prior
from fusion_core.model.compiling import kernel, step
from fusion_core.model.lane_math import LN2, exp2, log2, log2_gamma
from fusion_core.model.lanes import LANES, load, maximum, store, to_floats
from fusion_core.model.patterns import Patterns

ALPHA_SHAPE = ALPHA_RATE = 0.5
_SWEEPS_PER_PRIOR_UPDATE = 5  # it is dear, and its target moves slowly
NEVER = -1e30  # the log probability of a padding class


class State(NamedTuple):
    """One chain's parameters and counts. Logarithms are to base 2, and classes are padded to `width`."""

    classes: int
    starts: np.ndarray  # [questions + 1]; question j has the rows starts[j]:starts[j + 1] of the arrays by level
    prior: np.ndarray  # [levels]; the Dirichlet prior on phi
    margins: np.ndarray  # [levels]; what the prior is centred on, or empty if the prior is fixed
    strengths: np.ndarray  # [questions]; how firmly it is centred
    alpha: np.ndarray  # [1]
    sweeps: np.ndarray  # [1]; how many have run
    log_pi: np.ndarray  # [width]
    log_phi: np.ndarray  # [levels, width]
    sizes: np.ndarray  # [width]
    level_counts: np.ndarray  # [levels, width]
    streams: np.ndarray  # the lanes' random generators


class Kept(NamedTuple):
    """The draws that a chain keeps."""

    log_pi: np.ndarray  # [draws, classes]
    log_phi: np.ndarray  # [draws, levels, classes]
    occupied: np.ndarray  # [draws]


@kernel
def run_sweeps(
    patterns: Patterns, state: State, bench: Workbench, rng: np.random.Generator, slots: np.ndarray, kept: Kept
) -> None:
    """Run a sweep for each entry of `slots`, and keep its draw at that index unless it is negative."""
    for slot in slots:
        state.sweeps[0] += 1
        if len(state.margins) and state.sweeps[0] % _SWEEPS_PER_PRIOR_UPDATE == 0:
            update_prior(state.prior, state.strengths, state.margins, state.starts, state.level_counts, rng)
        _draw_phi(state, bench.thresholds)
        _draw_pi_and_alpha(state, rng)
        assign_classes(
            patterns, state.log_pi, state.log_phi, state.sizes, state.level_counts, bench, state.streams, rng
        )
        if slot >= 0:
            _keep(state, kept, slot)


@step
def _draw_phi(state: State, scratch: np.ndarray) -> None:
    width, log_phi = len(state.log_pi), state.log_phi
    for question in range(len(state.starts) - 1):
        first, end = state.starts[question], state.starts[question + 1]
        for block in range(0, width, LANES):
            for level in range(first, end):
                shape = to_floats(load(state.level_counts, level * width + block)) + state.prior[level]
                store(log_phi, level * width + block, log2_gamma(shape, state.streams, scratch))
            peak = load(log_phi, first * width + block)
            for level in range(first + 1, end):
                peak = maximum(peak, load(log_phi, level * width + block))
            total = peak * 0.0
            for level in range(first, end):
                total = total + exp2(load(log_phi, level * width + block) - peak)
            log_total = log2(total)
            for level in range(first, end):
                store(log_phi, level * width + block, load(log_phi, level * width + block) - peak - log_total)


@step
def _draw_pi_and_alpha(state: State, rng: np.random.Generator) -> None:
    """Break the stick in log space: with a small alpha, the last class's share is below any float."""
    later = 0
    for h in range(state.classes):
        later += state.sizes[h]
    log_stick = 0.0
    for h in range(state.classes - 1):
        later -= state.sizes[h]
        taken, left = _log_gamma(1.0 + state.sizes[h], rng), _log_gamma(state.alpha[0] + later, rng)
        both = max(taken, left) + math.log1p(math.exp(-abs(taken - left)))
        state.log_pi[h] = max((log_stick + taken - both) / LN2, NEVER)
        log_stick += left - both
    state.log_pi[state.classes - 1] = max(log_stick / LN2, NEVER)
    state.alpha[0] = rng.standard_gamma(ALPHA_SHAPE + state.classes - 1) / (ALPHA_RATE - log_stick)


@step
def _log_gamma(shape: float, rng: np.random.Generator) -> float:
    if shape > 1:
        return math.log(rng.standard_gamma(shape))
    return math.log(rng.standard_gamma(shape + 1)) - rng.standard_exponential() / shape


@step
def _keep(state: State, kept: Kept, slot: int) -> None:
    for h in range(state.classes):
        kept.log_pi[slot, h] = state.log_pi[h]
        kept.occupied[slot] += state.sizes[h] > 0
    for level in range(len(state.log_phi)):
        for h in range(state.classes):
            kept.log_phi[slot, level, h] = state.log_phi[level, h]
