import dataclasses
import json
import subprocess
import sys
import threading

import pytest

from fusion_core import InputError
from fusion_core.surveys.upload import Upload
from fusion_core.workspace.choices import Choices
from fusion_core.workspace.registry import IDLE_SECONDS, Registry


@pytest.mark.parametrize("message", ["is empty", "same file"])
def test_a_refused_upload_changes_nothing(workspace, message):
    before = workspace.fingerprint()
    content = b"" if message == "is empty" else workspace.uploads["d1"].content
    with pytest.raises(InputError, match=message):
        workspace.add_upload("d2", Upload("new.csv", content))
    assert workspace.fingerprint() == before
    assert workspace.survey("d2").name == "work_and_family.csv"


def test_a_question_has_one_role(workspace):
    workspace.assign("only_d1", ["Region", "In good health"])
    assert workspace.study().shared == ["Age", "Gender", "Ethnicity"]
    assert workspace.study().only_d1 == ["Region", "In good health"]


def test_a_column_spelt_two_ways_is_one_question(workspace):
    renamed = workspace.survey("d2").data.rename(columns={"Age": "AGE"}).to_csv(index=False).encode()
    workspace.add_upload("d2", Upload("new.csv", renamed))
    assert "Age" in workspace.study().shared
    assert workspace.unused() == {}
    workspace.assign("only_d2", ["AGE", "Married", "Education", "Family size"])
    assert "Age" not in workspace.study().shared
    assert workspace.unused() == {"Self-employed": "you left it out"}


def test_choices_of_role_outlive_a_new_file_where_they_still_apply(workspace):
    workspace.assign("only_d2", ["Region", "Married"])
    without_region = workspace.survey("d2").data.drop(columns="Region").to_csv(index=False).encode()
    workspace.add_upload("d2", Upload("new.csv", without_region))
    assert workspace.roles()["only_d2"] == ["Married"]
    assert workspace.demo is None


@pytest.mark.parametrize(
    "change",
    [
        lambda workspace: workspace.remove_upload("glue"),
        lambda workspace: workspace.remove_upload("d1"),
        lambda workspace: workspace.assign("shared", ["Age"]),
        lambda workspace: workspace.choices.glue.update(glue="ignore"),
        lambda workspace: workspace.choices.settings.update(seed=1),
    ],
)
def test_a_change_during_a_run_leaves_its_result_kept_but_out_of_date(workspace, change):
    changed = threading.Event()
    job = workspace.start("test", "Test", lambda _: changed.wait(10))
    change(workspace)
    changed.set()
    assert job.wait(10)
    assert workspace.results["test"].value is True
    assert not workspace.is_current("test")


def test_choices_without_effect_leave_a_result_current(workspace):
    assert workspace.start("test", "Test", lambda _: 1).wait(10)
    workspace.choices.view["split"] = "Age"
    workspace.choices.glue["glue_size"] = 500
    workspace.choices.settings |= {"seed": 0, "classes": None}
    workspace.choices = Choices(**json.loads(json.dumps(dataclasses.asdict(workspace.choices))))
    assert workspace.is_current("test")


def test_the_registry_never_adopts_a_token_and_forgets_the_idle():
    now = [0.0]
    registry = Registry(clock=lambda: now[0])
    token, workspace = registry.open("chosen")
    idle_token, idle_workspace = registry.open("chosen")
    assert len({token, idle_token, "chosen"}) == 3
    for now[0] in (IDLE_SECONDS * 0.6, IDLE_SECONDS * 1.2):
        assert registry.open(token) == (token, workspace)
    assert registry.open(idle_token)[1] is not idle_workspace


def test_state_and_jobs_need_no_streamlit():
    code = "import sys, fusion_core.ui.registry, fusion_core.ui.steps; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
