from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from fusion_core.surveys.upload import Upload
from fusion_core.ui import steps
from fusion_core.ui.session import TOKEN_KEY
from fusion_core.workspace.fusion_run import MAIN, latest_fusion, start_fusion


@pytest.fixture
def open_page(visit):
    def run(step, **state):
        app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=120)
        for key, value in (state | {TOKEN_KEY: visit[0]}).items():
            app.session_state[key] = value
        app.switch_page(step.script).run()
        assert not app.exception
        return app

    return run


def said(messages):
    return " ".join(message.value for message in messages).replace("\\", "")


def replace(workspace, slot, change):
    content = change(workspace.survey(slot).data).to_csv(index=False).encode()
    workspace.add_upload(slot, Upload(f"new_{slot}.csv", content))


def fused(workspace):
    job = start_fusion(workspace)
    assert job.wait(240)
    assert job.error is None


def test_no_shared_question_is_explained_wherever_it_matters(workspace, open_page):
    replace(workspace, "d2", lambda data: data[["Education", "Married"]])
    assert "share" in said(open_page(steps.ROLES).error)
    assert "share" in said(open_page(steps.FUSE).info)
    assert steps.ROLES.status(workspace) == "needs a fix"
    assert len(workspace.uploads) == 3


def test_glue_that_never_sees_both_sides_is_explained(workspace, open_page):
    replace(workspace, "glue", lambda data: data[["Age", "Married"]])
    assert "new_glue.csv" in said(open_page(steps.ROLES).error)


def test_a_level_that_one_file_has_is_noted_and_its_empty_audiences_are_named(workspace, open_page):
    replace(workspace, "d1", lambda data: data.assign(Region=data["Region"].mask(data.index < 40, "Overseas")))
    assert "Overseas" in said(open_page(steps.ROLES).info)
    fused(workspace)
    workspace.choices.view["split"] = "Region"
    message = said(open_page(steps.RESULTS).info)
    assert "No respondent is in" in message
    assert "Overseas" in message


def test_without_glue_every_page_works_and_results_say_what_they_assume(workspace, open_page):
    workspace.remove_upload("glue")
    fused(workspace)
    assert latest_fusion(workspace).without_glue is None
    for step in steps.STEPS:
        assert not open_page(step).error
    for tab in ("Heatmap", "Profile", "Audiences compared"):
        assert "No glue links these questions" in said(open_page(steps.RESULTS, results=tab).warning)


def test_a_short_run_offers_reruns_that_change_the_settings(workspace, open_page):
    workspace.choices.settings |= {"method": "bagged", "classes": 2, "burn_in": 0}
    fused(workspace)
    for label, setting in (("Run with more classes", "classes"), ("Run longer", "burn_in")):
        before = getattr(latest_fusion(workspace).fit.settings, setting)
        next(button for button in open_page(steps.FUSE).button if button.label == label).click().run()
        assert workspace.jobs[MAIN].wait(240)
        assert getattr(latest_fusion(workspace).fit.settings, setting) > before
        assert workspace.is_current(MAIN)


def test_a_misfit_offers_the_anchored_method_which_has_no_advice_on_classes(workspace, open_page):
    workspace.choices.settings |= {"method": "bagged", "classes": 2}
    fused(workspace)
    next(button for button in open_page(steps.FUSE).button if button.label == "Use the anchored method").click().run()
    assert workspace.jobs[MAIN].wait(240)
    settings, app = latest_fusion(workspace).fit.settings, open_page(steps.FUSE)
    assert (settings.method, settings.classes) == ("anchored", 32)
    assert said(app.success) == "The run has settled: repeating it would give nearly the same numbers."
    assert [heading.value for heading in app.subheader] == ["Traces", "Diagnostics"]


@pytest.mark.parametrize(("method", "assumed"), [("anchored", "the shared questions"), ("bagged", "hidden classes")])
def test_the_glue_check_says_what_the_chosen_method_assumes_without_glue(workspace, open_page, method, assumed):
    workspace.choices.settings["method"], workspace.choices.glue["glue"] = method, "ignore"
    assert assumed in said(open_page(steps.GLUE_CHECK).caption).partition("This overrules")[0].rpartition("assumes")[2]
    workspace.remove_upload("glue")
    assert any(assumed in element.proto.body for element in open_page(steps.GLUE_CHECK).get("html"))


def test_the_verdict_can_be_overruled(workspace, open_page):
    app = open_page(steps.GLUE_CHECK)
    app.selectbox(key="choice glue").select("construct").run()
    app.selectbox(key="choice construct_from").select("d2_given_d1").run()
    app.number_input(key="choice glue_size").set_value(700).run()
    fused(workspace)
    settings = latest_fusion(workspace).fit.settings
    assert (settings.glue, settings.construct_from, settings.glue_size) == ("construct", "d2_given_d1", 700)


def test_results_outlive_the_removal_of_a_survey(workspace, open_page):
    fused(workspace)
    workspace.remove_upload("d2")
    app = open_page(steps.RESULTS)
    assert "out of date" in said(app.warning)
    assert len(app.get("plotly_chart")) == 1


def test_answers_restored_from_json_are_shown_and_unknown_ones_give_way(workspace, open_page):
    fused(workspace)
    workspace.choices.view |= {"answers d1": [["In good health", "No"], ["Gone", "Yes"]], "split": "Gone"}
    app = open_page(steps.RESULTS)
    assert not app.error
    assert app.multiselect(key="choice answers d1").value == [("In good health", "No")]


def test_an_unexpected_error_is_a_message_without_its_details(workspace, open_page, monkeypatch):
    monkeypatch.setattr(workspace, "glue_check", lambda: {}["inner"])
    message = said(open_page(steps.GLUE_CHECK).error)
    assert "Your files and settings are kept" in message
    assert "inner" not in message


def test_a_weight_is_proposed_then_applied_and_the_papers_method_says_it_cannot_use_it(workspace, open_page):
    replace(workspace, "d1", lambda data: data.assign(weight=[1 + 2 * (row % 2) for row in range(len(data))]))
    unweighted = workspace.fingerprint()
    assert "not applied yet" in said(open_page(steps.FUSE).warning)
    app = open_page(steps.ROLES)
    assert workspace.study().d1.weight_column is None
    next(button for button in app.button if button.label == "Apply the weights").click().run()
    assert workspace.study().d1.weight_column == "weight"
    assert workspace.fingerprint() != unweighted
    assert "weight" not in [*workspace.candidates("only_d1"), *workspace.unused()]
    assert not open_page(steps.FUSE).warning
    workspace.choices.settings["method"] = "paper"
    assert "cannot use survey weights" in said(open_page(steps.FUSE).warning)
    replace(workspace, "d1", lambda data: data.drop(columns="weight"))
    assert "so it is unweighted" in said(open_page(steps.ROLES).warning)


def test_a_bad_weight_is_explained_and_can_be_undone(workspace, open_page):
    before = workspace.fingerprint()
    app = open_page(steps.ROLES).selectbox(key="weight_d2").select("Married").run()
    assert "not a number in rows" in said(app.error)
    assert not app.selectbox(key="weight_d2").select("").run().error
    assert workspace.fingerprint() == before


@pytest.mark.parametrize(("method", "check"), [("bagged", "Fit to the surveys"), ("paper", "Occupied classes")])
def test_each_method_has_its_own_diagnostics(workspace, open_page, method, check):
    workspace.choices.settings["method"] = method
    fused(workspace)
    app = open_page(steps.FUSE)
    assert not app.error
    assert check in said(app.subheader)


def test_the_glue_check_gives_its_limits_and_the_raked_size(workspace, open_page):
    workspace.choices.glue["glue"] = "rake"
    app = open_page(steps.GLUE_CHECK)
    assert "cannot prove the association right" in said(app.caption)
    assert f"effective size of {workspace.glue_check().raked_size:,.0f}" in said(app.markdown)
    assert "never asked" in said(app.warning)
    assert "Region" in said(app.warning)
