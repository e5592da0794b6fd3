"""The charts behind the verdict."""

import streamlit as st

from fusion_core.errors import listed
from fusion_core.glue.check import GlueCheck
from fusion_core.output.charts.shares import direction_charts
from fusion_core.output.text import as_markdown
from fusion_core.study.study import Study
from fusion_core.ui.roles.answers import answers_chart
from fusion_core.ui.widgets import chart, heading
from fusion_core.workspace.workspace import Workspace


def both_directions(study: Study, check: GlueCheck) -> None:
    """The paper's plots of imputed against observed shares, for each survey's own questions."""
    heading(
        "Does the glue reproduce each survey?",
        "The glue fills in one survey's questions for the other survey's people. If it is sound, each answer lands "
        "on the diagonal, give or take the line that shows chance.",
    )
    directions = direction_charts(study, check)
    for column, (role, title, holds, figure) in zip(st.columns(2, border=True), directions, strict=True):
        with column:
            badge = ":blue-badge[:material/check: Holds up]" if holds else ":orange-badge[:material/close: Fails]"
            st.markdown(f"**{as_markdown(title)}** {badge}")
            chart(figure, role)


def demographics(workspace: Workspace, study: Study, check: GlueCheck) -> None:
    """The glue's answers to the shared questions beside the surveys'."""
    shared = check.shares[check.shares["role"] == "shared"].dropna(subset="glue")
    asked = list(shared["question"].unique())
    differing = list(shared.loc[shared["differs"], "question"].unique())
    unasked = [name for name in study.shared if name not in asked]
    sentences = []
    if differing:
        sentences.append(f"It differs from the surveys by more than chance on {listed(differing)}.")
    elif asked:
        sentences.append("It matches the surveys on every shared question that it asked.")
    if unasked:
        sentences.append(f"It did not ask {listed(unasked)}.")
    heading("Who is in the glue?", " ".join(sentences))
    if asked:
        answers_chart(workspace, study, list(dict.fromkeys([*differing, *asked])), "glue demographic")
