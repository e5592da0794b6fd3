"""Heatmaps of all targets against all audiences."""

import math
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fusion_core.output.charts.axes import estimate_hover, label_axis
from fusion_core.output.text import as_chart_label, percent
from fusion_core.output.theme import SEQUENTIAL, styled

_COLUMNS_ACROSS = 15  # cells that fit side by side, with their numbers, at 1280 pixels


def _cell_text(row: Any) -> str:
    if row.base == 0:
        return ""
    return percent(row.estimate) + ("†" if not row.identified else "*" if row.thin else "")


def probability_heatmap(table: pd.DataFrame) -> go.Figure:
    """Draw `tables.crosstab`: a row per target, a column per audience, a panel per segment, on one colour scale."""
    targets, audiences, segments = (
        list(table[name].unique()) for name in ("target_label", "audience_label", "segment")
    )
    across = max(1, min(len(segments), 3, _COLUMNS_ACROSS // len(audiences)))
    down = math.ceil(len(segments) / across)
    across = math.ceil(len(segments) / down)
    columns = across * len(audiences)
    slanted = columns > 10
    gap = 170 if slanted else 110
    height = down * (len(targets) * (46 if len(targets) <= 8 else 36) + gap) - 30
    figure = make_subplots(
        down,
        across,
        shared_yaxes=True,
        horizontal_spacing=0.025,
        vertical_spacing=gap / height if down > 1 else 0,
        subplot_titles=[f"<b>{as_chart_label(name, 90 // across, 1)}</b>" for name in segments]
        if segments[0]
        else None,
    )
    cells = table.assign(
        shown=table["estimate"].where(table["base"] > 0),
        text=[_cell_text(row) for row in table.itertuples()],
        hover=[estimate_hover(row) for row in table.itertuples()],
    )
    for number, segment in enumerate(segments):
        panel = cells[cells["segment"] == segment].pivot(index="target_label", columns="audience_label")
        shown, text, hover = (
            panel[name].loc[targets, audiences].to_numpy().tolist() for name in ("shown", "text", "hover")
        )
        trace = go.Heatmap(
            z=shown,
            text=text,
            customdata=hover,
            texttemplate="%{text}",
            textfont={"size": 16 if columns <= 10 else 13 if columns <= 18 else 9},
            hovertemplate="%{customdata}<extra></extra>",
            coloraxis="coloraxis",
            xgap=3,
            ygap=3,
        )
        figure.add_trace(trace, row=number // across + 1, col=number % across + 1)
    styled(figure, height)
    if slanted:
        figure.update_xaxes(**label_axis(audiences, 30, 1), tickangle=-45)
    else:
        figure.update_xaxes(**label_axis(audiences, 105 // columns, 3), tickangle=0)
    figure.update_xaxes(side="bottom" if segments[0] else "top")
    figure.update_yaxes(**label_axis(targets, 32), autorange="reversed", ticklabelstandoff=8)
    colour_bar = {"tickformat": ".0%", "thickness": 12, "outlinewidth": 0, "lenmode": "pixels", "y": 1}
    colour_bar |= {"len": min(240, max(90, 46 * len(targets))), "yanchor": "top"}
    figure.update_layout(coloraxis={"colorscale": SEQUENTIAL, "cmin": 0, "colorbar": colour_bar})
    return figure


def width_heatmap(widths: pd.DataFrame) -> go.Figure:
    """Draw `overview.labelled_widths`: how far apart the bounds are for each pair of questions."""
    rows, columns = list(widths["d1_label"].unique()), list(widths["d2_label"].unique())
    points = widths.pivot(index="d1_label", columns="d2_label", values="width").loc[rows, columns] * 100
    figure = go.Figure(
        go.Heatmap(
            z=points.to_numpy().tolist(),
            zmin=0,
            colorscale=SEQUENTIAL,
            texttemplate="%{z:.0f}" if len(columns) <= 30 else None,
            textfont={"size": 14},
            hovertemplate="The bounds are %{z:.1f} points apart<extra></extra>",
            colorbar={"title": "Points", "thickness": 12, "outlinewidth": 0},
            xgap=3,
            ygap=3,
        )
    )
    styled(figure, 130 + 36 * len(rows))
    figure.update_xaxes(**label_axis(columns, 18 if len(columns) <= 8 else 30, 2 if len(columns) <= 8 else 1))
    figure.update_xaxes(side="top")
    figure.update_yaxes(**label_axis(rows, 32), autorange="reversed", ticklabelstandoff=8)
    return figure
