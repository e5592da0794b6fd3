from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.imputation.mice import MICE

import fusion_core as fc
from fusion_core.analysis.tables import logistic, regression
from fusion_core.analysis.tables.logistic import Model, fit_file
from fusion_core.analysis.tables.pooling import pool
from fusion_core.analysis.tables.regression import regress, strongest_term
from tests import planted

LIBRARY = ("library", "Yes")
ONE_PREDICTOR = Model((0, 1), {1: 0}, [(), ((1, 1),), ((1, 2),)])


@pytest.fixture(scope="module")
def fit():
    return fc.fuse(planted.study(), glue="append", **planted.QUICK | {"chains": 6, "draws": 10})


def rows(*counts):
    """Respondents from the (no, yes) counts of each answer to a predictor."""
    cells = [(hit, answer) for answer in range(len(counts)) for hit in (0, 1)]
    return np.repeat(np.array(cells, np.int8), np.ravel(counts), axis=0)


def test_a_worked_example():
    # Odds ratios of 4, 3 and 6 have logs 1.3863, 1.0986 and 1.7918: mean 1.4256, variance 0.12127.
    # Their variances 1/a + 1/b + 1/c + 1/d are 0.225, 0.23333 and 0.28333: mean 0.24722.
    # Total 0.24722 + 4/3 * 0.12127 = 0.40892, with 2 * (0.40892 / 0.16169)**2 = 12.79 degrees of freedom: t = 2.164.
    files = [rows((20, 20), (10, 40)), rows((20, 20), (10, 30)), rows((20, 10), (10, 30))]
    results = np.array([fit_file(Model((0, 1), {1: 0}, [(), ((1, 1),)]), file, np.ones(len(file))) for file in files])
    assert results[:, 1, 1] == pytest.approx([0.225, 0.23333, 0.28333], abs=1e-5)
    slope = pool(results[:, 0], results[:, 1]).iloc[1]
    assert slope["estimate"] == pytest.approx(1.4256, abs=1e-4)
    assert slope["standard_error"] ** 2 == pytest.approx(0.40892, abs=1e-4)
    assert slope["degrees_of_freedom"] == pytest.approx(12.79, abs=0.01)
    assert slope["upper"] == pytest.approx(1.4256 + 2.164 * 0.63947, abs=1e-3)


def test_it_agrees_with_statsmodels_on_whole_files_and_with_its_pooling():
    fit = fc.fuse(planted.study(), method="bagged", glue="append", **planted.QUICK)
    references = {"age": "18-34", "christie": "Not read"}
    table = regress(fit, LIBRARY, ["age", "christie"], [("christie", "age")], references=references, imputations=5)
    files = [file.assign(y=(file["library"] == "Yes") * 1) for file in fit.completed(5)]
    mice = MICE("y ~ age * christie", sm.Logit, SimpleNamespace())
    mice.results_list = [smf.logit("y ~ age * christie", file).fit(disp=0) for file in files]
    mice.exog_names, mice.endog_names = mice.results_list[0].model.exog_names, "y"
    theirs = mice.combine()
    assert table["estimate"].to_numpy() == pytest.approx(np.asarray(theirs.params), abs=1e-6)
    assert table["standard_error"].to_numpy() == pytest.approx(np.asarray(theirs.bse), abs=1e-6)
    assert table["among"].tolist() == ["", "christie: Not read", "christie: Not read", "age: 18-34", "", ""]
    assert table.loc[5, ["term", "against"]].tolist() == ["age: 55+ × christie: Read", "18-34 × Not read"]


def test_weights_get_the_sandwich_variance_whatever_their_scale():
    codes = rows((40, 20), (25, 30), (10, 35))
    weights = np.random.default_rng(0).gamma(2, size=len(codes))
    design = np.column_stack([np.ones(len(codes)), codes[:, 1] == 1, codes[:, 1] == 2])
    theirs = sm.GLM(codes[:, 0], design, sm.families.Binomial(), var_weights=weights).fit(cov_type="HC0")
    estimates, variances = fit_file(ONE_PREDICTOR, codes, 1e6 * weights)
    assert estimates == pytest.approx(theirs.params, abs=1e-6)
    assert np.sqrt(variances) == pytest.approx(theirs.bse, abs=1e-6)


@pytest.mark.parametrize("scale", [1, 5000])
@pytest.mark.parametrize("last", [(0, 0), (0, 3), (1, 0)])
def test_an_empty_or_one_sided_cell_costs_only_its_own_term(last, scale):
    codes = rows((20 * scale, 20 * scale), (10 * scale, 40 * scale), last)
    estimates, variances = fit_file(ONE_PREDICTOR, codes, np.ones(len(codes)))
    assert (estimates[1], variances[1]) == pytest.approx((np.log(4), 0.225 / scale), rel=1e-4)
    assert np.isnan(estimates[2])


@pytest.mark.parametrize("counts", [[(0, 0), (5, 9), (7, 3)], [(9, 0), (0, 9), (0, 9)], [(9, 0), (9, 0), (9, 0)]])
def test_nothing_is_estimated_against_an_empty_or_one_sided_reference(counts):
    codes = rows(*counts)
    assert np.isnan(fit_file(ONE_PREDICTOR, codes, np.ones(len(codes)))).all()


def test_glue_recovers_the_planted_effect_and_its_absence_is_flagged(fit):
    counts = pd.crosstab(planted.PEOPLE["christie"], planted.PEOPLE["library"]).to_numpy()
    term = strongest_term(regress(fit, LIBRARY, ["christie"]))
    assert (term["term"], term["against"]) == ("christie: Read", "Not read")
    assert term["odds_lower"] < counts[0, 0] * counts[1, 1] / counts[0, 1] / counts[1, 0] < term["odds_upper"]
    assert term["base"] == (fit.study.glue.survey.data["christie"] == "Read").sum()
    blind = regress(fc.fuse(fit.study, glue="ignore", **planted.QUICK), LIBRARY, ["gender", "christie"])
    assert blind["identified"].tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"predictors": []}, "no predictor"),
        ({"predictors": ["library"]}, "both the outcome"),
        ({"predictors": ["shoe size"]}, "not a question"),
        ({"predictors": ["age"], "interactions": [("age", "age")]}, "two different"),
        ({"predictors": ["age"], "imputations": 1}, "at least 2"),
    ],
)
def test_a_bad_model_is_refused(fit, arguments, message):
    with pytest.raises(fc.InputError, match=message):
        regress(fit, LIBRARY, **arguments)


def test_large_models_and_large_files_give_the_same_answers(fit, monkeypatch):
    arguments = LIBRARY, ["age", "christie", "hours"], [("christie", "age")]
    expected = regress(fit, *arguments, imputations=4)
    pd.testing.assert_frame_equal(regress(fit, *arguments, imputations=4), expected)  # from the kept files
    monkeypatch.setattr(logistic, "_SMALL_TABLE", 0)
    pd.testing.assert_frame_equal(regress(fit, *arguments, imputations=4), expected)
    monkeypatch.setattr(regression, "_MOST_KEPT", 0)
    pd.testing.assert_frame_equal(regress(replace(fit), *arguments, imputations=4), expected)


def test_donors_copies_do_not_count_as_fresh_evidence():
    d1, d2, glue = planted.files()
    fit = fc.fuse(fc.Study(d1, d2, glue), method="anchored", **planted.QUICK)
    counts = pd.crosstab(d1["gender"], d1["library"]).to_numpy()
    error = np.sqrt((1 / counts).sum())  # Woolf's, from D1 alone
    options = {"references": {"gender": "Female"}, "imputations": 20}
    alone = fc.regress(fit, ("library", "Yes"), ["gender"], **options).iloc[1]
    assert alone["estimate"] == pytest.approx(np.log(counts[0, 0] * counts[1, 1] / counts[0, 1] / counts[1, 0]))
    assert alone["standard_error"] == pytest.approx(error)
    assert fc.regress(fit, ("library", "Yes"), ["gender", "christie"], **options)["standard_error"][1] > error


@pytest.mark.slow
def test_intervals_from_donors_hold_the_truth_with_little_glue():
    people = planted.PEOPLE.assign(uses=1 * (planted.PEOPLE["library"] == "Yes"))
    truth, held = smf.logit("uses ~ christie + online", people).fit(disp=0).params.to_numpy(), []
    options = {"references": {"christie": "Not read", "online": "No"}, "imputations": 16}
    for seed in range(30):
        study = planted.study(size=1000, glue_size=100, seed=seed)
        fit = fc.fuse(study, method="anchored", glue="append", chains=16, seed=seed)
        table = fc.regress(fit, ("library", "Yes"), ["christie", "online"], **options)
        held.append((table["lower"] < truth) & (truth < table["upper"]))
    assert np.mean(held, axis=0).min() >= 0.85
