"""Every format gives back what was saved, and damage never gives anything but a survey or an InputError."""

import random

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from fusion_core import InputError
from tests.survey_files import WRITERS, answers, read

ANSWERS = [
    *("Yes", "No", "None", "N/A", "Don't know", "18-24", "65+", "$10k or more", "02134", "7", "2.5", "-1"),
    *("Café", "voilà", "Größe", "日本語", "Да", 'The "best"', "<b>&amp;", "=1+1", "TV (cable, satellite)"),
]


@st.composite
def surveys(draw):
    rows = draw(st.integers(4, 25))
    columns = {"region": [("North", "South")[row % 2] for row in range(rows)]}
    for number in range(draw(st.integers(2, 8))):
        options = draw(st.lists(st.sampled_from(ANSWERS), min_size=2, max_size=5, unique=True))
        rest = st.lists(st.sampled_from([*options, None]), min_size=rows - 2, max_size=rows - 2)
        columns[f"q{number}"] = options[:2] + draw(rest)
    return columns


def examples(extension):
    """Each binary file costs the start of a process."""
    return 60 if extension in ("csv", "tsv") else 6


@pytest.mark.parametrize("extension", WRITERS)
def test_a_survey_comes_back_as_it_was_saved(extension):
    @settings(max_examples=examples(extension), derandomize=True, deadline=None, phases=[Phase.generate])
    @given(surveys())
    def round_trip(columns):
        survey = read(WRITERS[extension](pd.DataFrame(columns, dtype="str")), f"wave.{extension}")
        assert answers(survey) == columns

    round_trip()


def damaged(content, rng, way):
    start = rng.randrange(len(content))
    if way == 0:
        return content[:start]
    if way == 1:
        return content[:start] + content[start + rng.randint(1, 40) :]
    changed = bytearray(content)
    if way == 2:
        changed[start : start + 4] = rng.choice([b"\xff\xff\xff\x7f", b"\xff" * 4, bytes(4)])
    else:
        for _ in range(rng.randint(1, 12)):
            changed[rng.randrange(len(changed))] = rng.randrange(256)
    return bytes(changed)


@pytest.mark.parametrize("extension", WRITERS)
def test_damaged_bytes_give_a_survey_or_an_input_error(extension):
    rng = random.Random(extension)
    content = WRITERS[extension](pd.DataFrame({f"q{n}": rng.choices(ANSWERS, k=30) for n in range(4)}))
    refusals = []
    for trial in range(2 * examples(extension)):
        try:
            survey = read(damaged(content, rng, trial % 4), f"wave.{extension}")
        except InputError as error:
            refusals.append(str(error))
        else:
            assert not survey.data.empty
    assert refusals
    assert all(f"'wave.{extension}'" in refusal for refusal in refusals)
