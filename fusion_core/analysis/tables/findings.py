"""The strongest credible lifts across the two surveys, guarded against false discoveries.

A latent class model can lend a link to a pair that has none, so a lift must show twice: in the fit, and among the glue
respondents who answered both questions. A cell takes the larger of those two p-values, a pair of questions takes its
best cell's with Bonferroni's correction, and Benjamini and Hochberg's procedure runs over the pairs.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from fusion_core.cells.cells import Cells
from fusion_core.cells.marks import is_thin, with_beliefs
from fusion_core.errors import whole_number
from fusion_core.fitting.fitted import Fitted
from fusion_core.model.running import Progress, part_of
from fusion_core.study.answers import is_negative, label_of
from fusion_core.study.conditions import every_cell
from fusion_core.study.study import Sample

FALSE_DISCOVERY_RATE = 0.05
_COLUMNS = [
    *("sentence", "target", "target_answer", "audience", "audience_answer", "target_label", "audience_label"),
    *("estimate", "lower", "upper", "overall", "index", "index_lower", "index_upper", "base", "glue_base", "p_value"),
]


@dataclass(frozen=True, eq=False)
class Scan:
    """All the `findings`, strongest first, and how many `pairs` of questions and `cells` had glue enough to test."""

    findings: pd.DataFrame
    pairs: int
    cells: int


def top_findings(fit: Fitted, count: int = 10) -> pd.DataFrame:
    """The strongest credible lifts of a D1 answer (the target) among a D2 answer (the audience).

    A pair of questions gives one finding at most, so none is the mirror image of another. They are ranked by the lower
    end of the index's interval. `estimate`, `lower` and `upper` are the target's share in the audience, `overall` its
    share in everyone, and `p_value` is the pair's, adjusted for the scan. Without glue the table is empty.
    """
    return scan(fit).findings.head(whole_number("The number of findings", count, 1))


def scan(fit: Fitted, progress: Progress | None = None) -> Scan:
    """Test every cell that enough glue respondents stand behind."""
    coded, glue = fit.study.coded, fit.glue
    tested: list[tuple[int, int, np.ndarray]] = []
    cells = 0
    if glue is not None:
        targets, audiences = coded.asked_by_glue(coded.only_d1), coded.asked_by_glue(coded.only_d2)
        for done, target in enumerate(targets):
            part_of(progress, 0, 0.6)(done / len(targets))
            for audience in audiences:
                counts, weights, squares = _glue_tables(fit, glue, target, audience)
                enough = np.broadcast_to(~is_thin(counts.sum(axis=0)), counts.shape)
                if enough.any() and min(counts.shape) > 1:
                    cells += int(enough.sum())
                    tested.append((target, audience, _p_values(fit, target, audience, weights, squares, enough)))
    rows = []
    if tested:
        from scipy import stats  # slow to import

        adjusted = stats.false_discovery_control([p_values.min() for *_, p_values in tested])
        threshold = FALSE_DISCOVERY_RATE * (adjusted <= FALSE_DISCOVERY_RATE).sum() / len(tested)
        for done, ((target, audience, p_values), p_value) in enumerate(zip(tested, adjusted, strict=True)):
            part_of(progress, 0.6, 1)(done / len(tested))
            if p_value <= FALSE_DISCOVERY_RATE:
                passed = p_values <= max(threshold, p_values.min())
                rows.append(_finding(fit, target, audience, passed) | {"p_value": p_value})
    table = pd.DataFrame(rows, columns=_COLUMNS).sort_values("index_lower", ascending=False, ignore_index=True)
    return Scan(with_beliefs(table, fit), len(tested), cells)


def _glue_tables(fit: Fitted, glue: Sample, target: int, audience: int) -> list[np.ndarray]:
    """The glue's respondents, weights and squared weights, each as [target answers, audience answers]."""
    shape = fit.study.coded.levels[target], fit.study.coded.levels[audience]
    both = glue.answered(target) & glue.answered(audience)
    cell = glue.answers[both, target].astype(np.int64) * shape[1] + glue.answers[both, audience]
    weights = glue.weights[both]
    return [np.bincount(cell, weights**power, shape[0] * shape[1]).reshape(shape) for power in (0, 1, 2)]


def _pair(fit: Fitted, target: int, audience: int) -> Cells:
    return Cells(fit, *(every_cell(fit.study.coded.levels, [question]) for question in (target, audience)))


def _p_values(
    fit: Fitted, target: int, audience: int, weights: np.ndarray, squares: np.ndarray, enough: np.ndarray
) -> np.ndarray:
    """Each cell's one-sided p-value for a lift, corrected for the other cells of its pair."""
    # The cells of a question with two answers mirror each other, and the diagonals of a 2 x 2 table are one test.
    tests = 2 if weights.shape == (2, 2) else int(enough.sum())
    p_values = np.where(enough, tests * _glue_p_values(weights, squares), 1.0)
    if p_values.min() > FALSE_DISCOVERY_RATE:
        return np.ones(weights.shape)
    cells = _pair(fit, target, audience)
    lifts = (cells.draws - cells.overall.draws).swapaxes(1, 2).astype(float)
    # A normal tail, because a few hundred draws cannot count out one chance in ten thousand.
    in_fit = special.ndtr(-lifts.mean(axis=0) / np.maximum(lifts.std(axis=0), 1e-12))
    return np.maximum(p_values, tests * in_fit).clip(max=1)


def _glue_p_values(weights: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Test each cell against the rest of its table, with a continuity correction.

    The variance is the larger of that under independence at Kish's effective size, and the linearised one, which holds
    when the weights depend on the answers.
    """
    total = weights.sum()
    row, column = weights.sum(axis=1, keepdims=True) / total, weights.sum(axis=0, keepdims=True) / total
    in_row, in_column = squares.sum(axis=1, keepdims=True) - squares, squares.sum(axis=0, keepdims=True) - squares
    linearised = (
        squares * ((1 - row) * (1 - column)) ** 2
        + in_row * ((1 - row) * column) ** 2
        + in_column * (row * (1 - column)) ** 2
        + (squares.sum() - squares - in_row - in_column) * (row * column) ** 2
    )
    variance = np.maximum(linearised, squares.sum() * row * (1 - row) * column * (1 - column))
    excess = weights - total * row * column - 0.5 * squares.sum() / total
    return special.ndtr(-excess / np.sqrt(np.maximum(variance, 1e-300)))


def _finding(fit: Fitted, target: int, audience: int, passed: np.ndarray) -> dict[str, Any]:
    """The cell to report among those that passed: about a "yes" rather than a "no", then the surest lift."""
    wanted, among = fit.study.questions[target], fit.study.questions[audience]
    cells = _pair(fit, target, audience)
    index_lower, index_upper = cells.index_range.swapaxes(1, 2)
    row, column = min(
        ((int(row), int(column)) for row, column in np.argwhere(passed)),
        key=lambda at: (is_negative(wanted.levels[at[0]]), is_negative(among.levels[at[1]]), -index_lower[at]),
    )
    estimate, (lower, upper), index = cells.estimate[column, row], cells.range[:, column, row], cells.index[column, row]
    everyone = cells.overall.estimate[0, row]
    target_label, audience_label = label_of(fit.study, [(target, row), (audience, column)])
    return {
        "estimate": estimate,
        "lower": lower,
        "upper": upper,
        "sentence": (
            f"Among “{audience_label}”, {estimate:.0%} answer “{target_label}”, "
            f"against {everyone:.0%} of everyone (index {index:.0f})."
        ),
        "target": wanted.name,
        "target_answer": wanted.levels[row],
        "audience": among.name,
        "audience_answer": among.levels[column],
        "target_label": target_label,
        "audience_label": audience_label,
        "overall": everyone,
        "index": index,
        "index_lower": index_lower[row, column],
        "index_upper": index_upper[row, column],
        "base": cells.base[column, row],
        "glue_base": cells.glue_base[column, row],
    }
