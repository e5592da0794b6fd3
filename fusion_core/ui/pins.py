"""The button that puts a chart in the report."""

import json
from typing import Any

import streamlit as st

from fusion_core.workspace.workspace import Workspace


def pin_button(workspace: Workspace, kind: str, **choices: Any) -> None:
    """Pin the chart of this kind and these choices (see `output.pins`), or unpin it."""
    pin, pins = json.loads(json.dumps({"kind": kind, **choices})), workspace.choices.pins

    def toggle() -> None:
        (pins.remove if pin in pins else pins.append)(pin)

    label, icon = ("Unpin from the report", "keep_off") if pin in pins else ("Pin to the report", "keep")
    st.button(label, key=f"pin {kind}", icon=f":material/{icon}:", on_click=toggle)
