import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fusion_core.errors import InputError
from fusion_core.surveys.reading import read_survey


def read(content):
    return read_survey(io.BytesIO(content), name="wave.csv")


def test_only_blank_cells_are_missing():
    data = read(b"pet,zip\nNone,02134\nNA,1.0\nN/A, 1\n ,1\n").data
    expected = {"pet": ["None", "NA", "N/A", None], "zip": ["02134", "1", "1", "1"]}
    pd.testing.assert_frame_equal(data, pd.DataFrame(expected, dtype="str"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_ways_of_saving_give_the_same_answers(encoding, separator, newline):
    text = newline.join(separator.join(row) for row in [["place", "ticks"], ["Café", '"1,3"'], ["Bar", "2"]])
    assert read(text.encode(encoding)).data.to_dict("list") == {"place": ["Café", "Bar"], "ticks": ["1,3", "2"]}


def test_a_path_and_an_open_file_give_their_name_and_can_be_read_twice(tmp_path):
    path = tmp_path / "spring.csv"
    path.write_text("a,b\nx,y\n")
    with path.open("rb") as file:
        surveys = [read_survey(source) for source in (path, str(path), file, file)]
    assert [(survey.name, survey.data.shape) for survey in surveys] == [("spring.csv", (1, 2))] * 4


def test_what_was_skipped_or_named_is_noted():
    survey = read(b"id,q,\n1,a,\n,,\n2,b,\n3,a,\n")
    assert survey.data["id"].tolist() == ["1", "2", "3"]
    assert list(survey.unused) == ["id", "Unnamed column 3"]
    assert survey.notes == ["Columns without a name were named by their place: 3.", "Empty rows were skipped: 1."]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \n\n", "is empty"),
        (b"a,b\n", "no respondents"),
        (b"a,b\n,\n", "no respondents"),
        (b"a,b\n1,2\n1,2,3\n", "line 3"),
        (b'a,b\n1,"2\n', "cannot be read as a table"),
        (b"Age,age \n1,2\n", "more than one column called 'age'"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(content, cause):
    with pytest.raises(InputError, match=rf"'wave\.csv'.*{cause}"):
        read(content)


def test_a_source_that_gives_no_bytes(tmp_path):
    with pytest.raises(InputError, match=r"'gone\.csv' cannot be opened"):
        read_survey(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="mode 'rb'"):
        read_survey(io.StringIO("a\n1\n"))


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.binary(max_size=40) | st.text('ab1 ,;\t"\r\n', max_size=40).map(str.encode))
def test_any_bytes_give_a_survey_or_an_input_error(content):
    try:
        data = read(content).data
    except InputError:
        return
    assert len(data) > 0
    assert all(dtype == "str" for dtype in data.dtypes)
