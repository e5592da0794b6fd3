import numpy as np
import pytest

import fusion_core as fc
from tests import planted

READERS, LIBRARY = {"christie": "Read"}, {"library": "Yes"}
RUN = {"chains": 20}


def belief(probability, respondents=5000, target=LIBRARY, given=READERS):
    return fc.Belief(target=target, given=given, probability=probability, respondents=respondents)


def share(fit, target=LIBRARY, given=READERS):
    ((name, answer),) = target.items()
    return fit.probability(name, given).set_index(name).loc[answer, "estimate"]


def margins(fit):
    return np.concatenate([fit.probability(question.name)["estimate"] for question in fit.study.questions])


@pytest.fixture(scope="module", params=["with glue", "without"])
def study(request):
    return fc.Study(*planted.files()[: 3 if request.param == "with glue" else 2])


@pytest.mark.parametrize("method", ["bagged", "paper"])
def test_a_firm_belief_sets_its_cell_and_leaves_the_margins(study, method):
    options = RUN if method == "bagged" else {"method": "paper", "burn_in": 300, "thin": 2}
    before, after = (fc.fuse(study.supposing(beliefs), **options) for beliefs in ([], [belief(0.58)]))
    assert share(after) == pytest.approx(0.58, abs=0.02)
    assert np.abs(margins(after) - margins(before)).max() < 0.015
    assert after.probability("library", READERS).eval("upper - lower").max() < 0.06
    assert after.probability("library")["rests_on_belief"].all()
    assert "58% of those with christie = Read have library = Yes" in after.notes[-1]


def test_a_faint_belief_barely_moves_its_cell(study):
    def mean_share(beliefs):  # over seeds, since two fits without glue differ by some points anyway
        return np.mean([share(fc.fuse(study.supposing(beliefs), seed=seed)) for seed in range(10)])

    before = mean_share([])
    assert mean_share([belief(before - 0.15, 10)]) == pytest.approx(before, abs=0.02)


def test_a_known_share_corrects_a_margin_and_keeps_the_conditionals(study):
    census = fc.Belief(target={"gender": "Female"}, probability=0.6, respondents=200_000)
    before, after = (fc.fuse(study.supposing(beliefs), **RUN) for beliefs in ([], [census]))
    assert share(after, {"gender": "Female"}, {}) == pytest.approx(0.6, abs=0.01)
    women = READERS, {"gender": "Female"}
    assert share(after, *women) == pytest.approx(share(before, *women), abs=0.025)


def test_beliefs_about_neighbouring_audiences_both_hold():
    light, heavy = {"hours": "0-1"}, {"hours": "5+"}
    study = fc.Study(*planted.files()[:2], beliefs=[belief(0.25, given=light), belief(0.45, given=heavy)])
    fit = fc.fuse(study, **RUN)
    assert not study.belief_notes
    assert [share(fit, given=light), share(fit, given=heavy)] == pytest.approx([0.25, 0.45], abs=0.025)


def test_a_belief_outside_the_bounds_is_refused_with_its_range(study):
    audience = {"hours": "0-1"}
    low, high = study.belief_range({"online": "Yes"}, audience)
    cell = fc.bounds(study, "online", "hours").set_index(["online", "hours"]).loc["Yes", "0-1"]
    assert [low, high] == pytest.approx(list(cell / study.shares("hours")[0]), abs=0.02)
    with pytest.raises(fc.InputError, match=f"{low:.1%} to {high:.1%}"):
        study.supposing([belief(1.0, target={"online": "Yes"}, given=audience)])


@pytest.mark.parametrize(
    "clash",
    [
        [belief(0.3), belief(0.6)],
        [belief(0.6), belief(0.6, target={"library": "No"})],
        [belief(0.7), belief(0.7, given={"christie": "Not read"})],  # together they overshoot D1's margin
        [belief(0.3, given={"hours": answer}) for answer in ("0-1", "2-4", "5+")],
    ],
)
def test_contradictions_are_pointed_out(study, clash):
    supposed = study.supposing(clash)
    assert "contradict" in supposed.notes[-1]
    assert not supposed.supposing([]).notes
    assert not study.notes


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: belief(60), "probability cannot be 60"),
        (lambda: belief(0.5, 0), "respondents cannot be 0"),
        (lambda: belief(0.5, target={}), "needs a target"),
        (lambda: belief(0.5, target={"library": "Maybe"}), "no answer 'Maybe'"),
        (lambda: belief(0.5, given=LIBRARY), "same question"),
    ],
)
def test_a_malformed_belief_names_its_fault(study, make, message):
    with pytest.raises(fc.InputError, match=message):
        study.supposing([make()])
