"""The forest plot: a regression's odds ratios, with and without glue."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.rows import Row, grouped, rows_of
from fusion_core.cells.marks import is_thin, mark
from fusion_core.cells.wording import UNLINKED, bases, belief_note
from fusion_core.fitting.caveats import ASSUMED
from fusion_core.output.charts.axes import hover_label, row_axis, titled
from fusion_core.output.charts.cell_text import figure_hover
from fusion_core.output.charts.figure import Spec, figure
from fusion_core.output.charts.marks import dots, guide, upright_line
from fusion_core.output.text import as_chart_label, as_html
from fusion_core.output.theme import BLUE, MUTED, ORANGE

_FINE_TICKS = [0.2, 0.33, 0.5, 0.67, 0.8, 1, 1.25, 1.5, 2, 3, 5]
_COARSE_TICKS = [0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 100, 1000]


def _against(row: Row) -> str:
    return f"against {row.against}" + (f", among {row.among}" if row.among else "")


def _hover(row: Row) -> str:
    lines = [
        f"<b>{hover_label(row.term)}</b>",
        hover_label(_against(row)),
        f"{as_html(row.fit)}: odds ratio {figure_hover(row.odds_ratio, row.odds_lower, row.odds_upper, form='.2f')}",
        bases(row.base) if row.identified else f"{UNLINKED}: it {ASSUMED}",
    ]
    return "<br>".join(lines)


def _fit_traces(points: list[tuple[float, Row]], name: str, first: bool) -> list[Spec]:
    colour, symbol = (BLUE, "circle") if first else (ORANGE, "square")
    traces = []
    for identified, dash in ((False, "dot"), (True, "solid")):
        if part := [(y, row) for y, row in points if row.identified == identified]:
            ends = [end for _, row in part for end in (row.odds_lower, row.odds_upper, math.nan)]
            traces.append(guide(ends, [y for y, _ in part for _ in range(3)], color=colour, width=2, dash=dash))
    ratios, hover = [row.odds_ratio for _, row in points], [_hover(row) for _, row in points]
    traces.append(dots(as_html(name), ratios, [y for y, _ in points], hover, color=colour, symbol=symbol))
    return [trace | {"legendgroup": name} for trace in traces]


def _term_label(row: Row) -> str:
    remark = _against(row) if row.estimable else "too few respondents to estimate"
    parts = row.term.split(" × ", 1) if row.interaction and len(row.term) > 52 else [row.term]
    term = " ×<br>".join(as_chart_label(part, 52, 2 // len(parts)) for part in parts)
    small = f'<span style="font-size:11px;color:{MUTED}">{as_chart_label(remark, 70, 1)}</span>'
    return f"{term} {mark(row.identified, is_thin(row.base))}".rstrip() + f"<br>{small}"


def _odds_axis(terms: list[Row], outcome: str) -> Spec:
    ends = np.log10(
        [1 / 1.3, 1.3, *(end for row in terms if row.estimable for end in (row.odds_lower, row.odds_upper))]
    )
    low, high = np.clip([ends.min() - 0.04, ends.max() + 0.04], -3.1, 3.1).tolist()
    ticks = _FINE_TICKS if max(-low, high) < 0.8 else _COARSE_TICKS
    axis = {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks], "range": [low, high]}
    return axis | titled(as_chart_label(f"Odds ratio for “{outcome}” (1 is no difference)", 70))


def forest_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `regression.compare_regressions`, without the intercept. An interval that has no glue is dotted."""
    rows = rows_of(table)
    terms = [row for row in rows if row.against]
    fits, traces = grouped(terms, "fit"), []
    for number, (name, own) in enumerate(fits.items()):
        shift = (number - (len(fits) - 1) / 2) * 0.3
        points = [(line + shift, row) for line, row in enumerate(own) if row.estimable]
        traces += _fit_traces(points, name, first=number == 0)
    labels = list(map(_term_label, fits.get(rows[0].fit, [])))
    line_height = 22 + 18 * max((label.count("<br>") for label in labels), default=1)
    return figure(
        traces,
        120 + line_height * max(len(labels), 2),
        _odds_axis(terms, rows[0].outcome),
        row_axis(range(len(labels))) | {"ticktext": labels, "ticklabelstandoff": 10},
        note=belief_note(table),
        showlegend=True,
        margin={"r": 24},
        shapes=[upright_line(1, {"color": MUTED}) | {"layer": "below"}],
    )
