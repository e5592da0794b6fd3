"""The beliefs that the analyst has kept."""

from dataclasses import asdict
from typing import Any

import streamlit as st

from fusion_core.analysis.what_if.supposing import belief_sentence
from fusion_core.errors import InputError
from fusion_core.output.text import as_markdown
from fusion_core.study.belief import Belief, other_beliefs
from fusion_core.study.study import Study
from fusion_core.ui.what_if import suppose_form
from fusion_core.ui.widgets import warn
from fusion_core.workspace.workspace import Workspace


def keep(workspace: Workspace, belief: Belief) -> None:
    """Save a belief, in place of any other about the same share."""
    others = other_beliefs((Belief(**kept) for kept in workspace.choices.beliefs), belief)
    workspace.choices.beliefs = [asdict(each) for each in (*others, belief)]


def _remove_button(workspace: Workspace, keywords: dict[str, Any], place: int) -> None:
    def remove() -> None:
        workspace.choices.beliefs = [kept for kept in workspace.choices.beliefs if kept != keywords]

    st.button("Remove", key=f"remove belief {place}", icon=":material/delete:", on_click=remove)


def set_aside(workspace: Workspace) -> None:
    """Name each saved belief that the present files do not allow, and offer to remove it."""
    if not workspace.has_surveys:
        return
    try:
        study = workspace.plain_study()
    except InputError:
        return  # the fault is the study's, and the page says so
    for place, reason in workspace.refused_beliefs().items():
        keywords = workspace.choices.beliefs[place]
        message = (
            f"This belief is set aside, and new fits leave it out until the files allow it again: "
            f"{belief_sentence(study, Belief(**keywords))}. {reason}"
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            warn(message)
            _remove_button(workspace, keywords, place)


def listing(workspace: Workspace, study: Study) -> None:
    """Each belief in use, with its buttons, and any contradiction among them."""
    for place, keywords in enumerate(workspace.choices.beliefs):
        if place not in workspace.refused_beliefs():
            belief = Belief(**keywords)
            with st.container(horizontal=True, vertical_alignment="center", border=True):
                st.markdown(as_markdown(f"{belief_sentence(study, belief)}."), width="stretch")
                st.button(
                    "Edit",
                    key=f"edit belief {place}",
                    icon=":material/edit:",
                    on_click=suppose_form.load,
                    args=(workspace.choices.view, belief),
                )
                _remove_button(workspace, keywords, place)
    for note in study.belief_notes:
        warn(note)
