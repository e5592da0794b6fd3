"""Charts of what a belief does, and the line that marks any chart as resting on one."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.sensitivity import Sensitivity
from fusion_core.output.charts.axes import label_axis
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import BLUE, GREY, INK, MUTED, ORANGE, styled


def _noted(figure: go.Figure, note: str) -> go.Figure:
    """Write a note inside the figure, so that a saved picture keeps it, at the edge that has no axis labels."""
    # Room is made by hand: plotly's automatic margin lets a title overlap the legend and the labels.
    edge, side, y = ("bottom", "b", 0) if figure.layout.xaxis.side == "top" else ("top", "t", 1)
    place = {"x": 0, "xanchor": "left", "y": y, "yanchor": edge, "yref": "container", "pad": {side: 8, "l": 4}}
    title = place | {"text": as_chart_label(note, 150, 1), "font": {"size": 13, "color": "#8A4B00"}}
    margin = {side: figure.layout.margin[side] + 26}
    return figure.update_layout(title=title, margin=margin, height=figure.layout.height + 26)


def marked(figure: go.Figure, table: pd.DataFrame) -> go.Figure:
    """Name on a figure the beliefs that its table rests on, if any."""
    beliefs = [text for text in table["beliefs"].dropna().unique() if text] if "beliefs" in table else []
    return _noted(figure, f"Rests on a belief: {'; '.join(beliefs)}") if beliefs else figure


def effect_plot(effect: pd.DataFrame, note: str) -> go.Figure:
    """Draw `supposing.belief_effect`: a line per fit, over the range that the surveys allow."""
    figure, first = go.Figure(), effect.iloc[0]
    row: Any
    for line, row in enumerate(effect.itertuples()):
        colour, ranged = BLUE if line else MUTED, pd.notna(row.lower)
        interval = f"95% interval {row.lower:.1%} to {row.upper:.1%}" if ranged else "Rests on an assumption"
        figure.add_scatter(
            name=row.fit,
            x=[row.estimate],
            y=[line],
            mode="markers+text",
            text=[f"{row.estimate:.0%}{'' if ranged else '†'}"],
            textposition="top center",
            marker={"size": 12, "color": colour},
            error_x={"array": [row.upper - row.estimate], "arrayminus": [row.estimate - row.lower], "color": colour}
            if ranged
            else None,
            hovertemplate=f"<b>%{{x:.1%}}</b><br>{interval}<extra></extra>",
            showlegend=False,
        )
    if pd.notna(first["bound_lower"]):
        box = {"fillcolor": "rgba(163,175,190,0.2)", "line": {"color": INK, "width": 1, "dash": "dash"}}
        figure.add_vrect(first["bound_lower"], first["bound_upper"], **box, name="The surveys allow", showlegend=True)
    figure.add_vline(first["believed"], line={"color": ORANGE, "width": 2}, name="You believe", showlegend=True)
    styled(figure, 180).update_layout(showlegend=True, margin_r=24)
    figure.update_xaxes(tickformat=".0%", range=[-0.01, 1.01])
    figure.update_yaxes(**label_axis(effect["fit"]), range=[len(effect) - 0.6, -0.8], ticklabelstandoff=8)
    return _noted(figure, note)


def sensitivity_plot(sweep: Sensitivity, believed: str, lead: str, note: str) -> go.Figure:
    """Draw a sweep: the first answer's lead over the second, against the believed share, with tipping points."""
    curve, figure = sweep.curve, go.Figure()
    x = curve["probability"].tolist()
    figure.add_scatter(
        name="95% interval",
        x=x + x[::-1],
        y=(100 * pd.concat([curve["upper"], curve["lower"][::-1]])).tolist(),
        mode="none",
        fill="toself",
        fillcolor="rgba(29,95,168,0.15)",
        hoverinfo="skip",
    )
    figure.add_scatter(
        name=as_chart_label(lead, 95, 1),
        x=x,
        y=(100 * curve["estimate"]).tolist(),
        mode="lines+markers",
        line={"color": BLUE, "width": 3},
        customdata=curve[["fitted", "first", "second", "chance"]].to_numpy().tolist(),
        hovertemplate="Believed %{x:.0%}, fitted %{customdata[0]:.0%}<br>"
        "<b>%{customdata[1]:.0%} against %{customdata[2]:.0%}</b><br>"
        "Chance that the first leads: %{customdata[3]:.0%}<extra></extra>",
    )
    figure.add_hline(0, line={"color": GREY, "width": 2})
    for point in sweep.tipping_points:
        label = {"annotation_text": f" Tipping point: {point:.0%} "} if len(sweep.tipping_points) == 1 else {}
        figure.add_vline(point, line={"color": ORANGE, "width": 2, "dash": "dash"}, **label)
    styled(figure, 360).update_xaxes(tickformat=".0%", title_text=as_chart_label(believed, 110))
    return _noted(figure.update_yaxes(title_text="Lead (points)"), note)
