import numpy as np
import pandas as pd
import pytest

from fusion_core import InputError
from tests.survey_files import answers, read


def test_types_become_text_and_categories_keep_their_order():
    frame = pd.DataFrame(
        {
            "size": pd.Categorical(["Small", "Large", None], ["Small", "Medium", "Large"], ordered=True),
            "age": pd.Categorical(["Under 18", "65+", "18-24"]),
            "pets": [1.0, np.nan, 3.0],
            "weight": np.array([0.1, 1, 2], dtype=np.float32),
            "ticks": [["TV", "Radio"], [], None],
            "nothing": [None] * 3,
        },
        index=[7, 3, 5],
    )
    survey = read(frame.to_parquet(row_group_size=2), "wave.parquet")
    assert survey.order == {"size": ["Small", "Large"]}
    assert answers(survey) == {
        "size": ["Small", "Large", None],
        "age": ["Under 18", "65+", "18-24"],
        "pets": ["1", None, "3"],
        "weight": ["0.1", "1", "2"],
        "ticks": ["TV;Radio", None, None],
        "nothing": [None] * 3,
    }


def test_a_repeated_name_never_takes_another_columns():
    survey = read(pd.DataFrame({"q": ["a"], "Q": ["b"], "q (2)": ["c"]}).to_parquet(), "wave.parquet")
    assert answers(survey) == {"q": ["a"], "Q (3)": ["b"], "q (2)": ["c"]}


@pytest.mark.parametrize(("rows", "message"), [(2_000_001, "2 million"), (0, "no respondents")])
def test_too_many_rows_or_none_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read(pd.DataFrame({"q": np.zeros(rows, dtype=np.int8)}).to_parquet(), "wave.parquet")
