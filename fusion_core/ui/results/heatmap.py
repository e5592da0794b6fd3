"""All targets against all audiences."""

import pandas as pd
import streamlit as st

from fusion_core.analysis.overview import question_labels
from fusion_core.analysis.tables import THIN_BASE, clearest_lift, crosstab, with_truth
from fusion_core.output.charts.heatmap import probability_heatmap
from fusion_core.output.text import percent
from fusion_core.ui.fusion_run import Fusion
from fusion_core.ui.pins import pin_button
from fusion_core.ui.results.controls import assumption_headline, cautions, choose_direction, choose_truth, with_interval
from fusion_core.ui.widgets import chart, choose, csv_button, lead
from fusion_core.ui.workspace import Workspace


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
    if not table["identified"].all():
        caption += " Under each † is the range that the surveys allow (the Fréchet bounds)."
    caption += " Hover for its 95% interval and base." if table["identified"].any() else " Hover for its base."
    if (table["thin"] & table["identified"]).any():
        caption += f" \\* Fewer than {THIN_BASE} glue respondents."
    return caption


def show(workspace: Workspace, fusion: Fusion) -> None:
    """The heatmap, in either direction, with a panel per answer of a shared question if one is chosen."""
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
    picture = st.container()
    truth = choose_truth(workspace, fusion)
    inputs = fusion, tuple(targets), tuple(audiences), by, truth
    table = workspace.derive(
        "heatmap",
        inputs,
        lambda: with_truth(crosstab(fusion.fit, targets, audiences, by), truth, by),
    )
    with headline:
        lead(_headline(table))
    with picture:
        chart(workspace.derive("heatmap chart", inputs, lambda: probability_heatmap(table)), "heatmap")
        st.caption(_caption(table))
        cautions(table)
    with st.container(horizontal=True):
        pin_button(workspace, "heatmap", targets=targets, audiences=audiences, by=by)
        csv_button(table, "heatmap.csv")
