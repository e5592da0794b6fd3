from dataclasses import replace

import pytest

import fusion_core as fc
from fusion_core.output.methods_note import methods_note
from tests import planted


def test_the_note_tells_what_was_fused_and_how():
    d1, d2, glue = planted.files(size=200, glue_size=150)
    study = fc.Study(d1.assign(wt=[1, 3] * 100), d2, glue, weight="wt")
    note = dict(methods_note(replace(fc.fuse(study, seed=17, glue="rake", **planted.QUICK), version="0.0.7")))
    assert "D2, 200 respondents" in note["Files"]
    assert "effective size of 160" in note["Weights"]
    assert "odds ratios" in note["The glue"]
    assert "Seed 17. Made with gluefuse 0.0.7" in note["Settings"]
    assert "Fréchet" not in note["Reading the figures"]
    assert "Beliefs" not in note


def test_the_note_owns_up_to_beliefs_and_unused_glue():
    belief = fc.Belief(target={"library": "Yes"}, given={"christie": "Read"}, probability=0.6, respondents=50)
    note = dict(methods_note(fc.fuse(planted.study(size=200).supposing([belief]), glue="ignore", **planted.QUICK)))
    assert "not used" in note["Files"]
    assert belief.describe() in note["Beliefs"]
    assert belief.describe() not in note["Notes"]
    assert "Fréchet" in note["Reading the figures"]


@pytest.mark.parametrize("method", ["anchored", "bagged", "paper"])
def test_the_note_says_what_its_own_method_assumes_and_keeps(method):
    note = dict(methods_note(fc.fuse(planted.study(size=200), method=method, glue="ignore", **planted.QUICK)))
    anchored = method == "anchored"
    assert ("the shared questions explain every link" in note["The glue"]) == anchored
    assert ("hidden classes" in note["The glue"]) != anchored
    assert ("that survey's weighted crosstab" in note["Reading the figures"]) == anchored
