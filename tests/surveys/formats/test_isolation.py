import sys

import pytest

from fusion_core import InputError
from fusion_core.surveys.formats import isolation
from tests.survey_files import sav, xlsx

WORKBOOK = xlsx({"Data": [["q"], ["a"]]})


def test_a_reader_that_dies_is_reported_as_damage(monkeypatch):
    monkeypatch.setattr(isolation, "_START", "import os; os._exit(134)")
    with pytest.raises(InputError, match="damaged"):
        isolation.read_isolated("excel", WORKBOOK, "wave.xlsx")


def test_a_reader_that_hangs_is_stopped(monkeypatch):
    monkeypatch.setattr(isolation, "_START", "import time; time.sleep(60)")
    monkeypatch.setattr(isolation, "_LEAST_SECONDS", 0.1)
    with pytest.raises(InputError, match="still not read"):
        isolation.read_isolated("excel", WORKBOOK, "wave.xlsx")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the bound.")
def test_memory_out_of_proportion_is_refused(monkeypatch):
    unchecked = "import fusion_core.surveys.formats.native.extent as e; e.check_extent = lambda *_: None\nmain()"
    monkeypatch.setattr(isolation, "_START", isolation._START.replace("main()", unchecked))
    with pytest.raises(InputError, match="far more memory"):
        isolation.read_isolated("excel", xlsx({"Data": [["q"]]}, stray="Z1000000"), "wave.xlsx")


def test_the_child_imports_nothing_heavy(monkeypatch):
    check = "assert not {'numba', 'streamlit', 'pandas'} & set(sys.modules)"
    monkeypatch.setattr(isolation, "_START", isolation._START + check)
    facts, _ = isolation.read_isolated("spss", sav({"q": [1]}), "wave.sav", is_spss=True, encoding=None)
    assert facts["columns"][0]["values"] == ["1"]
