"""The Compare tab: named scenarios side by side."""

from fusion_core.ui.workspace import Workspace


def show(workspace: Workspace) -> None:
    """Draw the tab."""
