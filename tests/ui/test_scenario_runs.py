import json
import threading
from dataclasses import asdict

import pytest

from fusion_core import InputError
from fusion_core.analysis.scenarios import Scenario
from fusion_core.ui import scenario_runs as runs
from fusion_core.ui import steps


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
