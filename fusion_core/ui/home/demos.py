"""A card for each demo."""

import streamlit as st

from fusion_core.demos import DEMOS
from fusion_core.output.text import as_markdown
from fusion_core.ui.page import guarded
from fusion_core.ui.steps import RESULTS
from fusion_core.ui.widgets import heading
from fusion_core.workspace.fusion_run import start_fusion
from fusion_core.workspace.workspace import Workspace


def _open(workspace: Workspace, key: str) -> None:
    workspace.load_demo(key)
    start_fusion(workspace)
    st.switch_page(RESULTS.script)


@st.dialog("Replace your work with the demo?")
def _confirm(workspace: Workspace, key: str) -> None:
    st.write("The demo takes the place of your uploaded files, their settings and their results.")
    with st.container(horizontal=True), guarded():
        if st.button("Replace", type="primary"):
            _open(workspace, key)
        if st.button("Keep my work"):
            st.rerun()


def _example_files(key: str) -> None:
    menu = st.popover("Example files", icon=":material/download:", key=f"examples {key}", on_change="rerun")
    if menu.open:
        for name, content in DEMOS[key].files().values():
            menu.download_button(as_markdown(name), content, name, "text/csv", on_click="ignore", type="tertiary")


def show(workspace: Workspace) -> None:
    """Each demo, with a button that fuses it and its files to download."""
    heading("Or see it work")
    has_own_work = workspace.demo is None and bool(workspace.uploads or workspace.results)
    for column, (key, demo) in zip(st.columns(len(DEMOS), border=True), DEMOS.items(), strict=True):
        with column:
            st.markdown(f"**{as_markdown(demo.title)}**  \n{as_markdown(demo.description)}")
            with st.container(horizontal=True):
                clicked = st.button("Run this demo", key=f"demo_{key}", type="primary", icon=":material/play_arrow:")
                _example_files(key)
            st.caption(as_markdown(demo.credit))
        if clicked:
            (_confirm if has_own_work else _open)(workspace, key)
