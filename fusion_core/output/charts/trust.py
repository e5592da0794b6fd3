"""Charts of the checks on a fit: margins, hold-out prediction, and other methods."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.trust import FUSED, GLUE_ALONE, MATCHING, NO_GLUE
from fusion_core.output.charts.axes import SHARE_AXIS, hover_label, label_axis
from fusion_core.output.charts.beliefs import marked
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import BLUE, FILE_COLOURS, GREEN, GREY, INK, MUTED, ORANGE, styled

METHOD_MARKERS = {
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


def _dots(rows: pd.DataFrame, value: str, y: Any, hover: list[str], **marker: Any) -> go.Scatter:
    return go.Scatter(
        x=rows[value].tolist(),
        y=list(y),
        mode="markers",
        marker={"size": 10} | marker,
        customdata=hover,
        hovertemplate="%{customdata}<extra></extra>",
    )


def _whiskers(rows: pd.DataFrame, value: str, colour: str) -> dict[str, Any]:
    above, below = (rows["upper"] - rows[value]).clip(lower=0), (rows[value] - rows["lower"]).clip(lower=0)
    return {"array": above.tolist(), "arrayminus": below.tolist(), "color": colour, "thickness": 1.5, "width": 0}


def _lined(figure: go.Figure, labels: Any, line_height: int) -> go.Figure:
    styled(figure, 120 + line_height * len(labels)).update_layout(showlegend=True, margin_r=24)
    axis = label_axis(labels, 44, 1 if line_height < 40 else 2)
    return figure.update_yaxes(**axis, range=[len(labels) - 0.5, -0.5], ticklabelstandoff=8)


def margins_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `trust.margins`, a line per answer. Of a long table, it draws the answers with the widest gaps."""
    widest = table["gap"].abs().groupby(table["label"]).max().nlargest(_MOST_LINES).index
    table = table[table["label"].isin(widest)]
    fused = table.drop_duplicates("label")
    line = {label: number for number, label in enumerate(fused["label"])}
    figure = go.Figure()
    for slot, symbol in (("d1", "circle-open"), ("d2", "diamond-open")):
        rows = table[table["slot"] == slot]
        hover = [
            f"<b>{hover_label(row.label)}</b><br>{hover_label(row.survey)}: {row.observed:.1%}<br>Base: {row.base:,}"
            for row in rows.itertuples()
        ]
        marker = {"color": FILE_COLOURS[slot], "symbol": symbol, "size": 13, "line": {"width": 2}}
        for name in rows["survey"].unique():
            dots = _dots(rows, "observed", rows["label"].map(line), hover, **marker)
            figure.add_trace(dots.update(name=as_chart_label(name, 34, 1)))
    hover = [
        f"<b>{hover_label(row.label)}</b><br>Fused: {row.estimate:.1%} "
        f"(95% interval {row.lower:.1%} to {row.upper:.1%})"
        for row in fused.itertuples()
    ]
    dots = _dots(fused, "estimate", range(len(fused)), hover, color=INK, size=6)
    figure.add_trace(dots.update(name="Fused", error_x=_whiskers(fused, "estimate", INK)))
    return marked(_lined(figure, list(line), 24).update_xaxes(**SHARE_AXIS).update_yaxes(showgrid=True), table)


def holdout_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `holdout.hold_out`: the gain from the glue, with its interval, overall and by question."""
    table = table.reset_index(drop=True)
    figure = go.Figure()
    for verdict, (name, colour, symbol) in _VERDICTS.items():
        if len(rows := table[table["verdict"] == verdict]):
            hover = [
                f"<b>{hover_label(row.label)}</b><br>{row.with_glue:.1%} with glue, {row.without_glue:.1%} without"
                f"<br>Gain {row.gain:+.1%} (95% interval {row.lower:+.1%} to {row.upper:+.1%})<br>Base: {row.people:,}"
                for row in rows.itertuples()
            ]
            dots = _dots(rows, "gain", rows.index, hover, color=colour, symbol=symbol)
            figure.add_trace(dots.update(name=name, error_x=_whiskers(rows, "gain", colour)))
    figure.add_vline(0, line={"color": MUTED, "width": 1})
    figure.add_hline((table["scope"] != "question").sum() - 0.5, line={"color": GREY, "width": 1, "dash": "dot"})
    title = "Gain from the glue in the chance given to the real answer"
    _lined(figure, table["label"], 28).update_xaxes(tickformat="+.1~%", rangemode="tozero", title_text=title)
    return marked(figure, table)


def _method_hover(row: Any) -> str:
    kind = {"interval": "95% interval", "bounds": "The surveys allow"}.get(row.range)
    span = f"<br>{kind} {row.lower:.1%} to {row.upper:.1%}" if kind else ""
    return f"{hover_label(row.audience_label)}<br>{row.method}: <b>{row.estimate:.1%}</b>{span}<br>Base: {row.base:,}"


def alternatives_plot(table: pd.DataFrame) -> go.Figure:
    """Draw `trust.alternatives`: a band per audience, with a mark per method."""
    line = {label: number for number, label in enumerate(table["audience_label"].unique())}
    methods, figure = list(table["method"].unique()), go.Figure()
    for number, method in enumerate(methods):
        rows, marker = table[table["method"] == method].dropna(subset="estimate"), METHOD_MARKERS[method]
        y = [line[label] + (number - (len(methods) - 1) / 2) * 0.2 for label in rows["audience_label"]]
        dots = _dots(rows, "estimate", y, [_method_hover(row) for row in rows.itertuples()], **marker)
        whiskers = None if method == MATCHING else _whiskers(rows, "estimate", marker["color"])
        believing = "rests_on_belief" in rows and rows["rests_on_belief"].any()
        figure.add_trace(dots.update(name=f"{method}, with beliefs" if believing else method, error_x=whiskers))
    for number in range(1, len(line)):
        figure.add_hline(number - 0.5, line={"color": GREY, "width": 0.5})
    title = as_chart_label(table["target_label"].iloc[0], 70)
    return marked(_lined(figure, list(line), 56).update_xaxes(tickformat=".0%", title_text=title), table)
