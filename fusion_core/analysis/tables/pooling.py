"""Rubin's rules: one estimate and interval from the same analysis of several completed files."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fusion_core.errors import InputError


def pool(estimates: np.ndarray, variances: np.ndarray) -> pd.DataFrame:
    """Pool estimates and their variances, both [files, terms]. A term that any file lacks (NaN) stays NaN.

    Returns a row per term: ``estimate``, ``standard_error``, ``degrees_of_freedom``, the 95% interval in ``lower``
    and ``upper``, and ``from_imputation``, the share of the variance that the filling-in causes.
    """
    files = len(estimates)
    if files < 2:
        raise InputError("Pooling needs at least 2 completed files. Ask for more, or fuse with more draws.")
    mean = estimates.mean(axis=0)
    between = (1 + 1 / files) * estimates.var(axis=0, ddof=1)
    total = variances.mean(axis=0) + between
    share = between / total
    freedom = (files - 1) / np.maximum(share, 1e-6) ** 2
    margin = stdtrit(freedom, 0.975) * np.sqrt(total)
    figures = {"estimate": mean, "standard_error": np.sqrt(total), "degrees_of_freedom": freedom}
    return pd.DataFrame(figures | {"lower": mean - margin, "upper": mean + margin, "from_imputation": share})
