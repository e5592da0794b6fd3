import datetime as dt
import struct

import pandas as pd
import pytest

from fusion_core import InputError, Study
from tests.survey_files import answers, dta, noted, read, sav

both = pytest.mark.parametrize(("write", "name"), [(sav, "wave.sav"), (dta, "wave.dta")])


@both
def test_labels_wording_partial_labels_and_shared_labels(write, name):
    content = write(
        {"brand": [10, 2, 1, 2], "like": [5, 1, 3, 2], "shop": [1, 2, 3, 3], "weight": [0.5, 1.25, 2, 1]},
        column_labels={"brand": "Which do you buy?"},
        variable_value_labels={
            "brand": {1: "Pepsi", 2: "Coke", 10: "Aldi"},
            "like": {1: "Not at all", 5: "A lot"},
            "shop": {1: "Online", 2: "Other", 3: "Other"},
        },
    )
    survey = read(content, name)
    assert answers(survey)["brand"] == ["Aldi", "Coke", "Pepsi", "Coke"]
    assert survey.order["brand"] == ["Pepsi", "Coke", "Aldi"]
    assert survey.wording == {"brand": "Which do you buy?"}
    assert survey.order["like"] == ["Not at all", "2", "3", "A lot"]
    assert answers(survey)["shop"] == ["Online", "Other (2)", "Other (3)", "Other (3)"]
    assert answers(survey)["weight"] == ["0.5", "1.25", "2", "1"]
    assert noted(survey, "Only some codes", "'like'")
    assert noted(survey, "same label", "'shop'")


def test_spss_missing_codes_are_missing_unless_kept():
    content = sav(
        {"row": [1, 2, 1, 2], "q": [1, 98, 99, -1], "text": ["a", "x", "b", "a"]},
        variable_value_labels={"q": {1: "Yes", 99: "Refused"}},
        missing_ranges={"q": [{"lo": 90, "hi": 99}, -1], "text": ["x"]},
    )
    survey = read(content, "wave.sav")
    assert answers(survey)["q"] == ["Yes", None, None, None]
    assert answers(survey)["text"] == ["a", None, "b", "a"]
    assert survey.detected.has_missing_codes
    assert noted(survey, "'Refused'", "cells: 4")
    assert answers(read(content, "wave.sav", keep_missing_codes=True))["q"] == ["Yes", "98", "Refused", "-1"]


def test_stata_missing_letters_are_missing_unless_kept():
    content = dta(
        {"row": [1, 2, 1, 2], "q": pd.Series([1, "a", "b", 2], dtype=object)},
        variable_value_labels={"q": {1: "Yes", 2: "No", "a": "Refused"}},
        missing_user_values={"q": ["a", "b"]},
    )
    assert answers(read(content, "wave.dta"))["q"] == ["Yes", None, None, "No"]
    assert read(content, "wave.dta", keep_missing_codes=True).order["q"] == ["Yes", "No", "Refused", ".b"]


@pytest.mark.parametrize("missing", ["9", "Refused"])
def test_the_user_can_name_a_missing_answer_by_code_or_label(missing):
    content = sav({"row": [1, 2, 1], "q": [1, 9, 2]}, variable_value_labels={"q": {1: "Yes", 2: "No", 9: "Refused"}})
    assert answers(read(content, "wave.sav", missing=[missing]))["q"] == ["Yes", None, "No"]


def with_label(raw):
    """A file that declares UTF-8, with these bytes as a label."""
    content = sav({"q": [1, 2]}, variable_value_labels={"q": {1: "#" * len(raw), 2: "Tea"}})
    return content.replace(b"#" * len(raw), raw)


@pytest.mark.parametrize("label", ["Café", "Größe €"])
def test_windows_text_declared_as_utf8(label):
    survey = read(with_label(label.encode("cp1252")), "wave.sav")
    assert answers(survey)["q"] == [label, "Tea"]
    assert noted(survey, "declares the encoding")


def test_utf8_text_declared_as_windows():
    content = with_label("Café".encode()).replace(struct.pack("<i", 65001), struct.pack("<i", 1252))
    content = content.replace(struct.pack("<i", 5) + b"UTF-8", struct.pack("<i", 12) + b"windows-1252")
    survey = read(content, "wave.sav")
    assert answers(survey)["q"] == ["Café", "Tea"]
    assert noted(survey, "declares the encoding")


def test_the_user_can_choose_the_encoding():
    content = with_label("Кофе".encode("cp1251"))
    assert answers(read(content, "wave.sav", encoding="cp1251"))["q"] == ["Кофе", "Tea"]
    with pytest.raises(InputError, match="not in the encoding"):
        read(content, "wave.sav", encoding="utf-8")


def test_accented_names_long_text_and_dates():
    days = [dt.date(2024, 5, 1), dt.date(2024, 5, 2)]
    survey = read(sav({"Größe_der_Wohnung": ["é" * 400, "voilà"], "day": days}), "wave.sav")
    assert answers(survey)["Größe_der_Wohnung"] == ["é" * 400, "voilà"]
    assert answers(survey)["day"] == ["2024-05-01", "2024-05-02"]
    assert not noted(survey, "encoding")


def test_stata_names_that_differ_only_in_case_stay_apart():
    survey = read(dta({"q1": [1, 2], "Q1": [3, 4]}), "wave.dta")
    assert list(survey.data) == ["q1", "Q1 (2)"]


def test_files_are_matched_by_label_and_not_by_code():
    columns = {"brand": [1, 1, 1, 2] * 10}
    d1 = sav(columns | {"b": [1, 2] * 20}, variable_value_labels={"brand": {1: "Coke", 2: "Pepsi"}})
    d2 = dta(columns | {"c": [1, 2] * 20}, variable_value_labels={"brand": {1: "Pepsi", 2: "Coke"}})
    study = Study(read(d1, "one.sav"), read(d2, "two.dta"))
    coke = study.question("brand").levels.index("Coke")
    assert [study.shares("brand", sample)[coke] for sample in (study.d1, study.d2)] == [0.75, 0.25]


def test_a_file_without_a_row_count_is_read_and_too_many_rows_are_refused():
    content = sav({"q": [1, 2, 1]})

    def declaring(rows):
        return (
            content[:80]
            + struct.pack("<i", rows)
            + content[84:].replace(struct.pack("<qq", 1, 3), struct.pack("<qq", 1, rows))
        )

    assert answers(read(declaring(-1), "wave.sav"))["q"] == ["1", "2", "1"]
    with pytest.raises(InputError, match="2 million"):
        read(declaring(2_000_001), "wave.sav")


@both
def test_a_file_of_no_rows_is_refused(write, name):
    with pytest.raises(InputError, match="no respondents"):
        read(write({"q": pd.Series([], dtype=float)}), name)


@both
def test_a_file_cut_short_is_refused(write, name):
    content = write({"q": [1.5, 2.5] * 500})
    with pytest.raises(InputError, match="cut short"):
        read(content[:-800], name)
