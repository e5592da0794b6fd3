import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.checks import scoring
from fusion_core.analysis.checks.matching import conditional
from fusion_core.study.coded import Rows
from tests import planted


@pytest.fixture(scope="module")
def fit():
    return fc.fuse(fc.Study(*planted.files(size=500), only_d1=["library"], only_d2=["hours"]), **planted.QUICK)


@pytest.mark.parametrize(("kind", "given"), [("pair", ["hours"]), ("segment", ["hours", "age"])])
def test_scores_equal_those_from_pandas(fit, kind, given):
    table = fit.probability("library", given=given)
    truth = planted.truth(table, "library", given)
    size = planted.PEOPLE.value_counts(given, normalize=True).rename("size")
    audience = table.merge(size.reset_index(), how="left")["size"]
    scores = scoring.score_fit(fit, planted.PEOPLE, ["age"])
    assert scores[f"{kind}_error"] == pytest.approx(50 * (audience * abs(table["estimate"] - truth)).sum())
    assert scores[f"{kind}_width"] == pytest.approx(100 * (table["upper"] - table["lower"]).mean())
    held = (table["lower"] <= truth) & (truth <= table["upper"])
    assert scores[f"{kind}_coverage"] == pytest.approx(100 * held.mean())


def test_an_estimator_that_halves_every_lift_keeps_half(fit):
    truth = scoring.Population.of(fit.study, planted.PEOPLE)

    def halved(questions):
        return np.array([(conditional(truth.joint(questions)) + truth.joint(questions[-1:])) / 2] * 3)

    assert scoring.score(halved, truth, [(2, 3)], [])["lift_kept"] == pytest.approx(50)


def test_an_answer_that_the_study_never_saw_counts_as_error(fit):
    people = planted.PEOPLE.assign(library="Unheard of")
    assert scoring.score_fit(fit, people, [])["pair_error"] == pytest.approx(100, abs=1e-3)


def test_hellinger_equals_the_formula_on_the_full_table(fit):
    fit = fc.fuse(fit.study, method="bagged", glue="append", **planted.QUICK)
    truth = pd.crosstab(planted.PEOPLE["library"], planted.PEOPLE["hours"], normalize=True).to_numpy()
    posterior = fit.posterior
    tables = np.einsum("dk,dak,dbk->dab", posterior.class_shares, posterior.chances(2), posterior.chances(3))
    expected = np.sqrt(((np.sqrt(tables) - np.sqrt(truth)) ** 2).sum(axis=(1, 2)) / 2).mean()
    assert scoring.hellinger(fit, planted.PEOPLE, ["library", "hours"])["estimate"] == pytest.approx(expected, abs=1e-4)


def test_tables_of_a_hundred_questions_are_never_built():
    truth = np.random.default_rng(0).integers(5, size=(40, 100))
    file = truth.copy()
    file[:10, 0] = (file[:10, 0] + 1) % 5
    assert scoring.count_misplaced([file, truth[::-1]], truth, [range(100)]) == 5
    population = scoring.Population(Rows(truth, np.ones(40)), (5,) * 100)
    assert scoring.file_hellinger(Rows(file, np.ones(40)), population, range(100)) == pytest.approx(0.5)


def test_misplaced_compares_the_same_people(fit):
    (file,) = fit.completed(1)
    assert scoring.misplaced(fit, file, ["library", "hours"], files=1) == 0
    changed = file.assign(library="Yes")
    assert scoring.misplaced(fit, changed, ["library", "hours"], files=1) == (file["library"] == "No").sum()
    with pytest.raises(fc.InputError, match="1,000 respondents"):
        scoring.misplaced(fit, file[:5], ["library"])
