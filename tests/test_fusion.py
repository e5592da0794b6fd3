import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.fitting.methods import METHODS
from tests import planted
from tests.planted import QUICK


@pytest.fixture(scope="module")
def gappy():
    rng = np.random.default_rng(0)
    return [frame.mask(rng.random(frame.shape) < 0.1) for frame in planted.files()]


@pytest.fixture(scope="module")
def fit(gappy):
    return fc.fuse(fc.Study(*gappy), **QUICK)


@pytest.mark.parametrize("method", METHODS)
def test_glue_recovers_a_link_that_the_surveys_alone_miss(method):
    study = planted.study(size=3000, glue_size=3000)
    assert planted.worst_error(fc.fuse(study, method=method, burn_in=200, thin=2)) < 0.03
    assert planted.worst_error(fc.fuse(study, method=method, glue="ignore", burn_in=200, thin=2)) > 0.05


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("odds", "use"),
    [({"christie": "Read", "age": "55+"}, "construct"), ({"christie": "Read", "library": "Yes"}, "rake")],
)
def test_biased_glue_is_mended(method, odds, use):
    study = planted.study(size=3000, glue_size=4000, glue_odds=planted.favouring(**odds))
    mended, appended = (fc.fuse(study, method=method, glue=glue, burn_in=200, thin=2) for glue in ("auto", "append"))
    assert mended.settings.glue == use
    assert planted.worst_error(mended) < 0.04
    read = (planted.PEOPLE["christie"] == "Read").mean()
    assert mended.probability("christie")["estimate"][1] == pytest.approx(read, abs=0.025)
    dragged = appended.probability("christie")["estimate"][1] > read + 0.1
    assert dragged == (method != "anchored")


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_the_same_draws_on_any_number_of_threads(method):
    study = planted.study(size=300, glue_size=200)
    runs = []
    for threads, seed in ((1, 0), (3, 0), (3, 1)):
        with ThreadPoolExecutor(threads) as executor:
            options = QUICK | {"chains": 3, "method": method, "glue": "construct", "seed": seed}
            runs.append(fc.fuse(study, executor=executor, **options).posterior.phi)
    np.testing.assert_array_equal(runs[0], runs[1])
    assert not np.array_equal(runs[0], runs[2])


def test_progress_rises_to_one():
    heard = []
    fc.fuse(planted.study(), progress=heard.append, **QUICK)
    assert heard == sorted(heard)
    assert heard[-1] == 1


def test_raising_from_progress_stops_every_chain():
    def cancel(fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fc.fuse(planted.study(), glue="append", burn_in=10**9, progress=cancel)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("gluefuse-chain")]


def test_tables_agree_with_the_full_joint_table(gappy):
    fit = fc.fuse(fc.Study(*gappy), method="bagged", **QUICK)
    posterior = fit.posterior
    joint = np.einsum("nk,nak,nbk,nck,ndk,nek,nfk->nabcdef", posterior.class_shares, *map(posterior.chances, range(6)))
    draws = np.einsum("nabcdef->nfacd", joint.astype(float))
    draws = (draws / draws.sum(axis=(3, 4), keepdims=True)).reshape(len(draws), -1)
    table = fit.probability(["library", "online"], given=["hours", "age"])
    assert list(table.columns[:7]) == ["hours", "age", "library", "online", "estimate", "lower", "upper"]
    np.testing.assert_allclose(table["estimate"], draws.mean(axis=0), atol=1e-5)
    np.testing.assert_allclose(table[["lower", "upper"]].T, np.quantile(draws, [0.025, 0.975], axis=0), atol=1e-5)


def test_bases_count_real_respondents(fit, gappy):
    _, d2, glue = gappy
    row = fit.probability("library", given={"christie": "Read", "age": "55+"}).iloc[0]
    audience = "christie == 'Read' and age == '55+'"
    assert row["base"] == len(d2.query(audience)) + len(glue.query(audience))
    assert row["glue_base"] == glue.query(audience)["library"].count()


@pytest.mark.parametrize("by", [None, "age"])
def test_the_grid_agrees_with_single_tables_and_marks_pairs_that_the_glue_missed(gappy, by):
    d1, d2, glue = gappy
    fit = fc.fuse(fc.Study(d1, d2, glue.drop(columns="online")), **QUICK)
    grid = fit.grid({"library": "Yes", "online": "No"}, {"christie": "Read", "hours": "5+"}, by)
    assert list(grid["identified"]) == list(grid["target"] == "library")
    for _, cell in grid.iterrows():
        given = {cell["audience"]: cell["audience_answer"]} | ({by: cell["segment"]} if by else {})
        single = fit.probability(cell["target"], given).set_index(cell["target"]).loc[cell["target_answer"]]
        figures = single.drop(list(given)).astype(float)
        np.testing.assert_allclose(cell[figures.index].astype(float), figures, atol=1e-5)


def test_without_glue_the_bounds_hold_the_truth():
    fit = fc.fuse(fc.Study(*planted.files()[:2]), **QUICK)
    table = fit.probability("library", given=["christie", "age"])
    truth = planted.truth(table, "library", ["christie", "age"])
    assert not table["identified"].any()
    assert ((table["bound_lower"] <= truth) & (truth <= table["bound_upper"])).all()
    assert ((table["lower"] <= table["bound_lower"]) & (table["bound_upper"] <= table["upper"])).all()
    assert "assumption" in fit.notes[0]
    assert fit.probability("library", given="age")["identified"].all()


def test_an_audience_with_nobody_in_it_has_a_base_of_zero():
    d1, d2, glue = planted.files(size=300, glue_size=300)
    d2, glue = (frame.query("not (age == '55+' and hours == '5+')") for frame in (d2, glue))
    table = fc.fuse(fc.Study(d1, d2, glue), **QUICK).probability("library", given={"age": "55+", "hours": "5+"})
    assert list(table["base"]) == [0, 0]
    assert table["estimate"].sum() == pytest.approx(1)


def test_completed_files_keep_observed_answers_and_carry_the_link(fit, gappy):
    observed = pd.concat(gappy[:2], ignore_index=True)
    files = fit.completed(20)
    for frame in files:
        assert frame.notna().all().all()
        pd.testing.assert_frame_equal(frame.where(observed.notna()), observed, check_dtype=False)
    assert not files[0].equals(files[1])
    assert files[3].equals(fit.completed(20)[3])
    shares = pd.concat(files).groupby("christie")["library"].value_counts(normalize=True).sort_index()
    np.testing.assert_allclose(shares, fit.probability("library", given="christie")["estimate"], atol=0.025)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.probability("income"), "not a question"),
        (lambda fit: fit.probability("age", given=["age"]), "appears twice"),
        (lambda fit: fit.probability("age", given={"library": "Maybe"}), "no answer 'Maybe'"),
        (lambda fit: fit.completed(81), "too few"),
        (lambda fit: fc.fuse(fit.study, method="best"), "method cannot be"),
        (lambda fit: fc.fuse(fit.study, glue="stir"), "glue cannot be"),
        (lambda fit: fc.fuse(fit.study, chains=0), "at least 1"),
        (lambda fit: fc.fuse(fit.study, draws=10**8), "GB of draws"),
        (lambda fit: fc.fuse(fc.Study(*planted.files()[:2]), glue="rake"), "no glue to rake"),
    ],
)
def test_bad_requests_name_their_cause(fit, call, message):
    with pytest.raises(fc.InputError, match=message):
        call(fit)
