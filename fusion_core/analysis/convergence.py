"""Did the sampler run long enough, with enough classes?

Class labels switch, so everything here is judged on probabilities P(B = b | B' = b'), never on pi or phi.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from fusion_core.fusion import Fit

LARGEST_RHAT = 1.05
SMALLEST_ESS = 100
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
    longer: dict[str, int]  # keywords for a rerun of `fuse`
    more_classes: dict[str, int]


def diagnose(fit: Fit) -> Diagnosis:
    names, values = monitored(fit)
    settings, occupied = fit.settings, fit.posterior.occupied
    table = _mixing(values).assign(quantity=names).sort_values("rhat", ascending=False)
    converged = bool(((table["rhat"] <= LARGEST_RHAT) & (table["ess"] >= SMALLEST_ESS)).all())
    enough_classes = bool((occupied >= settings.classes).mean() < 0.05)
    worst = table.index[:_TRACES]
    return Diagnosis(
        converged,
        enough_classes,
        _verdict(converged, enough_classes, settings.classes),
        table[["quantity", *table.columns[:-1]]].reset_index(drop=True),
        pd.concat([_long(values[..., i], "value").assign(quantity=names[i]) for i in worst], ignore_index=True),
        _long(occupied, "classes"),
        {"burn_in": max(settings.burn_in * 3, 500), "thin": settings.thin * 3, "draws": max(settings.draws, 100)},
        {"classes": (settings.classes + 47) // 32 * 32},
    )


def monitored(fit: Fit) -> tuple[list[str], np.ndarray]:
    """Names and draws [chains, draws, quantities] of the commonest answers' probabilities, over a spread of pairs."""
    study, posterior, coded = fit.study, fit.posterior, fit.study.coded
    pairs = list(product(coded.only_d1, coded.only_d2))
    # Without glue the links are not identified and wander for ever, so watch what the surveys did measure.
    pairs = [pair for pair in pairs if fit.estimates.linked(pair)] or list(
        product([*coded.only_d1, *coded.only_d2], coded.shared)
    )
    picked = [pairs[i] for i in np.sort(np.random.default_rng(0).permutation(len(pairs))[:_MOST_QUANTITIES])]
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
        "The model had room for every kind of respondent that it found."
        if enough_classes
        else f"The model needed all {classes} of its classes, so it may be blurring some links. Give it more."
    )
    return f"{settled} {room}"
