from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.fitting.methods import diagnose
from tests import planted


@pytest.fixture(scope="module")
def study():
    return planted.study(size=600, glue_size=600)


def test_a_long_paper_run_passes_and_a_short_one_asks_for_more(study):
    assert diagnose(fc.fuse(study, method="paper", classes=64)).converged
    short = fc.fuse(study, method="paper", burn_in=0, draws=20, thin=1)
    diagnosis = diagnose(short)
    assert not diagnosis.converged
    assert (
        diagnose(fc.fuse(study, method="paper", **diagnosis.longer)).table["ess"].min() > diagnosis.table["ess"].min()
    )


def test_switched_labels_change_nothing_but_a_chain_that_disagrees_is_caught(study):
    fit = fc.fuse(study, method="paper", burn_in=300, thin=4)
    pi, phi = fit.posterior.pi.copy(), fit.posterior.phi.copy()
    pi[0], phi[0] = pi[0, :, ::-1].copy(), phi[0, :, :, ::-1].copy()
    switched = diagnose(replace(fit, posterior=replace(fit.posterior, pi=pi, phi=phi)))
    np.testing.assert_allclose(switched.table["rhat"], diagnose(fit).table["rhat"], atol=1e-3)
    phi[0] = np.roll(phi[0], 1, axis=-1)
    assert diagnose(replace(fit, posterior=replace(fit.posterior, pi=pi, phi=phi))).table["rhat"].max() > 1.1


def test_too_few_classes_are_noticed(study):
    assert not diagnose(fc.fuse(study, method="paper", classes=2, **planted.QUICK)).enough_classes
    assert diagnose(fc.fuse(study, method="paper", classes=64, **planted.QUICK)).enough_classes


@pytest.mark.parametrize("draws", [1, 21])
def test_one_short_chain_gets_a_verdict(study, draws):
    assert not diagnose(fc.fuse(study, chains=1, burn_in=0, draws=draws, thin=1)).converged


@pytest.fixture(scope="module")
def larger():
    return planted.study(size=3000)


def test_a_default_bagged_run_passes(larger):
    diagnosis = diagnose(fc.fuse(larger, method="bagged"))
    assert diagnosis.converged
    assert diagnosis.enough_classes


@pytest.mark.parametrize("options", [{"burn_in": 0, "thin": 1}, {"chains": 3}])
def test_drifting_chains_and_too_few_chains_are_caught_and_mended(larger, options):
    diagnosis = diagnose(fc.fuse(larger, **options))
    assert not diagnosis.converged
    assert diagnose(fc.fuse(larger, **diagnosis.longer)).converged


def test_bagged_chains_with_too_few_classes_miss_the_surveys_own_links(larger):
    diagnosis = diagnose(fc.fuse(larger, method="bagged", classes=2, chains=8))
    assert not diagnosis.enough_classes
    assert diagnose(fc.fuse(larger, method="bagged", chains=8, **diagnosis.more_classes)).enough_classes


def test_the_misfit_of_a_wide_study_is_sent_to_the_anchored_method_and_not_to_more_classes():
    traits = np.random.default_rng(0).integers(8, size=(2000, 4)).astype(str)  # 4,096 kinds of people
    d1, d2, glue = planted.files(size=2000, glue_size=200)
    twins = pd.DataFrame(np.hstack([traits, traits]), columns=list("abcdefgh"))
    study = fc.Study(d1.join(twins), d2, glue)
    bagged, anchored = (diagnose(fc.fuse(study, method=name, **planted.QUICK)) for name in ("bagged", "anchored"))
    assert (bagged.enough_classes, bagged.more_classes) == (False, {})
    assert "Use the anchored method" in bagged.verdict
    assert (anchored.enough_classes, anchored.more_classes, anchored.misfit) == (True, {}, None)
    assert "classes" not in anchored.verdict


def test_without_glue_an_anchored_run_is_not_held_to_chains_that_move_no_estimate(larger):
    fits = [fc.fuse(larger, glue="ignore", burn_in=0, thin=1), fc.fuse(larger, glue="ignore", seed=1)]
    short, full = (fit.probability("library", given=["christie"])["estimate"] for fit in fits)
    np.testing.assert_allclose(short, full, atol=1e-3)
    assert diagnose(fits[0]).converged
    assert not diagnose(fc.fuse(larger, method="bagged", glue="ignore", burn_in=0, thin=1)).converged
    few = diagnose(fc.fuse(larger, glue="ignore", chains=2))
    assert not few.converged
    assert diagnose(fc.fuse(larger, glue="ignore", **few.longer)).converged
