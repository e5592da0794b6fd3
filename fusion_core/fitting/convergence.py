"""Did the sampler run long enough, with enough classes?

Class labels switch, so everything here is judged on probabilities P(B = b | B' = b'), never on pi or phi.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd

from fusion_core.fitting.fitted import Fitted
from fusion_core.fitting.latent import LatentClasses
from fusion_core.fitting.settings import Settings
from fusion_core.study.coded import cross_totals
from fusion_core.study.conditions import picked

_LARGEST_JUDGED_SIZE = 10_000  # a larger file would show up gaps too small to matter
_MOST_QUANTITIES = 60
_TRACES = 4

Judge = Callable[[Fitted, np.ndarray, tuple[float, int]], tuple[pd.DataFrame, bool, bool]]
"""Takes a fit, its monitored draws [chains, draws, quantities], and its misfit's chi-square and degrees of freedom.

Gives a row of diagnostics per quantity, worst first, then whether the run converged and had enough classes.
"""


@dataclass(frozen=True, eq=False)
class Diagnosis:
    converged: bool
    enough_classes: bool
    verdict: str
    table: pd.DataFrame  # quantity, then its diagnostics; worst first
    traces: pd.DataFrame  # quantity, chain, draw, value; for the worst few
    occupied: pd.DataFrame  # chain, draw, classes
    misfit: float  # the gap to the surveys' own crosstabs, where sampling noise alone gives 1
    longer: dict[str, int]  # keywords for a rerun of `fuse`
    more_classes: dict[str, int]


def diagnosis(fit: Fitted, judge: Judge, defaults: Settings) -> Diagnosis:
    settings, (names, values), (chi_square, freedom) = fit.settings, _monitored(fit), _pair_misfit(fit)
    table, converged, enough_classes = judge(fit, values, (chi_square, freedom))
    longer = {"burn_in": max(settings.burn_in * 3, defaults.burn_in), "thin": settings.thin * 3}
    longer |= {"chains": max(settings.chains, defaults.chains), "draws": max(settings.draws, defaults.draws)}
    traces = [_long(values[..., i], "value").assign(quantity=names[i]) for i in table.index[:_TRACES]]
    table.insert(0, "quantity", [names[i] for i in table.index])
    return Diagnosis(
        converged,
        enough_classes,
        _verdict(converged, enough_classes, settings.classes),
        table.reset_index(drop=True),
        pd.concat(traces, ignore_index=True),
        _long(fit.posterior.occupied, "classes"),
        chi_square / freedom,
        longer,
        {"classes": (settings.classes + 47) // 32 * 32},
    )


def _monitored(fit: Fitted) -> tuple[list[str], np.ndarray]:
    """Names and draws [chains, draws, quantities] of the commonest answers' probabilities, over a spread of pairs."""
    study, coded, classes = fit.study, fit.study.coded, LatentClasses(fit)
    pairs = [pair for pair in product(coded.only_d1, coded.only_d2) if not fit.unlinked[pair]]
    # Without glue the links are not identified and wander for ever, so watch what the surveys did measure.
    pairs = _some(pairs or list(product([*coded.only_d1, *coded.only_d2], coded.shared)))
    picks = [[(q, int(coded.survey_shares(q).argmax())) for q in pair] for pair in pairs]
    names = [", among ".join(": ".join(study.answer(pick)) for pick in pair) for pair in picks]
    values = [classes.draws([picked(target)], [picked(audience)]) for target, audience in picks]
    return names, np.stack(values, axis=-1, dtype=float).reshape(*fit.posterior.occupied.shape, -1)


def _pair_misfit(fit: Fitted) -> tuple[float, int]:
    """Chi-square and degrees of freedom between the links in each survey's own crosstabs and those in the fit.

    Too few classes cannot carry them all. Margins are taken out first, since the files may differ on those.
    """
    coded, posterior = fit.study.coded, fit.posterior
    chi_square, freedom = 0.0, 0
    for rows, own in ((coded.d1, coded.only_d1), (coded.d2, coded.only_d2)):
        for pair in _some(list(combinations([*coded.shared, *own], 2))):
            shape = [coded.levels[q] for q in pair]
            counts = cross_totals([rows.answers[:, q] for q in pair], shape, rows.weights)
            if not counts.any():
                continue
            first, second = map(posterior.chances, pair)
            fitted = (first * posterior.class_shares[:, np.newaxis] @ second.transpose(0, 2, 1)).mean(axis=0)
            observed, size = counts / counts.sum(), min(counts.sum(), _LARGEST_JUDGED_SIZE)
            expected = _independent(observed)
            gaps = (observed - expected) - (fitted - _independent(fitted))
            chi_square += size * (gaps**2 / np.maximum(expected, 5 / size)).sum()
            freedom += (shape[0] - 1) * (shape[1] - 1)
    return float(chi_square), max(freedom, 1)


def _independent(table: np.ndarray) -> np.ndarray:
    return np.outer(table.sum(axis=1), table.sum(axis=0))


def _some(pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return [pairs[i] for i in np.sort(np.random.default_rng(0).permutation(len(pairs))[:_MOST_QUANTITIES])]


def _long(by_chain: np.ndarray, name: str) -> pd.DataFrame:
    chain, draw = np.indices(by_chain.shape).reshape(2, -1) + 1
    return pd.DataFrame({"chain": chain, "draw": draw, name: by_chain.ravel()})


def _verdict(converged: bool, enough_classes: bool, classes: int) -> str:
    settled = (
        "The run has settled: repeating it would give nearly the same numbers."
        if converged
        else "The run has not settled, so some numbers could shift if you repeated it. Run it for longer."
    )
    room = (
        "The model had enough classes for the links in your data."
        if enough_classes
        else f"The model's {classes} classes were not enough, so it may be blurring some links. Give it more."
    )
    return f"{settled} {room}"
