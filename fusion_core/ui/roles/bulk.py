"""Search the columns of wide files, and give roles to many at once."""

from itertools import compress

import pandas as pd
import streamlit as st

from fusion_core.output.text import counted
from fusion_core.study.lining_up import MOST_QUESTIONS
from fusion_core.surveys.labels import spelling_key
from fusion_core.ui.widgets import bound, choose
from fusion_core.workspace.catalogue import SHORT_NAMES, catalogue, keep_only, role_by_key, search, set_role, use
from fusion_core.workspace.role_choices import UNUSED
from fusion_core.workspace.workspace import Workspace

_ROLE_NAMES = {"shared": "Shared (A)", "only_d1": "First survey (B)", "only_d2": "Second survey (B′)", UNUSED: "Unused"}


def too_many(workspace: Workspace) -> bool:
    """Whether more questions have a role than can be modelled."""
    return sum(map(len, workspace.roles().values())) > MOST_QUESTIONS


def way_forward(workspace: Workspace) -> None:
    """Offer a smaller set of questions to start from."""
    roles, table = role_by_key(workspace), catalogue(workspace)
    shared = {key for key, role in roles.items() if role == "shared"}
    glued = (roles.keys() - shared) & set(table.index[table["glue"]])
    st.warning(
        f"{len(roles):,} questions have a role, and the limit is {MOST_QUESTIONS} modelled questions. "
        "Start from fewer, then search below and add those that your tables need.",
        icon=":material/filter_alt:",
    )
    with st.container(horizontal=True):
        if glued and len(shared) + len(glued) <= MOST_QUESTIONS:
            label = f"Keep the {len(shared):,} shared and the {len(glued):,} that the glue asked"
            st.button(label, on_click=keep_only, args=(workspace, glued), type="primary")
        if len(shared) < MOST_QUESTIONS:
            st.button(f"Keep only the {len(shared):,} shared", on_click=keep_only, args=(workspace, ()))
        else:
            st.button("Start from none", on_click=_apply, args=(workspace, list(roles), UNUSED))


def _apply(workspace: Workspace, keys: list[str], role: str | None) -> None:
    if role is None and (left := use(workspace, keys)):
        st.toast(f"{counted(left, 'column')} stayed as before: see Why unused. Give a role overrules that.")
    elif role is not None and (left := set_role(workspace, keys, role)):
        st.toast(f"{counted(left, 'column')} cannot take that role: a weight, or not in the surveys that it needs.")


def _actions(workspace: Workspace, keys: list[str], subject: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{subject}:**", width="content")
        st.button("Use", on_click=_apply, args=(workspace, keys, None), disabled=not keys)
        st.button("Leave unused", on_click=_apply, args=(workspace, keys, UNUSED), disabled=not keys)
        st.button("Use only these and the shared", on_click=keep_only, args=(workspace, keys), disabled=not keys)
        with st.popover("Give a role", disabled=not keys):
            for role, name in _ROLE_NAMES.items():
                if role != UNUSED:
                    st.button(name, on_click=_apply, args=(workspace, keys, role), type="tertiary")


def _listing(workspace: Workspace, found: pd.DataFrame) -> pd.DataFrame:
    reasons = {spelling_key(name): reason for name, reason in workspace.unused().items()}
    listing = found[["name", "wording"]].set_axis(["Column", "Wording"], axis="columns")
    listing["Role"] = found["role"].map(_ROLE_NAMES)
    asked = found[list(SHORT_NAMES)].itertuples(index=False)
    listing["Asked in"] = [", ".join(compress(SHORT_NAMES.values(), row)) for row in asked]
    listing["Why unused"] = [
        reasons.get(key, "a weight") if role == UNUSED else "" for key, role in found["role"].items()
    ]
    return listing if found["wording"].any() else listing.drop(columns="Wording")


def show(workspace: Workspace) -> None:
    """A searchable table of columns. The buttons act on the ticked rows, or on all that were found."""
    view, table, roles = workspace.choices.view, catalogue(workspace), role_by_key(workspace)
    left, right = st.columns([3, 1])
    text = view.get("column search", "")
    left.text_input("Search names and wording", icon=":material/search:", **bound(view, "column search", text))
    with right:
        role = choose("Role", {"": "Any", **_ROLE_NAMES}, view, "column role")
    found = search(table.assign(role=[roles.get(key, UNUSED) for key in table.index]), text)
    found = found[found["role"] == role] if role else found
    # Ticks are row numbers, so they must not outlive the rows.
    key = f"columns {hash(tuple(found.index))}"
    event = st.dataframe(_listing(workspace, found), hide_index=True, height=280, key=key, on_select="rerun")
    ticked = list(found.index[event["selection"]["rows"]])
    _actions(
        workspace, ticked or list(found.index), f"The {len(ticked):,} ticked" if ticked else f"All {len(found):,} found"
    )
