import json
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from fusion_core import Belief
from fusion_core.analysis.what_if.planning import Plan, candidate_questionnaires
from fusion_core.surveys.upload import Upload
from fusion_core.ui import steps
from fusion_core.ui.session import TOKEN_KEY
from fusion_core.ui.what_if import plan
from fusion_core.ui.what_if.suppose_form import load
from fusion_core.ui.what_if.suppose_kept import keep
from fusion_core.workspace.fusion_run import MAIN, start_fusion
from tests import planted

BELIEF = Belief({"library": "Yes"}, {"christie": "Read"}, probability=0.6, respondents=500)


@pytest.fixture
def draw(visit, workspace):
    """Draws a page on the planted files, after pressing a button on it if one is named."""
    for slot, table in zip(("d1", "d2", "glue"), planted.files(size=400, glue_size=200), strict=True):
        workspace.add_upload(slot, Upload(f"{slot}.csv", table.to_csv(index=False).encode()))

    def run(step, tab=None, press=None):
        app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=120)
        app.session_state[TOKEN_KEY] = visit[0]
        app.switch_page(step.script)
        for label in (None, press) if press else (None,):
            if label:
                next(button for button in app.button if button.label == label).click()
            if tab:
                app.session_state["what_if" if step is steps.WHAT_IF else "results"] = tab
            app.run()
            assert all(job.wait(240) and job.error is None for job in workspace.jobs.values())
        assert not app.exception
        return app

    return run


def said(messages):
    return " ".join(message.value for message in messages).replace("\\", "")


def test_a_belief_that_the_files_no_longer_allow_is_set_aside_and_kept(workspace, draw):
    keep(workspace, BELIEF)
    workspace.assign("only_d1", ["online"])
    assert steps.ROLES.status(workspace) == "done"
    assert workspace.study().beliefs == []
    assert "library" in said(draw(steps.WHAT_IF, "Suppose").warning)
    workspace.assign("only_d1", ["library", "online"])
    assert workspace.study().beliefs == [BELIEF]
    workspace.assign("only_d1", ["online"])
    draw(steps.WHAT_IF, "Suppose", press="Remove")
    assert workspace.choices.beliefs == []


def test_a_kept_belief_is_edited_and_a_contradiction_is_named(workspace, draw):
    keep(workspace, Belief({"library": "No"}, {"christie": "Read"}, probability=0.6, respondents=70))
    keep(workspace, BELIEF)
    workspace.choices.beliefs = json.loads(json.dumps(workspace.choices.beliefs))
    app = draw(steps.WHAT_IF, "Suppose", press="Edit")
    assert "contradict each other" in said(app.warning)
    assert [box.value for box in app.number_input] == [60, 70]


def test_a_share_outside_the_bounds_is_refused_with_the_range(workspace, draw):
    belief = Belief({"library": "Yes"}, {"christie": "Not read"}, probability=1, respondents=500)
    load(workspace.choices.view, belief)
    app = draw(steps.WHAT_IF, "Suppose")
    assert "They allow from" in said(app.error)
    assert "Keep this belief" not in [button.label for button in app.button]


@pytest.mark.parametrize("glue", ["append", "ignore"])
def test_every_results_tab_and_chart_names_the_belief(workspace, draw, glue):
    workspace.choices.glue["glue"] = glue
    keep(workspace, BELIEF)
    assert start_fusion(workspace).wait(240)
    for tab in ("Heatmap", "Profile", "Audiences compared", "Can I trust this?", "Completed files"):
        app = draw(steps.RESULTS, tab)
        assert not app.error
        assert "rest on what you supposed" in said(app.warning)
        assert ("the surveys alone allow" in said(app.warning)) == (glue == "ignore")
        charts = app.get("plotly_chart")
        assert bool(charts) == (tab != "Completed files")
        assert all("Rests on a belief" in chart.proto.spec for chart in charts)
    workspace.choices.beliefs = []
    assert not workspace.is_current(MAIN)


def test_only_the_study_or_the_tables_put_a_plan_out_of_date(workspace, draw, monkeypatch):
    def instant(study, tables, **_):
        widths = np.array([0.3, 0.2, 0.1, 0.05]).reshape(1, 4, 1)
        return Plan(tables, candidate_questionnaires(study, tables)[:1], widths, True)

    monkeypatch.setattr(plan, "plan_glue", instant)
    draw(steps.WHAT_IF, "Plan", press="Plan the glue")
    keep(workspace, BELIEF)
    workspace.choices.settings["seed"] = 5
    workspace.choices.view |= {"plan budget": 1, "plan width": 10.01}
    app = draw(steps.WHAT_IF, "Plan")
    assert not app.warning
    assert "buys none of these designs" in said(app.markdown)
    assert "2,000 respondents, 4 questions each, for 8,000" in said(app.markdown)
    workspace.choices.view["plan split"] = "age"
    assert "out of date" in said(draw(steps.WHAT_IF, "Plan").warning)
