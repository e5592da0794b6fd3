"""The chart of a glue plan."""

from collections.abc import Mapping
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from fusion_core.output.text import as_html
from fusion_core.output.theme import INK, SERIES, styled


def cost_plot(designs: pd.DataFrame, picks: Mapping[str, pd.Series | None]) -> go.Figure:
    """Draw `Plan.designs`: width against cost, a line per questionnaire in a band over the worlds, and named picks."""
    figure = go.Figure()
    styles = zip(cycle(SERIES), cycle(("solid", "dash", "dot", "dashdot")))
    for (name, rows), (colour, dash) in zip(designs.groupby("questionnaire", sort=False), styles, strict=False):
        cost = rows["cost"].tolist()
        figure.add_scatter(
            x=cost + cost[::-1],
            y=(100 * pd.concat([rows["widest"], rows["narrowest"][::-1]])).tolist(),
            mode="none",
            fill="toself",
            fillcolor=colour,
            opacity=0.13,
            hoverinfo="skip",
            legendgroup=name,
            showlegend=False,
        )
        figure.add_scatter(
            name=f"{as_html(name)} ({rows['questions'].iloc[0]} questions each)",
            x=cost,
            y=(100 * rows["width"]).tolist(),
            mode="lines",
            line={"color": colour, "width": 2.5, "dash": dash},
            legendgroup=name,
            customdata=(rows[["respondents", "narrowest", "widest"]] * [1, 100, 100]).to_numpy().tolist(),
            hovertemplate="%{customdata[0]:,} respondents, costing %{x:,.0f}<br><b>%{y:.1f} points wide</b> "
            "(%{customdata[1]:.1f} to %{customdata[2]:.1f} over the worlds)<extra></extra>",
        )
    for (name, pick), side in zip(picks.items(), cycle(("bottom left", "top right"))):
        if pick is not None:
            figure.add_scatter(
                name=name,
                x=[pick["cost"]],
                y=[100 * pick["width"]],
                mode="markers+text",
                text=[name],
                textposition=side,
                marker={"size": 12, "color": INK, "symbol": "diamond"},
                hoverinfo="skip",
                showlegend=False,
            )
    styled(figure, 400).update_layout(showlegend=True, legend_tracegroupgap=0)
    figure.update_xaxes(type="log", tickformat=",", dtick="D2", title_text="Cost of the glue")
    return figure.update_yaxes(rangemode="tozero", title_text="Expected width of a 95% interval (points)")
