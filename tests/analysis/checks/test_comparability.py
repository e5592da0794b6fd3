import numpy as np
import pytest

import fusion_core as fc
from fusion_core.analysis.checks.comparability import differences, rank_shared, worded_apart
from fusion_core.surveys.survey import Survey
from tests import planted


def test_surveys_of_one_population_seldom_differ():
    assert sum(len(differences(planted.study(seed=seed))) for seed in range(40)) <= 3


def test_an_older_survey_is_pointed_out_until_it_is_weighted():
    d1, _, _ = planted.files()
    d2 = planted.draw(1500, planted.SHARED + planted.ONLY_D2, 1, planted.favouring(age="55+"))
    (row,) = differences(fc.Study(d1, d2)).itertuples()
    assert (row.question, row.answer) == ("age", "55+")
    assert row.d2 == pytest.approx((d2["age"] == "55+").mean())
    assert differences(fc.Study(d1, d2.assign(w=np.where(d2["age"] == "55+", 1, 4)), weight="w")).empty


def test_the_question_that_decides_an_answer_ranks_first():
    d1, d2, _ = planted.files()
    ranking = rank_shared(fc.Study(d1.assign(library=d1["gender"] == "Male"), d2))
    assert list(ranking["question"]) == ["gender", "age"]
    assert ranking["narrowing"][0] > 0.1


def test_one_name_for_two_questions_is_pointed_out():
    d1, d2, _ = planted.files(size=50)
    first = Survey(d1, wording={"age": "How old are you?", "gender": "Do you own a car?"})
    second = Survey(d2, wording={"age": "Age group", "gender": "What is your sex?"})
    assert list(worded_apart(fc.Study(first, second))) == ["gender"]
