"""What charts write about the rows of a table from `analysis.tables`.

A heatmap has thousands of cells, so the texts are put together a column at a time, in arrays of Python strings.
"""

from collections.abc import Callable, Iterator
from itertools import groupby, repeat
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd

from fusion_core.cells import wording
from fusion_core.output.charts.axes import hover_label

Part = np.ndarray | str
"""A text for each row, or one for all of them."""

_WHOLE = np.array([*map(str, range(101)), "nan"], object)
_TENTHS = np.array([*(f"{tenths / 10:.1f}" for tenths in range(1001)), "nan"], object)


def naming(target: str, audience: str) -> str:
    """The lines that a cell's hover opens with."""
    return f"<b>{hover_label(target)}</b><br>among {hover_label(audience)}"


def figure_hover(estimate: float, lower: float, upper: float, identified: bool = True, form: str = ".1%") -> str:
    """A figure in bold, and its range."""
    return "<b>" + wording.with_range(estimate, lower, upper, identified, form).replace(" ", "</b> ", 1)


def points(shares: pd.Series | np.ndarray, tenths: bool = False) -> np.ndarray:
    """Shares as percentages, without the sign."""
    texts = _TENTHS if tenths else _WHOLE
    steps = np.rint(np.asarray(shares).clip(0, 1) * 100 * (10 if tenths else 1))
    return texts[np.where(np.isnan(steps), -1, steps).astype(int)]


def _each(column: pd.Series, write: Callable[[Any], str]) -> np.ndarray:
    places, distinct = column.array.factorize()
    return np.array([write(value) for value in np.asarray(distinct).tolist()], object)[places]


def bounds_texts(table: pd.DataFrame) -> np.ndarray:
    """Each row's Fréchet bounds, short enough for a cell."""
    return points(table["bound_lower"]) + "–" + points(table["bound_upper"]) + "%"


def estimate_hovers(table: pd.DataFrame) -> np.ndarray:
    """Each row's estimate, its interval and its bases."""
    parts = (repeat(part) if isinstance(part, str) else part.tolist() for part in _merged(_hover_parts(table)))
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
    identified = table["identified"].to_numpy()
    lower, upper = (
        points(np.where(identified, table[end], table[f"bound_{end}"]), tenths=True) for end in ("lower", "upper")
    )
    figures = _filled(
        wording.FIGURE,
        estimate=["<b>", points(table["estimate"], tenths=True), "%</b>"],
        kind=[_where(identified, wording.RANGE_KINDS[True], wording.RANGE_KINDS[False])],
        lower=[lower, "%"],
        upper=[upper, "%"],
    )
    if "rests_on_belief" in table:
        figures.append(_where(table["rests_on_belief"].eq(True), f"<br>{wording.ON_BELIEF}"))
    plural = _where(table["base"].to_numpy() != 1, "s")
    figures += _filled(f"<br>{wording.BASE}", base=[_each(table["base"], "{:,}".format)], s=[plural])
    if identified.any():
        in_glue = _filled(wording.IN_GLUE, glue=[_each(table["glue_base"], "{:,}".format)])
        figures += [_where(identified, part) for part in in_glue]
    if "truth" in table:
        figures.append(_where(table["truth"].notna(), "<br>Truth: " + points(table["truth"], tenths=True) + "%"))
    if not (peopled := table["base"].to_numpy() > 0).all():
        figures = [*(_where(peopled, part) for part in _merged(figures)), _where(~peopled, wording.NOBODY)]
    target, audience = (_each(table[name], hover_label) for name in ("target_label", "audience_label"))
    segment = _each(table["segment"], lambda segment: f", in {hover_label(segment)}" if segment else "")
    return ["<b>", target, "</b><br>among ", audience, segment, "<br>", *figures]


def _filled(pattern: str, **fields: list[Part]) -> list[Part]:
    return [part for text, name, *_ in Formatter().parse(pattern) for part in (text, *fields.get(name or "", ()))]


def _merged(parts: list[Part]) -> Iterator[Part]:
    """Neighbouring strings as one, since each part that differs by row is a field that every cell must send."""
    for fixed, run in groupby(parts, lambda part: isinstance(part, str)):
        alike = list(run)
        yield from ["".join(map(str, alike))] if fixed else alike


def _where(rows: np.ndarray | pd.Series, text: Part, otherwise: Part = "") -> Part:
    if rows.all() or not rows.any():
        return text if rows.all() else otherwise
    return np.where(rows, np.asarray(text, object), np.asarray(otherwise, object))
