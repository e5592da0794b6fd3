import io

import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.overview import answers_across_files, weighted_size
from fusion_core.study.roles import looks_like_weight
from fusion_core.study.weights import read_weights


def survey(own, seed, size=600):
    rng = np.random.default_rng(seed)
    age = rng.choice(["Young", "Old"], size)
    answer = np.where(rng.random(size) < np.where(age == "Old", 0.8, 0.3), "Yes", "No")
    weight = (rng.uniform(0.5, 1.5, size) * np.where(answer == "Yes", 3, 1)).round(3)
    return pd.DataFrame({"age": age, own: answer, "w": weight})


D1, D2 = survey("library", 1), survey("christie", 2)


def weighted_shares(data, question):
    return data.groupby(question)["w"].sum() / data["w"].sum()


def kish(data):
    return data["w"].sum() ** 2 / (data["w"] ** 2).sum()


@pytest.mark.parametrize("scale", [1e-200, 1e-3, 1, 25_000, 1e200])
def test_shares_and_effective_size_match_pandas_on_any_scale(scale):
    study = fc.Study(D1.assign(w=D1["w"] * scale), D2, weight="w")
    assert [question.name for question in study.questions] == ["age", "library", "christie"]
    shares = answers_across_files(study, "age")
    for slot, data in (("d1", D1), ("d2", D2)):
        assert shares[slot].to_dict() == pytest.approx(weighted_shares(data, "age").to_dict())
    assert study.d1.weights.sum() == pytest.approx(kish(D1))
    assert weighted_size(study.d1.survey, "w") == (pytest.approx(kish(D1)), 0)


def test_decimal_commas_in_a_file_are_read():
    file = io.BytesIO(D1.to_csv(index=False, sep=";", decimal=",").encode())
    study = fc.Study(fc.read_survey(file, name="d1.csv"), D2, weight="w")
    assert study.d1.weights == pytest.approx(fc.Study(D1, D2, weight="w").d1.weights)


def written(*weights):
    return read_weights(fc.Survey(pd.DataFrame({"w": weights}), "d1.csv"), "w").tolist()


@pytest.mark.parametrize("decimals", [0, 2, 3])
@pytest.mark.parametrize("marks", [",.", ".,", " ,", " .", "\u00a0,", "\u202f,", "'.", "\u2019."])
@pytest.mark.parametrize("typical", [1, 400, 1000, 3000, 2e6])
def test_grouped_digits_are_read_from_a_file(typical, marks, decimals):
    weights = np.random.default_rng(0).lognormal(np.log(typical), 0.7, len(D1)).round(decimals)
    text = [f"{weight:,.{decimals}f}".translate(str.maketrans(",.", marks)) for weight in weights]
    survey = fc.read_survey(io.BytesIO(D1.assign(weight=text).to_csv(index=False, sep=";").encode()), name="d1.csv")
    assert read_weights(survey, "weight") == pytest.approx(weights)
    assert looks_like_weight(survey.data["weight"])


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        (["1,100", "2", "0"], [1.1, 2, 0]),
        (["1.100", "1", "12.375"], [1.1, 1, 12.375]),
        (["1.100", "2.250"], [1.1, 2.25]),
        (["1,100", "0,950", "900"], [1.1, 0.95, 900]),
        (["12,34,567", "1e3"], [1234567, 1000]),
    ],
)
def test_the_whole_column_decides_what_a_mark_means(text, numbers):
    assert written(*text) == numbers


def test_a_weight_that_could_go_either_way_stops_and_says_why():
    with pytest.raises(fc.InputError, match=r"'1,100' may be 1.1 or 1100.* such as 30\b"):
        written("30", "1,100", "40")


def test_only_the_bad_row_of_a_grouped_column_is_blamed():
    with pytest.raises(fc.InputError, match=r"in row \D*3\D* \(the first"):
        written("900,5", "1.100,25", "1.10,0", "800")


@pytest.mark.parametrize("bad", [None, "", "-1", "heavy", "inf"])
def test_a_bad_weight_names_its_rows(bad):
    weights = D2["w"].astype(str).astype(object)
    weights[[2, 40]] = bad
    with pytest.raises(fc.InputError, match=r"'w' in D2 .* rows \D*3\D+41\b"):
        fc.Study(D1, D2.assign(w=weights), weight="w")


def test_a_zero_weight_leaves_a_respondent_out():
    zeroed = fc.Study(D1.assign(w=D1["w"].mask(D1.index < 200, 0)), D2, weight="w")
    dropped = fc.Study(D1.iloc[200:], D2, weight="w")
    assert weighted_size(zeroed.d1.survey, "w") == (pytest.approx(kish(D1.iloc[200:])), 200)
    pd.testing.assert_frame_equal(*(fc.bounds(study, "library", "christie") for study in (zeroed, dropped)))


@pytest.mark.parametrize(
    ("d1", "keywords", "message"),
    [
        (D1.assign(w=0), {"weight": "w"}, "Every weight"),
        (D1, {"weight": "absent"}, "No file has"),
        (D1, {"weight": True}, "one column name"),
        (D1, {"weight": D1["w"]}, "one column name"),
        (D1, {"weight": {"first": "w"}}, "one column name"),
        (D1.drop(columns="w"), {"weight": {"d1": "w"}}, "D1 has no weight column"),
        (D1, {"weight": "w", "shared": ["age", "w"]}, "More than one role"),
    ],
)
def test_unusable_choices_are_refused(d1, keywords, message):
    with pytest.raises(fc.InputError, match=message):
        fc.Study(d1, D2, **keywords)


def test_weighted_bounds_match_pandas():
    ages = sum(weighted_shares(data, "age") * kish(data) for data in (D1, D2)) / (kish(D1) + kish(D2))
    first, second = (
        pd.crosstab(data["age"], data[question], data["w"], aggfunc="sum", normalize="index")
        for data, question in ((D1, "library"), (D2, "christie"))
    )
    # The library draws each stratum's shares slightly towards the overall share, to allow for sampling noise.
    for row in fc.bounds(fc.Study(D1, D2, weight="w"), "library", "christie").itertuples():
        p, q = first[row.library], second[row.christie]
        assert row.lower == pytest.approx((ages * (p + q - 1).clip(lower=0)).sum(), abs=0.003)
        assert row.upper == pytest.approx((ages * np.minimum(p, q)).sum(), abs=0.003)


def test_a_fit_follows_the_weighted_margin():
    fit = fc.fuse(fc.Study(D1, D2, weight="w"), chains=8, burn_in=50, draws=10, thin=2)
    expected = weighted_shares(D1, "library")["Yes"]
    assert expected - (D1["library"] == "Yes").mean() > 0.15
    assert fit.probability("library").set_index("library")["estimate"]["Yes"] == pytest.approx(expected, abs=0.03)
