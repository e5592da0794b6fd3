import gc
import io
import os
import threading
import time
import weakref
from dataclasses import replace

import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.what_if.scenarios import Scenario
from fusion_core.fusion import open_project
from fusion_core.project.file import save_project
from fusion_core.surveys.recipe import Relabel, step_to_json
from fusion_core.workspace.fusion_run import MAIN, latest_fusion, start_fusion
from fusion_core.workspace.jobs import Job, JobQueue
from fusion_core.workspace.registry import IDLE_SECONDS, KEPT_DAYS, LEFT_SECONDS, Registry
from fusion_core.workspace.saving import restore, to_project
from fusion_core.workspace.scenario_runs import add_scenario, result_name, show_on_results
from fusion_core.workspace.workspace import Result, Workspace
from tests import planted

BELIEF = {"target": {"In good health": "Yes"}, "given": {"Married": "Yes"}, "probability": 0.93, "respondents": 50}


def as_file(workspace):
    file = io.BytesIO()
    save_project(to_project(workspace), file)
    return file


def reopened(file):
    workspace = Workspace()
    restore(workspace, open_project(file))
    return workspace


def table(fit):
    return fit.probability("Has health insurance", given=["Self-employed", "Gender"])


def finish(workspace):
    for job in workspace.active_jobs():
        assert job.wait(240)
        assert job.error is None


@pytest.fixture
def worked(workspace):
    workspace.choices.recipe.append(step_to_json(Relabel(None, ("Gender",), {"Female": "Women"})))
    workspace.choices.beliefs.append(BELIEF)
    start_fusion(workspace)
    add_scenario(workspace, Scenario("Raked", glue="rake"))
    finish(workspace)
    return workspace


def test_a_project_reopens_whole_and_current(worked):
    again = reopened(as_file(worked))
    assert (again.uploads, again.choices.recipe, again.demo) == (worked.uploads, worked.choices.recipe, "health")
    assert again.is_current(MAIN)
    assert again.is_current(result_name("Raked"))
    for name, fit in latest_fusion(worked).fits.items():
        pd.testing.assert_frame_equal(table(latest_fusion(again).fits[name]), table(fit), check_exact=True)


def test_an_out_of_date_fit_stays_out_of_date_and_keeps_its_own_data(worked):
    worked.choices.recipe.clear()
    again = reopened(as_file(worked))
    assert not again.is_current(MAIN)
    assert "Women" in set(table(latest_fusion(again).fit)["Gender"])


def test_load_gives_the_result_that_the_dashboard_showed(worked):
    assert fc.load(as_file(worked)).settings.glue == "append"
    show_on_results(worked, "Raked")
    assert fc.load(as_file(worked)).settings.glue == "rake"


def test_a_project_can_be_saved_before_any_fit(workspace):
    again = reopened(as_file(workspace))
    assert (again.roles(), again.choices, again.results) == (workspace.roles(), workspace.choices, {})


def test_a_notebooks_fit_opens_in_the_dashboard_and_refits_to_the_same_numbers():
    d1, d2, glue = planted.files(size=200, glue_size=100)
    d1 = d1.assign(w=[0.25, 1.5] * 100, age=pd.Categorical(d1["age"], ["55+", "35-54", "18-34"]))
    fit, file = fc.fuse(fc.Study(d1, d2, glue, only_d2=["hours"], weight="w"), **planted.QUICK), io.BytesIO()
    fit.save(file)
    workspace = reopened(file)
    assert workspace.is_current(MAIN)
    start_fusion(workspace)
    finish(workspace)
    tables = (each.probability("library", ["hours", "age"]) for each in (latest_fusion(workspace).fit, fit))
    pd.testing.assert_frame_equal(*tables)


def test_a_project_that_lacks_a_fit_that_it_lists_changes_nothing(workspace):
    before = dict(workspace.uploads)
    with pytest.raises(fc.InputError, match="damaged"):
        restore(workspace, replace(to_project(workspace), uploads={}, dashboard={"fingerprints": {MAIN: ""}}))
    assert workspace.uploads == before


def test_a_new_server_finds_finished_work_under_its_token_alone(visit, worked, data_folder):
    token = visit[0]
    _, again = Registry().open(token)
    pd.testing.assert_frame_equal(table(latest_fusion(again).fit), table(latest_fusion(worked).fit))
    (folder,) = data_folder.iterdir()
    assert not Registry().open(folder.name)[1].uploads
    assert os.name == "nt" or folder.stat().st_mode & 0o077 == 0


@pytest.fixture
def desk():
    desk = Registry().desk(None)
    desk.workspace.load_demo("health")
    desk.save()
    return desk


def test_work_goes_when_it_is_deleted_or_long_unused(desk, data_folder):
    Registry(clock=lambda: time.time() + (KEPT_DAYS - 1) * 86_400).open(None)
    assert len(list(data_folder.iterdir())) == 1
    desk.delete()
    desk.save()
    assert (list(data_folder.iterdir()), desk.workspace.uploads) == ([], {})
    desk.workspace.load_demo("health")
    desk.save()
    Registry(clock=lambda: time.time() + (KEPT_DAYS + 1) * 86_400).open(None)
    assert not list(data_folder.iterdir())


def test_saved_work_that_cannot_be_read_is_reported_and_never_overwritten(desk, data_folder):
    (manifest,) = data_folder.glob("*/project.json")
    manifest.write_text("{")
    again = Registry().desk(desk.token)
    assert "could not be opened" in again.problem
    again.workspace.load_demo("health")
    again.save()
    assert manifest.read_text() == "{"


def test_a_data_folder_that_cannot_be_written_is_reported(data_folder):
    data_folder.parent.write_text("a file is in the way")
    desk = Registry().desk(None)
    desk.workspace.load_demo("health")
    desk.save()
    assert "could not be saved" in desk.problem
    assert desk.workspace.uploads


class Tab:
    """A visitor with the health demo, on a registry whose clock the test moves."""

    def __init__(self):
        self.now, self.connected = time.time(), True
        self.registry = Registry(clock=lambda: self.now)
        self.desk = self.registry.desk(None)
        self.workspace = self.desk.workspace
        self.registry.add_tab(self.desk.token, "tab", lambda: self.connected)
        self.workspace.load_demo("health")
        self.desk.save()

    def in_memory_after(self, seconds):
        self.now += seconds
        self.registry.watch_tabs(seconds)
        return bool(self.workspace.uploads)


def test_a_fit_leaves_memory_soon_after_its_tab_closes_and_comes_back_from_disk():
    tab = Tab()
    tab.workspace.choices.settings |= planted.QUICK
    job = start_fusion(tab.workspace)  # kept, as a closed tab's Cancel button keeps it
    assert job.wait(240)
    before, fit = table(latest_fusion(tab.workspace).fit), weakref.ref(latest_fusion(tab.workspace).fit)
    assert tab.in_memory_after(2 * IDLE_SECONDS)
    tab.connected = False
    assert tab.in_memory_after(LEFT_SECONDS)
    assert not tab.in_memory_after(1)
    gc.collect()
    assert fit() is None
    tab.desk.save()  # a page that ends late must not store the emptied workspace
    pd.testing.assert_frame_equal(table(latest_fusion(tab.registry.open(tab.desk.token)[1]).fit), before)


def test_a_tab_that_loses_its_connection_for_a_moment_keeps_its_work_in_memory():
    tab = Tab()
    for tab.connected in (False, True, False):
        assert tab.in_memory_after(LEFT_SECONDS)


@pytest.mark.parametrize("unsaved", [{"results": {"plan": Result("a plan", "")}}, {"demo": "books"}])
def test_work_that_is_not_all_on_disk_stays_for_an_hour(unsaved):
    tab = Tab()
    vars(tab.workspace).update(unsaved)
    tab.connected = False
    assert tab.in_memory_after(IDLE_SECONDS - 1)
    assert not tab.in_memory_after(2)


def test_a_running_job_keeps_its_workspace_in_memory():
    tab, gate = Tab(), threading.Event()
    job = tab.workspace.start("slow", "Waiting", lambda _: gate.wait(60))
    tab.connected = False
    assert tab.in_memory_after(2 * IDLE_SECONDS)
    assert tab.registry.busy
    gate.set()
    assert job.wait(60)
    assert not tab.registry.busy


def test_visitors_take_turns_in_the_queue():
    queue, order, gate = JobQueue(), [], threading.Event()
    jobs = [
        queue.submit(Job(name, lambda _, name=name: gate.wait(30) and order.append(name)), owner=name[0])
        for name in ("a1", "a2", "a3", "b1")
    ]
    gate.set()
    assert all(job.wait(30) for job in jobs)
    assert order == ["a1", "b1", "a2", "a3"]
