import json

import plotly.graph_objects as go
import pytest

from fusion_core.output.charts import figure
from fusion_core.workspace.registry import REGISTRY


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """No test may touch the real data folder."""
    monkeypatch.setenv("GLUEFUSE_DATA", str(tmp_path / "data"))
    return tmp_path / "data" / "work"


@pytest.fixture(autouse=True)
def checked_figures(monkeypatch):
    """Plotly must accept, unchanged, every figure that a test draws: the product skips that check for speed."""
    unchecked, faults = figure._Unchecked, []

    def checked(spec):
        try:
            assert _plain(go.Figure(spec)) == _plain(unchecked(spec))
        except (ValueError, AssertionError) as fault:
            faults.append(fault)  # a page would turn it into a message
        return unchecked(spec)

    monkeypatch.setattr(figure, "_Unchecked", checked)
    yield
    assert not faults


def _plain(drawn):
    spec = json.loads(drawn.to_json())
    spec["layout"].pop("template", None)
    return spec["data"], {name: value for name, value in spec["layout"].items() if value != []}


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
