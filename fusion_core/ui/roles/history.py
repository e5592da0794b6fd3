"""The recipe, as a list of changes that can each be undone."""

import streamlit as st

from fusion_core.output.text import as_markdown, counted
from fusion_core.ui.widgets import notes
from fusion_core.workspace.recipe_changes import changes, undo_change
from fusion_core.workspace.workspace import Workspace

_MOST_UNFOLDED = 8


def _undo_all(workspace: Workspace) -> None:
    for change in reversed(changes(workspace)):
        undo_change(workspace, change)


def show(workspace: Workspace) -> None:
    """What the recipe skipped or lost, and the recipe itself, newest change first."""
    made = changes(workspace)
    if not made:
        return
    notes([note for remarks in workspace.recipe_notes().values() for note in remarks])
    panel = st.expander("Your changes", key="recipe", on_change="rerun", icon=":material/history:")
    if not panel.open:
        return
    steps, files = workspace.recipe(), {slot: upload.name for slot, upload in workspace.uploads.items()}
    with panel:
        st.caption(f"{counted(len(made), 'change')}, newest first. The uploaded files stay as they are.")
        with st.container(height=360 if len(made) > _MOST_UNFOLDED else "content", border=False, gap="xsmall"):
            for change, places in reversed(made.items()):
                text, button = st.columns([9, 1], vertical_alignment="center")
                text.markdown(as_markdown(" ".join(steps[place].describe(files) for place in places)))
                button.button("Undo", key=f"undo {change}", on_click=undo_change, args=(workspace, change))
        if len(made) > 1:
            st.button("Undo every change", on_click=_undo_all, args=(workspace,), type="tertiary")
