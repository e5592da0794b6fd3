"""Heatmaps of all targets against all audiences."""

import math
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fusion_core.errors import InputError
from fusion_core.output.charts.axes import MOST_UPRIGHT, bounds_text, column_axis, estimate_hover, label_axis
from fusion_core.output.charts.beliefs import marked
from fusion_core.output.text import as_chart_label, percent
from fusion_core.output.theme import INK, SEQUENTIAL, styled

_WIDEST_BOUNDS = 50  # points, reached when both answers have a share of one half
_MOST_CELLS = 12_000
_COLUMNS_ACROSS = 15  # cells that fit side by side, with their numbers, at 1280 pixels


def _legible(text: str, darkness: float) -> str:
    """Colour a cell's text. Plotly's own choice is grey on mid blue, which a projector loses."""
    return f'<span style="color:{"white" if darkness > 0.64 else INK}">{text}</span>'


def _colour_bar(rows: int) -> dict[str, Any]:
    length = min(240, max(90, 40 * rows))
    return {"thickness": 12, "outlinewidth": 0, "lenmode": "pixels", "len": length, "y": 1, "yanchor": "top"}


def _cell_text(row: Any, darkness: float, narrow: bool) -> str:
    if row.base == 0:
        return ""
    lines = [percent(row.estimate) + ("†" if not row.identified else "*" if row.thin else "")]
    if not row.identified:
        bounds = bounds_text(row)
        lines += [f"<b>{part}</b>" for part in (bounds.replace("–", "– ").split() if narrow else [bounds])]
    if not math.isnan(truth := getattr(row, "truth", math.nan)):
        lines.append(f"({percent(truth)})")
    return "<br>".join(_legible(line, darkness) for line in lines)


def probability_heatmap(table: pd.DataFrame) -> go.Figure:
    """Draw `tables.crosstab`: a row per target, a column per audience, a panel per segment, on one colour scale."""
    if len(table) > _MOST_CELLS:
        raise InputError(
            f"This heatmap would have {len(table):,} cells, too many to draw. Choose fewer answers, or another split."
        )
    targets, audiences, segments = (
        list(table[name].unique()) for name in ("target_label", "audience_label", "segment")
    )
    across = max(1, min(len(segments), 3, _COLUMNS_ACROSS // len(audiences)))
    down = math.ceil(len(segments) / across)
    across = math.ceil(len(segments) / down)
    columns = across * len(audiences)
    gap = 120 if columns <= MOST_UPRIGHT else 220
    narrow = columns > _COLUMNS_ACROSS
    lines = 1 + ("truth" in table) + (0 if table["identified"].all() else 1 + narrow)
    height = down * (len(targets) * max(46 if len(targets) <= 8 else 36, 23 * lines) + gap) - 30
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
    estimates = table["estimate"].where(table["base"] > 0)
    lowest, highest = math.floor(table["estimate"].min() * 10) / 10, math.ceil(table["estimate"].max() * 10) / 10
    span = max(highest - lowest, 0.1)
    cells = table.assign(
        shown=estimates,
        text=[_cell_text(row, (row.estimate - lowest) / span, narrow) for row in table.itertuples()],
        hover=[estimate_hover(row) for row in table.itertuples()],
    )
    if narrow:
        cells["text"] = cells["text"].str.replace("%", "")
    for number, segment in enumerate(segments):
        panel = cells[cells["segment"] == segment].pivot(index="target_label", columns="audience_label")
        # Plotly checks a list cell by cell, and an array at once.
        shown, text, hover = (panel[name].loc[targets, audiences].to_numpy() for name in ("shown", "text", "hover"))
        trace = go.Heatmap(
            z=shown.tolist(),
            text=text,
            customdata=hover,
            texttemplate="%{text}",
            textfont={"size": 16 if columns <= 10 else 13 if columns <= 22 else 11},
            hovertemplate="%{customdata}<extra></extra>",
            coloraxis="coloraxis",
            xgap=3,
            ygap=3,
        )
        figure.add_trace(trace, row=number // across + 1, col=number % across + 1)
    styled(figure, height)
    figure.update_xaxes(**column_axis(audiences, columns, side="bottom" if segments[0] else "top"))
    figure.update_yaxes(**label_axis(targets, 32), autorange="reversed", ticklabelstandoff=8)
    colour_bar = _colour_bar(len(targets)) | {"tickformat": ".0%"}
    scale = {"colorscale": SEQUENTIAL, "cmin": lowest, "cmax": lowest + span}
    figure.update_layout(coloraxis=scale | {"colorbar": colour_bar})
    return marked(figure, table)


def width_heatmap(widths: pd.DataFrame) -> go.Figure:
    """Draw `overview.labelled_widths`: how far apart the bounds are for each pair of questions."""
    rows, columns = list(widths["d1_label"].unique()), list(widths["d2_label"].unique())
    points = widths.pivot(index="d1_label", columns="d2_label", values="width").loc[rows, columns] * 100
    figure = go.Figure(
        go.Heatmap(
            z=points.to_numpy().tolist(),
            zmin=0,
            zmax=_WIDEST_BOUNDS,
            text=points.map(lambda width: _legible(f"{width:.0f}", width / _WIDEST_BOUNDS)).to_numpy().tolist(),
            colorscale=SEQUENTIAL,
            texttemplate="%{text}" if len(columns) <= 30 else None,
            textfont={"size": 14},
            hovertemplate="The bounds are %{z:.1f} points apart<extra></extra>",
            colorbar=_colour_bar(len(rows)) | {"ticksuffix": " points"},
            xgap=3,
            ygap=3,
        )
    )
    styled(figure, (120 if len(columns) <= MOST_UPRIGHT else 220) + 36 * len(rows))
    figure.update_xaxes(**column_axis(columns, len(columns), side="top"))
    figure.update_yaxes(**label_axis(rows, 32), autorange="reversed", ticklabelstandoff=8)
    return figure
