import numpy as np
import pytest

import fusion_core as fc
from tests import planted

RUN = {"chains": 8, "burn_in": 40, "draws": 50, "thin": 1}
STUDY = planted.study(size=1000, glue_size=500)
NAMES = [question.name for question in STUDY.questions]


def fused(*beliefs, glue="append"):
    return fc.fuse(STUDY.supposing(beliefs), glue=glue, **RUN)


@pytest.fixture(scope="module")
def plain():
    return fused()


def cell(fit, target, **given):
    return fit.probability(target, given).iloc[-1]


def assert_totals_stay(fit, plain, but=None):
    for name in set(NAMES) - {but}:
        np.testing.assert_allclose(*(each.probability(name)["estimate"] for each in (fit, plain)), atol=2e-4)


@pytest.mark.parametrize(("question", "answer", "asked"), [("library", "Yes", 1000), ("gender", "Male", 2000)])
@pytest.mark.parametrize("trust", [10, 1000, 100_000])
def test_a_total_moves_as_far_as_its_trust_warrants_and_the_others_stay(plain, question, answer, asked, trust):
    fit = fused(fc.Belief({question: answer}, probability=0.65, respondents=trust))
    before, after = cell(plain, question), cell(fit, question)
    assert after["estimate"] == pytest.approx(np.average([0.65, before["estimate"]], weights=[trust, asked]), abs=1e-3)
    narrowing = (after["upper"] - after["lower"]) / (before["upper"] - before["lower"])
    assert narrowing == pytest.approx(np.sqrt(asked / (asked + trust)), abs=0.15)
    assert_totals_stay(fit, plain, but=question)


def test_cross_tables_follow_a_believed_total():
    fit = fused(fc.Belief({"library": "Yes"}, probability=0.65, respondents=100_000))
    table = fit.probability("library", "hours").query("library == 'Yes'")["estimate"].to_numpy()
    assert table @ STUDY.shares("hours") == pytest.approx(cell(fit, "library")["estimate"], abs=1e-4)
    assert table[-1] > table[0] + 0.15


@pytest.mark.parametrize("glue", ["append", "ignore"])
@pytest.mark.parametrize("given", [{"christie": "Read"}, {"christie": "Read", "age": "55+"}])
def test_a_firm_belief_across_the_surveys_sets_its_share_and_no_total(plain, glue, given):
    fit = fused(fc.Belief({"library": "Yes"}, given, probability=0.55, respondents=20_000), glue=glue)
    found = cell(fit, "library", **given)
    assert found["estimate"] == pytest.approx(0.55, abs=0.005)
    assert found["lower"] < 0.55 + 0.005
    assert found["upper"] - found["lower"] < 0.03
    assert_totals_stay(fit, plain)


def test_a_belief_reaches_a_related_pair_by_less():
    before = fused(glue="ignore")
    after = fused(
        fc.Belief({"library": "Yes"}, {"christie": "Read"}, probability=0.75, respondents=20_000), glue="ignore"
    )
    own, related = (
        cell(after, "library", **g)["estimate"] - cell(before, "library", **g)["estimate"]
        for g in ({"christie": "Read"}, {"hours": "5+"})
    )
    assert 0.02 < related < own / 2


@pytest.mark.parametrize("given", [{}, {"christie": "Read"}])
def test_contradictory_beliefs_settle_between_them(given):
    fit = fused(*(fc.Belief({"library": "Yes"}, given, probability=p, respondents=20_000) for p in (0.5, 0.7)))
    assert cell(fit, "library", **given)["estimate"] == pytest.approx(0.6, abs=0.02)
