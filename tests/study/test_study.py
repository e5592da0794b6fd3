import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from tests import planted


@pytest.fixture
def files():
    return planted.files(size=200, glue_size=100)


def test_roles_follow_from_which_file_has_which_column(files):
    d1, d2, glue = files
    study = fc.Study(d1.assign(id=range(200), wave="one", weight=[0.5, 2] * 100), d2.assign(id=range(200)), glue)
    assert (study.shared, study.only_d1, study.only_d2) == (planted.SHARED, planted.ONLY_D1, planted.ONLY_D2)


def test_a_role_that_is_named_leaves_the_others_to_default(files):
    study = fc.Study(*files, only_d1=["library"])
    assert (study.shared, study.only_d1, study.only_d2) == (planted.SHARED, ["library"], planted.ONLY_D2)


def test_spelling_makes_no_new_answer_or_column(files):
    d1, d2, glue = files
    messy = d2.assign(age=d2["age"].str.replace("-", " – "), gender=d2["gender"].str.upper() + "\u00a0")
    study = fc.Study(d1, messy.rename(columns={"age": " AGE"}), glue)
    assert study.question("age").levels == ["18-34", "35-54", "55+"]
    np.testing.assert_array_equal(study.d2.answers, fc.Study(*files).d2.answers)


def test_answers_are_matched_by_label_and_never_by_code(files):
    d1, d2, _ = files
    study = fc.Study(d1, d2.assign(gender=pd.Categorical(d2["gender"], ["Male", "Female"])))
    levels = np.array(study.question("gender").levels)
    assert list(levels[study.d1.answers[:, 1]]) == list(d1["gender"])
    assert list(levels[study.d2.answers[:, 1]]) == list(d2["gender"])


def test_a_level_that_only_one_file_has_is_kept_and_noted(files):
    d1, d2, glue = files
    d2.loc[:9, "gender"] = "Non-binary"
    study = fc.Study(d1, d2, glue)
    assert "Nobody in D1 answers 'gender' with 'Non-binary'" in study.notes[0]
    table = fc.fuse(study, **planted.QUICK).probability("library", given={"gender": "Non-binary"})
    assert table["estimate"].sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d1, d2, glue: fc.Study(d1.iloc[:0], d2), "no respondents in D1"),
        (lambda d1, d2, glue: fc.Study(d1[planted.ONLY_D1], d2), "no shared question"),
        (lambda d1, d2, glue: fc.Study(d1, d1.copy()), "same file was given twice"),
        (lambda d1, d2, glue: fc.Study(d1, d2, d2), "same file was given twice"),
        (lambda d1, d2, glue: fc.Study(d1[planted.SHARED], d2), "D1 has no question of its own"),
        (lambda d1, d2, glue: fc.Study(d1, d2, glue[planted.ONLY_D1]), "Nobody in the glue answered both"),
        (lambda d1, d2, glue: fc.Study(d1, d2, shared=["income"]), "D1 has no column 'income'"),
        (lambda d1, d2, glue: fc.Study(d1, d2, shared=["age"], only_d1=["age"]), "More than one role"),
        (lambda d1, d2, glue: fc.Study(d1, d2.assign(gender=[1, 2] * 100)), "answers to 'gender' do not match"),
        (lambda d1, d2, glue: fc.Study(d1.assign(n=range(200)), d2, only_d1=["n"]), "limit is 100 answers"),
        (lambda d1, d2, glue: fc.Study(d1.assign(n=None), d2, only_d1=["n"]), "Nobody in D1 answered 'n'"),
        (lambda d1, d2, glue: fc.Study("d1.csv", d2), "read_survey"),
        (lambda d1, d2, glue: fc.Study(d1.join(d1[["library"] * 300].set_axis(range(300), axis=1)), d2), "300 mod"),
    ],
)
def test_bad_input_names_its_cause(files, spoil, message):
    with pytest.raises(fc.InputError, match=message):
        spoil(*files)


def test_glue_may_be_a_table_of_counts(files):
    d1, d2, glue = files
    study = fc.Study(d1, d2, glue.value_counts().reset_index())
    assert sorted(map(tuple, study.glue.answers)) == sorted(map(tuple, fc.Study(*files).glue.answers))
    assert "table of counts" in study.notes[-1]


def test_glue_in_which_nobody_answers_both_sides_is_refused(files):
    d1, d2, glue = files
    glue.loc[:49, planted.ONLY_D1] = None
    glue.loc[50:, planted.ONLY_D2] = None
    with pytest.raises(fc.InputError, match="cannot link them"):
        fc.Study(d1, d2, glue)
