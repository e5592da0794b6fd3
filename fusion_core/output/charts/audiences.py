"""Charts of an audience: its answers against everyone's, its reach, and another audience."""

from types import SimpleNamespace
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.rows import Row, rows_of
from fusion_core.cells.marks import ARROWS, mark
from fusion_core.cells.wording import bases, belief_note
from fusion_core.output.charts.axes import SHARE_AXIS, hover_label, row_axis, titled
from fusion_core.output.charts.cell_text import figure_hover
from fusion_core.output.charts.figure import Spec, figure
from fusion_core.output.charts.marks import RIMMED, dots, hovering, upright_line, whiskers
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import INK, ORANGE, SEQUENTIAL

_BAR, _OTHER_BAR = SEQUENTIAL[3], "#F5C98A"  # light enough to show an interval drawn over them


def _hover(row: Row) -> str:
    share = figure_hover(row.estimate, row.lower, row.upper, row.identified)
    return f"<b>{hover_label(row.label)}</b><br>{share}<br>{bases(row.base, row.glue_base, row.answered_base)}"


def _bars(rows: list[Row], name: str, colour: str, index: bool = False) -> Spec:
    """Bars of the shares or the indices, with their ranges, hatched where they rest on an assumption."""
    spans = [(r.index_lower, r.index, r.index_upper) if index else (r.lower, r.estimate, r.upper) for r in rows]
    return hovering(list(map(_hover, rows))) | {
        "type": "bar",
        "name": as_chart_label(name, 45, 1),
        "orientation": "h",
        "x": [value for _, value, _ in spans],
        "y": list(range(len(rows))),
        "marker": {"color": colour, "pattern": {"shape": ["" if row.identified else "/" for row in rows]}},
        "error_x": whiskers(spans, INK, cap=3),
    }


def _finished(
    traces: list[Spec], table: pd.DataFrame, labels: list[str], figures: list[str], x: Spec, **layout: Any
) -> go.Figure:
    """Label the rows on the left, and write each row's figures on the right."""
    blank = {"x": [None], "y": [0], "yaxis": "y2", "showlegend": False, "hoverinfo": "skip"}  # an axis needs a trace
    right = row_axis(figures, 60, 1) | {"overlaying": "y", "side": "right"}
    layout |= {"yaxis2": right, "showlegend": True, "bargap": 0.3}
    return figure([*traces, blank], 110 + 42 * len(table), x, row_axis(labels, 36), note=belief_note(table), **layout)


def answer_bars(table: pd.DataFrame, name: str, by: str = "reach") -> go.Figure:
    """Draw `audience_profile` or `rank_channels`: shares against everyone's, or with ``by="index"`` the indices."""
    rows = rows_of(table)
    labels, bars = [row.label for row in rows], _bars(rows, name, _BAR, index=by == "index")
    figures = [f"{r.estimate:.0%}{mark(r.identified, r.thin)} · index {r.index:.0f} {ARROWS[r.differs]}" for r in rows]
    if by == "index":
        line = upright_line(100, {"color": ORANGE, "width": 2}, "Everyone")
        return _finished([bars], table, labels, figures, titled("Index (everyone is 100)"), shapes=[line])
    marker = {"symbol": "diamond", "size": 11, "color": ORANGE} | RIMMED
    everyone = dots("Everyone", [row.overall for row in rows], range(len(rows)), "Everyone: %{x:.1%}", **marker)
    return _finished([bars, everyone], table, labels, figures, SHARE_AXIS | titled("Share of the audience"))


def reach_bars(curve: pd.DataFrame, name: str) -> go.Figure:
    """Draw `reach_curve`: the reach so far as each channel joins."""
    rows = rows_of(curve)
    labels = [f"{'+ ' if place else ''}{row.label}" for place, row in enumerate(rows)]
    figures = [
        f"{row.estimate:.0%}{mark(row.identified, row.thin)}"
        + (f" · adds {100 * row.added:.1f} points" if place else "")
        for place, row in enumerate(rows)
    ]
    so_far = [row._replace(label=f"All down to {row.label}") if place else row for place, row in enumerate(rows)]
    return _finished([_bars(so_far, name, _BAR)], curve, labels, figures, SHARE_AXIS | titled("Unduplicated reach"))


def chance_text(chance: float) -> str:
    """A probability counted from draws, which cannot show certainty."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def _side(row: Row, prefix: str) -> Row:
    own = {name.removeprefix(prefix): value for name, value in row._asdict().items() if name.startswith(prefix)}
    return SimpleNamespace(label=row.label, **own)


def comparison_bars(table: pd.DataFrame, first: str, second: str) -> go.Figure:
    """Draw `compare_audiences`, with the chance that the first is higher."""
    rows, sides = rows_of(table), (("first_", first, _BAR), ("second_", second, _OTHER_BAR))
    traces = [_bars([_side(row, prefix) for row in rows], name, colour) for prefix, name, colour in sides]
    figures = [
        f"{row.first_estimate:.0%} v {row.second_estimate:.0%}{mark(row.identified, row.thin)}"
        + (f" · chance higher: {chance_text(row.chance)}" if row.identified else "")
        for row in rows
    ]
    x = SHARE_AXIS | titled("Share of each audience")
    return _finished(traces, table, [row.label for row in rows], figures, x)
