"""Charts of answer shares: across files, and imputed against observed."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.rows import rows_of
from fusion_core.output.charts.axes import SHARE_AXIS, hover_label, row_axis, titled
from fusion_core.output.charts.figure import Spec, figure
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import BLUE, GREY, MUTED, ORANGE


def share_bars(shares: pd.DataFrame, colours: list[str]) -> go.Figure:
    """Draw horizontal bars from a table with a row per label and a column of shares per series."""
    traces = [
        {
            "type": "bar",
            "name": as_chart_label(name, 44, 1),
            "orientation": "h",
            "x": column.tolist(),
            "y": list(range(len(shares))),
            "marker": {"color": colour},
            "texttemplate": "%{x:.0%}",
            "textposition": "outside",
            "textfont": {"size": 12},
            "cliponaxis": False,
            "customdata": [f"{hover_label(label)}<br>{hover_label(name)}" for label in shares.index],
            "hovertemplate": "%{customdata}: <b>%{x:.1%}</b><extra></extra>",
        }
        for (name, column), colour in zip(shares.items(), colours, strict=True)
    ]
    height = 80 + len(shares) * (12 + 15 * len(colours))
    return figure(traces, height, SHARE_AXIS, row_axis(shares.index), margin={"r": 40}, bargap=0.25)


def imputed_against_observed(shares: pd.DataFrame, labels: Mapping[str, str]) -> go.Figure:
    """Draw one role's rows of `GlueCheck.shares`. Answers on the diagonal are ones that the glue reproduces."""
    diagonal = {"x": [0, 1], "y": [0, 1], "mode": "lines", "line": {"color": GREY, "dash": "dot"}}
    traces: list[Spec] = [diagonal | {"showlegend": False, "hoverinfo": "skip"}]
    for holds, name, colour, symbol in ((True, "Within chance", BLUE, "circle"), (False, "Off", ORANGE, "diamond")):
        rows = rows_of(shares[shares["holds"] == holds])
        traces.append(
            {
                "name": name,
                "x": [row.survey for row in rows],
                "y": [row.imputed for row in rows],
                "error_y": {"array": [row.noise for row in rows], "color": MUTED, "thickness": 1, "width": 0},
                "mode": "markers",
                "marker": {"color": colour, "symbol": symbol, "size": 10, "line": {"color": "white", "width": 1}},
                "customdata": [hover_label(f"{labels[row.question]}: {row.answer}") for row in rows],
                "hovertemplate": "<b>%{customdata}</b><br>Observed %{x:.1%}<br>Imputed %{y:.1%}<extra></extra>",
            }
        )
    axis = {"tickformat": ".0%", "range": [-0.02, 1.02]}
    x, y = axis | titled("Observed in the survey"), axis | titled("Imputed from the glue")
    return figure(traces, 360, x, y, showlegend=True)
