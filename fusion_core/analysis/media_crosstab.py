"""The crosstab that media planners know: column %, row %, index and thousands."""

import math
from collections.abc import Sequence
from itertools import groupby
from numbers import Real

import numpy as np
import pandas as pd

from fusion_core.analysis.overview import question_labels
from fusion_core.analysis.rows import Row, rows_of
from fusion_core.analysis.tables import BOUNDS, INTERVAL, THIN_BASE, with_beliefs
from fusion_core.coded import Pick
from fusion_core.errors import InputError
from fusion_core.fusion import Fit
from fusion_core.grid import Grid, text_column
from fusion_core.model.summaries import summarise
from fusion_core.study import Study

TOTAL = "Total"
_MOST_CELLS = 200_000
_CELLS_AT_ONCE = 2000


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
    wanted, among = ([(q, code) for q in side for code in range(study.coded.levels[q])] for side in (down, across))
    figures = _figures(fit, wanted, among) | _bases(fit, wanted, across)
    shape = len(wanted), 1 + len(among)
    cell = {name: np.broadcast_to(values, shape).ravel() for name, values in figures.items()}
    row_at, column_at = np.indices(shape).reshape(2, -1)
    row, column = _names(study, wanted), {name: [TOTAL, *texts] for name, texts in _names(study, among).items()}
    table = {
        "row_question": text_column(row["question"], row_at),
        "row_answer": text_column(row["answer"], row_at),
        "column_question": text_column(column["question"], column_at),
        "column_answer": text_column(column["answer"], column_at),
        **{name: cell[name] for name in ("column_share", "lower", "upper")},
        "range": text_column([BOUNDS, INTERVAL], cell["identified"].astype(int)),
        **{name: cell[name] for name in ("row_share", "index")},
        "thousands": cell["joint"] * scale,
        "differs": cell["differs"] * (cell["answered_base"] > 0),
        **{name: cell[name] for name in ("base", "answered_base", "glue_base")},
        "thin": cell["answered_base"] < THIN_BASE,
        "identified": cell["identified"],
        "is_total": column_at == 0,
        "row_label": text_column(row["label"], row_at),
        "column_label": text_column(column["label"], column_at),
    }
    return with_beliefs(pd.DataFrame(table), fit)


def _names(study: Study, picks: list[Pick]) -> dict[str, list[str]]:
    labels, questions = question_labels(study), study.questions
    return {
        "question": [questions[q].name for q, _ in picks],
        "answer": [questions[q].levels[code] for q, code in picks],
        "label": [labels[questions[q].name] for q, _ in picks],
    }


def _figures(fit: Fit, wanted: list[Pick], among: list[Pick]) -> dict[str, np.ndarray]:
    """The model's figures as [row answers, 1 + column answers], the total first."""
    at_once = max(1, _CELLS_AT_ONCE // len(among))
    parts = [_summaries(fit, wanted[start : start + at_once], among) for start in range(0, len(wanted), at_once)]
    figures = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    rows, columns = (np.array([question for question, _ in picks]) for picks in (wanted, among))
    grid = Grid(fit.estimates, wanted, among)
    unlinked, bounds = grid.unlinked.T, grid.bounds()[:, 0]
    for end, bound in zip(("lower", "upper"), bounds, strict=True):
        figures[end][:, 1:][unlinked] = bound.T[unlinked]
    # A question against itself differs by definition, and a question with one answer only by rounding.
    varies = np.array(fit.posterior.levels) > 1
    testable = ~unlinked & (rows[:, np.newaxis] != columns) & varies[rows, np.newaxis] & varies[columns]
    figures["differs"] *= np.insert(testable, 0, False, axis=1)
    return figures | {"identified": np.insert(~unlinked, 0, True, axis=1)}


def _summaries(fit: Fit, wanted: list[Pick], among: list[Pick]) -> dict[str, np.ndarray]:
    class_shares = fit.posterior.class_shares[:, np.newaxis].astype(float)
    columns = np.concatenate([class_shares, class_shares * fit.estimates.picked_chances(among)], axis=1)
    joint = fit.estimates.picked_chances(wanted).astype(float) @ columns.transpose(0, 2, 1)
    totals, sizes = joint[:, :, :1], columns.sum(axis=2)[:, np.newaxis]
    for row, (question, code) in enumerate(wanted):
        for column, (other, member) in enumerate(among, start=1):
            if question == other:
                joint[:, row, column] = sizes[:, 0, column] * (code == member)
    shares = joint / sizes
    share, gap = ({n: v.reshape(joint.shape[1:]) for n, v in summarise(d).items()} for d in (shares, shares - totals))
    return {
        "column_share": share["estimate"],
        "lower": share["lower"],
        "upper": share["upper"],
        "row_share": (joint / totals).mean(axis=0),
        "index": 100 * share["estimate"] / totals.mean(axis=0),
        "joint": joint.mean(axis=0),
        "differs": (gap["lower"] > 0).astype(int) - (gap["upper"] < 0),
    }


def _bases(fit: Fit, wanted: list[Pick], across: list[int]) -> dict[str, np.ndarray]:
    estimates, columns = fit.estimates, [[], *([question] for question in across)]
    bases = {"base": np.concatenate([estimates.base(column) for column in columns])}
    for name, count in (("answered_base", estimates.base), ("glue_base", estimates.glue_base)):
        lines = {row: np.concatenate([count(column, [row]) for column in columns]) for row in dict(wanted)}
        bases[name] = np.array([lines[row] for row, _ in wanted])
    return bases


def crosstab_lines(table: pd.DataFrame) -> list[list[Row]]:
    """The cells of a `media_crosstab`, a list for each of its rows."""
    return [list(line) for _, line in groupby(rows_of(table), lambda cell: (cell.row_question, cell.row_answer))]
