import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import fusion_core as fc
from fusion_core.analysis.checks import trust
from fusion_core.fusion import refit_without_glue
from fusion_core.output.charts.trust import alternatives_plot
from fusion_core.study.variants import vary_glue
from tests import planted

TARGET, AUDIENCE = ("library", "Yes"), ("christie", "Read")


@pytest.fixture(scope="module")
def fit():
    return fc.fuse(planted.study(), glue="append", **planted.QUICK)


def test_margins_agree_with_good_glue_and_not_with_biased_glue_appended(fit):
    assert trust.margins(fit)["agrees"].all()
    biased = planted.study(glue_size=3000, glue_odds=planted.favouring(library="Yes"))
    row = trust.widest_gap(trust.margins(fc.fuse(biased, glue="append", **planted.QUICK)))
    assert (row["question"], row["agrees"]) == ("library", False)


def test_observed_margins_and_the_glue_alone_are_weighted():
    d1, d2, glue = planted.files(size=300, glue_size=300)
    d1, glue = (file.assign(w=1 + 2 * (file["library"] == "Yes")) for file in (d1, glue))
    fit = fc.fuse(fc.Study(d1, d2, glue, weight="w"), glue="append", **planted.QUICK)
    observed = trust.margins(fit).set_index("label").loc["library: Yes", "observed"]
    assert observed == pytest.approx(np.average(d1["library"] == "Yes", weights=d1["w"]))
    readers = glue[glue["christie"] == "Read"]
    alone = trust.alternatives(fit, TARGET, [AUDIENCE]).set_index("method").loc[trust.GLUE_ALONE, "estimate"]
    assert alone == pytest.approx(np.average(readers["library"] == "Yes", weights=readers["w"]))


def test_only_methods_with_glue_find_the_planted_link(fit):
    table = trust.alternatives(fit, TARGET, [AUDIENCE], refit_without_glue(fit)).set_index("method")
    truth = (planted.PEOPLE.query("christie == 'Read'")["library"] == "Yes").mean()
    errors = (table["estimate"] - truth).abs()
    assert errors[[trust.FUSED, trust.GLUE_ALONE]].max() < 0.07 < errors[[trust.NO_GLUE, trust.MATCHING]].min()
    assert table.loc[trust.NO_GLUE, "range"] == "bounds"
    assert table.loc[trust.NO_GLUE, "lower"] < truth < table.loc[trust.NO_GLUE, "upper"]
    readers = planted.files()[2].query("christie == 'Read'")
    wilson = binomtest(int((readers["library"] == "Yes").sum()), len(readers)).proportion_ci(method="wilson")
    assert list(table.loc[trust.GLUE_ALONE, ["lower", "upper"]]) == pytest.approx(list(wilson), abs=1e-4)


def test_a_pair_that_the_glue_never_saw_shows_bounds_and_no_glue_estimate():
    d1, d2, glue = planted.files(size=200, glue_size=100)
    fit = fc.fuse(fc.Study(d1, d2, glue.drop(columns="library")), glue="append", **planted.QUICK)
    table = trust.alternatives(fit, TARGET, [AUDIENCE])
    assert list(table["range"]) == ["bounds", "none", "none"]
    assert [len(trace.x) for trace in alternatives_plot(table).data] == [1, 0, 1]


def test_a_variant_equals_the_study_built_afresh_and_leaves_the_original():
    d1, d2, glue = planted.files(size=100, glue_size=100)
    glue = glue.assign(w=np.arange(1, 101))
    study = fc.Study(d1, d2, glue, weight="w")
    assert (len(study.coded.glue), study.seen_together("online", "hours")) == (100, 100)
    variant = vary_glue(study, rows=np.arange(60), drop=["online"])
    afresh = fc.Study(d1, d2, pd.DataFrame(glue[:60]).drop(columns="online"), weight="w")
    np.testing.assert_array_equal(variant.coded.glue.answers, afresh.coded.glue.answers)
    np.testing.assert_allclose(variant.coded.glue.weights, afresh.coded.glue.weights)
    np.testing.assert_array_equal(variant.glue_pairs, afresh.glue_pairs)
    assert study.glue.answers.min() == 0
    assert vary_glue(study, rows=np.zeros(100, bool)).coded.glue is None
