"""The forest plot: a regression's odds ratios, with and without glue."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fusion_core.output.charts.axes import hover_label, label_axis
from fusion_core.output.charts.beliefs import marked
from fusion_core.output.text import as_chart_label, as_html
from fusion_core.output.theme import BLUE, MUTED, ORANGE, styled

_FINE_TICKS = [0.2, 0.33, 0.5, 0.67, 0.8, 1, 1.25, 1.5, 2, 3, 5]
_COARSE_TICKS = [0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 100, 1000]


def _against(row: Any) -> str:
    return f"against {row.against}" + (f", among {row.among}" if row.among else "")


def _hover(row: Any) -> str:
    lines = [
        f"<b>{hover_label(row.term)}</b>",
        hover_label(_against(row)),
        f"{as_html(row.fit)}: <b>odds ratio {row.odds_ratio:.2f}</b> ({row.odds_lower:.2f} to {row.odds_upper:.2f})",
        f"Base: {row.base:,} respondents" if row.identified else "No glue links these: it rests on an assumption",
    ]
    return "<br>".join(lines)


def _draw_fit(figure: go.Figure, rows: pd.DataFrame, name: str, first: bool) -> None:
    colour, symbol = (BLUE, "circle") if first else (ORANGE, "square")
    for identified, part in rows.groupby("identified"):
        gaps = np.full(len(part), np.nan)
        figure.add_scatter(
            x=np.column_stack([part["odds_lower"], part["odds_upper"], gaps]).ravel().tolist(),
            y=np.repeat(part["y"], 3).tolist(),
            mode="lines",
            line={"color": colour, "width": 2, "dash": "solid" if identified else "dot"},
            legendgroup=name,
            showlegend=False,
            hoverinfo="skip",
        )
    figure.add_scatter(
        name=as_html(name),
        x=rows["odds_ratio"].tolist(),
        y=rows["y"].tolist(),
        mode="markers",
        marker={"color": colour, "size": 10, "symbol": symbol},
        legendgroup=name,
        customdata=[_hover(row) for row in rows.itertuples()],
        hovertemplate="%{customdata}<extra></extra>",
    )


def forest_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `regression.compare_regressions`, without the intercept. An interval that has no glue is dotted."""
    figure, terms = go.Figure(), table[table["against"] != ""]
    fit, fits = pd.factorize(terms["fit"])
    terms = terms.assign(y=terms.groupby("fit").cumcount() + (fit - (len(fits) - 1) / 2) * 0.3)
    for number, name in enumerate(fits):
        _draw_fit(figure, terms[(terms["fit"] == name) & terms["estimable"]], name, first=number == 0)
    own = terms[fit == 0]
    labels = []
    for row in own.itertuples():
        remark = _against(row) if row.estimable else "too few respondents to estimate"
        parts = row.term.split(" × ", 1) if row.interaction and len(row.term) > 52 else [row.term]
        term = " ×<br>".join(as_chart_label(part, 52, 2 // len(parts)) for part in parts)
        small = f'<span style="font-size:11px;color:{MUTED}">{as_chart_label(remark, 70, 1)}</span>'
        labels.append(f"{term}{'' if row.identified else ' †'}<br>{small}")
    line_height = 22 + 18 * max((label.count("<br>") for label in labels), default=1)
    styled(figure, 120 + line_height * max(len(own), 2)).update_layout(showlegend=True, margin_r=24)
    ends = np.log10([1 / 1.3, 1.3, *terms.loc[terms["estimable"], ["odds_lower", "odds_upper"]].to_numpy().ravel()])
    low, high = np.clip([ends.min() - 0.04, ends.max() + 0.04], -3.1, 3.1)
    ticks = _FINE_TICKS if max(-low, high) < 0.8 else _COARSE_TICKS
    title = as_chart_label(f"Odds ratio for “{table['outcome'].iloc[0]}” (1 is no difference)", 70)
    axis = {"tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks], "range": [low, high]}
    figure.update_xaxes(type="log", title_text=title, **axis)
    figure.update_yaxes(label_axis(labels), range=[len(own) - 0.5, -0.5], ticklabelstandoff=10)
    figure.layout.yaxis.ticktext = labels
    figure.add_shape(type="line", x0=1, x1=1, y0=0, y1=1, yref="paper", line={"color": MUTED}, layer="below")
    return marked(figure, table)
