"""Anchored tables against pandas and a plain IPF."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fusion_core as fc
from fusion_core.analysis.audiences.profiles import audience_profile, audience_size
from fusion_core.analysis.audiences.reach import reach_curve
from fusion_core.analysis.tables.media_crosstab import media_crosstab
from fusion_core.fitting.anchored import columns
from fusion_core.model.tables import raked
from tests import planted

RUN = {"chains": 8, "burn_in": 40, "draws": 50, "thin": 1}


@pytest.fixture(scope="module")
def files():
    """Weighted, with skipped items, weights of 0, and files sorted by an answer."""
    rng = np.random.default_rng(0)
    gappy = (file.mask(rng.random(file.shape) < 0.08).sort_values("age") for file in planted.files(size=1300))
    return [f.assign(w=rng.gamma(3, 100, len(f)) * (rng.random(len(f)) > 0.02)).reset_index(drop=True) for f in gappy]


@pytest.fixture(scope="module", params=["append", "rake", "ignore"])
def fit(files, request):
    return fc.fuse(fc.Study(*files, weight="w"), glue=request.param, **RUN)


def own_table(file, target, given):
    totals = file.groupby([*given, target])["w"].sum()
    return totals / (totals.groupby(given).transform("sum") if given else totals.sum())


def estimates(fit, target, given):
    return fit.probability(target, given).set_index([*given, target])["estimate"]


def test_a_table_within_one_survey_is_its_weighted_crosstab(fit, files):
    for file, own in zip(files, (planted.ONLY_D1, planted.ONLY_D2), strict=False):
        tables = [[own[0]], *permutations([*own, "age"], 2), [*planted.SHARED, own[1]], [*own, "gender"]]
        for *given, target in tables:
            expected = own_table(file, target, given)
            np.testing.assert_allclose(estimates(fit, target, given)[expected.index], expected, atol=1e-5)


def test_shared_questions_alone_pool_the_surveys_by_their_effective_sizes(fit, files):
    pooled = pd.concat([file.assign(w=file["w"] * file["w"].sum() / (file["w"] ** 2).sum()) for file in files[:2]])
    expected = own_table(pooled, "age", ["gender"])
    np.testing.assert_allclose(estimates(fit, "age", ["gender"])[expected.index], expected, atol=1e-5)


def test_an_own_interval_is_that_of_a_sample_of_its_effective_size(fit, files):
    people = files[0].dropna(subset=["library", "age"]).query("age == '55+'")
    row = fit.probability("library", {"age": "55+"}).iloc[1]
    size = people["w"].sum() ** 2 / (people["w"] ** 2).sum()
    expected = stats.beta.interval(0.95, size * row["estimate"], size * (1 - row["estimate"]))
    assert (row["lower"], row["upper"]) == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize("segment", [[], ["age"], ["age", "gender"]])
def test_cross_tables_add_up_to_each_surveys_own_shares(fit, files, segment):
    for (target, own), (audience, other) in permutations([("library", files[0]), ("hours", files[1])]):
        table = estimates(fit, target, [*segment, audience]).reset_index()
        sizes = own_table(other, audience, segment).rename("size").reset_index()
        summed = table.merge(sizes).eval("part = estimate * size").groupby([*segment, target])["part"].sum()
        np.testing.assert_allclose(summed, own_table(own, target, segment)[summed.index], atol=1e-4)


def test_raking_is_plain_iterative_proportional_fitting():
    rng, starts = np.random.default_rng(0), (np.array([0, 2, 5]), np.array([0, 4, 5, 8]))
    tables = rng.gamma(0.5, size=(5, 8)) + 1e-3
    rows, across = (np.concatenate([rng.dirichlet(np.full(n, 3)) for n in np.diff(side)]) for side in starts)
    found = raked(tables, rows, across, *starts)
    for down in map(slice, starts[0], starts[0][1:]):
        for along in map(slice, starts[1], starts[1][1:]):
            block = tables[down, along]
            for _ in range(2000):
                block = block * (rows[down] / block.sum(axis=1))[:, np.newaxis]
                block = block * across[along] / block.sum(axis=0)
            np.testing.assert_allclose(found[down, along], block, rtol=1e-4)


def test_without_glue_the_shared_questions_explain_every_link():
    d1, d2, _ = planted.files(size=4000)
    fit = fc.fuse(fc.Study(d1, d2), **RUN)
    first, second = (
        file.groupby(planted.SHARED)[name].value_counts(normalize=True).unstack()
        for file, name in ((d1, "online"), (d2, "hours"))
    )
    joint = second.mul(pd.concat([d1, d2]).value_counts(planted.SHARED, normalize=True), axis=0).T @ first
    expected = joint.div(joint.sum(axis=1), axis=0)
    assert np.ptp(expected["Yes"]) > 0.03
    np.testing.assert_allclose(estimates(fit, "online", ["hours"]), expected.stack(), atol=0.005)
    within = estimates(fit, "online", [*planted.SHARED, "hours"]).groupby([*planted.SHARED, "online"])
    assert (within.max() - within.min()).max() < 1e-3


def test_audiences_of_several_rules_and_reach_come_close_to_the_truth():
    fit, people = fc.fuse(planted.study(size=6000, glue_size=6000), glue="append", **RUN), planted.PEOPLE
    read, keen, old = people["christie"] == "Read", people["hours"] != "0-1", people["age"] == "55+"
    readers, borrowers = fc.answer("christie", "Read"), fc.answer("library", "Yes")
    cases = [
        (fc.all_of(readers, fc.answer("hours", "2-4", "5+")), read & keen),
        (fc.any_of(readers, fc.answer("age", "55+")), read | old),
        (
            fc.all_of(fc.none_of(readers), borrowers, fc.none_of(fc.answer("age", "55+"))),
            ~read & (people["library"] == "Yes") & ~old,
        ),
        (
            fc.any_of(fc.all_of(readers, borrowers), fc.answer("hours", "5+")),
            (read & (people["library"] == "Yes")) | (people["hours"] == "5+"),
        ),
    ]
    for audience, inside in cases:
        assert audience_size(fit, audience)["estimate"] == pytest.approx(inside.mean(), abs=0.015)
        for row in audience_profile(fit, audience).itertuples():
            assert row.estimate == pytest.approx((people[row.question] == row.answer)[inside].mean(), abs=0.035)
        reach = reach_curve(fit, audience, [("library", "Yes"), ("online", "Yes")])["estimate"].iloc[-1]
        assert reach == pytest.approx((people[planted.ONLY_D1] == "Yes").any(axis=1)[inside].mean(), abs=0.025)


def test_an_answer_that_a_survey_never_saw_has_an_interval_and_no_mark():
    d1, d2, glue = planted.files(size=400, glue_size=300)
    glue.loc[:2, "library"], glue.loc[3:5, "hours"] = "Unsure", "Unsure"
    fit = fc.fuse(fc.Study(d1, d2, glue), glue="append", **RUN)
    table = media_crosstab(fit, ["library"], ["age", "hours"])
    assert table[["column_share", "lower", "upper"]].notna().all().all()
    unsure = table.query("row_answer == 'Unsure' and column_answer != 'Unsure'")
    assert (unsure["column_share"] < 1e-5).all()
    assert unsure["upper"].between(1e-3, 0.06).all()
    assert not unsure["differs"].any()


def test_rare_answers_of_a_very_large_study_share_a_column_and_keep_their_own_figures(files, monkeypatch):
    whole = fc.fuse(fc.Study(*files, weight="w"), glue="append", **RUN)
    monkeypatch.setattr(columns, "_MOST_COLUMNS", 3)
    pooled = fc.fuse(whole.study, glue="append", **RUN)
    assert pooled.learnt["shift"].size < whole.learnt["shift"].size
    np.testing.assert_allclose(estimates(pooled, "hours", []), estimates(whole, "hours", []))
    np.testing.assert_allclose(*(estimates(fit, "library", ["hours"]) for fit in (pooled, whole)), atol=0.03)
