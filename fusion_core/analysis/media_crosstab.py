"""The crosstab that media planners know: column %, row %, index and thousands."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd

from fusion_core.analysis.overview import question_labels
from fusion_core.analysis.tables import BOUNDS, INTERVAL, THIN_BASE, with_beliefs
from fusion_core.coded import cross_totals
from fusion_core.errors import InputError
from fusion_core.estimates import summarise
from fusion_core.fusion import Fit
from fusion_core.strata import strata_of
from fusion_core.study import Sample

TOTAL = "Total"
_MOST_CELLS = 200_000


def used_samples(fit: Fit) -> list[Sample]:
    """The files that a fit used: D1, D2, then the glue unless it was ignored."""
    return [fit.study.d1, fit.study.d2, *([] if fit.estimates.glue is None else [fit.estimates.glue])]


def thousands_per_share(population: float | None) -> float:
    """What turns a share of everyone into thousands of people. NaN without a population."""
    if population is None:
        return math.nan
    if not isinstance(population, Real) or not 0 < float(population) < math.inf:
        raise InputError(f"The population cannot be {population!r}. Give a number of people above 0, or none.")
    return float(population) / 1000


def media_crosstab(
    fit: Fit, rows: Sequence[str], columns: Sequence[str], population: float | None = None
) -> pd.DataFrame:
    """Every answer of `rows` against everyone and against every answer of `columns`, a line per cell.

    Returns
    -------
    DataFrame
        `row_question`, `row_answer`, `column_question` and `column_answer` name the cell, and `row_label` and
        `column_label` give the questions' wording. `is_total` marks the Total column, which comes first in each row.
        `column_share` is P(row | column), with `lower` and `upper`; `range` says whether they are a 95% interval or,
        where `identified` is False, the Fréchet bounds. `row_share` is P(column | row). `index` is the column share
        against the total's 100, and `thousands` needs a `population`. `differs` is +1 or -1 where the 95% interval of
        the difference from the total is above or below 0, cell by cell. `base` counts the column's real respondents in
        all the files used, `answered_base` those of them who answered the row's question, and `glue_base` the glue's
        part of those. `thin` marks an `answered_base` below `THIN_BASE`.
    """
    study = fit.study
    scale = thousands_per_share(population)
    down, across = (
        list(dict.fromkeys(map(study.position, [names] if isinstance(names, str) else names)))
        for names in (rows, columns)
    )
    if not down or not across:
        raise InputError("The crosstab has no rows or no columns. Choose at least one question for each.")
    cells = math.prod(sum(study.coded.levels[question] for question in side) for side in (down, across))
    if cells > _MOST_CELLS:
        raise InputError(f"This crosstab would have {cells:,} cells, which is too many. Choose fewer questions.")
    labels = question_labels(study)
    parts = []
    for row in down:
        blocks = [_block(fit, row, column, labels) for column in (None, *across)]
        parts.append({name: np.concatenate([b[name] for b in blocks], axis=1).ravel() for name in blocks[0]})
    table = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    table["thousands"] *= scale
    return with_beliefs(table, fit)


def _joint(fit: Fit, row: int, column: int | None) -> np.ndarray:
    """Draws of the pair's joint table, as [draws, row answers, column answers]. None stands for everyone."""
    weighted = fit.posterior.chances(row) * fit.posterior.class_shares[:, np.newaxis].astype(float)
    if column is None:
        return weighted.sum(axis=2, keepdims=True)
    if column == row:
        return weighted.sum(axis=2, keepdims=True) * np.eye(weighted.shape[1])
    return weighted @ fit.posterior.chances(column).transpose(0, 2, 1).astype(float)


def _in_column(fit: Fit, sample: Sample, column: int | None, counted: np.ndarray) -> np.ndarray:
    if column is None:
        return np.array([counted.sum()], np.int64)
    return cross_totals([sample.answers[:, column]], [fit.posterior.levels[column]], counted).astype(np.int64)


def _block(fit: Fit, row: int, column: int | None, labels: dict[str, str]) -> dict[str, np.ndarray]:
    """The figures of one pair of questions, each as [row answers, column answers]."""
    joint = _joint(fit, row, column)
    shape = joint.shape[1:]
    totals = joint.sum(axis=2, keepdims=True)
    shares = joint / joint.sum(axis=1, keepdims=True)
    share, gap = ({name: v.reshape(shape) for name, v in summarise(d).items()} for d in (shares, shares - totals))
    identified = column is None or fit.estimates.linked([row, column])
    if column is not None and not identified:
        share["lower"], share["upper"] = (b.T for b in strata_of(fit.study.coded).conditional_bounds([row], [column]))
    samples = used_samples(fit)
    answered = [_in_column(fit, sample, column, sample.answered(row)) for sample in samples]
    # A question against itself differs by definition, and a question with one answer only by rounding.
    testable = identified and column != row and min(shape) > 1
    down, across = fit.study.questions[row], None if column is None else fit.study.questions[column]
    figures = {
        "row_question": np.array(down.name, object),
        "row_answer": np.array(down.levels, object)[:, np.newaxis],
        "column_question": np.array(across.name if across else TOTAL, object),
        "column_answer": np.array(across.levels if across else TOTAL, object),
        "column_share": share["estimate"],
        "lower": share["lower"],
        "upper": share["upper"],
        "range": np.array(INTERVAL if identified else BOUNDS, object),
        "row_share": (joint / totals).mean(axis=0),
        "index": 100 * share["estimate"] / totals.mean(axis=0),
        "thousands": joint.mean(axis=0),
        "differs": ((gap["lower"] > 0).astype(int) - (gap["upper"] < 0)) * (testable & (sum(answered) > 0)),
        "base": sum(_in_column(fit, sample, column, sample.weights > 0) for sample in samples),
        "answered_base": sum(answered),
        "glue_base": sum(answered[2:]),
        "thin": sum(answered) < THIN_BASE,
        "identified": identified,
        "is_total": column is None,
        "row_label": np.array(labels[down.name], object),
        "column_label": np.array(labels[across.name] if across else TOTAL, object),
    }
    return {name: np.broadcast_to(np.asarray(values), shape) for name, values in figures.items()}
