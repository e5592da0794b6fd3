"""Charts of an audience: its answers against everyone's, its reach, and another audience."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from fusion_core.analysis.tables import THIN_BASE
from fusion_core.output.charts.axes import SHARE_AXIS, hover_label, label_axis
from fusion_core.output.charts.beliefs import marked
from fusion_core.output.text import as_chart_label
from fusion_core.output.theme import INK, ORANGE, SEQUENTIAL, styled

_BAR, _OTHER_BAR = SEQUENTIAL[3], "#F5C98A"  # light enough to show an interval drawn over them
ARROWS = {1: "▲", -1: "▼", 0: ""}
MARKS = {
    "differs": "▲ ▼ Credibly above or below everyone, each judged on its own.",
    "thin": f"* Fewer than {THIN_BASE} real respondents behind it.",
    "assumed": "† No glue links these questions: the estimate rests on an assumption, and its range is the bounds.",
}


def mark(identified: bool, thin: bool) -> str:
    """The footnote mark of a figure."""
    return "†" if not identified else "*" if thin else ""


def key_to_marks(table: pd.DataFrame) -> str:
    """What the marks in a table mean."""
    used = {
        "differs": "differs" in table and table["differs"].any(),
        "thin": (table["thin"] & table["identified"]).any(),
        "assumed": not table["identified"].all(),
    }
    return " ".join(MARKS[name] for name in MARKS if used[name])


def _hover(row: Any) -> str:
    span = "95% interval" if row.identified else "rests on an assumption; bounds"
    return (
        f"<b>{hover_label(row.label)}</b><br><b>{row.estimate:.1%}</b> ({span} {row.lower:.1%} to {row.upper:.1%})<br>"
        f"Base: {row.answered_base:,} of the audience answered, {row.glue_base:,} of them in the glue"
    )


def _add_bars(figure: go.Figure, table: pd.DataFrame, name: str, colour: str, shown: tuple[str, str, str]) -> None:
    """Bars of the first column of `shown` with lines between the other two, hatched where they rest on assumption."""
    value, lower, upper = (table[column] for column in shown)
    figure.add_bar(
        name=as_chart_label(name, 45, 1),
        orientation="h",
        x=value.tolist(),
        y=list(range(len(table))),
        marker={"color": colour, "pattern": {"shape": ["" if known else "/" for known in table["identified"]]}},
        error_x={
            "array": (upper - value).clip(lower=0).tolist(),
            "arrayminus": (value - lower).clip(lower=0).tolist(),
            "color": INK,
            "thickness": 1.5,
            "width": 3,
        },
        customdata=[_hover(row) for row in table.itertuples()],
        hovertemplate="%{customdata}<extra></extra>",
    )


def _finished(figure: go.Figure, table: pd.DataFrame, labels: list[str], figures: list[str], title: str) -> go.Figure:
    """Label the rows on the left, and write each row's figures on the right."""
    places = {"range": [len(table) - 0.5, -0.5], "ticklabelstandoff": 8}
    figure.add_scatter(x=[None], y=[0], yaxis="y2", showlegend=False, hoverinfo="skip")  # an axis needs a trace
    figure.update_layout(
        yaxis=label_axis(labels, 36) | places,
        yaxis2=label_axis(figures, 60, 1) | places | {"overlaying": "y", "side": "right"},
    )
    styled(figure, 110 + 42 * len(table)).update_layout(showlegend=True, bargap=0.3)
    figure.update_xaxes(title_text=title)
    return marked(figure, table)


def answer_bars(table: pd.DataFrame, name: str, by: str = "reach") -> go.Figure:
    """Draw `audience_profile` or `rank_channels`: shares against everyone's, or with ``by="index"`` the indices."""
    figure = go.Figure()
    if by == "index":
        _add_bars(figure, table, name, _BAR, ("index", "index_lower", "index_upper"))
        figure.add_vline(100, line={"color": ORANGE, "width": 2}, name="Everyone", showlegend=True)
    else:
        _add_bars(figure, table, name, _BAR, ("estimate", "lower", "upper"))
        figure.add_scatter(
            name="Everyone",
            x=table["overall"].tolist(),
            y=list(range(len(table))),
            mode="markers",
            marker={"symbol": "diamond", "size": 11, "color": ORANGE, "line": {"color": "white", "width": 1}},
            hovertemplate="Everyone: %{x:.1%}<extra></extra>",
        )
        figure.update_xaxes(**SHARE_AXIS)
    figures = [
        f"{row['estimate']:.0%}{mark(row['identified'], row['thin'])} · index {row['index']:.0f} "
        + ARROWS[row["differs"]]
        for row in table.to_dict("records")
    ]
    title = "Index (everyone is 100)" if by == "index" else "Share of the audience"
    return _finished(figure, table, table["label"].tolist(), figures, title)


def reach_bars(curve: pd.DataFrame, name: str) -> go.Figure:
    """Draw `reach_curve`: the reach so far as each channel joins."""
    figure, rows = go.Figure(), curve.to_dict("records")
    _add_bars(figure, curve, name, _BAR, ("estimate", "lower", "upper"))
    labels = [f"{'+ ' if place else ''}{row['label']}" for place, row in enumerate(rows)]
    figures = [
        f"{row['estimate']:.0%}{mark(row['identified'], row['thin'])}"
        + (f" · adds {100 * row['added']:.1f} points" if place else "")
        for place, row in enumerate(rows)
    ]
    return _finished(figure.update_xaxes(**SHARE_AXIS), curve, labels, figures, "Unduplicated reach")


def chance_text(chance: float) -> str:
    """A probability counted from draws, which cannot show certainty."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def comparison_bars(table: pd.DataFrame, first: str, second: str) -> go.Figure:
    """Draw `compare_audiences`, with the chance that the first is higher."""
    figure = go.Figure()
    for side, name, colour in (("first_", first, _BAR), ("second_", second, _OTHER_BAR)):
        own = table.filter(regex=f"^{side}").rename(columns=lambda column: column.split("_", 1)[1])
        _add_bars(figure, own.assign(label=table["label"]), name, colour, ("estimate", "lower", "upper"))
    figures = [
        f"{row['first_estimate']:.0%} v {row['second_estimate']:.0%}{mark(row['identified'], row['thin'])}"
        + (f" · chance higher: {chance_text(row['chance'])}" if row["identified"] else "")
        for row in table.to_dict("records")
    ]
    figure.update_xaxes(**SHARE_AXIS)
    return _finished(figure, table, table["label"].tolist(), figures, "Share of each audience")
