import json

import plotly.graph_objects as go
import pytest

from fusion_core.output.charts import figure
from fusion_core.workspace.registry import REGISTRY

# The starts of the ids of tests that get a marker, beside those that carry their own.
MARKED = {
    "browser": ("tests/browser/",),
    "slow": (
        "tests/analysis/what_if/test_planning.py::test_predicted_widths_match_those_of_real_glue",
        "tests/fitting/test_chains.py::test_intervals_hold_the_truth_without_being_idle",
        "tests/fitting/test_convergence.py::test_a_long_paper_run_passes",
        "tests/glue/test_beliefs.py::test_a_faint_belief_barely_moves_its_cell",
        "tests/model/test_assigning.py::test_kernels_are_right_on_a_processor_without_wide_vectors",
        "tests/model/test_chain.py::test_a_second_start_compiles_nothing",
        "tests/model/test_dask_executor.py",
        "tests/surveys/test_properties.py",
        "tests/test_packaging.py",
    ),
}


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        for marker, starts in MARKED.items():
            if item.nodeid.startswith(starts):
                item.add_marker(marker)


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
