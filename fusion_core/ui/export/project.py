"""Downloading, opening and deleting a project."""

import io
from functools import partial

import streamlit as st

from fusion_core.fusion import open_project
from fusion_core.output.text import as_markdown
from fusion_core.project.contents import Project
from fusion_core.project.file import save_project
from fusion_core.ui.page import guarded
from fusion_core.ui.session import current_desk
from fusion_core.ui.steps import DATA, HOME, RESULTS
from fusion_core.ui.widgets import download_button
from fusion_core.workspace.registry import KEPT_DAYS
from fusion_core.workspace.saving import restore, to_project
from fusion_core.workspace.scenario_runs import shown_fusion
from fusion_core.workspace.workspace import Workspace


def _as_file(project: Project) -> bytes:
    file = io.BytesIO()
    save_project(project, file)
    return file.getvalue()


def opener(workspace: Workspace) -> None:
    """An uploader for a project file. One that would replace work waits for a second click."""
    file = st.file_uploader("Open a saved project (.gluefuse)", key="open_project")
    if file is None:
        return
    with guarded():
        if workspace.uploads or workspace.results:
            st.warning(as_markdown(f"'{file.name}' will take the place of your present files, settings and results."))
            if not st.button("Replace my work with it", type="primary"):
                return
        restore(workspace, open_project(file))
        st.switch_page((DATA if shown_fusion(workspace) is None else RESULTS).script)


@st.dialog("Delete your work?")
def _confirm_deletion() -> None:
    st.write("Your files, settings and results will be deleted from this server. Downloaded projects are not affected.")
    with st.container(horizontal=True), guarded():
        if st.button("Delete it all", type="primary"):
            current_desk().delete()
            st.switch_page(HOME.script)
        if st.button("Keep my work"):
            st.rerun()


def show(workspace: Workspace) -> None:
    """Everything to do with keeping work."""
    empty = not (workspace.uploads or workspace.results)
    project = to_project(workspace)
    st.write(
        "A project file holds your data, recodes, roles, settings, beliefs, scenarios, pins and results, and reopens "
        "with the same numbers. It contains the respondents' answers, so share it with care."
    )
    with st.container(horizontal=True):
        make, mime = partial(_as_file, project), "application/octet-stream"
        download_button("Download the project", make, "project.gluefuse", mime, disabled=empty)
        if st.button("Delete my work", icon=":material/delete:", disabled=empty):
            _confirm_deletion()
    st.caption(f"Your work is also kept for this browser, until {KEPT_DAYS} days after your last visit.")
    opener(workspace)
