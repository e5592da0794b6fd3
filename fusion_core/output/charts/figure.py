"""Assemble a figure in the project's theme from plain dicts, as plotly.js reads them.

Plotly's Python objects check every property as it is set, which takes many times as long as computing a chart.
The tests make that check instead, on every figure that they draw.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import FONT, GREY, INK, MUTED, RULE, SERIES

Spec = dict[str, Any]

_LAYOUT: Spec = {
    "template": {},
    "font": {"family": FONT, "size": 14, "color": INK},
    "colorway": SERIES,
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "align": "left", "font": {"color": INK, "size": 14}},
    "barcornerradius": 3,
}
_AXIS: Spec = {
    "automargin": True,
    "gridcolor": RULE,
    "zeroline": False,
    "fixedrange": True,
    "ticks": "",
    "title": {"font": {"color": MUTED, "size": 14}, "standoff": 14},
}
_NOTE_HEIGHT = 26


@dataclass(frozen=True)
class Panels:
    """A grid of plots, numbered from 0 along the rows. Each row shares its y axis. Gaps are shares of the figure."""

    down: int
    across: int
    x_gap: float
    y_gap: float = 0
    titles: Sequence[str] = ()
    title_size: int = 16

    def axes_of(self, number: int) -> Spec:
        """What puts a trace in a panel."""
        return {"xaxis": f"x{_suffix(number)}", "yaxis": f"y{_suffix(number)}"}

    def layout(self, x: Spec, y: Spec) -> Spec:
        width = (1 - self.x_gap * (self.across - 1)) / self.across
        height = (1 - self.y_gap * (self.down - 1)) / self.down
        layout: Spec = {"annotations": []}
        for number in range(self.down * self.across):
            row, column = divmod(number, self.across)
            left, top, own = column * (width + self.x_gap), 1 - row * (height + self.y_gap), _suffix(number)
            layout[f"xaxis{own}"] = x | {"anchor": f"y{own}", "domain": [left, min(1, left + width)]}
            layout[f"yaxis{own}"] = y | {"anchor": f"x{own}", "domain": [max(0, top - height), top]}
            if column:
                shared = {"matches": f"y{_suffix(number - column)}", "showticklabels": False, "title": {"text": ""}}
                layout[f"yaxis{own}"] |= shared
            if number < len(self.titles):
                place = {"x": left + width / 2, "y": top, "xref": "paper", "yref": "paper"}
                style = {"xanchor": "center", "yanchor": "bottom", "font": {"size": self.title_size}}
                layout["annotations"].append(place | style | {"text": self.titles[number], "showarrow": False})
        return layout


def _suffix(number: int) -> str:
    return str(number + 1) if number else ""


def figure(
    traces: Iterable[Spec], height: int, x: Spec, y: Spec, *, panels: Panels | None = None, note: str = "", **more: Any
) -> go.Figure:
    """Draw traces on the axes `x` and `y`. `more` is laid over the theme's layout. A trace is a scatter unless typed.

    The `note` is written inside the figure, so that a saved picture keeps it.
    """
    axes = {"xaxis": x, "yaxis": y} if panels is None else panels.layout(x, y)
    layout = _overlaid(_LAYOUT, {"height": height} | axes | more)
    layout |= {name: _overlaid(_AXIS, axis) for name, axis in layout.items() if name.startswith(("xaxis", "yaxis"))}
    if note:
        layout = _overlaid(layout, _room_for(note, layout))
    return _Unchecked({"data": [{"type": "scatter"} | trace for trace in traces], "layout": layout})


class _Unchecked(go.Figure):
    """Hands over its dicts as they are. Asked for anything else, it first becomes an ordinary figure."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec

    def __getattr__(self, name: str) -> Any:
        if "_spec" not in vars(self):
            raise AttributeError(name)
        super().__init__(self.__dict__.pop("_spec"))
        return getattr(self, name)

    def to_dict(self) -> Spec:
        return vars(self).get("_spec") or super().to_dict()


def _overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> Spec:
    nested = {name: _overlaid(under[name], over[name]) for name in over if isinstance(under.get(name), dict)}
    return {**under, **over, **nested}


def _room_for(note: str, layout: Spec) -> Spec:
    """At the edge that has no axis labels, and by hand: plotly's automatic margin lets a title overlap the legend."""
    edge, side, y = ("bottom", "b", 0) if layout["xaxis"].get("side") == "top" else ("top", "t", 1)
    place = {"x": 0, "xanchor": "left", "y": y, "yanchor": edge, "yref": "container", "pad": {side: 8, "l": 4}}
    return {
        "title": place | {"text": as_chart_label(note, 150, 1), "font": {"size": 13, "color": "#8A4B00"}},
        "margin": {side: layout["margin"][side] + _NOTE_HEIGHT},
        "height": layout["height"] + _NOTE_HEIGHT,
    }
