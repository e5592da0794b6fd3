"""Axes and hover text that the charts share."""

import math
from collections.abc import Iterable
from typing import Any

from fusion_core.output.text import as_chart_label

MOST_UPRIGHT = 10
SHARE_AXIS = {"tickformat": ".0%", "rangemode": "tozero"}


def label_axis(labels: Iterable[object], width: int = 28, lines: int = 2) -> dict[str, Any]:
    """An axis of labels at positions 0, 1, 2...: labels that look like numbers, or alike once cut, stay apart."""
    text = [as_chart_label(label, width, lines) for label in labels]
    return {"tickmode": "array", "tickvals": list(range(len(text))), "ticktext": text, "showgrid": False}


def column_axis(labels: Iterable[object], across: int, side: str = "bottom") -> dict[str, Any]:
    """A `label_axis` along a chart that is ``across`` labels wide: wrapped while they fit, and slanted beyond."""
    if across <= MOST_UPRIGHT:
        return label_axis(labels, 105 // across, 4) | {"tickangle": 0, "side": side}
    # Leaning left, over the row labels, keeps the last one inside the figure.
    return label_axis(labels, 34, 1) | {
        "tickangle": 50 if side == "top" else -50,
        "side": side,
        "tickfont": {"size": 12},
    }


def hover_label(text: object) -> str:
    """A label for a hover box, where there is room for all of it."""
    return as_chart_label(text, width=60, lines=5)


def bounds_text(row: Any) -> str:
    """A row's Fréchet bounds, short enough for a cell."""
    return f"{100 * row.bound_lower:.0f}–{row.bound_upper:.0%}"


def estimate_hover(row: Any) -> str:
    """Describe one row of a table from `fusion_core.analysis.tables`: the estimate, its interval and its bases."""
    segment = f", in {hover_label(row.segment)}" if row.segment else ""
    lines = [f"<b>{hover_label(row.target_label)}</b>", f"among {hover_label(row.audience_label)}{segment}"]
    if row.base == 0:
        return "<br>".join([*lines, "No respondent is in this audience."])
    if row.identified:
        lines.append(f"<b>{row.estimate:.1%}</b> (95% interval {row.lower:.1%} to {row.upper:.1%})")
    else:
        lines.append(f"<b>The surveys allow {row.bound_lower:.0%} to {row.bound_upper:.0%}</b> (Fréchet bounds)")
        lines.append(f"The estimate of {row.estimate:.1%} rests on an assumption")
    if getattr(row, "rests_on_belief", False) is True:
        lines.append("Rests on what you supposed")
    lines.append(f"Base: {row.base:,} respondents; {row.glue_base:,} in the glue answered both")
    if not math.isnan(getattr(row, "truth", math.nan)):
        lines.append(f"Truth: {row.truth:.1%}")
    return "<br>".join(lines)
