"""The check's verdict, and the choice of how to use the glue."""

import streamlit as st

from fusion_core.glue.check import GlueCheck
from fusion_core.output.glue_uses import GLUE_USES
from fusion_core.output.text import as_markdown, counted
from fusion_core.study.study import Study
from fusion_core.ui.widgets import bound, choose
from fusion_core.workspace.workspace import Workspace


def checked(workspace: Workspace) -> GlueCheck:
    """The check. Making it redraws the page, so that the sidebar shows the step as done."""
    if not workspace.glue_checked():
        with st.spinner("Checking the glue against the surveys"):
            workspace.glue_check()
        st.rerun()
    return workspace.glue_check()


def _construction(workspace: Workspace, check: GlueCheck) -> None:
    store = workspace.choices.glue
    first, second = f"{workspace.uploads['d1'].name} (B)", f"{workspace.uploads['d2'].name} (B′)"
    directions = {
        "d1_given_d2": f"The questions of {first}, given those of {second}",
        "d2_given_d1": f"The questions of {second}, given those of {first}",
        "both": "Both directions",
    }
    direction, size = st.columns([2, 1])
    with direction:
        choose("What to take from the glue", directions, store, "construct_from", check.construct_from)
    size.number_input(
        "Records to construct",
        min_value=1,
        max_value=1_000_000,
        value=None,
        step=100,
        placeholder="Automatic",
        help="More records than the glue has respondents make the intervals narrower than the evidence allows.",
        **bound(store, "glue_size", store.get("glue_size")),
    )


def caveat(check: GlueCheck) -> None:
    """What the check cannot show."""
    st.caption(
        ("A pass" if check.d1_given_d2 or check.d2_given_d1 else "Even a pass")
        + " cannot prove the association right. The check compares answer shares, and glue can match every share "
        "while its respondents link the answers differently from everyone else."
    )


def _raked_size(study: Study, check: GlueCheck) -> str:
    assert study.glue is not None
    return (
        f"Raked, the glue's {counted(len(study.glue), 'respondent')} have an effective size of {check.raked_size:,.0f}."
    )


def choice(workspace: Workspace, study: Study, check: GlueCheck) -> str:
    """The recommended use of the glue, which the user can overrule. Returns the use that a run would make of it."""
    method = workspace.fuse_keywords()["method"]
    options = {"auto": f"Recommended: {GLUE_USES[check.use].title.lower()} ({check.use})"}
    options |= {name: f"{way.title} ({name})" for name, way in GLUE_USES.items()}
    with st.container(border=True):
        picker, meaning = st.columns(2, vertical_alignment="bottom")
        with picker:
            chosen = choose("How to use the glue", options, workspace.choices.glue, "glue")
        use = check.use if chosen == "auto" else chosen
        overruled = "" if use == check.use else " This overrules the check."
        meaning.caption(as_markdown(GLUE_USES[use].assumes(method) + overruled))
        if chosen == "construct":
            _construction(workspace, check)
        if use == "rake":
            st.markdown(as_markdown(_raked_size(study, check)))
        with st.expander("What each choice assumes"):
            for name, way in GLUE_USES.items():
                size = f" {_raked_size(study, check)}" if name == "rake" else ""
                st.markdown(f"**{way.title} ({name}).** {as_markdown(way.assumes(method) + size)}")
    return use
