import json
import threading
from dataclasses import asdict
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from fusion_core import InputError
from fusion_core.analysis.what_if.scenarios import Scenario
from fusion_core.ui import steps
from fusion_core.ui.session import TOKEN_KEY
from fusion_core.workspace import scenario_runs as runs


def test_a_scenario_is_kept_when_inputs_change_and_can_be_the_main_result(workspace):
    runs.add_scenario(workspace, Scenario("Small", respondents=100))
    assert workspace.jobs["scenario: Small"].wait(240)
    assert runs.shown_fusion(workspace) is None
    runs.show_on_results(workspace, "Small")
    assert len(runs.shown_fusion(workspace).fits["With glue"].study.glue) == 100
    assert json.loads(json.dumps(asdict(workspace.choices)))["scenarios"] == workspace.choices.scenarios
    with pytest.raises(InputError, match="already a different"):
        runs.add_scenario(workspace, Scenario("Small", respondents=50))
    workspace.choices.settings["seed"] = 5
    assert steps.WHAT_IF.status(workspace) == steps.RESULTS.status(workspace) == "out of date"
    runs.remove_scenario(workspace, "Small")
    assert runs.shown_fusion(workspace) is None
    assert workspace.results == {}


def test_cancelling_one_scenario_leaves_the_rest_of_the_queue(workspace):
    gate = threading.Event()
    workspace.start("gate", "Gate", lambda _: gate.wait(60))
    for name in ("a", "b"):
        runs.add_scenario(workspace, Scenario(name, glue="ignore"))
    workspace.jobs["scenario: a"].cancel()
    gate.set()
    assert workspace.jobs["scenario: b"].wait(240)
    assert list(runs.finished(workspace)) == ["b"]
    assert list(runs.scenarios(workspace)) == ["a", "b"]


def test_the_page_compares_fits_of_different_roles_and_brings_them_up_to_date(visit):
    token, workspace = visit
    app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=120)
    app.session_state[TOKEN_KEY] = token
    app.switch_page(steps.WHAT_IF.script).run()

    def press(label):
        next(button for button in app.button if button.label == label).click().run()
        assert all(job.wait(240) for job in list(workspace.jobs.values()))
        app.run()
        assert not app.exception
        assert not app.error

    press("Fewer questions")
    workspace.assign("only_d2", workspace.roles()["only_d2"][1:])
    press("Ways to use the glue")
    workspace.choices.view["compare to"] = "Glue raked"
    assert "Out of date: Original run" in app.run().warning[0].value
    assert not app.error
    press("Bring them up to date")
    assert not app.warning
    assert steps.WHAT_IF.status(workspace) == "done"
