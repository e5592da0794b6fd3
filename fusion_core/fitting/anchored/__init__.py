"""The bagged classes, anchored to what each survey and the glue observed. docs/method.md describes the steps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fusion_core.fitting.anchored.joint import Anchored
from fusion_core.fitting.anchored.links import learn_links
from fusion_core.fitting.bagged import BAGGED
from fusion_core.fitting.fitted import Fitted
from fusion_core.fitting.method import ChainTask
from fusion_core.fitting.settings import Settings
from fusion_core.model.running import Progress
from fusion_core.study.coded import Coded

_GLUE_TO_LEAVE_BOUNDS = 100


def _chains(coded: Coded, settings: Settings, report: Progress) -> list[ChainTask]:
    """Beliefs act on the anchored tables, or the correction towards the glue would undo them."""
    return BAGGED.chains(replace(coded, beliefs=()), settings, report)


def _stretch(seen: np.ndarray) -> np.ndarray:
    return np.maximum(1 - seen / _GLUE_TO_LEAVE_BOUNDS, 0) ** 2


def _judge(fit: Fitted, values: np.ndarray, misfit: tuple[float, int]) -> tuple[pd.DataFrame, bool, bool]:
    """The classes need not reproduce the surveys' own tables, which do not come from them."""
    table, converged, _ = BAGGED.judge(fit, values, misfit)
    return table, converged, True


ANCHORED = replace(
    BAGGED,
    defaults=replace(BAGGED.defaults, method="anchored"),
    wording=replace(
        BAGGED.wording,
        name="The anchored method",
        label="Anchored (default)",
        summary="Keeps each survey's own figures exactly, and adds what the glue shows beyond the model, so that "
        "strong lifts do not fade. It uses survey weights.",
        account="It was fitted many times, each time on a resample of the respondents. The results were then anchored "
        "to the data, which departs from the paper: a table within one survey is that survey's own crosstab, and a "
        "table across the two adds up to both, with the model's link corrected by what the glue shows beyond it.",
    ),
    stretch=_stretch,
    multiplies=False,
    chains=_chains,
    learn=learn_links,
    joint=Anchored,
    judge=_judge,
)
