"""The chart of a glue plan."""

from collections.abc import Mapping
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from fusion_core.cells.marks import INTERVAL
from fusion_core.output.charts.axes import titled
from fusion_core.output.charts.figure import Spec, figure
from fusion_core.output.charts.marks import band
from fusion_core.output.text import as_html
from fusion_core.output.theme import INK, SERIES


def cost_plot(designs: pd.DataFrame, picks: Mapping[str, pd.Series | None]) -> go.Figure:
    """Draw `Plan.designs`: width against cost, a line per questionnaire in a band over the worlds, and named picks."""
    traces: list[Spec] = []
    styles = zip(cycle(SERIES), cycle(("solid", "dash", "dot", "dashdot")))
    for (name, rows), (colour, dash) in zip(designs.groupby("questionnaire", sort=False), styles, strict=False):
        cost = rows["cost"].tolist()
        widest, width, narrowest = ((100 * rows[column]).tolist() for column in ("widest", "width", "narrowest"))
        line = {
            "name": f"{as_html(name)} ({rows['questions'].iloc[0]} questions each)",
            "x": cost,
            "y": width,
            "mode": "lines",
            "line": {"color": colour, "width": 2.5, "dash": dash},
            "legendgroup": name,
            "customdata": (rows[["respondents", "narrowest", "widest"]] * [1, 100, 100]).to_numpy().tolist(),
            "hovertemplate": "%{customdata[0]:,} respondents, costing %{x:,.0f}<br><b>%{y:.1f} points wide</b> "
            "(%{customdata[1]:.1f} to %{customdata[2]:.1f} over the worlds)<extra></extra>",
        }
        traces += [band(cost, widest, narrowest, colour) | {"opacity": 0.13, "legendgroup": name, "showlegend": False}]
        traces.append(line)
    for (name, pick), side in zip(picks.items(), cycle(("bottom left", "top right"))):
        if pick is not None:
            traces.append(
                {
                    "name": name,
                    "x": [float(pick["cost"])],
                    "y": [100 * float(pick["width"])],
                    "mode": "markers+text",
                    "text": [name],
                    "textposition": side,
                    "marker": {"size": 12, "color": INK, "symbol": "diamond"},
                    "hovertemplate": f"{name}: {pick['respondents']:,} respondents, costing %{{x:,.0f}}<br>"
                    "<b>%{y:.1f} points wide</b><extra></extra>",
                    "showlegend": False,
                }
            )
    x = {"type": "log", "tickformat": ",", "dtick": "D2"} | titled("Cost of the glue")
    y = {"rangemode": "tozero"} | titled(f"Expected width of a {INTERVAL} (points)")
    return figure(traces, 400, x, y, showlegend=True, legend={"tracegroupgap": 0})
