"""Estimates with their intervals, with and without glue: the paper's profile plot and bars."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fusion_core.output.charts.axes import MOST_UPRIGHT, SHARE_AXIS, bounds_text, column_axis, estimate_hover
from fusion_core.output.charts.beliefs import marked
from fusion_core.output.text import as_chart_label, as_html
from fusion_core.output.theme import BLUE, GREY, INK, MUTED, ORANGE, styled

_MOST_CAPTIONS = 16


def _placed(table: pd.DataFrame, along: str, spread: float) -> pd.DataFrame:
    """The table with each row's position ``x``, the fits side by side at each label."""
    fit, fits = pd.factorize(table["fit"])
    return table.assign(x=pd.factorize(table[along])[0] + (fit - (len(fits) - 1) / 2) * spread)


def _draw_bounds(figure: go.Figure, table: pd.DataFrame, width: float) -> None:
    """Box the bounds of each estimate that has no glue. A box, because an estimate can fall just outside them."""
    rows = list(table[~table["identified"] & (table["base"] > 0)].dropna(subset="bound_lower").itertuples())
    style = {"type": "rect", "fillcolor": "rgba(163,175,190,0.2)", "line": {"color": INK, "width": 1, "dash": "dash"}}
    style |= {"name": "Range that the surveys allow (Fréchet bounds)", "legendgroup": "bounds"}
    row: Any
    boxes: list[dict[str, Any]] = []
    captions: dict[int, dict[str, Any]] = {}  # one per label, where every fit has the same bounds
    for row in rows:
        corners = {"x0": row.x - width / 2, "x1": row.x + width / 2, "y0": row.bound_lower, "y1": row.bound_upper}
        boxes.append(style | corners | {"showlegend": not boxes})
        top = max(row.bound_upper, row.estimate)
        captions[round(row.x)] = {"x": row.x, "y": top, "text": bounds_text(row)}
    figure.update_layout(shapes=boxes, annotations=list(captions.values()) if len(captions) <= _MOST_CAPTIONS else [])
    figure.update_annotations(yanchor="bottom", showarrow=False, font={"size": 12, "color": MUTED})
    if boxes:
        figure.update_layout(showlegend=True)


def _series(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Trace arguments for each fit in a placed table. An estimate that has no glue gets no interval."""
    series = []
    for number, fit in enumerate(table["fit"].unique()):
        rows = table[(table["fit"] == fit) & (table["base"] > 0)]
        above = (rows["upper"] - rows["estimate"]).where(rows["identified"])
        below = (rows["estimate"] - rows["lower"]).where(rows["identified"])
        lines = {"visible": bool(rows["identified"].any()), "thickness": 1.5, "width": 4}
        series.append(
            {
                "name": as_html(fit),
                "x": rows["x"].tolist(),
                "y": rows["estimate"].tolist(),
                "error_y": lines | {"array": above.tolist(), "arrayminus": below.tolist()},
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
    return marked(figure, table)


def profile_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `tables.comparison` for one audience across the answers of a shared question."""
    figure, table = go.Figure(), _placed(table, "segment", spread=0.14)
    _draw_bounds(figure, table, width=0.12)
    for number, series in enumerate(_series(table)):
        colour = series["marker"]["color"]
        series["marker"] |= {"size": 11, "symbol": "square" if number else "circle"}
        series["error_y"]["color"] = colour
        figure.add_scatter(**series, mode="lines+markers", line={"color": colour, "dash": "dot" if number else "solid"})
    return _finished(figure, table, "segment")


def audience_bars(table: pd.DataFrame) -> go.Figure:
    """Draw `tables.comparison` for one target across audiences."""
    figure, table = go.Figure(), _placed(table, "audience_label", spread=0.34)
    _draw_bounds(figure, table, width=0.32)
    for series in _series(table):
        series["error_y"]["color"] = INK
        figure.add_bar(**series, width=0.32)
    figure.update_layout(barmode="overlay")
    return _finished(figure, table, "audience_label")
