"""The chart of a glue plan."""

from collections.abc import Mapping
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from fusion_core.cells.marks import INTERVAL
from fusion_core.output.charts.axes import titled
from fusion_core.output.charts.figure import Spec, figure
from fusion_core.output.charts.marks import band, curve, dots
from fusion_core.output.text import as_html
from fusion_core.output.theme import INK, SERIES


def cost_plot(designs: pd.DataFrame, picks: Mapping[str, pd.Series | None]) -> go.Figure:
    """Draw `Plan.designs`: width against cost, a line per questionnaire in a band over the worlds, and named picks."""
    traces: list[Spec] = []
    styles = zip(cycle(SERIES), cycle(("solid", "dash", "dot", "dashdot")))
    for (name, rows), (colour, dash) in zip(designs.groupby("questionnaire", sort=False), styles, strict=False):
        cost = rows["cost"].tolist()
        widest, width, narrowest = ((100 * rows[column]).tolist() for column in ("widest", "width", "narrowest"))
        label = f"{as_html(name)} ({rows['questions'].iloc[0]} questions each)"
        line = curve(label, cost, width, color=colour, width=2.5, dash=dash) | {
            "legendgroup": name,
            "customdata": (rows[["respondents", "narrowest", "widest"]] * [1, 100, 100]).to_numpy().tolist(),
            "hovertemplate": "%{customdata[0]:,} respondents, costing %{x:,.0f}<br><b>%{y:.1f} points wide</b> "
            "(%{customdata[1]:.1f} to %{customdata[2]:.1f} over the worlds)<extra></extra>",
        }
        traces += [band(cost, widest, narrowest, colour) | {"opacity": 0.13, "legendgroup": name, "showlegend": False}]
        traces.append(line)
    for (name, pick), side in zip(picks.items(), cycle(("bottom left", "top right"))):
        if pick is not None:
            hover = f"{name}: {pick['respondents']:,} respondents, costing %{{x:,.0f}}<br><b>%{{y:.1f}} points wide</b>"
            place = [float(pick["cost"])], [100 * float(pick["width"])]
            dot = dots(name, *place, hover, size=12, color=INK, symbol="diamond")
            traces.append(dot | {"mode": "markers+text", "text": [name], "textposition": side, "showlegend": False})
    x = {"type": "log", "tickformat": ",", "dtick": "D2"} | titled("Cost of the glue")
    y = {"rangemode": "tozero"} | titled(f"Expected width of a {INTERVAL} (points)")
    return figure(traces, 400, x, y, showlegend=True, legend={"tracegroupgap": 0})
