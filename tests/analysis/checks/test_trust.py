import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import fusion_core as fc
from fusion_core.analysis.checks import trust
from fusion_core.fusion import refit_without_glue
from fusion_core.output.charts.trust import alternatives_plot
from fusion_core.output.verdicts import margins_advice
from fusion_core.study.variants import vary_glue
from tests import planted

TARGET, AUDIENCE = ("library", "Yes"), ("christie", "Read")


@pytest.fixture(scope="module")
def fit():
    return fc.fuse(planted.study(), glue="append", **planted.QUICK)


def test_margins_agree_with_good_glue_and_not_with_biased_glue_appended(fit):
    assert trust.margins(fit)["agrees"].all()
    biased = planted.study(glue_size=3000, glue_odds=planted.favouring(library="Yes"))
    row = trust.widest_gap(trust.margins(fc.fuse(biased, method="bagged", glue="append", **planted.QUICK)))
    assert (row["question"], row["agrees"]) == ("library", False)
    anchored = trust.margins(fc.fuse(biased, glue="append", **planted.QUICK))
    assert trust.describe_margins(anchored).endswith("the widest gap is 0.0 points.")


def test_surveys_that_differ_on_a_shared_question_are_said_to_be_pooled():
    d1, d2, glue = planted.files(size=600, glue_size=100)
    fit = fc.fuse(fc.Study(d1, d2[(d2["gender"] == "Male") | (d2.index < 150)], glue), **planted.QUICK)
    table = trust.margins(fit)
    assert set(table.loc[table["pooled"], "question"]) == set(planted.SHARED)
    assert "match" in trust.describe_margins(table)
    assert "than chance allows: “gender" in trust.describe_pooling(table)
    assert "cover different people" in margins_advice(fit, table)
    assert "anchored" not in margins_advice(fit, table)


def test_own_tables_give_the_widest_gap_to_a_weighted_crosstab_of_those_who_answered():
    d1, d2, glue = planted.files(size=800, glue_size=100)
    d1 = d1.assign(w=d1.index % 4 * (1 + (d1["online"] == "Yes")), library=d1["library"].mask(d1.index % 7 == 0))
    study = fc.Study(d1, d2, glue, weight="w")
    blurred = fc.fuse(study, method="bagged", classes=1, **planted.QUICK)
    table = trust.own_tables(blurred)
    assert len(table) == 12
    own = pd.crosstab(d1["age"], d1["library"], d1["w"], aggfunc="sum", normalize="index").stack()
    fused = blurred.probability("library", given=["age"]).set_index(["age", "library"])["estimate"]
    gap = table.set_index(["question", "by"]).loc[("library", "age"), "gap"]
    assert abs(gap) == pytest.approx(max(abs(fused[cell] - own[cell]) for cell in own.index), abs=1e-5)
    assert f"by up to {100 * table['gap'].abs().max():.1f} points" in trust.describe_own_tables(table)
    assert trust.describe_own_tables(trust.own_tables(fc.fuse(study, **planted.QUICK))).endswith("is 0.0 points.")


def test_own_tables_leave_out_small_audiences():
    table = trust.own_tables(fc.fuse(planted.study(size=99, glue_size=50), **planted.QUICK))
    assert trust.describe_own_tables(table).startswith("No audience")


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
