"""Estimates with their intervals, with and without glue: the paper's profile plot and bars."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fusion_core.output.charts.axes import MOST_UPRIGHT, SHARE_AXIS, column_axis, estimate_hover
from fusion_core.output.text import as_chart_label, as_html
from fusion_core.output.theme import BLUE, GREY, INK, ORANGE, styled


def _series(table: pd.DataFrame, along: str, spread: float) -> list[dict[str, Any]]:
    """Trace arguments for each fit in the table, side by side at each label."""
    position = {label: number for number, label in enumerate(table[along].unique())}
    fits = list(table["fit"].unique())
    series = []
    for number, fit in enumerate(fits):
        rows = table[(table["fit"] == fit) & (table["base"] > 0)]
        above, below = rows["upper"] - rows["estimate"], rows["estimate"] - rows["lower"]
        series.append(
            {
                "name": as_html(fit),
                "x": (rows[along].map(position) + (number - (len(fits) - 1) / 2) * spread).tolist(),
                "y": rows["estimate"].tolist(),
                "error_y": {"array": above.tolist(), "arrayminus": below.tolist(), "thickness": 1.5, "width": 4},
                "customdata": [estimate_hover(row) for row in rows.itertuples()],
                "hovertemplate": "%{customdata}<extra></extra>",
                "marker": {"color": GREY if number else BLUE},
            }
        )
    return series


def _finished(figure: go.Figure, table: pd.DataFrame, along: str) -> go.Figure:
    once = table.drop_duplicates(along)
    if "truth" in table:
        figure.add_scatter(
            name="Truth",
            x=np.arange(len(once)).tolist(),
            y=once["truth"].tolist(),
            mode="markers",
            marker={"symbol": "diamond", "size": 12, "color": ORANGE, "line": {"color": "white", "width": 1}},
            hovertemplate="Truth: %{y:.1%}<extra></extra>",
        )
    styled(figure, 380 if len(once) <= MOST_UPRIGHT else 520)
    labels = once[along].where(once["identified"], once[along] + " †")
    figure.update_xaxes(**column_axis(labels, len(once)), range=[-0.5, len(once) - 0.5])
    figure.update_yaxes(**SHARE_AXIS, title_text=as_chart_label(table["target_label"].iloc[0], 45))
    return figure


def profile_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `tables.comparison` for one audience across the answers of a shared question."""
    figure = go.Figure()
    for number, series in enumerate(_series(table, "segment", spread=0.14)):
        colour = series["marker"]["color"]
        series["marker"] |= {"size": 11, "symbol": "square" if number else "circle"}
        series["error_y"]["color"] = colour
        figure.add_scatter(**series, mode="lines+markers", line={"color": colour, "dash": "dot" if number else "solid"})
    return _finished(figure, table, "segment")


def audience_bars(table: pd.DataFrame) -> go.Figure:
    """Draw `tables.comparison` for one target across audiences."""
    figure = go.Figure()
    for series in _series(table, "audience_label", spread=0.34):
        series["error_y"]["color"] = INK
        figure.add_bar(**series, width=0.32)
    figure.update_layout(barmode="overlay")
    return _finished(figure, table, "audience_label")
