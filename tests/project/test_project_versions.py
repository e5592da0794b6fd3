"""A project of each released format stays here for good, beside the numbers that it gave. Never remake one."""

from pathlib import Path

import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.fusion import open_project
from fusion_core.output.pins import draw_pin
from fusion_core.project.contents import FORMAT_VERSION
from fusion_core.workspace.fusion_run import latest_fusion
from fusion_core.workspace.saving import restore
from fusion_core.workspace.workspace import Workspace

FILES = [Path(__file__).parent / f"project_files/version_{n}.gluefuse" for n in range(1, FORMAT_VERSION + 1)]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_gives_the_numbers_that_it_was_saved_with(path):
    found = fc.load(path).probability("library", ["christie", "gender"])
    saved = pd.read_csv(path.with_suffix(".csv"))
    pd.testing.assert_frame_equal(found[saved.columns], saved, rtol=1e-6, check_dtype=False)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_opens_whole_in_the_dashboard(path):
    restore(workspace := Workspace(), open_project(path))
    fusion, study = latest_fusion(workspace), workspace.study()
    assert [name for name in workspace.results if workspace.is_current(name)] == ["main", "scenario: Raked"]
    assert (study.questions, study.beliefs) == (fusion.fit.study.questions, fusion.fit.study.beliefs)
    assert study.d1.weight_column == "weight"
    drawn = [pin for pin in workspace.choices.pins if draw_pin(pin, fusion.fit, fusion.without_glue).figure]
    assert len(drawn) == len(workspace.choices.pins) == 10
