"""Charts of how the sampler's chains behaved."""

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.rows import grouped, rows_of
from fusion_core.output.charts.axes import titled
from fusion_core.output.charts.figure import Spec, figure
from fusion_core.output.charts.marks import curve, level_line
from fusion_core.output.theme import BLUE, GREY, MUTED

_MOST_CHAINS_IN_LEGEND = 6
_HEIGHT = 280
_DRAW_AXIS = titled("Draw") | {"showgrid": False}


def _chain_lines(draws: pd.DataFrame, value: str) -> list[Spec]:
    return [
        curve(f"Chain {number}", [row.draw for row in rows], [getattr(row, value) for row in rows], width=1.2)
        for number, rows in enumerate(grouped(rows_of(draws), "chain").values(), start=1)
    ]


def trace_plot(traces: pd.DataFrame, pooled: bool = False) -> go.Figure:
    """Draw one quantity's rows of `Diagnosis.traces`, a line per chain; if ``pooled``, in grey behind their mean."""
    lines = _chain_lines(traces, "value")
    legend = not pooled and len(lines) <= _MOST_CHAINS_IN_LEGEND
    if pooled:
        mean = traces.groupby("draw")["value"].mean()
        lines = [line | {"line": {"color": GREY, "width": 0.7}, "hoverinfo": "skip"} for line in lines]
        lines.append(curve("Average", mean.index.tolist(), mean.tolist(), color=BLUE, width=3))
    return figure(lines, _HEIGHT, _DRAW_AXIS, {"tickformat": ".1%"}, showlegend=legend)


def occupied_plot(occupied: pd.DataFrame, available: int) -> go.Figure:
    """Draw `Diagnosis.occupied` under the number of classes that the model had."""
    lines, ceiling = _chain_lines(occupied, "classes"), level_line(available, {"color": MUTED, "dash": "dash"})
    ceiling["label"] = {"text": f"{available} available", "textposition": "end", "yanchor": "bottom"}
    y, legend = {"range": [0, available * 1.15]}, len(lines) <= _MOST_CHAINS_IN_LEGEND
    return figure(lines, _HEIGHT, _DRAW_AXIS, y, showlegend=legend, shapes=[ceiling])
