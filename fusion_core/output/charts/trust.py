"""Charts of the checks on a fit: margins, hold-out prediction, and other methods."""

import math
from heapq import nlargest
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.checks.trust import FUSED, GLUE_ALONE, MATCHING, NO_GLUE
from fusion_core.analysis.rows import Row, grouped, rows_of
from fusion_core.cells.wording import bases, belief_note
from fusion_core.output.charts.axes import SHARE_AXIS, hover_label, row_axis, titled
from fusion_core.output.charts.cell_text import figure_hover
from fusion_core.output.charts.figure import Spec, figure
from fusion_core.output.charts.marks import dots, level_line, upright_line, whiskers
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import BLUE, FILE_COLOURS, GREEN, GREY, INK, MUTED, ORANGE

METHOD_MARKERS: dict[str, Spec] = {
    FUSED: {"color": BLUE, "symbol": "circle"},
    GLUE_ALONE: {"color": ORANGE, "symbol": "diamond"},
    NO_GLUE: {"color": GREY, "symbol": "square"},
    MATCHING: {"color": GREEN, "symbol": "x"},
}
_VERDICTS = {
    "helps": ("Glue helps", BLUE, "circle"),
    "unclear": ("Within chance", MUTED, "circle-open"),
    "hurts": ("Glue hurts", ORANGE, "diamond"),
}
_MOST_LINES = 40


def _lined(traces: list[Spec], table: pd.DataFrame, x: Spec, y: Spec, line_height: int, **layout: Any) -> go.Figure:
    height = 120 + line_height * len(y["tickvals"])
    return figure(traces, height, x, y, note=belief_note(table), showlegend=True, margin={"r": 24}, **layout)


def margins_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `trust.margins`, a line per answer. Of a long table, it draws the answers with the widest gaps."""
    answers = grouped(rows_of(table), "label")
    widest = nlargest(_MOST_LINES, answers, key=lambda label: max(abs(row.gap) for row in answers[label]))
    lines = [rows for label, rows in answers.items() if label in widest]
    traces = []
    for slot, symbol in (("d1", "circle-open"), ("d2", "diamond-open")):
        if own := {line: row for line, rows in enumerate(lines) for row in rows if row.slot == slot}:
            rows = list(own.values())
            hover = [
                f"<b>{hover_label(row.label)}</b><br>{hover_label(row.survey)}: {row.observed:.1%}<br>{bases(row.base)}"
                for row in rows
            ]
            marker = {"color": FILE_COLOURS[slot], "symbol": symbol, "size": 13, "line": {"width": 2}}
            name = as_chart_label(rows[0].survey, 34, 1)
            traces.append(dots(name, [row.observed for row in rows], own, hover, **marker))
    fused = [rows[0] for rows in lines]
    hover = [f"<b>{hover_label(r.label)}</b><br>Fused: {figure_hover(r.estimate, r.lower, r.upper)}" for r in fused]
    points = dots("Fused", [row.estimate for row in fused], range(len(fused)), hover, color=INK, size=6)
    traces.append(points | {"error_x": whiskers(((row.lower, row.estimate, row.upper) for row in fused), INK)})
    y = row_axis([row.label for row in fused], 44, 1) | {"showgrid": True}
    return _lined(traces, table, SHARE_AXIS, y, 24)


def holdout_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `holdout.hold_out`: the gain from the glue, with its interval, overall and by question."""
    rows, traces = rows_of(table), []
    for verdict, (name, colour, symbol) in _VERDICTS.items():
        if own := {line: row for line, row in enumerate(rows) if row.verdict == verdict}:
            hover = [
                f"<b>{hover_label(row.label)}</b><br>{row.with_glue:.1%} with glue, {row.without_glue:.1%} without"
                f"<br>Gain {figure_hover(row.gain, row.lower, row.upper, form='+.1%')}<br>{bases(row.people)}"
                for row in own.values()
            ]
            points = dots(name, [row.gain for row in own.values()], own, hover, color=colour, symbol=symbol)
            traces.append(points | {"error_x": whiskers(((r.lower, r.gain, r.upper) for r in own.values()), colour)})
    under_totals = sum(row.scope != "question" for row in rows) - 0.5
    shapes = [
        upright_line(0, {"color": MUTED, "width": 1}),
        level_line(under_totals, {"color": GREY, "width": 1, "dash": "dot"}),
    ]
    x = {"tickformat": "+.1~%", "rangemode": "tozero"}
    x |= titled("Gain from the glue in the chance given to the real answer")
    return _lined(traces, table, x, row_axis([row.label for row in rows], 44, 1), 28, shapes=shapes)


def _method_hover(row: Row) -> str:
    share = f"<b>{row.estimate:.1%}</b>"
    if row.range != "none":
        share = figure_hover(row.estimate, row.lower, row.upper, row.range == "interval")
    return f"{hover_label(row.audience_label)}<br>{row.method}: {share}<br>{bases(row.base)}"


def alternatives_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `trust.alternatives`: a band per audience, with a mark per method."""
    rows = rows_of(table)
    line = {label: number for number, label in enumerate(grouped(rows, "audience_label"))}
    methods, traces = grouped(rows, "method"), []
    for number, (method, every) in enumerate(methods.items()):
        own, marker = [row for row in every if not math.isnan(row.estimate)], METHOD_MARKERS[method]
        y = [line[row.audience_label] + (number - (len(methods) - 1) / 2) * 0.2 for row in own]
        name = f"{method}, with beliefs" if any(getattr(row, "rests_on_belief", False) for row in own) else method
        traces.append(dots(name, [row.estimate for row in own], y, list(map(_method_hover, own)), **marker))
        if method != MATCHING:
            traces[-1]["error_x"] = whiskers(((row.lower, row.estimate, row.upper) for row in own), marker["color"])
    rules = [level_line(number - 0.5, {"color": GREY, "width": 0.5}) for number in range(1, len(line))]
    x = {"tickformat": ".0%"} | titled(as_chart_label(rows[0].target_label, 70))
    return _lined(traces, table, x, row_axis(line, 44), 56, shapes=rules)
