"""A look inside each uploaded file."""

from functools import partial

import streamlit as st

from fusion_core.analysis.overview import column_summary, missing_share
from fusion_core.output.text import as_markdown
from fusion_core.ui.widgets import notes, tabs
from fusion_core.ui.workspace import SLOTS, Workspace

_PREVIEW_ROWS = 100


def _file(workspace: Workspace, slot: str) -> None:
    survey = workspace.survey(slot)
    summary = workspace.derive(f"summary {slot}", survey, lambda: column_summary(survey))
    notes(survey.notes)
    st.markdown(f"**Columns** · {missing_share(summary):.1%} of all answers are missing")
    st.dataframe(
        summary,
        hide_index=True,
        column_config={
            "column": "Column",
            "answered": st.column_config.NumberColumn("Answered", format="localized"),
            "missing": st.column_config.ProgressColumn("Missing", format="percent", min_value=0, max_value=1),
            "answers": "Different answers",
            "commonest": "Most common",
        },
    )
    st.markdown("**First rows**")
    st.dataframe(survey.data.head(_PREVIEW_ROWS), hide_index=True, height=280, placeholder="")


def show(workspace: Workspace) -> None:
    """A tab per file: notes on its reading, counts, missingness and its first rows."""
    sections = {
        as_markdown(f"{workspace.uploads[slot].name} · {label}"): partial(_file, workspace, slot)
        for slot, label in SLOTS.items()
        if slot in workspace.uploads
    }
    if sections:
        tabs(sections, key="preview")
