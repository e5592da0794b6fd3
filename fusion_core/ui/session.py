"""Ties a browser to its workspace."""

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from fusion_core.workspace.registry import KEPT_DAYS, REGISTRY, Desk

_COOKIE = "gluefuse_workspace"
TOKEN_KEY = "workspace_token"


def current_desk() -> Desk:
    """This visitor's desk, made on their first visit."""
    desk = REGISTRY.desk(st.session_state.get(TOKEN_KEY) or st.context.cookies.get(_COOKIE))
    st.session_state[TOKEN_KEY] = desk.token
    if (context := get_script_run_ctx()) and runtime.exists():
        server, tab = runtime.get_instance(), context.session_id
        REGISTRY.add_tab(desk.token, tab, lambda: server.is_active_session(tab))
    return desk


def remember_browser() -> None:
    """Keep the token in a cookie: a refresh clears session state, and a token in the address would get shared."""
    cookie = f"{_COOKIE}={st.session_state[TOKEN_KEY]}; path=/; SameSite=Strict; max-age={KEPT_DAYS * 86_400}"
    st.html(
        f"<script>document.cookie = '{cookie}' + (location.protocol === 'https:' ? '; Secure' : '')</script>",
        unsafe_allow_javascript=True,
    )
