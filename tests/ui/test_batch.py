import io

import pandas as pd
import pytest

import fusion_core as fc
from fusion_core import cli
from fusion_core.output.project.file import open_project, save_project
from fusion_core.surveys.recipe import Relabel, step_to_json
from fusion_core.ui.saving import to_project


@pytest.fixture
def project(workspace, tmp_path):
    workspace.choices.recipe.append(step_to_json(Relabel(None, ("Gender",), {"Female": "Women"})))
    workspace.choices.pins.append({"kind": "indices", "rows": ["In good health"], "columns": ["Married"]})
    workspace.choices.scenarios.append({"name": "Raked", "glue": "rake"})
    save_project(to_project(workspace), tmp_path / "launch.gluefuse")
    return tmp_path / "launch.gluefuse"


@pytest.fixture
def d1(workspace):
    return pd.read_csv(io.BytesIO(workspace.uploads["d1"].content), dtype=str)


def run(project, *options):
    cli.main(["run", str(project), "--out", str(project.parent / "out"), *map(str, options)])
    return project.parent / "out"


def test_a_saved_analysis_is_repeated_and_exported(project, workspace, capsys):
    out = run(project)
    wanted = fc.fuse(workspace.study(), **workspace.fuse_keywords()).probability("In good health", "Married")
    pd.testing.assert_frame_equal(fc.load(out / "project.gluefuse").probability("In good health", "Married"), wanted)
    assert "scenario: Raked" in open_project(out / "project.gluefuse").fits
    assert "Indices against everyone" in (out / "report.html").read_text(encoding="utf-8")
    assert "Methods" in pd.ExcelFile(out / "tables.xlsx", engine="calamine").sheet_names
    assert "100%" in capsys.readouterr().err


def test_the_next_wave_gets_the_recipe_and_the_same_questions(project, d1, workspace, tmp_path):
    d1.head(500).assign(Extra=["a", "b"] * 250).to_excel(tmp_path / "march.xlsx", index=False)
    fused = pd.read_csv(run(project, "--d1", tmp_path / "march.xlsx") / "respondents.csv")
    assert len(fused) == 500 + len(workspace.study().d2)
    assert set(fused["Gender"]) == {"Women", "Male"}
    assert "Extra" not in fused


def test_a_next_wave_that_lacks_a_question_or_a_missing_file_stops_the_run(project, d1, tmp_path):
    d1.drop(columns="In good health").to_csv(tmp_path / "march.csv", index=False)
    with pytest.raises(SystemExit, match="lack 'In good health'"):
        run(project, "--d1", tmp_path / "march.csv")
    with pytest.raises(SystemExit, match="cannot be read"):
        run(project, "--glue", tmp_path / "absent.csv")
    assert not (tmp_path / "out").exists()
