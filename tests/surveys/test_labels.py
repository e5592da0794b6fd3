import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fusion_core.surveys.labels import encode, natural_order, spelling_key

seeded = settings(derandomize=True, deadline=None, max_examples=150)


@pytest.mark.parametrize(
    "spellings",
    [
        ["Yes", "YES", " yes ", "yes\u00a0", "\ufeffYes", "Y\u200bes"],
        ["18-24", "18\u201324", "18 \u2014 24", "18\u221224", "\uff11\uff18-24"],
        ["Don't know", "Don\u2019t  know", "don\u00b4t\u00a0know"],
        ['"Big" TV', "\u201cBig\u201d TV"],
        ["Caf\u00e9", "Cafe\u0301", "CAF\u00c9"],
        ["1", "1.0", " 1", "1.00"],
        ["-3", "\u22123.0"],
    ],
)
def test_spellings_of_one_answer_share_a_key(spellings):
    assert len({spelling_key(text) for text in spellings}) == 1


@pytest.mark.parametrize(
    ("one", "other"),
    [("02134", "2134"), ("1,3", "13"), ("1,3", "1.3"), ("1.10", "1.1"), ("10.0", "1"), ("-1", "1"), ("C", "C++")],
)
def test_different_answers_stay_apart(one, other):
    assert spelling_key(one) != spelling_key(other)


@pytest.mark.parametrize(
    "ordered",
    [
        ["Under 18", "18-24", "25 to 64", "65+", "Prefer not to say"],
        ["17 or younger", "18-20", "60", "Over 60"],
        ["<18", "18", ">18"],
        ["Less than $5,000", "$9k", "$10k", "$20-30k", "$100,000+", "$1.5m"],
        ["$500-2k", "$2-5k", "$5k or more"],
        ["None", "1", "2", "3-4", "10 or more"],
        ["-2", "-1", "0", "0.125", ".25", "0.5", "2", "10"],
        ["1 - Very good", "2 - Good", "3 - Poor"],
        ["5 minutes", "10 minutes"],
        ["Under 5min", "5min", "10min", "30min+"],
        ["1st", "2nd", "10th"],
        ["500-999 €", "1.000-1.999 €", "2.000 € or more"],
        ["0,125", "0,5", "1.125", "2", "1,234.567", "2,000"],
        ["Aged under 18", "18-24"],
        ["No more than 5", "6-10", "No less than 11"],
        ["Q1", "Q2", "Q10"],
        ["Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree", "Don't know"],
        ["Very dissatisfied", "Somewhat dissatisfied", "Neutral", "Somewhat satisfied", "Very satisfied"],
        ["Not at all important", "Slightly important", "Very important", "Extremely important"],
        ["Never", "Rarely", "Sometimes", "Often", "Always"],
        ["Never", "Monthly", "Weekly", "Daily"],
        ["Low", "Medium", "High"],
        ["Not keen", "Fairly keen", "Very keen", "Extremely keen"],
        ["High school or less", "Some college", "College"],
        ["Rarely/never", "Sometimes", "Always"],
        ["-1.5", *map(str, range(1200)), "a", "B"],
        ["Poor", "Fair", "Good", "Very good", "Excellent"],
        ["apple", "Banana", "Pear", "Other"],
    ],
)
def test_natural_order(ordered):
    for seed in range(5):
        assert natural_order(random.Random(seed).sample(ordered, len(ordered))) == ordered


@seeded
@given(st.lists(st.text() | st.text("0123456789.,-+$k< "), max_size=8))
def test_any_labels_sort_one_way(labels):
    ordered = natural_order(labels)
    assert sorted(ordered) == sorted(labels)
    assert natural_order(reversed(labels)) == ordered


@pytest.mark.parametrize(
    ("column", "codes", "labels"),
    [
        (pd.Series(["yes", "Yes ", "Yes", None, " ", "No"]), [1, 1, 1, -1, -1, 0], ["No", "Yes"]),
        (pd.Series(["None", "NA", "N/A"]), [0, 2, 1], ["None", "N/A", "NA"]),
        (pd.Series([10.0, np.nan, 2.5, 1.0]), [2, -1, 1, 0], ["1", "2.5", "10"]),
        (pd.Series([0.1, 2], dtype="float32"), [0, 1], ["0.1", "2"]),
        (pd.Series([10, None, 9], dtype="Int64"), [1, -1, 0], ["9", "10"]),
        (pd.Series([True, False]), [1, 0], ["False", "True"]),
        (pd.Series([1, "1", 1.0, True, None], dtype=object), [0, 0, 0, 1, -1], ["1", "True"]),
        (pd.Series([1, True], dtype=object), [0, 1], ["1", "True"]),
        (pd.Series(pd.Categorical(["a", "Z", None, "z", "Z"], ["Z", "m", "a", "z"])), [1, 0, -1, 0, 0], ["Z", "a"]),
        (pd.Series(pd.to_datetime(["2020-01-02", None])), [0, -1], ["2020-01-02 00:00:00"]),
        (pd.Series([np.nan, np.nan]), [-1, -1], []),
        (pd.Series([], dtype="str"), [], []),
    ],
)
def test_encode(column, codes, labels):
    found_codes, found_labels = encode(column)
    assert (found_codes.tolist(), found_labels) == (codes, labels)
    assert found_codes.dtype == np.int32


@seeded
@given(st.lists(st.none() | st.text("aAb 1.0-\u2013\u00a0", max_size=4), max_size=30))
def test_encode_keeps_every_answer_whatever_the_row_order(cells):
    codes, labels = encode(pd.Series(cells, dtype="str"))
    keys = [spelling_key(label) for label in labels]
    assert len(set(keys)) == len(keys)
    assert [keys[code] if code >= 0 else "" for code in codes] == [spelling_key(cell or "") for cell in cells]
    assert encode(pd.Series(cells[::-1], dtype="str"))[1] == labels
