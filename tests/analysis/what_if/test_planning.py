import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.what_if.planning import (
    Questionnaire,
    Table,
    best_for_budget,
    candidate_questionnaires,
    cheapest_for_width,
    mean_width,
    plan_glue,
    smallest_for_width,
)
from fusion_core.analysis.what_if.worlds import paired_respondents
from tests import planted

TABLES = [Table("library", "christie"), Table("library", "hours")]
LEAN = Questionnaire("lean", ("library", "christie", "hours"))


@pytest.fixture(scope="module")
def surveys():
    return fc.Study(*planted.files()[:2])


@pytest.fixture(scope="module")
def plan(surveys):
    return plan_glue(surveys, TABLES, [LEAN])


@pytest.mark.parametrize("pilot", [False, True])
def test_predicted_widths_match_those_of_real_glue(plan, pilot):
    if pilot:
        plan = plan_glue(planted.study(glue_size=150), TABLES, [LEAN])
    d1, d2, _ = planted.files()
    for size, predicted in plan.designs(1, 0, [300, 3000])[["respondents", "width"]].itertuples(index=False):
        fit = fc.fuse(fc.Study(d1, d2, planted.draw(size, list(LEAN.always), 7)), glue="append", chains=20)
        assert predicted == pytest.approx(mean_width(fit, TABLES), rel=0.25)


def test_budget_and_precision_pick_the_right_design(plan):
    designs = plan.designs(per_respondent=2, per_question=1)
    best = best_for_budget(designs, 5100)
    assert (best["respondents"], best["cost"]) == (1000, 5000)
    assert cheapest_for_width(designs, best["width"])["respondents"] == 1000
    assert best_for_budget(designs, 10) is None
    assert cheapest_for_width(designs, 0.001) is None


def test_the_smallest_glue_need_not_be_the_cheapest():
    designs = pd.DataFrame({"respondents": [100, 300, 500], "cost": [400, 1200, 1000], "width": [0.2, 0.1, 0.1]})
    assert [choose(designs, 0.1)["respondents"] for choose in (smallest_for_width, cheapest_for_width)] == [300, 500]


def test_worlds_keep_the_surveys_margins_and_span_the_bounds():
    d1, d2, _ = planted.files()
    study, rng = fc.Study(d1, d2, only_d1=["library"], only_d2=["christie"]), np.random.default_rng(0)
    worlds = [paired_respondents(study.coded, strength, 20_000, rng) for strength in (0, *[1.0] * 8)]
    for people in worlds:
        assert people[:, 2:].mean(axis=0) == pytest.approx(
            [study.shares(q)[1] for q in ("library", "christie")], abs=0.02
        )
    both = [people[:, 2:].all(axis=1).mean() for people in worlds]
    lower, upper = fc.bounds(study, "library", "christie").iloc[-1][["lower", "upper"]]
    assert [min(both), max(both)] == pytest.approx([lower, upper], abs=0.02)
    assert both[0] == pytest.approx(study.shares("library")[1] * study.shares("christie")[1], abs=0.015)


def test_every_candidate_asks_the_tables_questions(surveys):
    candidates = candidate_questionnaires(surveys, [Table("library", "christie", "age"), TABLES[1]])
    assert [candidate.length for candidate in candidates] == [4, 3, 5, 6]
    assert all({"library", "christie", "hours", "age"} <= {*c.always, *c.rotated} for c in candidates)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([], "at least one"),
        ([Table("library", "age")], "need no glue"),
        ([Table("library", "hours", "online")], "shared"),
    ],
)
def test_tables_that_cannot_be_planned_are_refused(surveys, tables, message):
    with pytest.raises(fc.InputError, match=message):
        plan_glue(surveys, tables)
