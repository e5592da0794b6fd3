"""The paper's profile plot and bars, with and without glue."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from fusion_core.analysis.tables.grids import comparison, extremes, first_fit
from fusion_core.output.charts.comparisons import audience_bars, profile_plot
from fusion_core.output.text import percent
from fusion_core.study.answers import Answer, question_labels
from fusion_core.ui.pins import pin_button
from fusion_core.ui.results.controls import (
    assumption_headline,
    cautions,
    choose_direction,
    choose_target_and_audiences,
    choose_truth,
)
from fusion_core.ui.widgets import chart, choose, csv_button, lead
from fusion_core.workspace.fusion_run import Fusion
from fusion_core.workspace.workspace import Workspace


def _headline(table: pd.DataFrame, along: str, among: str = "") -> None:
    own = first_fit(table)
    if sentence := assumption_headline(own):
        lead(sentence)
    elif (ends := extremes(table)) is not None:
        low, high = (f"{percent(row['estimate'])} for “{row[along]}”" for row in ends)
        span = f"is {low}" if low == high else f"runs from {low} to {high}"
        lead(f"“{ends[0]['target_label']}”{among} {span}{'' if own['identified'].all() else ', where there is glue'}.")


def _drawn(
    workspace: Workspace, fusion: Fusion, target: Answer, audiences: list[Answer], by: str | None = None
) -> tuple[pd.DataFrame, go.Figure]:
    """The table and its chart: a profile across `by`, or else bars."""
    truth = choose_truth(workspace, fusion)

    def draw() -> tuple[pd.DataFrame, go.Figure]:
        table = comparison(fusion.fits, target, audiences, by, truth)
        return table, profile_plot(table) if by else audience_bars(table)

    return workspace.derive("profile" if by else "bars", (fusion, target, tuple(audiences), by, truth), draw)


def _figure(workspace: Workspace, table: pd.DataFrame, figure: go.Figure, name: str, **pin: object) -> None:
    chart(figure, name)
    caption = "The lines are 95% intervals. " if table["identified"].any() else ""
    if not table["identified"].all():
        caption += (
            "Without glue an estimate rests on an assumption, so in place of an interval it has a dashed box: "
            "the range that the surveys allow."
        )
    st.caption(caption)
    cautions(first_fit(table))
    with st.container(horizontal=True):
        pin_button(workspace, name, **pin)
        csv_button(table, f"{name}.csv")


def profile(workspace: Workspace, fusion: Fusion) -> None:
    """One target in one audience, across the answers of a shared question."""
    study = fusion.fit.study
    labels = question_labels(study)
    headline, columns = st.container(), st.columns(4)
    with columns[0]:
        target_side, audience_side = choose_direction(workspace, study)
    with columns[1]:
        target = target_side.choose_one("Share who answer", workspace)
    with columns[2]:
        audience = audience_side.choose_one("Among", workspace)
    with columns[3]:
        by = choose("Across", {name: labels[name] for name in study.shared}, workspace.choices.view, "across")
    table, figure = _drawn(workspace, fusion, target, [audience], by)
    with headline:
        _headline(table, "segment", f" among “{table['audience_label'].iloc[0]}”")
    _figure(workspace, table, figure, "profile", target=target, audiences=[audience], by=by)


def bars(workspace: Workspace, fusion: Fusion) -> None:
    """One target across audiences."""
    headline = st.container()
    target, audiences = choose_target_and_audiences(workspace, fusion.fit.study)
    table, figure = _drawn(workspace, fusion, target, audiences)
    with headline:
        _headline(table, "audience_label")
    _figure(workspace, table, figure, "bars", target=target, audiences=audiences)
