import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis import overview
from fusion_core.demos import DEMOS
from fusion_core.surveys.survey import Survey


def test_columns_are_counted():
    data = pd.DataFrame({"a": ["x", "y", "y", None], "b": None}, dtype="str")
    summary = overview.column_summary(Survey(data))
    assert summary.to_numpy().tolist() == [["a", 3, 0.25, 2, "y, x"], ["b", 0, 1.0, 0, ""]]
    assert overview.missing_share(summary) == 5 / 8


def test_answers_are_compared_across_the_files_that_asked():
    d1, d2, glue = DEMOS["health"].surveys()
    shares = overview.answers_across_files(fc.Study(d1, d2, glue), "Married")
    assert list(shares.columns) == ["d2", "glue"]
    assert shares["glue"].to_dict() == pytest.approx(glue.data["Married"].value_counts(normalize=True).to_dict())


def test_questions_with_one_wording_keep_distinct_labels():
    d1, d2, _ = DEMOS["health"].surveys()
    worded = Survey(d2.data, wording={"Married": "Are you?", "Self-employed": "Are you?", "Education": "Schooling"})
    labels = overview.question_labels(fc.Study(d1, worded))
    assert (labels["Married"], labels["Education"], labels["Age"]) == ("Married: Are you?", "Schooling", "Age")


@pytest.mark.parametrize("form", ["{}? {}", "{}: {}", "{} - {}", "{}? - {}", "{}? [{}]", "{} [{}]"])
def test_the_rows_of_a_grid_are_labelled_by_their_items_unless_another_grid_has_the_same(form):
    d1, d2, _ = DEMOS["health"].surveys()
    used, seen = "Which of these have you used in the last year", "Which of these have you seen advertised lately"
    wording = {"Married": form.format(used, "Library"), "Education": form.format(used, "E-books")}
    labels = overview.question_labels(fc.Study(d1, Survey(d2.data, wording=wording)))
    assert (labels["Married"], labels["Education"]) == ("Library", "E-books")
    wording["Family size"] = form.format(seen, "Library")
    assert wording.items() <= overview.question_labels(fc.Study(d1, Survey(d2.data, wording=wording))).items()
