import pytest

from fusion_core.ui.registry import REGISTRY


@pytest.fixture
def visit():
    """The token and workspace of a visitor who has the health demo's files, and quick settings."""
    token, workspace = REGISTRY.open(None)
    workspace.load_demo("health")
    workspace.choices.settings |= {"chains": 2, "burn_in": 10, "draws": 20, "thin": 1}
    return token, workspace


@pytest.fixture
def workspace(visit):
    return visit[1]
