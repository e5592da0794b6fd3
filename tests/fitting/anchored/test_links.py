"""The correction and its intervals, against planted truths."""

import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.checks.holdout import log_chances
from fusion_core.analysis.tables.findings import top_findings
from fusion_core.glue.balancing import balanced
from tests import planted, tracker

RUN = {"chains": 12, "burn_in": 60, "draws": 10, "thin": 2}
YES = dict.fromkeys(tracker.FIRST, "Yes"), dict.fromkeys(tracker.SECOND, "Yes")


def against_truth(fit, linked=True):
    """Each as [audiences, targets]: the lifts, the true lifts, and whether the interval holds the truth."""
    everyone = tracker.people(100_000, 99, linked)
    first, second = ((everyone[names] == "Yes").to_numpy(float) for names in (tracker.FIRST, tracker.SECOND))
    truth, table = second.T @ first / second.sum(axis=0)[:, np.newaxis], fit.grid(*YES)
    estimate, lower, upper = (table[name].to_numpy().reshape(truth.shape) for name in ("estimate", "lower", "upper"))
    totals = [fit.probability(name)["estimate"][1] for name in tracker.FIRST]
    return estimate - totals, truth - first.mean(axis=0), (lower <= truth) & (truth <= upper)


@pytest.fixture(scope="module")
def fits():
    return {method: fc.fuse(tracker.study(0), method=method, glue="append", **RUN) for method in ("anchored", "bagged")}


def test_direct_links_that_the_classes_miss_are_kept_and_covered(fits):
    (lifts, truth, held), (flattened, _, _) = map(against_truth, fits.values())
    assert np.diag(flattened).sum() < 0.6 * np.diag(truth).sum()
    assert np.diag(lifts).sum() == pytest.approx(np.diag(truth).sum(), rel=0.12)
    assert np.diag(held).mean() > 0.8
    assert 0.92 < held.mean() < 0.998
    assert np.abs(lifts - truth).mean() < np.abs(flattened - truth).mean()


def test_the_corrected_links_predict_new_people_better(fits):
    new = tracker.study(1).glue.answers
    anchored, bagged = (np.nanmean(log_chances(fit, new)) for fit in fits.values())
    assert anchored > bagged + 0.01


def test_a_study_with_no_link_grows_none():
    study = tracker.study(2, linked=False)
    fits = [fc.fuse(study, method=method, glue="append", **RUN) for method in ("anchored", "bagged")]
    (lifts, _, held), (uncorrected, _, _) = (against_truth(fit, linked=False) for fit in fits)
    glue = (study.glue.survey.data == "Yes").astype(float)
    seen = (glue[tracker.SECOND].T @ glue[tracker.FIRST]).div(glue[tracker.SECOND].sum(), axis=0) - glue[
        tracker.FIRST
    ].mean()
    assert top_findings(fits[0]).empty
    assert np.abs(lifts).mean() < 0.7 * np.abs(uncorrected).mean()
    assert np.abs(lifts).mean() < 0.3 * np.abs(seen.to_numpy()).mean()
    assert np.quantile(np.abs(lifts), 0.99) < 0.04
    assert held.mean() > 0.95


def test_the_range_shrinks_smoothly_from_the_bounds():
    d1, d2, glue = planted.files(glue_size=400)

    def width(size):
        fit = fc.fuse(fc.Study(d1, d2, glue[:size] if size else None), glue="append" if size else "auto", **RUN)
        return fit.probability("library", "christie").eval("upper - lower").mean()

    none, two, *more = map(width, (0, 2, 15, 50, 400))
    assert two > 0.9 * none
    assert more[0] > 0.7 * none
    assert np.all(np.diff([none + 0.01, two, *more]) < 0)
    assert more[-1] < 0.25 * none


def test_a_pair_that_little_glue_saw_stays_near_its_bounds_beside_well_seen_ones():
    d1, d2, glue = planted.files()
    fit = fc.fuse(fc.Study(d1, d2, glue.assign(hours=glue["hours"][:6])), glue="append", **RUN)
    allowed = fc.fuse(fc.Study(d1, d2), **RUN).probability("library", "hours").eval("bound_upper - bound_lower")
    assert (fit.probability("library", "hours").eval("upper - lower") > 0.85 * allowed).all()
    assert (fit.probability("library", "christie").eval("upper - lower") < 0.15).all()


@pytest.mark.parametrize(
    ("use", "source", "mended"),
    [("append", None, []), ("construct", "d1_given_d2", ["christie"]), ("rake", None, ["christie", "library"])],
)
def test_each_use_of_the_glue_reweights_only_what_it_may(use, source, mended):
    study = planted.study(glue_odds=planted.favouring(christie="Read", library="Yes"))
    weights = pd.Series(balanced(study.coded, study.glue, use, source).weights)
    for name in ("christie", "library"):
        share = weights[study.glue.answers[:, study.position(name)] == 1].sum() / weights.sum()
        assert (abs(share - study.shares(name)[1]) < 0.03) == (name in mended)


def test_sound_glue_loses_nothing_to_raking_on_its_noise():
    study = tracker.study(3)
    assert balanced(study.coded, study.glue, "rake", None).weights.sum() > 0.95 * len(study.glue)
