"""Choose the survey, and how to split it."""

from functools import partial
from typing import Any

import streamlit as st

from fusion_core.analysis.checks.split import SMALLEST_PART, largest_glue
from fusion_core.output.text import as_markdown, counted
from fusion_core.surveys.upload import Upload
from fusion_core.ui.data.intake import uploader
from fusion_core.ui.widgets import bound, choose, choose_many, notes
from fusion_core.workspace import split_runs as state
from fusion_core.workspace.jobs import friendly_error
from fusion_core.workspace.workspace import Workspace

_ROLES = {"shared": "Shared questions (A)", "only_d1": "First survey only (B)", "only_d2": "Second survey only (B′)"}
_REFUSAL = "refusal split"
_OPENING_GLUE = 1000


def _receive(workspace: Workspace, upload: Upload) -> None:
    st.session_state.pop(_REFUSAL, None)
    try:
        state.use_upload(workspace, upload)
    except Exception as error:
        st.session_state[_REFUSAL] = friendly_error(error)


def choose_source(workspace: Workspace) -> state.Source | None:
    """An uploader, and a survey to try instead."""
    upload, demo = st.columns([3, 2], vertical_alignment="center")
    with upload, st.container(key="file_split"):
        label = "One complete survey, in which the same people answered everything"
        uploader(label, "split", partial(_receive, workspace))
    if demo.button("Use the health demo's whole survey"):
        st.session_state.pop(_REFUSAL, None)
        state.use_demo(workspace)
        st.rerun()
    if refusal := st.session_state.get(_REFUSAL):
        st.error(as_markdown(refusal), icon=":material/error:")
    return state.current_source(workspace)


def choose_design(source: state.Source) -> dict[str, Any]:
    """The roles, weight, glue size and seed, as keywords of `split_survey`."""
    survey, store = source.survey, source.choices
    st.caption(as_markdown(f"{survey.name}: {counted(len(survey.data), 'respondent')}."))
    notes(survey.notes)
    design: dict[str, Any] = {}
    for column, (role, label) in zip(st.columns(len(_ROLES)), _ROLES.items(), strict=True):
        taken = {name for other in _ROLES if other != role for name in store[f"split {other}"]}
        free = {name: name for name in source.questions if name not in taken}
        with column:
            design[role] = choose_many(label, free, store, f"split {role}", [])
    weight, size, seed = st.columns(3)
    with weight:
        unused = {name: name for name in survey.data if not any(name in design[role] for role in _ROLES)}
        design["weight"] = choose("Weight", {"": "None"} | unused, store, "split weight") or None
    opening = max(SMALLEST_PART, min(_OPENING_GLUE, len(survey.data) // 5))
    design["glue_size"], design["seed"] = store.get("split glue", opening), store.get("split seed", 0)
    most = largest_glue(survey)
    size.number_input(
        "People in the glue", SMALLEST_PART, most, step=50, **bound(store, "split glue", design["glue_size"])
    )
    hint = "Another number deals the people differently. Try a few: one split can be lucky."
    seed.number_input("Split number", 0, 1_000_000, help=hint, **bound(store, "split seed", design["seed"]))
    return design
