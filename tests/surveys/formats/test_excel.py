import datetime as dt
import io
import re
import zipfile

import pytest
import xlsxwriter

from fusion_core import InputError
from fusion_core.surveys.formats.excel import read_cells
from tests.survey_files import answers, read, xls, xlsb, xlsx, zipped

PEOPLE = [["sex", "pet"], *[["Male", "Cat"], ["Female", "Dog"], ["Female", "None"]] * 4]


def test_cells_are_text_as_a_person_would_type_them():
    cells = [1, True, 2.0, 0.1 + 0.2, "02134", None, "NA", dt.date(2024, 1, 10), dt.datetime(2024, 1, 2, 3)]
    table, _, _ = read_cells(xlsx({"Data": [[], *([cell] for cell in cells)]}), "wave.xlsx")
    assert table[0].tolist() == ["", "1", "TRUE", "2", "0.3", "02134", "", "NA", "2024-01-10", "2024-01-02 03:00:00"]


@pytest.mark.parametrize(("write", "name"), [(xls, "wave.xls"), (xlsb, "wave.xlsb")])
def test_the_binary_workbooks_are_read(write, name):
    survey = read(write([["Pet survey"], [], ["pet", "age"], ["Кот", 3], ["Dog", 0.5], [None, 3]]), name)
    assert answers(survey) == {"pet": ["Кот", "Dog", None], "age": ["3", "0.5", "3"]}
    assert (survey.detected.sheet, survey.detected.header_row) == ("Data", 3)


def test_the_sheet_of_respondents_is_found_and_another_can_be_chosen():
    codebook = [["name", "type"], *([f"q{number}", "single"] for number in range(40))]
    content = xlsx({"Cover": [["Wave 1"]], "Codebook": codebook, "Sheet3": PEOPLE, "Empty": []})
    survey = read(content, "wave.xlsx")
    assert (survey.detected.sheet, survey.detected.sheets) == ("Sheet3", ("Cover", "Codebook", "Sheet3", "Empty"))
    assert list(read(content, "wave.xlsx", sheet="Codebook").data) == ["name", "type"]
    with pytest.raises(InputError, match=r"no sheet called 'Wave'.*'Cover'"):
        read(content, "wave.xlsx", sheet="Wave")
    with pytest.raises(InputError, match="is empty"):
        read(content, "wave.xlsx", sheet="Empty")


def test_the_header_row_is_numbered_as_in_the_sheet():
    content = xlsx({"Data": [[], ["Pet survey"], [], *PEOPLE]})
    survey = read(content, "wave.xlsx")
    assert (survey.detected.header_row, survey.data.shape) == (4, (12, 2))
    assert list(read(content, "wave.xlsx", header_row=5).data) == ["Male", "Cat"]


def test_bands_turned_into_dates_are_flagged_and_can_be_repaired():
    sizes = [dt.date(2024, 1, 10), dt.date(1950, 11, 1), "51-200"] * 4
    content = xlsx({"Data": [["sex", "staff"], *([row[0], size] for row, size in zip(PEOPLE[1:], sizes, strict=True))]})
    assert read(content, "wave.xlsx").detected.date_damaged == ("staff",)
    assert answers(read(content, "wave.xlsx", repair_dates=True))["staff"][:3] == ["1-10", "11-50", "51-200"]


@pytest.mark.parametrize(("stray", "message"), [("XFD1048576", "5,000 columns"), ("CV900000", "CV and row 900,000")])
@pytest.mark.parametrize("declared", [True, False])
def test_a_far_away_cell_is_refused_by_its_address(stray, message, declared):
    content = xlsx({"Data": PEOPLE}, stray)
    if not declared:
        parts = zipfile.ZipFile(io.BytesIO(content))
        content = zipped({name: re.sub(rb"<dimension[^>]*>", b"", parts.read(name)) for name in parts.namelist()})
    with pytest.raises(InputError, match=message):
        read(content, "wave.xlsx")


def test_far_away_formatting_does_no_harm():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for place, row in enumerate(PEOPLE):
            sheet.write_row(place, 0, row)
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    assert read(buffer.getvalue(), "wave.xlsx").data.shape == (12, 2)


def test_too_many_columns_are_refused():
    with pytest.raises(InputError, match="5,001 columns"):
        read(xlsx({"Data": [range(5001)] * 2}), "wave.xlsx")
