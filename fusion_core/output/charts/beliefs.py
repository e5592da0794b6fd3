"""Charts of what a belief does."""

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.rows import rows_of
from fusion_core.analysis.what_if.sensitivity import Sensitivity
from fusion_core.cells.marks import INTERVAL, mark
from fusion_core.cells.wording import span
from fusion_core.fitting.caveats import ASSUMED
from fusion_core.output.charts.axes import row_axis, titled
from fusion_core.output.charts.figure import figure
from fusion_core.output.charts.marks import (
    BOUNDS_BOX,
    band,
    curve,
    dots,
    level_line,
    upright_line,
    whiskers,
)
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import BLUE, GREY, MUTED, ORANGE


def effect_plot(effect: pd.DataFrame, note: str) -> go.Figure:
    """Draw `supposing.belief_effect`: a line per fit, over the range that the surveys allow."""
    rows, traces = rows_of(effect), []
    for line, row in enumerate(rows):
        colour, ranged = BLUE if line else MUTED, pd.notna(row.lower)
        interval = span(row.lower, row.upper, form=".1%") if ranged else ASSUMED.capitalize()
        dot = dots(row.fit, [row.estimate], [line], f"<b>%{{x:.1%}}</b><br>{interval}", size=12, color=colour)
        dot |= {"mode": "markers+text", "text": [f"{row.estimate:.0%}{mark(ranged)}"], "textposition": "top center"}
        if ranged:
            dot["error_x"] = whiskers([(row.lower, row.estimate, row.upper)], colour, 4)
        traces.append(dot | {"showlegend": False})
    first = rows[0]
    shapes = [upright_line(first.believed, {"color": ORANGE, "width": 2}, "You believe")]
    if pd.notna(first.bound_lower):
        box = upright_line(first.bound_lower, {}, "The surveys allow") | {"x1": first.bound_upper} | BOUNDS_BOX
        shapes.insert(0, box)
    x = {"tickformat": ".0%", "range": [-0.01, 1.01]}
    y = row_axis(row.fit for row in rows) | {"range": [len(rows) - 0.6, -0.8]}
    return figure(traces, 180, x, y, note=note, showlegend=True, margin={"r": 24}, shapes=shapes)


def sensitivity_plot(sweep: Sensitivity, believed: str, lead: str, note: str) -> go.Figure:
    """Draw a sweep: the first answer's lead over the second, against the believed share, with tipping points."""
    table = sweep.curve
    shares = table["probability"].tolist()
    upper, estimate, lower = ((100 * table[name]).tolist() for name in ("upper", "estimate", "lower"))
    line = curve(as_chart_label(lead, 95, 1), shares, estimate, color=BLUE, width=3) | {
        "mode": "lines+markers",
        "customdata": table[["fitted", "first", "second", "chance"]].to_numpy().tolist(),
        "hovertemplate": "Believed %{x:.0%}, fitted %{customdata[0]:.0%}<br>"
        "<b>%{customdata[1]:.0%} against %{customdata[2]:.0%}</b><br>"
        "Chance that the first leads: %{customdata[3]:.0%}<extra></extra>",
    }
    tips = [upright_line(float(at), {"color": ORANGE, "width": 2, "dash": "dash"}) for at in sweep.tipping_points]
    if len(tips) == 1:
        place = {"textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"}
        tips[0]["label"] = place | {"text": f" Tipping point: {sweep.tipping_points[0]:.0%} "}
    return figure(
        [band(shares, upper, lower, "rgba(29,95,168,0.15)") | {"name": INTERVAL}, line],
        360,
        {"tickformat": ".0%"} | titled(as_chart_label(believed, 110)),
        titled("Lead (points)"),
        note=note,
        shapes=[level_line(0, {"color": GREY, "width": 2}), *tips],
    )
