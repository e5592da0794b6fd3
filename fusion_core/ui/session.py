"""Ties a browser to its workspace."""

import streamlit as st

from fusion_core.ui.registry import REGISTRY
from fusion_core.ui.workspace import Workspace

_COOKIE = "gluefuse_workspace"
TOKEN_KEY = "workspace_token"


def current_workspace() -> Workspace:
    """This visitor's workspace, made on their first visit."""
    st.session_state[TOKEN_KEY], workspace = REGISTRY.open(
        st.session_state.get(TOKEN_KEY) or st.context.cookies.get(_COOKIE)
    )
    return workspace


def remember_browser() -> None:
    """Keep the token in a cookie: a refresh clears session state, and a token in the address would get shared."""
    cookie = f"{_COOKIE}={st.session_state[TOKEN_KEY]}; path=/; SameSite=Strict"
    st.html(
        f"<script>document.cookie = '{cookie}' + (location.protocol === 'https:' ? '; Secure' : '')</script>",
        unsafe_allow_javascript=True,
    )
