import numpy as np
import pytest

import fusion_core as fc
from fusion_core.fitting.bagged import Rota, _thinned
from fusion_core.study.coded import Rows
from tests import planted


def test_every_respondent_is_left_out_equally_often_and_chains_differ():
    rows = Rows(np.zeros((5000, 1), np.int8), np.ones(5000))
    rota = Rota(rows, 40, np.random.default_rng(0))
    kept = np.array([rota.kept(chain) for chain in range(40)])
    assert (kept.sum(axis=0) == 28).all()
    assert np.abs(np.corrcoef(kept) - np.eye(40)).max() < 0.3


@pytest.mark.parametrize(
    ("sizes", "kept"), [((300, 400), [300, 400]), ((200, 9000), [200, 800]), ((5000, 9000), [500, 500])]
)
def test_huge_surveys_are_thinned_but_never_a_small_one_beside_them(sizes, kept):
    surveys = tuple(Rows(np.zeros((size, 1), np.int8), np.ones(size)) for size in sizes)
    assert [part.counts.sum() for part in _thinned(surveys, 1000, np.random.default_rng(0))] == kept


def test_intervals_hold_the_truth_without_being_idle():
    held, standardised = [], []
    for seed in range(25):
        fit = fc.fuse(planted.study(size=800, glue_size=300, seed=seed), glue="append", chains=20, seed=seed)
        for target in planted.ONLY_D1:
            table = fit.probability(target, given="hours")
            truth = planted.truth(table, target, ["hours"])
            held += list((table["lower"] <= truth) & (truth <= table["upper"]))
            standardised += list((table["estimate"] - truth) / (table["upper"] - table["lower"]) * 3.92)
    assert np.mean(held) >= 0.92
    assert np.std(standardised) > 0.55


@pytest.fixture(scope="module")
def weighted():
    """Each survey oversamples on one of its own answers, and its weights, on a scale of their own, undo that."""
    files = []
    for seed, (own, name, answer) in enumerate([(planted.ONLY_D1, "library", "Yes"), (planted.ONLY_D2, "hours", "5+")]):
        frame = planted.draw(3000, planted.SHARED + own, seed, planted.favouring(**{name: answer}))
        files.append(frame.assign(w=np.where(frame[name] == answer, 1, 4) * 1000.0**seed))
    return fc.Study(*files, planted.files(glue_size=2000)[2], weight="w")


def test_weights_undo_oversampling_in_the_check_and_the_fit(weighted):
    assert fc.check_glue(weighted).use == "append"
    assert planted.worst_error(fc.fuse(weighted), given=["hours"]) < 0.04


def test_the_papers_method_says_that_it_cannot_use_weights(weighted):
    with pytest.warns(UserWarning, match="cannot use survey weights"):
        fit = fc.fuse(weighted, method="paper", **planted.QUICK)
    assert "unweighted" in fit.notes[0]
    assert planted.worst_error(fit, given=["hours"]) > 0.1


@pytest.mark.parametrize("glue", ["append", "construct", "rake"])
@pytest.mark.parametrize("glue_size", [1, 25])
def test_scant_glue_with_one_extreme_weight_still_fits(glue, glue_size):
    d1, d2, links = planted.files(size=30, glue_size=glue_size)
    study = fc.Study(d1, d2, links.assign(w=[1e9] + [1] * (glue_size - 1)), weight="w")
    table = fc.fuse(study, glue=glue, chains=10, burn_in=10).probability("library", given="christie")
    np.testing.assert_allclose(table["estimate"].sum(), 2, rtol=1e-5)
