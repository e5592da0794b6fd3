"""Charts of answer shares: across files, and imputed against observed."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from fusion_core.output.charts.axes import SHARE_AXIS, hover_label, label_axis
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import BLUE, GREY, MUTED, ORANGE, styled


def share_bars(shares: pd.DataFrame, colours: list[str]) -> go.Figure:
    """Draw horizontal bars from a table with a row per label and a column of shares per series."""
    figure = go.Figure()
    for (name, column), colour in zip(shares.items(), colours, strict=True):
        figure.add_bar(
            name=as_chart_label(name, 44, 1),
            orientation="h",
            x=column.tolist(),
            y=list(range(len(shares))),
            marker_color=colour,
            texttemplate="%{x:.0%}",
            textposition="outside",
            textfont={"size": 12},
            cliponaxis=False,
            customdata=[f"{hover_label(label)}<br>{hover_label(name)}" for label in shares.index],
            hovertemplate="%{customdata}: <b>%{x:.1%}</b><extra></extra>",
        )
    styled(figure, 80 + len(shares) * (12 + 15 * len(colours)))
    figure.update_layout(margin_r=40, bargap=0.25)
    figure.update_xaxes(**SHARE_AXIS)
    figure.update_yaxes(**label_axis(shares.index), autorange="reversed", ticklabelstandoff=8)
    return figure


def imputed_against_observed(shares: pd.DataFrame, labels: Mapping[str, str]) -> go.Figure:
    """Draw one role's rows of `GlueCheck.shares`. Answers on the diagonal are ones that the glue reproduces."""
    figure = go.Figure()
    figure.add_scatter(
        x=[0, 1], y=[0, 1], mode="lines", line={"color": GREY, "dash": "dot"}, showlegend=False, hoverinfo="skip"
    )
    for holds, name, colour, symbol in ((True, "Within chance", BLUE, "circle"), (False, "Off", ORANGE, "diamond")):
        rows = shares[shares["holds"] == holds]
        figure.add_scatter(
            name=name,
            x=rows["survey"].tolist(),
            y=rows["imputed"].tolist(),
            error_y={"array": rows["noise"].tolist(), "color": MUTED, "thickness": 1, "width": 0},
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 10, "line": {"color": "white", "width": 1}},
            customdata=[
                hover_label(f"{labels[question]}: {answer}")
                for question, answer in zip(rows["question"], rows["answer"], strict=True)
            ],
            hovertemplate="<b>%{customdata}</b><br>Observed %{x:.1%}<br>Imputed %{y:.1%}<extra></extra>",
        )
    styled(figure, 360).update_layout(showlegend=True)
    figure.update_xaxes(tickformat=".0%", range=[-0.02, 1.02], title_text="Observed in the survey")
    figure.update_yaxes(tickformat=".0%", range=[-0.02, 1.02], title_text="Imputed from the glue")
    return figure
