"""What is said about a cell beside its number."""

from typing import Any

import numpy as np
import pandas as pd

from fusion_core.fitting.fitted import Fitted

THIN_BASE = 30
"""A figure is thin when fewer real respondents than this are in its audience and answered its question."""

INTERVAL = "95% interval"
BOUNDS = "Fréchet bounds: the estimate rests on an assumption"
OUTER_BOUNDS = "Outer bounds: the estimate rests on an assumption"


def is_thin(answered_base: Any) -> Any:
    """Whether a count of respondents, or each of many, is thin."""
    return answered_base < THIN_BASE


def named_beliefs(fit: Fitted) -> dict[str, Any]:
    """If a fit has beliefs, ``rests_on_belief`` and ``beliefs``, which names them."""
    described = "; ".join(belief.describe() for belief in fit.study.beliefs)
    return {"rests_on_belief": True, "beliefs": described} if described else {}


def with_beliefs(table: pd.DataFrame, fit: Fitted, rows: pd.Series | None = None) -> pd.DataFrame:
    """Add the `named_beliefs` to all of a table's rows, or just to these."""
    if not (named := named_beliefs(fit)):
        return table
    rests = np.full(len(table), True) if rows is None else rows.to_numpy()
    return table.assign(rests_on_belief=rests, beliefs=np.where(rests, named["beliefs"], ""))
