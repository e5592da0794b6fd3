"""Scenarios against each other: the difference heatmap, and intervals side by side."""

import math
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fusion_core.output.charts.axes import MOST_UPRIGHT, column_axis, estimate_hover, hover_label, label_axis
from fusion_core.output.charts.beliefs import marked
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import BLUE, GREY, INK, MUTED, styled

_DIVERGING = ["#E08A22", "#F3CF9F", "#F7F8FA", "#B3D1EC", "#559ACF"]  # light enough for dark text throughout
_LEAST_SCALE = 5  # points, so that small differences look small
_PANELS_ACROSS = 3


def _difference_text(row: Any) -> str:
    if row.base == 0:
        return ""
    points = round(100 * row.difference)
    text = (f"{points:+d}".replace("-", "−") if points else "0") + ("" if row.identified else "†")
    return f"<b>{text}</b>" if row.beyond_noise and points else f'<span style="color:{MUTED}">{text}</span>'


def _difference_hover(row: Any, names: dict[str, str]) -> str:
    lines = [f"<b>{hover_label(row.target_label)}</b>", f"among {hover_label(row.audience_label)}"]
    if row.base == 0:
        return "<br>".join([*lines, "No respondent is in this audience."])
    for side, name in names.items():
        estimate, lower, upper, identified = (
            getattr(row, f"{figure}_{side}") for figure in ("estimate", "lower", "upper", "identified")
        )
        span = "95% interval" if identified else "an assumption; the surveys allow"
        lines.append(f"{hover_label(name)}: <b>{estimate:.1%}</b> ({span} {lower:.1%} to {upper:.1%})")
    return "<br>".join([*lines, f"Sampler noise in the difference: up to {100 * row.noise:.1f} points"])


def difference_heatmap(table: pd.DataFrame, before: str, after: str) -> go.Figure:
    """Draw `differences.compare` in points, on a scale centred on 0."""
    targets, audiences = (list(table[name].unique()) for name in ("target_label", "audience_label"))
    cells = table.assign(
        points=100 * table["difference"],
        text=[_difference_text(row) for row in table.itertuples()],
        hover=[_difference_hover(row, {"before": before, "after": after}) for row in table.itertuples()],
    ).pivot(index="target_label", columns="audience_label")
    points, text, hover = (
        cells[name].loc[targets, audiences].to_numpy().tolist() for name in ("points", "text", "hover")
    )
    reach = max(_LEAST_SCALE, 100 * table["difference"].abs().fillna(0).max())
    bar = {"thickness": 12, "outlinewidth": 0, "ticksuffix": " points", "lenmode": "pixels", "len": 150}
    figure = go.Figure(
        go.Heatmap(
            z=points,
            zmin=-reach,
            zmax=reach,
            colorscale=_DIVERGING,
            text=text,
            texttemplate="%{text}",
            textfont={"size": 16 if len(audiences) <= MOST_UPRIGHT else 12, "color": INK},
            customdata=hover,
            hovertemplate="%{customdata}<extra></extra>",
            colorbar=bar | {"y": 1, "yanchor": "top"},
            xgap=3,
            ygap=3,
        )
    )
    styled(figure, (100 if len(audiences) <= MOST_UPRIGHT else 200) + max(150, 38 * len(targets)))
    figure.update_xaxes(**column_axis(audiences, len(audiences), side="top"))
    figure.update_yaxes(**label_axis(targets, 32), autorange="reversed", ticklabelstandoff=8)
    return marked(figure, table)


def scenario_intervals(table: pd.DataFrame) -> go.Figure:
    """Draw `differences.side_by_side`: a panel per cell, a row per fit, and bounds where there is no glue."""
    fits = list(table["fit"].unique())
    panels = [rows for _, rows in table.groupby(["target", "target_answer", "audience", "audience_answer"], sort=False)]
    across = min(len(panels), _PANELS_ACROSS)
    down = math.ceil(len(panels) / across)
    height = down * (130 + 34 * len(fits))
    titles = [
        f"<b>{as_chart_label(rows['target_label'].iloc[0], 100 // across, 1)}</b><br>"
        + as_chart_label(f"among {rows['audience_label'].iloc[0]}", 100 // across, 2)
        for rows in panels
    ]
    spacing = {"horizontal_spacing": 0.05, "vertical_spacing": 120 / height}
    figure = make_subplots(down, across, shared_yaxes=True, subplot_titles=titles, **spacing)
    row: Any
    for number, rows in enumerate(panels):
        for row in rows[rows["base"] > 0].itertuples():
            place, y = {"row": number // across + 1, "col": number % across + 1}, fits.index(row.fit)
            line = {"color": BLUE, "width": 2.5} if row.identified else {"color": GREY, "width": 12}
            figure.add_scatter(x=[row.lower, row.upper], y=[y, y], mode="lines", line=line, hoverinfo="skip", **place)
            marker = {"color": BLUE, "symbol": "circle"} if row.identified else {"color": INK, "symbol": "circle-open"}
            figure.add_scatter(
                x=[row.estimate],
                y=[y],
                mode="markers",
                marker=marker | {"size": 11},
                customdata=[estimate_hover(row)],
                hovertemplate="%{customdata}<extra></extra>",
                **place,
            )
    styled(figure, height)
    figure.update_layout(showlegend=False, margin={"t": 70})
    figure.update_annotations(font={"size": 14})
    figure.update_xaxes(tickformat=".0%", nticks=6, tickangle=0)
    figure.update_yaxes(**label_axis(fits, 30), range=[len(fits) - 0.5, -0.5], ticklabelstandoff=8)
    return marked(figure, table)
