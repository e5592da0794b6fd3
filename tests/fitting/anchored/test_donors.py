import io
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.cells.people import completed_files, simulated_people
from fusion_core.fitting.anchored import pairing
from fusion_core.fitting.methods import joint_of
from tests import planted

ROLES = {"shared": planted.SHARED, "only_d1": planted.ONLY_D1, "only_d2": planted.ONLY_D2}


def fused(*files, **options):
    return fc.fuse(fc.Study(*files, **options), method="anchored", **planted.QUICK)


@pytest.fixture(scope="module")
def weighted():
    """D2 oversamples readers, and has skipped items. The first ten of each survey have no weight."""
    d1, _, glue = planted.files(size=900)
    d2 = planted.draw(1400, planted.SHARED + planted.ONLY_D2, 1, planted.favouring(christie="Read"))
    d1["weight"] = np.random.default_rng(0).lognormal(0, 0.5, len(d1))
    d2["weight"] = np.where(d2["christie"] == "Read", 1.0, 4.0)
    d1.loc[:9, "weight"] = d2.loc[:9, "weight"] = 0
    d1.loc[::7, "age"] = d2.loc[::3, "hours"] = None
    return fused(d1, d2, glue, weight="weight")


def shares(people, target, given, weights=1.0):
    weights = np.broadcast_to(weights, len(people))
    return pd.crosstab([people[name] for name in given], people[target], weights, aggfunc="sum", normalize="index")


def check_donations(fit, count=2):
    coded, size = fit.study.coded, len(fit.study.d1)
    observed = np.concatenate([coded.d1.answers, coded.d2.answers])
    for codes, donors in completed_files(fit, count):
        assert ((codes >= 0) & (codes < coded.levels)).all()
        assert (codes == observed)[observed >= 0].all()
        assert (donors >= 0).all()
        assert (codes[:size, coded.only_d2] == codes[size:][donors[:size]][:, coded.only_d2]).all()
        assert (codes[size:, coded.only_d1] == codes[:size][donors[size:]][:, coded.only_d1]).all()
        assert coded.d2.weights[donors[:size]].all()
        assert coded.d1.weights[donors[size:]].all()


def test_everyone_keeps_their_answers_and_copies_a_donor_who_has_a_weight(weighted):
    check_donations(weighted, 10)


def test_one_file_has_the_donor_surveys_weighted_totals(weighted):
    study = weighted.study
    weights = pd.Series(np.concatenate([study.d1.weights, study.d2.weights]))
    for file in weighted.completed(5):
        for name in planted.ONLY_D1 + planted.ONLY_D2:
            both = pd.crosstab(file.index < len(study.d1), file[name], weights, aggfunc="sum", normalize="index")
            assert both.diff().abs().max().max() < 0.004  # independent draws would be some 0.015 out


def test_donors_are_used_as_their_weights_warrant(weighted):
    d1, d2 = weighted.study.d1, weighted.study.d2
    use = np.mean(
        [np.bincount(donors[len(d1) :], d2.weights, len(d1)) for _, donors in completed_files(weighted, 40)], 0
    )
    wanted = d1.weights * d2.weights.sum() / d1.weights.sum()
    assert np.abs(use - wanted).sum() / wanted.sum() < 0.12


@pytest.mark.parametrize(("target", "given"), [("library", "christie"), ("christie", "gender"), ("online", "gender")])
def test_each_surveys_rows_agree_with_the_tables(weighted, target, given):
    table = weighted.probability(target, given=[given]).astype({target: str, given: str})
    wanted = table.pivot(index=given, columns=target, values="estimate")
    files, study = weighted.completed(40), weighted.study
    for rows, survey in ((slice(len(study.d1)), study.d1), (slice(len(study.d1), None), study.d2)):
        stack = pd.concat([file[rows] for file in files], ignore_index=True)
        assert (shares(stack, target, [given], np.tile(survey.weights, 40)) - wanted).abs().max().max() < 0.025


def test_without_glue_the_shared_answers_explain_every_link():
    rng = np.random.default_rng(0)

    def survey(name):
        # The answer follows an interaction, which tables of pairs alone would not carry.
        people = pd.DataFrame({"a": rng.choice(["x", "y"], 2000), "b": rng.choice(["x", "y"], 2000)})
        chance = 0.15 + 0.7 * (people["a"] == "x") * (people["b"] == "x")
        return people.assign(**{name: np.where(rng.random(2000) < chance, "Yes", "No")})

    stack = pd.concat(fused(survey("one"), survey("two")).completed(20), ignore_index=True)
    assert shares(stack, "one", ["two"])["Yes"].diff().iloc[-1] > 0.3
    assert shares(stack, "one", ["a", "b", "two"])["Yes"].unstack().diff(axis=1).abs().max().max() < 0.05


def test_a_file_follows_its_own_draw():
    joint = joint_of(fused(*planted.files(glue_size=100)))
    first, second = joint.coded.only_d1[0], joint.coded.only_d2[0]
    tables = np.array([joint._cross_tables(draw)[:2, :2] for draw in range(40)])
    wanted = tables[:, 0, 0] * tables[:, 1, 1] - tables[:, 0, 1] * tables[:, 1, 0]
    found = [np.cov(joint.complete(draw)[0][:, [first, second]].T)[0, 1] for draw in range(40)]
    assert np.polyfit(wanted, found, 1)[0] == pytest.approx(1, abs=0.15)


def test_a_wide_studys_files_keep_its_strong_links():
    rng = np.random.default_rng(0)
    loadings = rng.normal(size=(4, 62)) * (rng.random((4, 62)) < 0.5)
    people = pd.DataFrame(rng.normal(size=(3000, 4)) @ loadings + rng.normal(size=(3000, 62)) > 0.6).add_prefix("q")
    fit = fused(people.iloc[:1000, :32], people.iloc[1000:2000, np.r_[:2, 32:62]], people[2000:])
    tables = joint_of(fit)._cross_tables(None).reshape(30, 2, 30, 2)
    wanted = tables[:, 0, :, 0] * tables[:, 1, :, 1] - tables[:, 0, :, 1] * tables[:, 1, :, 0]
    found = np.cov(np.concatenate(list(fit.iter_completed_codes(5))).T)[2:32, 32:]
    assert np.vdot(found, wanted) / np.vdot(wanted, wanted) == pytest.approx(1, abs=0.05)


def test_a_file_is_the_same_in_any_order_from_any_thread_and_after_loading(weighted):
    saved = io.BytesIO()
    weighted.save(saved)
    joint = joint_of(fc.load(io.BytesIO(saved.getvalue())))
    with ThreadPoolExecutor(3) as threads:
        found = dict(zip((7, 3, 0), threads.map(joint.complete, (7, 3, 0)), strict=True))
    for draw in (0, 3, 7):
        np.testing.assert_array_equal(found[draw][1], joint_of(weighted).complete(draw)[1])
        np.testing.assert_array_equal(found[draw][0], joint_of(weighted).complete(draw)[0])
    assert (found[3][1] != found[7][1]).mean() > 0.9


@pytest.mark.parametrize("sizes", [(10, 10), (10, 3000), (3000, 10), (700, 300)])
@pytest.mark.parametrize("weights", ["equal", "one heavy", "most none"])
def test_awkward_surveys_are_completed(sizes, weights):
    d1, d2, glue = planted.files(size=3000)
    d1, d2 = d1[: sizes[0]].assign(same="Yes"), d2[: sizes[1]].assign(follow_up=None)
    d1["online"] = pd.Categorical(d1["online"], ["No", "Yes", "Nobody's"])
    d2.loc[:2, "follow_up"] = ["Often", "Rarely", "Often"]
    for file in (d1, d2):
        rank = np.arange(len(file))
        file["weight"] = {"equal": 1, "one heavy": 1 + 1e6 * (rank == 1), "most none": 1 * (rank < 4)}[weights]
    roles = ROLES | {"only_d1": [*planted.ONLY_D1, "same"], "only_d2": [*planted.ONLY_D2, "follow_up"]}
    check_donations(fused(d1, d2, glue, weight="weight", **roles))


def test_large_surveys_are_fitted_on_a_sample_and_paired_in_blocks(monkeypatch):
    fused(*planted.files(size=50)).completed(1)  # so that compiling is not counted below
    monkeypatch.setattr(pairing, "_MOST_FITTED_PAIRS", 500_000)
    fit = fused(*planted.files(size=20_000))
    wanted = fit.probability("library", given=["christie"])["estimate"].to_numpy()
    tracemalloc.start()
    files = list(fit.iter_completed(20))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000**2 / 4
    found = shares(pd.concat(files, ignore_index=True), "library", ["christie"])
    np.testing.assert_allclose(found.to_numpy().ravel(), wanted, atol=0.015)


def test_simulated_people_are_drawn_by_weight(weighted):
    people = simulated_people(weighted, 20_000, np.random.default_rng(0))
    question, code = weighted.study.pick("christie", "Read")
    assert (people[:, question] == code).mean() == pytest.approx(
        (planted.PEOPLE["christie"] == "Read").mean(), abs=0.03
    )
