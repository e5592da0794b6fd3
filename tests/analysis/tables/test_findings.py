from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fusion_core as fc
from benchmarks.findings import WORLDS, simulated_study, tally
from fusion_core.analysis.tables.findings import _glue_p_values, scan, top_findings
from tests import planted


@pytest.fixture(scope="module")
def fit():
    return fc.fuse(planted.study(), glue="append", **planted.QUICK)


def test_findings_are_true_lifts_about_a_yes_with_no_mirror_images(fit):
    found = top_findings(fit)
    assert not found.duplicated(["target", "audience"]).any()
    assert set(found["audience_answer"][:2]) == {"Read", "5+"}
    for row in found.itertuples():
        hits = planted.PEOPLE[row.target] == row.target_answer
        assert hits[planted.PEOPLE[row.audience] == row.audience_answer].mean() > hits.mean()
        assert f"{row.estimate:.0%} answer “{row.target_label}”" in row.sentence
    assert len(top_findings(fit, 1)) == 1


@pytest.mark.parametrize("world", WORLDS)
def test_a_scan_of_a_hundred_pairs_finds_the_true_ones_and_few_others(world):
    fits = (fc.fuse(simulated_study(world, seed), glue="append", **planted.QUICK) for seed in range(4))
    runs = pd.DataFrame(tally(world, fit) for fit in fits)
    assert runs["false"].sum() <= 1 + 0.05 * runs["true"].sum()
    assert runs["true"].mean() >= 0.5 * max(WORLDS[world]) ** 2


def test_a_link_in_the_model_that_the_glue_does_not_show_is_no_finding(fit):
    d1, d2, glue = planted.files()
    glue[planted.ONLY_D2] = glue[planted.ONLY_D2].sample(frac=1, random_state=0).to_numpy()
    assert top_findings(replace(fit, study=fc.Study(d1, d2, glue))).empty


def test_thin_or_ignored_glue_gives_no_findings(fit):
    assert scan(replace(fit, study=planted.study(glue_size=25))).pairs == 0
    assert top_findings(replace(fit, settings=replace(fit.settings, glue="ignore"))).empty


def test_the_glue_test_is_close_to_fishers():
    table = np.array([[60.0, 90], [100, 250]])
    exact = stats.fisher_exact(table, alternative="greater").pvalue
    assert exact * 0.8 < _glue_p_values(table, table)[0, 0] < exact * 1.6
