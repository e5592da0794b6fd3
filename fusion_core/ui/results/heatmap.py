"""All targets against all audiences."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from fusion_core.analysis.tables.grids import clearest_lift, crosstab, with_truth
from fusion_core.cells.marks import THIN_BASE
from fusion_core.output.charts.heatmap import probability_heatmap
from fusion_core.output.text import as_markdown, percent
from fusion_core.study.answers import question_labels
from fusion_core.ui.pins import pin_button
from fusion_core.ui.results.controls import assumption_headline, cautions, choose_direction, choose_truth, with_interval
from fusion_core.ui.widgets import bound, chart, choose, csv_button, lead
from fusion_core.workspace.fusion_run import Fusion
from fusion_core.workspace.workspace import Workspace

_MOST_CELLS_IN_PANELS = 1000  # beyond this the panels lie screens apart, and are easier to compare in one place


def _headline(table: pd.DataFrame) -> str:
    if sentence := assumption_headline(table):
        return sentence
    row = clearest_lift(table)
    if row is None:
        backed = "" if table["identified"].all() else " with glue behind it"
        return f"No audience here{backed} stands clearly above the average."
    segment = f" in “{row['segment']}”" if row["segment"] else ""
    return (
        f"The clearest lift: “{row['target_label']}” is {with_interval(row)} among “{row['audience_label']}”"
        f"{segment}, against {percent(row['overall'])} in its whole survey."
    )


def _caption(table: pd.DataFrame) -> str:
    caption = "Each cell is the share of the column's audience who give the row's answer"
    caption += ", with the truth in brackets." if "truth" in table else "."
    identified = table["identified"].to_numpy()
    if not identified.all():
        caption += " Under each † is the range that the surveys allow (the Fréchet bounds)."
    caption += " Hover for its 95% interval and base." if identified.any() else " Hover for its base."
    if table["thin"].to_numpy()[identified].any():
        caption += f" \\* Fewer than {THIN_BASE} glue respondents."
    return caption


def _choose_segment(workspace: Workspace, segments: Sequence[str]) -> str:
    view = workspace.choices.view
    segment = view["segment"] if view.get("segment") in segments else segments[0]
    st.pills(
        "Segment (a table this large is shown one at a time)",
        segments,
        format_func=as_markdown,
        required=True,
        **bound(view, "segment", segment),
    )
    return segment


def show(workspace: Workspace, fusion: Fusion) -> None:
    """The heatmap, in either direction, split by a shared question if one is chosen."""
    study = fusion.fit.study
    labels = question_labels(study)
    headline = st.container()
    direction, split, answers = st.columns([3, 3, 2], vertical_alignment="bottom")
    with direction:
        target_side, audience_side = choose_direction(workspace, study)
    with split:
        splits = {"": "Nothing: everyone together"} | {name: labels[name] for name in study.shared}
        by = choose("Split by", splits, workspace.choices.view, "split") or None
    with answers, st.popover("Choose answers", icon=":material/checklist:", width="stretch"), st.container(width=560):
        targets = target_side.choose_several("Rows", workspace)
        audiences = audience_side.choose_several("Columns (audiences)", workspace)
    segment, segments = None, study.question(by).levels if by else ()
    picture = st.container()
    if by and len(segments) * len(targets) * len(audiences) > _MOST_CELLS_IN_PANELS:
        with picture:
            segment = _choose_segment(workspace, segments)
    truth = choose_truth(workspace, fusion)

    def tabulate(only: str | None = None) -> pd.DataFrame:
        return with_truth(crosstab(fusion.fit, targets, audiences, by, only), truth, by)

    inputs = fusion, tuple(targets), tuple(audiences), by, segment, truth
    table = workspace.derive("heatmap", inputs, lambda: tabulate(segment))
    with headline:
        lead(_headline(table))
    with picture:
        chart(workspace.derive("heatmap chart", inputs, lambda: probability_heatmap(table)), "heatmap")
        st.caption(_caption(table))
        cautions(table)
    with st.container(horizontal=True):
        shown = {"segment": segment} if segment else {}
        pin_button(workspace, "heatmap", targets=targets, audiences=audiences, by=by, **shown)
        csv_button(tabulate if segment else table, "heatmap.csv")
