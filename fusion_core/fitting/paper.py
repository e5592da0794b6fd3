"""The model and sampler of Fosdick, DeYoreo and Reiter, exactly."""

from functools import partial

import numpy as np
import pandas as pd

from fusion_core.fitting.fitted import Fitted
from fusion_core.fitting.latent import LatentClasses
from fusion_core.fitting.method import ChainTask, Method, Wording
from fusion_core.fitting.settings import Settings
from fusion_core.glue.beliefs import belief_records
from fusion_core.glue.records import as_records, fit_glue_alone, glue_records
from fusion_core.model.chain import Chain, Schedule
from fusion_core.model.patterns import Records
from fusion_core.model.posterior import Posterior
from fusion_core.model.running import Progress
from fusion_core.study.coded import Coded

_LARGEST_RHAT = 1.05
_SMALLEST_ESS = 100
_FEWEST_DRAWS = 4


def _chains(coded: Coded, settings: Settings, report: Progress) -> list[ChainTask]:
    """All see the same records, which is what gives R-hat its meaning."""
    rng, coded = settings.stream(0), coded.unweighted()
    side_run = Schedule(settings.classes, burn_in=500, draws=50, thin=10)
    alone = partial(fit_glue_alone, coded, schedule=side_run, rng=rng, report=report, centred=False)
    records = [as_records(coded.d1, rng), as_records(coded.d2, rng)]
    records += glue_records(coded, settings.glue, settings.construct_from, alone, rng, size=settings.glue_size)
    if coded.beliefs:
        records += belief_records(coded, Chain(coded.levels, side_run, rng, report).finish(records), rng)
    return [partial(_chain, records, coded.levels, settings, chain) for chain in range(settings.chains)]


def _chain(
    records: list[Records], levels: tuple[int, ...], settings: Settings, number: int, report: Progress
) -> Posterior:
    return Chain(levels, settings.schedule, settings.stream(1, number), report).finish(records)


def _judge(fit: Fitted, values: np.ndarray, _: tuple[float, int]) -> tuple[pd.DataFrame, bool, bool]:
    table = _mixing(values).sort_values("rhat", ascending=False)
    converged = ((table["rhat"] <= _LARGEST_RHAT) & (table["ess"] >= _SMALLEST_ESS)).all()
    return table, bool(converged), bool((fit.posterior.occupied >= fit.settings.classes).mean() < 0.05)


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


PAPER = Method(
    Settings("paper", chains=4, burn_in=2000, draws=250, thin=16, classes=30),
    Wording(
        name="The paper's method",
        label="The paper's (intervals too narrow)",
        summary="The model and sampler of Fosdick, DeYoreo and Reiter, exactly. Use it to reproduce the paper: on "
        "real surveys its 95% intervals are too narrow, and it cannot use survey weights.",
        account="It was fitted with the paper's own priors and sampler. On real surveys that method's intervals are "
        "often too narrow.",
        traces="Settled chains overlap and show no drift.",
        diagnostics="R-hat near 1 means that the chains agree. A larger effective sample means less noise.",
        caution="The paper's method gives intervals that are too narrow on real surveys.",
        regression_caution="**This fit used the paper's method,** which lost over half of the effect even with glue. "
        "With little glue or none, its intervals missed the truth more often than they claim.",
    ),
    uses_weights=False,
    resamples=False,
    multiplies=True,
    stretch=np.zeros_like,
    chains=_chains,
    joint=LatentClasses,
    judge=_judge,
)
