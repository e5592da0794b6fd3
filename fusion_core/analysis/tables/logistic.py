"""Logistic regression on categorical answers, for many completed files at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd
from scipy.special import expit

from fusion_core.study.coded import Pick

# An empty cell, or one whose people all give the same outcome, leaves no information in some direction. Under this
# ridge, the terms that such a direction touches get a variance far beyond any that data can give.
_RIDGE = 1e-8
_ENDLESS_VARIANCE = 1e4
_MOST_STEPS, _SETTLED = 50, 1e-8
_SMALL_TABLE = 1000  # cells

Term = tuple[Pick, ...]
"""The answers that must all hold. The intercept has none."""


@dataclass(frozen=True)
class Model:
    """A regression in codes. `predictors` maps each question to its reference answer."""

    outcome: Pick
    predictors: dict[int, int]
    terms: list[Term]

    def is_small(self, levels: Sequence[int]) -> bool:
        """Whether all its cells can be listed, which makes it cheap to fit many files at once."""
        return prod(levels[question] for question in self.predictors) <= _SMALL_TABLE


def fit_file(model: Model, codes: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`fit_files` for one file of complete answers [rows, questions]."""
    estimates, variances = fit_files(model, codes.T[:, np.newaxis], weights, (codes.max(axis=0) + 1).tolist())
    return estimates[0], variances[0]


def fit_files(model: Model, files: np.ndarray, weights: np.ndarray, levels: Sequence[int]) -> np.ndarray:
    """Log odds ratios and their variances as [2, files, terms], from complete answers [questions, files, rows].

    A term that cannot be had is NaN. Unequal weights get the sandwich variance of a survey without strata or clusters.
    """
    hits, scaled = files[model.outcome[0]] == model.outcome[1], weights / weights[weights > 0].mean()
    unequal = np.ptp(weights[weights > 0]) > 0
    cell, answers = _cells(model, files, levels)
    design = _design(model, answers)
    cell += cell + hits  # now a cell's misses, then its hits
    squares = _tally(cell, scaled**2, len(design)) if unequal else None
    return _newton(design, _tally(cell, scaled, len(design)), squares)


def _cells(model: Model, files: np.ndarray, levels: Sequence[int]) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """Each respondent's cell as [files, rows], and each predictor's answer in each cell."""
    small, shape = model.is_small(levels), [levels[question] for question in model.predictors]
    # Cannot overflow: a question of n answers takes n - 1 of a regression's few dozen terms.
    key = np.zeros(files.shape[1:], np.int16 if small else np.int64)
    for question in model.predictors:
        key *= levels[question]
        key += files[question]
    if small:
        return key, dict(zip(model.predictors, np.indices(shape).reshape(len(shape), -1), strict=True))
    cell, keys = pd.factorize(key.ravel())
    answers = {}
    for question in reversed(model.predictors):
        keys, answers[question] = np.divmod(keys, levels[question])
    return cell.reshape(key.shape), answers


def _design(model: Model, answers: Mapping[int, np.ndarray]) -> np.ndarray:
    design = np.ones((len(next(iter(answers.values()))), len(model.terms)))
    for number, term in enumerate(model.terms):
        for question, code in term:
            design[:, number] *= answers[question] == code
    return design


def _tally(cell: np.ndarray, weights: np.ndarray, cells: int) -> np.ndarray:
    """The weight of the misses and of the hits, as [2, files, cells]."""
    totals = np.array([np.bincount(own, weights, 2 * cells) for own in cell])
    return totals.reshape(len(cell), cells, 2).transpose(2, 0, 1)


def _newton(design: np.ndarray, totals: np.ndarray, squares: np.ndarray | None) -> np.ndarray:
    misses, hits = totals
    estimates, ridge = np.zeros((len(hits), design.shape[1])), _RIDGE * np.eye(design.shape[1])
    unsettled = np.ones(len(hits), bool)
    for steps in range(_MOST_STEPS + 1):
        fitted = expit(estimates @ design.T)
        information = (design.T * ((hits + misses) * fitted * (1 - fitted))[:, np.newaxis]) @ design + ridge
        if steps == _MOST_STEPS or not unsettled.any():
            break
        score = (hits * (1 - fitted) - misses * fitted) @ design
        step = np.linalg.solve(information, score[..., np.newaxis])[..., 0] * unsettled[:, np.newaxis]
        estimates += step
        unsettled = (step * score).sum(axis=1) > _SETTLED
    inverse = np.linalg.inv(information)
    variances = np.diagonal(inverse, axis1=1, axis2=2)
    estimable = (np.abs(variances) < _ENDLESS_VARIANCE) & ~unsettled[:, np.newaxis]
    if squares is not None:
        spread = squares[0] * fitted**2 + squares[1] * (1 - fitted) ** 2
        variances = (spread[:, np.newaxis] @ (design @ inverse) ** 2)[:, 0]
    return np.where(estimable, [estimates, variances], np.nan)
