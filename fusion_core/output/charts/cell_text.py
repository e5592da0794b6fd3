"""What charts write about the rows of a table from `analysis.tables`.

A heatmap has thousands of cells, so the texts are put together a column at a time, in arrays of Python strings.
"""

from collections.abc import Callable
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from fusion_core.output.charts.axes import hover_label

_WHOLE = np.array([*map(str, range(101)), "nan"], object)
_TENTHS = np.array([*(f"{tenths / 10:.1f}" for tenths in range(1001)), "nan"], object)


def points(shares: pd.Series, tenths: bool = False) -> np.ndarray:
    """Shares as percentages, without the sign."""
    texts = _TENTHS if tenths else _WHOLE
    steps = np.rint(shares.to_numpy().clip(0, 1) * 100 * (10 if tenths else 1))
    return texts[np.where(np.isnan(steps), -1, steps).astype(int)]


def _each(column: pd.Series, write: Callable[[Any], str]) -> np.ndarray:
    places, distinct = column.array.factorize()
    return np.array([write(value) for value in np.asarray(distinct).tolist()], object)[places]


def bounds_texts(table: pd.DataFrame) -> np.ndarray:
    """Each row's Fréchet bounds, short enough for a cell."""
    return points(table["bound_lower"]) + "–" + points(table["bound_upper"]) + "%"


def estimate_hovers(table: pd.DataFrame) -> np.ndarray:
    """Each row's estimate, its interval and its bases."""
    estimate, lower, upper = (points(table[name], tenths=True) for name in ("estimate", "lower", "upper"))
    identified = table["identified"].to_numpy()
    figures: list[np.ndarray | str] = ["<b>", estimate, "%</b> (95% interval ", lower, "% to ", upper, "%)"]
    if not identified.all():
        low, high = points(table["bound_lower"]), points(table["bound_upper"])
        assumed = ["<b>The surveys allow ", low, "% to ", high, "%</b> (Fréchet bounds)<br>The estimate of ", estimate]
        figures = [
            np.where(identified, np.asarray(linked, object), np.asarray(unlinked, object))
            for linked, unlinked in zip(figures, [*assumed, "% rests on an assumption"], strict=True)
        ]
    if "rests_on_belief" in table:
        figures.append(_only(table["rests_on_belief"].eq(True), "<br>Rests on what you supposed"))
    figures.append(_each(table["base"], "<br>Base: {:,} respondents".format))
    figures.append(_only(identified, _each(table["glue_base"], "; {:,} in the glue answered both".format)))
    if "truth" in table:
        figures.append(_only(table["truth"].notna(), "<br>Truth: " + points(table["truth"], tenths=True) + "%"))
    if not (peopled := table["base"].to_numpy() > 0).all():
        figures = [*(_only(peopled, part) for part in figures), _only(~peopled, "No respondent is in this audience.")]
    names = [
        _each(table["target_label"], lambda label: f"<b>{hover_label(label)}</b><br>among "),
        _each(table["audience_label"], hover_label),
        _each(table["segment"], lambda segment: f", in {hover_label(segment)}<br>" if segment else "<br>"),
    ]
    parts = (repeat(part) if isinstance(part, str) else part.tolist() for part in names + figures)
    return np.fromiter(map("".join, zip(*parts, strict=False)), object, len(table))


def _only(where: np.ndarray | pd.Series, text: np.ndarray | str) -> np.ndarray:
    return np.where(where, np.asarray(text, object), np.asarray("", object))
