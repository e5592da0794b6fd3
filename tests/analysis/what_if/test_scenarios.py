import json

import numpy as np
import pytest

import fusion_core as fc
from fusion_core.analysis.what_if import scenarios
from fusion_core.analysis.what_if.scenarios import Scenario, scenario_study
from fusion_core.fusion import Fit, run_scenario
from tests import planted

STUDY = planted.study()


def test_a_fit_is_rebuilt_from_the_scenario_as_json():
    scenario = Scenario("Small", glue="rake", leave_out=("online",), respondents=200)
    fit = run_scenario(STUDY, scenario, planted.QUICK | {"seed": 3})
    stored = Scenario(**json.loads(json.dumps(scenario.to_json())))
    rebuilt = Fit(scenario_study(STUDY, stored, fit.settings.seed), fit.settings, fit.posterior)
    assert stored == scenario
    assert fit.settings.glue == "rake"
    assert rebuilt.probability("library", "christie").equals(fit.probability("library", "christie"))
    assert fit.probability("library", "christie")["glue_base"].sum() == 2 * 200
    assert not fit.probability("online", "christie")["identified"].any()


def test_leaving_a_question_out_is_the_same_as_never_asking_it():
    d1, d2, glue = planted.files()
    direct = fc.fuse(fc.Study(d1, d2, glue.drop(columns="age")), **planted.QUICK)
    varied = run_scenario(STUDY, Scenario("No age", leave_out=("age",)), planted.QUICK)
    np.testing.assert_array_equal(varied.posterior.phi, direct.posterior.phi)


def test_the_ready_made_sets_are_nested_and_leave_the_study_alone():
    rows = [set(scenario_study(STUDY, s).glue.survey.data.index) for s in scenarios.size_scenarios(STUDY)]
    assert list(map(len, rows)) == [100, 250, 500]
    assert rows[0] < rows[1] < rows[2]
    assert [s.leave_out for s in scenarios.richness_scenarios(STUDY)] == [("age", "gender"), ("gender",)]
    assert len(STUDY.glue) == 1000
    bare = fc.Study(*planted.files()[:2])
    assert scenarios.size_scenarios(bare) == scenarios.richness_scenarios(bare) == scenarios.use_scenarios(bare) == []


def test_beliefs_are_kept_unless_the_scenario_drops_them():
    study = STUDY.supposing([fc.Belief({"library": "Yes"}, {"christie": "Read"}, probability=0.6, respondents=50)])
    assert len(scenario_study(study, Scenario("a", glue="ignore")).coded.beliefs) == 1
    assert scenario_study(study, Scenario("b", respondents=50, beliefs=False)).coded.beliefs == ()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": " "}, "no name"),
        ({"glue": "paste"}, "Choose from"),
        ({"respondents": 0}, "at least 1"),
        ({"respondents": 1001}, "there are 1,000"),
        ({"leave_out": ("shoe size",)}, "not a question"),
        ({"leave_out": planted.ONLY_D1}, "links nothing"),
    ],
)
def test_an_impossible_scenario_is_refused(changes, message):
    with pytest.raises(fc.InputError, match=message):
        scenario_study(STUDY, Scenario(**{"name": "x"} | changes))
