import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import fusion_core as fc
from fusion_core.study.frechet import bound_widths
from tests import planted


def extreme_by_linear_programming(study, d1, d2, b, other, sign):
    """The extreme P(b, other) over all tables that have each age group's two margins."""
    total = 0.0
    for age, share in pd.concat([d1, d2])["age"].value_counts(normalize=True).items():
        rows = d1[d1["age"] == age]["online"].value_counts(normalize=True)[study.question("online").levels]
        columns = d2[d2["age"] == age]["hours"].value_counts(normalize=True)[study.question("hours").levels]
        margins = np.vstack([np.kron(np.eye(2), np.ones(3)), np.kron(np.ones(2), np.eye(3))])
        goal = sign * np.outer(rows.index == b, columns.index == other).ravel()
        total += share * sign * linprog(goal, A_eq=margins, b_eq=[*rows, *columns]).fun
    return total


def test_bounds_agree_with_linear_programming():
    d1, d2, _ = planted.files(size=20_000)
    study = fc.Study(d1, d2, shared=["age"])
    for b, other, lower, upper in fc.bounds(study, "online", "hours").itertuples(index=False):
        assert lower == pytest.approx(extreme_by_linear_programming(study, d1, d2, b, other, 1), abs=0.001)
        assert upper == pytest.approx(extreme_by_linear_programming(study, d1, d2, b, other, -1), abs=0.001)


def test_irrelevant_shared_questions_do_not_close_the_bounds():
    rng = np.random.default_rng(0)
    d1, d2, _ = planted.files(size=1000)
    noisy = [d.assign(**{f"noise{i}": rng.choice(list("abcd"), 1000) for i in range(12)}) for d in (d1, d2)]
    sparse, plain = (fc.bounds(fc.Study(*pair), "library", "christie") for pair in (noisy, (d1, d2)))
    np.testing.assert_allclose(sparse[["lower", "upper"]], plain[["lower", "upper"]], atol=0.03)
    joint = planted.PEOPLE.value_counts(["library", "christie"], normalize=True).sort_index().to_numpy()
    assert ((sparse["lower"] <= joint) & (joint <= sparse["upper"])).all()


def test_a_shared_question_that_decides_an_answer_closes_the_bounds_even_among_noise():
    rng = np.random.default_rng(0)
    d1, d2, _ = planted.files(size=2000)
    d1, d2 = (d.assign(**{f"noise{i}": rng.choice(list("abcd"), 2000) for i in range(8)}) for d in (d1, d2))
    study = fc.Study(d1.assign(library=d1["gender"] == "Male"), d2)
    widths = bound_widths(study).set_index(["d1_question", "d2_question"]).loc["library", "christie"]
    assert widths["width"] < 0.03
    assert widths["width_without_shared"] > 0.3


def test_either_order_gives_the_same_bounds_and_one_survey_is_refused():
    study = planted.study()
    forward = fc.bounds(study, "library", "hours").set_index(["library", "hours"])
    backward = fc.bounds(study, "hours", "library").set_index(["library", "hours"])
    pd.testing.assert_frame_equal(forward, backward.loc[forward.index])
    with pytest.raises(fc.InputError, match="one question from each survey"):
        fc.bounds(study, "library", "online")
