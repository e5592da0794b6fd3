"""Did the sampler run long enough, with enough classes?

Class labels switch, so everything here is judged on probabilities P(B = b | B' = b'), never on pi or phi.
"""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.special import chdtri

from fusion_core.coded import cross_totals
from fusion_core.fusion import Fit
from fusion_core.settings import DEFAULTS

LARGEST_RHAT = 1.05
SMALLEST_ESS = 100
LARGEST_DRIFT = 0.1  # in posterior standard deviations, beyond three standard errors
LARGEST_MC_ERROR = 0.25  # likewise; it adds 3% to an estimate's total error
LARGEST_MISFIT = 1.5
_LARGEST_JUDGED_SIZE = 10_000  # a larger file would show up gaps too small to matter
_MOST_QUANTITIES = 60
_TRACES = 4
_FEWEST_DRAWS = 4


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


def diagnose(fit: Fit) -> Diagnosis:
    names, values = _monitored(fit)
    settings, occupied = fit.settings, fit.posterior.occupied
    chi_square, freedom = _pair_misfit(fit)
    longer = {"burn_in": max(settings.burn_in * 3, DEFAULTS[settings.method].burn_in), "thin": settings.thin * 3}
    longer |= {
        name: max(getattr(s, name) for s in (settings, DEFAULTS[settings.method])) for name in ("chains", "draws")
    }
    if settings.method == "paper":
        table = _mixing(values).sort_values("rhat", ascending=False)
        converged = ((table["rhat"] <= LARGEST_RHAT) & (table["ess"] >= SMALLEST_ESS)).all()
        enough_classes = (occupied >= settings.classes).mean() < 0.05
    else:
        table = _drift(values).sort_values("drift", key=abs, ascending=False)
        steady = table["drift"].abs() <= LARGEST_DRIFT + 3 * table.pop("drift_error")
        converged = (steady & (table["mc_error"] <= LARGEST_MC_ERROR)).all()
        enough_classes = chi_square <= max(LARGEST_MISFIT * freedom, chdtri(freedom, 0.001))
    traces = [_long(values[..., i], "value").assign(quantity=names[i]) for i in table.index[:_TRACES]]
    table.insert(0, "quantity", [names[i] for i in table.index])
    return Diagnosis(
        bool(converged),
        bool(enough_classes),
        _verdict(converged, enough_classes, settings.classes),
        table.reset_index(drop=True),
        pd.concat(traces, ignore_index=True),
        _long(occupied, "classes"),
        chi_square / freedom,
        longer,
        {"classes": (settings.classes + 47) // 32 * 32},
    )


def _monitored(fit: Fit) -> tuple[list[str], np.ndarray]:
    """Names and draws [chains, draws, quantities] of the commonest answers' probabilities, over a spread of pairs."""
    study, posterior, coded = fit.study, fit.posterior, fit.study.coded
    pairs = list(product(coded.only_d1, coded.only_d2))
    # Without glue the links are not identified and wander for ever, so watch what the surveys did measure.
    pairs = [pair for pair in pairs if fit.estimates.linked(pair)] or list(
        product([*coded.only_d1, *coded.only_d2], coded.shared)
    )
    picked = _some(pairs)
    commonest = {q: int(coded.survey_shares(q).argmax()) for pair in picked for q in pair}
    label = {q: f"{study.questions[q].name}: {study.questions[q].levels[answer]}" for q, answer in commonest.items()}
    values = [
        (posterior.membership([given], np.array([[commonest[given]]]))[:, 0] * posterior.chances(q)[:, commonest[q]])
        .sum(axis=1)
        .reshape(posterior.occupied.shape)
        for q, given in picked
    ]
    return [f"{label[q]}, among {label[given]}" for q, given in picked], np.stack(values, axis=-1)


def _mixing(values: np.ndarray) -> pd.DataFrame:
    from arviz_stats.base import array_stats  # slow to import, and only needed here

    chains, draws, quantities = values.shape
    if draws < 2 * _FEWEST_DRAWS:
        return pd.DataFrame(np.nan, index=range(quantities), columns=["rhat", "ess"])
    halves = values if chains > 1 else values[0, draws % 2 :].reshape(2, draws // 2, quantities)
    with np.errstate(invalid="ignore", divide="ignore"):
        rhat = array_stats.rhat(halves, chain_axis=0, draw_axis=1)
        ess = array_stats.ess(values, chain_axis=0, draw_axis=1)
    constant = np.ptp(values, axis=(0, 1)) < 1e-5  # a question with one answer
    return pd.DataFrame({"rhat": np.where(constant, 1.0, rhat), "ess": np.where(constant, chains * draws, ess)})


def _drift(values: np.ndarray) -> pd.DataFrame:
    """Bagged chains see different data and should disagree, but they should not all be moving the same way."""
    chains, draws, quantities = values.shape
    if min(chains, draws) < 2:
        return pd.DataFrame(np.nan, index=range(quantities), columns=["drift", "drift_error", "mc_error"])
    scaled = values / np.maximum(values.std(axis=(0, 1)), 1e-4)
    change = scaled[:, -(draws // 2) :].mean(axis=1) - scaled[:, : draws // 2].mean(axis=1)
    return pd.DataFrame(
        {
            "drift": change.mean(axis=0),
            "drift_error": change.std(axis=0, ddof=1) / np.sqrt(chains),
            "mc_error": scaled.mean(axis=1).std(axis=0, ddof=1) / np.sqrt(chains),
        }
    )


def _pair_misfit(fit: Fit) -> tuple[float, int]:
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
