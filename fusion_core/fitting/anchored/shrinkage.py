"""How much of what the glue shows beyond the model is real, by empirical Bayes over all the pairs of questions.

Everything is standardised, so that a pair's sum of squares over its noise variance is a chi-square.
"""

from dataclasses import dataclass

import numpy as np

from fusion_core.fitting.anchored.columns import Blocks

# A pair's residual varies g times as much as noise, and h times more along the link that is expected of it.
_G, _H = (grid.ravel() for grid in np.meshgrid([0.7, 1, 1.5, 2.5, 5, 12, 40, 200, 2000], [0, 1.5, 6, 30]))
_HUNCH = 1 / (_G + _H) / (1 / (_G + _H)).sum()
_HUNCH_PAIRS = 10  # what that first guess at the mixture is worth
_KEPT_ACROSS, _KEPT_ALONG = np.maximum(1 - 1 / _G, 0), np.maximum(1 - 1 / (_G + _H), 0)
_TIERS = (0.5, 0.8, 0.93)  # quantiles of expected strength; each tier learns its own mixture
_ROUNDS, _EM_STEPS = 6, 10


@dataclass(frozen=True, eq=False)
class Shrunk:
    correction: np.ndarray  # for each cell
    kept: np.ndarray  # for each pair: the part of its residual that was kept
    doubt: np.ndarray  # for each pair: the correction's posterior variance, in units of the noise


def shrink(
    residual: np.ndarray, expected: np.ndarray, noise: np.ndarray, blocks: Blocks, within: list[np.ndarray]
) -> Shrunk:
    """Take the residual as first @ direct @ second plus noise, where few direct links are large.

    `within` holds first and second: each survey's correlations that the classes leave unexplained, along which a
    direct link spreads to other pairs. `expected` is the model's own link. `noise` is infinite for an unseen pair.
    """

    def spread(direct: np.ndarray) -> np.ndarray:
        return within[0] @ direct @ within[1] - direct

    direct, mixtures = np.zeros(residual.shape), dict[int, np.ndarray]()
    seen = np.isfinite(noise) & (blocks.freedom > 0)
    for _ in range(_ROUNDS):
        indirect = spread(direct)
        own, kept, doubt, keenest = _pair_by_pair(
            residual - indirect, expected + indirect, noise, seen, blocks, mixtures
        )
        # Pairs of near-duplicate questions would each explain the same link. This step length allows for that.
        step = own - direct
        alone = (blocks.sums(step**2) / np.maximum(keenest, 1e-3)).sum()
        direct += step * alone / max(alone + max((step * spread(step)).sum(), 0), 1e-300)
    return Shrunk(direct + spread(direct), kept, doubt)


def _pair_by_pair(
    residual: np.ndarray,
    expected: np.ndarray,
    noise: np.ndarray,
    seen: np.ndarray,
    blocks: Blocks,
    mixtures: dict[int, np.ndarray],
) -> tuple[np.ndarray, ...]:
    """The shrunk residual; then for each pair, `kept`, `doubt`, and the part kept along its expected link."""
    strength = blocks.sums(expected**2)
    direction = expected / blocks.cells(np.sqrt(strength) + 1e-30)
    along, freedom = blocks.sums(residual * direction), blocks.freedom[seen]
    squares = np.array([along**2, np.maximum(blocks.sums(residual**2) - along**2, 0)])[:, seen] / noise[seen]
    logs = np.outer(squares[0], 1 / (_G + _H)) + np.outer(squares[1], 1 / _G)
    logs += np.log(_G + _H) + np.outer(freedom - 1, np.log(_G))
    chances = np.exp((logs.min(axis=1, keepdims=True) - logs) / 2)
    tiers = (
        np.searchsorted(np.quantile(strength[seen] / freedom, _TIERS), strength[seen] / freedom) if seen.any() else []
    )
    for tier in np.unique(tiers).tolist():
        members, mixture = chances[tiers == tier], mixtures.get(tier, _HUNCH)
        for _ in range(_EM_STEPS):
            counts = mixture * (members.T @ (1 / (members @ mixture)))
            mixture = (counts + _HUNCH_PAIRS * _HUNCH) / (len(members) + _HUNCH_PAIRS)
        mixtures[tier], chances[tiers == tier] = mixture, members * mixture / (members @ mixture)[:, np.newaxis]
    options = np.array([_KEPT_ALONG, _KEPT_ACROSS])
    means, dimensions = options @ chances.T, np.array([np.ones(len(freedom)), freedom - 1])
    kept_along, kept_across, kept, doubt = np.zeros((4, *seen.shape))
    kept_along[seen], kept_across[seen] = means
    kept[seen] = (means * dimensions).sum(axis=0) / freedom
    doubt[seen] = kept[seen] + ((options**2 @ chances.T - means**2).clip(0) * squares).sum(axis=0) / freedom
    shrunk = blocks.cells(kept_across) * residual + blocks.cells((kept_along - kept_across) * along) * direction
    return shrunk, kept, doubt, kept_along
