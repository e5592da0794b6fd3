import datetime as dt
from pathlib import Path

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from fusion_core.ui import steps
from fusion_core.ui.session import TOKEN_KEY
from fusion_core.workspace.registry import REGISTRY
from tests.survey_files import WRITERS, answers, sav, xlsx

PETS = pd.DataFrame({"sex": ["Male", "Female", "Female"] * 4, "pet": ["Cat", "Dog", "N/A"] * 4})


class DataPage:
    def __init__(self):
        token, self.workspace = REGISTRY.open(None)
        self.app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=120)
        self.app.session_state[TOKEN_KEY] = token
        self.app.switch_page(steps.DATA.script).run()

    def upload(self, name, content, card=0):
        self.app.file_uploader[card].set_value((name, content, "application/octet-stream")).run()

    def read_again(self, kind, label, value):
        """Change one option in the first form on the page."""
        next(widget for widget in getattr(self.app, kind) if widget.label.startswith(label)).set_value(value)
        next(button for button in self.app.button if button.label == "Read again").click().run()

    def says(self, kind):
        return " ".join(element.value for element in getattr(self.app, kind)).replace("\\", "")

    @property
    def survey(self):
        return self.workspace.raw_survey("d1")


@pytest.fixture
def page():
    return DataPage()


@pytest.mark.parametrize(
    ("extension", "said"),
    [("tsv", "tabs"), ("xlsx", "sheet 'Data'"), ("sav", "SPSS"), ("dta", "Stata"), ("parquet", "Parquet")],
)
def test_each_format_is_accepted_and_described(page, extension, said):
    page.upload(f"pets.{extension}", WRITERS[extension](PETS))
    assert not page.app.error
    assert said in page.says("markdown")
    assert page.survey.data.shape == (12, 2)


def test_a_guessed_encoding_is_described_in_words(page):
    page.upload("mac.csv", "level,place\nTrès élevé,Café\nFrançais,Bar\n".encode("mac-roman"))
    assert "Western (Mac)" in page.says("markdown")


def test_options_add_up_and_can_be_taken_back(page):
    page.upload("pets.csv", WRITERS["csv"](PETS))
    page.read_again("multiselect", "Codes that mean missing", ["N/A"])
    assert answers(page.survey)["pet"][:3] == ["Cat", "Dog", None]
    page.read_again("number_input", "Header row", 2)
    assert page.workspace.choices.reading["d1"] == {"header_row": 2, "missing": ["N/A"]}
    page.read_again("number_input", "Header row", None)
    assert list(page.survey.data) == ["sex", "pet"]


def test_an_option_that_fails_leaves_the_earlier_reading(page):
    page.upload("pets.csv", WRITERS["csv"](PETS))
    page.read_again("number_input", "Header row", 500)
    assert "earlier reading still stands" in page.says("error")
    assert len(page.survey.data) == 12


def test_a_refused_file_can_be_read_another_way(page):
    content = xlsx({"Main": [["sex", "pet"], *PETS.to_numpy()], "Second": [["sex", "car"], *PETS.to_numpy()[:6]]})
    page.upload("both.xlsx", content)
    page.upload("both.xlsx", content, card=1)
    assert "same file" in page.says("error")
    page.read_again("selectbox", "Sheet", "Second")
    assert not page.app.error
    assert list(page.workspace.raw_survey("d2").data) == ["sex", "car"]


def test_no_options_are_offered_for_a_file_that_none_could_rescue(page):
    page.upload("report.pdf", b"%PDF-1.7")
    assert "PDF" in page.says("error")
    assert not page.app.selectbox
    page.app.button(key="dismiss_d1").click().run()
    assert not page.app.error


def test_declared_missing_codes_can_be_kept(page):
    page.upload("wave.sav", sav({"a": [1, 2, 1], "q": [1, 2, 9]}, missing_ranges={"q": [9]}))
    page.read_again("checkbox", "Keep the file's own", True)
    assert answers(page.survey)["q"] == ["1", "2", "9"]


def test_dates_can_be_repaired(page):
    page.upload("firms.xlsx", xlsx({"Data": [["a", "staff"], *[["x", dt.date(2024, 1, 10)], ["y", "51-200"]] * 5]}))
    page.read_again("checkbox", "Repair bands", True)
    assert answers(page.survey)["staff"][:2] == ["1-10", "51-200"]


def test_a_count_column_can_be_chosen_and_declined(page):
    page.upload("table.csv", b"sex,pet,tot\nMale,Cat,10\nMale,Dog,20\nFemale,Cat,30\nFemale,Dog,40\n")
    assert len(page.survey.data) == 4
    page.read_again("selectbox", "Count column", "tot")
    assert len(page.survey.data) == 100
    page.upload("table.csv", b"sex,pet,count\nMale,Cat,1\nMale,Dog,20\nFemale,Cat,30\nFemale,Dog,40\n")
    assert len(page.survey.data) == 91
    page.read_again("selectbox", "Count column", "")
    assert len(page.survey.data) == 4


def test_a_wide_file_is_searched_and_previewed_in_part(page):
    page.upload("wide.csv", WRITERS["csv"](pd.DataFrame({f"q{number}": ["a", "b", "a"] for number in range(200)})))
    assert page.app.dataframe[1].value.shape == (3, 50)
    page.app.text_input[0].set_value("Q199").run()
    assert list(page.app.dataframe[1].value) == ["q199"]
