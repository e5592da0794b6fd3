"""What a split test found."""

import math

import pandas as pd
import streamlit as st

from fusion_core.analysis.checks.split import SplitTest
from fusion_core.analysis.checks.trust import FUSED, MATCHING, NO_GLUE
from fusion_core.errors import listed
from fusion_core.output.charts.split_test import lift_plot
from fusion_core.output.text import as_markdown
from fusion_core.ui.widgets import chart, csv_button, inform, lead, notes

_MEASURES = {
    "lift_kept": ("True lift that survives (100% is best)", "{:.0f}%"),
    "pair_error": ("Error in audiences (points)", "{:.1f}"),
    "pair_coverage": ("95% intervals that hold the truth, in audiences", "{:.0f}%"),
    "pair_width": ("Width of those intervals (points)", "{:.1f}"),
    "segment_error": ("Error in audiences within segments (points)", "{:.1f}"),
    "segment_coverage": ("95% intervals that hold the truth, within segments", "{:.0f}%"),
    "segment_width": ("Width of the segments' intervals (points)", "{:.1f}"),
    "hellinger": ("Hellinger distance (0 is best, 1 worst)", "{:.3f}"),
    "misplaced": ("Respondents misplaced", "{:,.0f}"),
}


def _worded(scores: pd.DataFrame) -> dict[str, dict[str, str]]:
    return {
        row["method"]: {
            name: "n/a" if math.isnan(row[name]) else pattern.format(row[name])
            for name, (_, pattern) in _MEASURES.items()
        }
        for row in scores.to_dict("records")
    }


def show(test: SplitTest) -> None:
    """The answer, the lifts, and every score."""
    worded = _worded(test.scores)
    fused, unglued, matched = (worded[method] for method in (FUSED, NO_GLUE, MATCHING))
    lead(
        f"With glue, the fused tables are off by {fused['pair_error']} points and keep {fused['lift_kept']} of the "
        f"true lift. Without glue they are off by {unglued['pair_error']} and keep {unglued['lift_kept']}; exact "
        f"matching is off by {matched['pair_error']} and keeps {matched['lift_kept']}."
    )
    chart(lift_plot(test.cells), "lift")
    first, second, glue = test.sizes
    st.caption(
        "Each mark is one answer in one audience, and its lift is how far it stands from the average. On the dotted "
        "line, the lift is recovered in full; a flat cloud has lost it."
    )
    inform(
        f"The truth here is the whole survey, which contains the fused people ({first:,} and {second:,} in the "
        f"surveys, {glue:,} in the glue). That flatters the error and the coverage, the more so the larger the glue. "
        "This glue is also a random sample that asks every question, which real glue seldom is."
    )
    notes(test.notes)
    st.table(pd.DataFrame(worded).rename(index={name: label for name, (label, _) in _MEASURES.items()}))
    st.caption(
        as_markdown(
            "Error is the share of an audience that would have to change its answer to match the truth. Intervals "
            f"are judged in audiences of at least 2% of people. Segments are by {listed(test.segments)}. The last two "
            "rows average over the joint tables of those segments and one question from each survey; misplaced "
            f"respondents are those of the {first + second:,} whom a completed file counts in the wrong cell."
        )
    )
    csv_button(test.scores, "split_test.csv")
