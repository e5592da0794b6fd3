"""Pieces that several charts draw alike."""

from collections.abc import Iterable, Sequence
from typing import Any

from fusion_core.output.charts.figure import Spec
from fusion_core.output.theme import INK

BOUNDS_BOX: Spec = {
    "type": "rect",
    "fillcolor": "rgba(163,175,190,0.2)",
    "line": {"color": INK, "width": 1, "dash": "dash"},
}
"""The shape that stands for the range that the surveys allow."""
RIMMED: Spec = {"line": {"color": "white", "width": 1}}
"""Keeps a marker apart from whatever lies under it."""


def dots(name: str, x: Iterable[float], y: Iterable[float], hover: Sequence[str] | str, **marker: Any) -> Spec:
    """A trace of markers. `hover` is a text for each, or one template, which must hold none of the user's text."""
    hovers = {"hovertemplate": f"{hover}<extra></extra>"} if isinstance(hover, str) else hovering(hover)
    return {"name": name, "x": list(x), "y": list(y), "mode": "markers", "marker": {"size": 10} | marker} | hovers


def curve(name: str, x: Iterable[float], y: Iterable[float], **line: Any) -> Spec:
    """A trace that is a line."""
    return {"name": name, "x": list(x), "y": list(y), "mode": "lines", "line": line}


def guide(x: Iterable[float], y: Iterable[float], **line: Any) -> Spec:
    """A `curve` with no hover, and no place in the legend."""
    return curve("", x, y, **line) | {"showlegend": False, "hoverinfo": "skip"}


def hovering(texts: Sequence[object]) -> Spec:
    """Give each point of a trace its own hover text."""
    return {"customdata": texts, "hovertemplate": "%{customdata}<extra></extra>"}


def whiskers(spans: Iterable[tuple[float, float, float]], colour: str, cap: int = 0) -> Spec:
    """Error bars from each point's (lower, value, upper). NaN draws none."""
    lengths = [(max(upper - value, 0), max(value - lower, 0)) for lower, value, upper in spans]
    above, below = zip(*lengths, strict=True) if lengths else ((), ())
    return {"array": list(above), "arrayminus": list(below), "color": colour, "thickness": 1.5, "width": cap}


def upright_line(x: float, line: Spec, name: str | None = None) -> Spec:
    """A shape from the bottom of the plot to its top. With a name, it is in the legend."""
    named = {} if name is None else {"name": name, "showlegend": True}
    return {"type": "line", "x0": x, "x1": x, "xref": "x", "y0": 0, "y1": 1, "yref": "y domain", "line": line} | named


def level_line(y: float, line: Spec) -> Spec:
    """A shape from the left of the plot to its right."""
    return {"type": "line", "x0": 0, "x1": 1, "xref": "x domain", "y0": y, "y1": y, "yref": "y", "line": line}


def band(x: list[float], upper: list[float], lower: list[float], colour: str) -> Spec:
    """The area between two curves."""
    outline = {"x": x + x[::-1], "y": upper + lower[::-1]}
    return outline | {"mode": "none", "fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}


def colour_scale(colours: Sequence[str]) -> list[list[object]]:
    """Colours at equal steps."""
    return [[step / (len(colours) - 1), colour] for step, colour in enumerate(colours)]


def colour_bar(length: int) -> Spec:
    return {"thickness": 12, "outlinewidth": 0, "lenmode": "pixels", "len": length, "y": 1, "yanchor": "top"}


def tiles(values: list[list[float]], texts: list[list[str]], font: Spec) -> Spec:
    """A heatmap trace with a text in each cell."""
    text = {"text": texts, "texttemplate": "%{text}", "textfont": font}
    return {"type": "heatmap", "z": values, "xgap": 3, "ygap": 3} | text
