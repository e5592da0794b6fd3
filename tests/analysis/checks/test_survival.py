import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.checks import survival as module
from fusion_core.analysis.checks.survival import Survival, describe_survival, survival, survival_caveat
from tests import planted

RUN = {"chains": 8, "burn_in": 60, "draws": 10, "thin": 2}
TRUE_GAP = 0.7**2  # in a linked pair: each answer is its trait, flipped 15% of the time
TRAITS = 16
FIRST, ECHO, SECOND = ([f"{name}{trait}" for trait in range(TRAITS)] for name in ("b", "echo", "c"))


def people(size, seed, linked=True):
    """Each unrelated trait shows in two questions of D1 and, if `linked`, in one of D2."""
    rng = np.random.default_rng(seed)
    traits = rng.random((size, TRAITS)) < 0.5
    behind = traits, traits, traits if linked else rng.random(traits.shape) < 0.5
    answers = np.hstack([rng.random((size, 1)) < 0.5, *(own ^ (rng.random(own.shape) < 0.15) for own in behind)])
    return pd.DataFrame(np.where(answers, "Yes", "No"), columns=["shared", *FIRST, *ECHO, *SECOND])


def study(linked=True):
    """More links than the latent classes can hold."""
    d1, d2 = people(1500, 1, linked).drop(columns=SECOND), people(1500, 2, linked).drop(columns=FIRST + ECHO)
    return fc.Study(d1, d2, people(400, 3, linked))


def truly_kept(fit):
    """At most 1, as the estimate is: a lift that is overstated has all survived."""
    pairs = zip(FIRST + ECHO, SECOND * 2, strict=True)
    tables = (fit.probability(b, given=[c]).set_index([c, b])["estimate"] for b, c in pairs)
    return min(1, np.mean([table["Yes", "Yes"] - table["No", "Yes"] for table in tables]) / TRUE_GAP)


def test_it_tells_a_fit_that_keeps_the_planted_lifts_from_one_that_loses_them():
    anchored, bagged = (fc.fuse(study(), method=name, glue="append", **RUN) for name in ("anchored", "bagged"))
    assert truly_kept(bagged) < 0.6 < 0.85 < truly_kept(anchored)
    for fit in (anchored, bagged):
        assert survival(fit).kept == pytest.approx(truly_kept(fit), abs=0.1)
        assert survival(fit).pairs == 32 * 16 // 20


def test_a_very_wide_study_is_judged_on_a_part_of_its_questions(monkeypatch):
    monkeypatch.setattr(module, "_MOST_ANSWERS", 24)
    monkeypatch.setattr(module, "_AUDIENCES_AT_ONCE", 5)
    fit = fc.fuse(study(), glue="append", **RUN)
    assert survival(fit).pairs == 12 * 12 // 20
    assert survival(fit).kept == pytest.approx(truly_kept(fit), abs=0.1)


def test_noise_is_not_taken_for_lifts_that_survive():
    found = survival(fc.fuse(study(linked=False), glue="append", **RUN))
    assert found.kept is None
    assert "noise" in describe_survival(found)


@pytest.mark.parametrize(("glue", "size"), [("ignore", 500), ("append", 29)])
def test_nothing_is_measured_without_glue_or_with_thin_glue(glue, size):
    found = survival(fc.fuse(planted.study(size=200, glue_size=size), glue=glue, **planted.QUICK))
    assert (found, survival_caveat(found, anchored=True)) == (Survival(None, 0), "")
    assert "cannot be measured" in describe_survival(found)


def test_few_pairs_get_a_rounder_figure_and_a_stronger_caveat():
    many, few = Survival(0.84, 100), Survival(0.84, 2)
    assert "roughly 85% of their true size: a true lift of 20 points would show as about 17." in describe_survival(many)
    assert "roughly 80%" in describe_survival(few)
    assert ["rough guide" in survival_caveat(found, anchored=True) for found in (many, few)] == [False, True]
    assert "usually within" not in survival_caveat(many, anchored=False)
