"""Scenarios against each other: the difference heatmap, and intervals side by side."""

import math

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.rows import Row, laid_out, rows_of
from fusion_core.cells.marks import mark
from fusion_core.cells.wording import NOBODY, belief_note
from fusion_core.output.charts.axes import MOST_UPRIGHT, hover_label, row_axis
from fusion_core.output.charts.cell_text import estimate_hovers, figure_hover, naming
from fusion_core.output.charts.figure import Panels, Spec, figure
from fusion_core.output.charts.heatmap import tile_chart
from fusion_core.output.charts.marks import colour_bar, colour_scale, dots, guide, hovering, tiles
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import BLUE, GREY, INK, MUTED

_DIVERGING = ["#E08A22", "#F3CF9F", "#F7F8FA", "#B3D1EC", "#559ACF"]  # light enough for dark text throughout
_LEAST_SCALE = 5  # points, so that small differences look small
_PANELS_ACROSS = 3


def _difference_text(row: Row) -> str:
    if row.base == 0:
        return ""
    points = round(100 * row.difference)
    text = (f"{points:+d}".replace("-", "−") if points else "0") + mark(row.identified)
    return f"<b>{text}</b>" if row.beyond_noise and points else f'<span style="color:{MUTED}">{text}</span>'


def _difference_hover(row: Row, names: dict[str, str]) -> str:
    lines = [naming(row.target_label, row.audience_label)]
    if row.base == 0:
        return "<br>".join([*lines, NOBODY])
    for side, name in names.items():
        figures = (getattr(row, f"{column}_{side}") for column in ("estimate", "lower", "upper", "identified"))
        lines.append(f"{hover_label(name)}: {figure_hover(*figures)}")
    return "<br>".join([*lines, f"Sampler noise in the difference: up to {100 * row.noise:.1f} points"])


def difference_heatmap(table: pd.DataFrame, before: str, after: str) -> go.Figure:
    """Draw `differences.compare` in points, on a scale centred on 0."""
    rows, names = rows_of(table), {"before": before, "after": after}
    places, (targets, audiences) = laid_out(table, "target_label", "audience_label")
    grid = [[rows[place] for place in line] for line in places]
    reach = max(_LEAST_SCALE, 100 * float(table["difference"].abs().fillna(0).max()))
    trace = tiles(
        [[100 * cell.difference for cell in line] for line in grid],
        [list(map(_difference_text, line)) for line in grid],
        {"size": 16 if len(audiences) <= MOST_UPRIGHT else 12, "color": INK},
    )
    trace |= hovering([[_difference_hover(cell, names) for cell in line] for line in grid])
    trace |= {"zmin": -reach, "zmax": reach, "colorscale": colour_scale(_DIVERGING)}
    trace["colorbar"] = colour_bar(150) | {"ticksuffix": " points"}
    return tile_chart(trace, targets, audiences, belief_note(table))


def _interval_traces(row: Row, y: int) -> list[Spec]:
    line = {"color": BLUE, "width": 2.5} if row.identified else {"color": GREY, "width": 12}
    marker = {"color": BLUE, "symbol": "circle"} if row.identified else {"color": INK, "symbol": "circle-open"}
    return [
        guide([row.lower, row.upper], [y, y], **line),
        dots("", [row.estimate], [y], [row.hover], size=11, **marker),
    ]


def scenario_intervals(table: pd.DataFrame) -> go.Figure:
    """Draw `differences.side_by_side`: a panel per cell, a row per fit, and bounds where there is no glue."""
    fits = list(table["fit"].unique())
    by_cell = table.assign(hover=estimate_hovers(table)).groupby(
        ["target", "target_answer", "audience", "audience_answer"], sort=False
    )
    cells = [rows_of(rows) for _, rows in by_cell]
    across = min(len(cells), _PANELS_ACROSS)
    down = math.ceil(len(cells) / across)
    height = down * (130 + 34 * len(fits))
    titles = [
        f"<b>{as_chart_label(rows[0].target_label, 100 // across, 1)}</b><br>"
        + as_chart_label(f"among {rows[0].audience_label}", 100 // across, 2)
        for rows in cells
    ]
    panels = Panels(down, across, 0.05, 120 / height, titles, title_size=14)
    traces = [
        trace | panels.axes_of(number)
        for number, rows in enumerate(cells)
        for row in rows
        if row.base
        for trace in _interval_traces(row, fits.index(row.fit))
    ]
    x, note = {"tickformat": ".0%", "nticks": 6, "tickangle": 0}, belief_note(table)
    return figure(traces, height, x, row_axis(fits, 30), panels=panels, note=note, showlegend=False, margin={"t": 70})
