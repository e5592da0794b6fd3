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
_FEWEST_DRAWS = 80  # two beyond each end of an interval


def _chains(coded: Coded, settings: Settings, report: Progress) -> list[ChainTask]:
    """Beliefs act on the anchored tables, or the correction towards the glue would undo them."""
    return BAGGED.chains(replace(coded, beliefs=()), settings, report)


def _stretch(seen: np.ndarray) -> np.ndarray:
    return np.maximum(1 - seen / _GLUE_TO_LEAVE_BOUNDS, 0) ** 2


def _judge(fit: Fitted, values: np.ndarray, misfit: tuple[float, int]) -> tuple[pd.DataFrame, bool, bool]:
    """The classes need not reproduce the surveys' own tables, which do not come from them."""
    table, converged, _ = BAGGED.judge(fit, values, misfit)
    if fit.glue is None:  # no estimate then depends on the chains, but the intervals have only as many draws
        converged = fit.draws >= _FEWEST_DRAWS
    return table, converged, True


ANCHORED = replace(
    BAGGED,
    defaults=replace(BAGGED.defaults, method="anchored"),
    wording=replace(
        BAGGED.wording,
        name="The anchored method",
        label="Anchored (default)",
        summary="Keeps each survey's own figures exactly, and adds what the glue shows beyond the model, so that "
        "strong lifts keep most of their size. It uses survey weights.",
        account="It was fitted many times, each time on a resample of the respondents. The results were then anchored "
        "to the data, which departs from the paper: a table within one survey is that survey's own crosstab, and a "
        "table across the two adds up to both, with the model's link corrected by what the glue shows beyond it.",
        traces=f"They are the model's, before anchoring. {BAGGED.wording.traces}",
        filling="In a completed file, each respondent takes the other survey's answers from one real respondent of "
        "it, their donor. The model fills in only the items that someone skipped.",
        without_glue="the shared questions explain every link between the two surveys",
        reading="A total, or a table within one survey, is that survey's weighted crosstab among those who answered. "
        "Shared questions alone pool the two surveys. Lifts across the surveys tend to be a little smaller than the "
        f"true ones, more so with little glue. Where fewer than {_GLUE_TO_LEAVE_BOUNDS} glue respondents answered a "
        "pair of questions, its interval is stretched towards the range that the surveys allow.",
    ),
    stretch=_stretch,
    multiplies=False,
    anchors=True,
    chains=_chains,
    learn=learn_links,
    joint=Anchored,
    judge=_judge,
)
