"""What charts write about the rows of a table from `analysis.tables`.

A heatmap has thousands of cells, so the texts are put together a column at a time, in arrays of Python strings.
"""

from collections.abc import Callable
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from fusion_core.output.charts.axes import hover_label

Part = np.ndarray | str
"""A text for each row, or one for all of them."""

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
    parts = (repeat(part) if isinstance(part, str) else part.tolist() for part in _hover_parts(table))
    return np.fromiter(map("".join, zip(*parts, strict=False)), object, len(table))


def templated_hovers(table: pd.DataFrame) -> tuple[str, np.ndarray]:
    """`estimate_hovers` as a template and its fields [rows, fields], so that the fixed wording is sent only once."""
    template, fields = "", list[np.ndarray]()
    for part in _hover_parts(table):
        if isinstance(part, str):
            template += part
        else:
            template += f"%{{customdata[{len(fields)}]}}"
            fields.append(part)
    return f"{template}<extra></extra>", np.column_stack(fields)


def _hover_parts(table: pd.DataFrame) -> list[Part]:
    """A user's text is always in an array, never in a string that could be read as a template."""
    estimate, identified = points(table["estimate"], tenths=True), table["identified"].to_numpy()
    lower, upper = (points(table[end], tenths=True) if identified.any() else "" for end in ("lower", "upper"))
    figures: list[Part] = ["<b>", estimate, "%</b> (95% interval ", lower, "% to ", upper, "%)"]
    if not identified.all():
        low, high = points(table["bound_lower"]), points(table["bound_upper"])
        assumed: list[Part] = ["<b>The surveys allow ", low, "% to ", high]
        assumed += ["%</b> (Fréchet bounds)<br>The estimate of ", estimate, "% rests on an assumption"]
        figures = [_where(identified, linked, unlinked) for linked, unlinked in zip(figures, assumed, strict=True)]
    if "rests_on_belief" in table:
        figures.append(_where(table["rests_on_belief"].eq(True), "<br>Rests on what you supposed"))
    figures += ["<br>Base: ", _each(table["base"], "{:,}".format), " respondents"]
    if identified.any():
        in_glue = "; ", _each(table["glue_base"], "{:,}".format), " in the glue answered both"
        figures += [_where(identified, part) for part in in_glue]
    if "truth" in table:
        figures.append(_where(table["truth"].notna(), "<br>Truth: " + points(table["truth"], tenths=True) + "%"))
    if not (peopled := table["base"].to_numpy() > 0).all():
        figures = [*(_where(peopled, part) for part in figures), _where(~peopled, "No respondent is in this audience.")]
    target, audience = (_each(table[name], hover_label) for name in ("target_label", "audience_label"))
    segment = _each(table["segment"], lambda segment: f", in {hover_label(segment)}" if segment else "")
    return ["<b>", target, "</b><br>among ", audience, segment, "<br>", *figures]


def _where(rows: np.ndarray | pd.Series, text: Part, otherwise: Part = "") -> Part:
    if rows.all() or not rows.any():
        return text if rows.all() else otherwise
    return np.where(rows, np.asarray(text, object), np.asarray(otherwise, object))
