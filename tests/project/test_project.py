import io
import json
import zipfile
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fusion_core as fc
from fusion_core.fusion import as_fit, open_project
from fusion_core.project import file as project_file
from fusion_core.project import migrations, schema
from fusion_core.project.contents import Project
from fusion_core.project.file import save_project
from fusion_core.project.folder import ProjectFolder
from fusion_core.surveys.upload import Upload
from tests import planted


@pytest.fixture(scope="module")
def fit():
    d1, d2, glue = planted.files(size=60, glue_size=40)
    d1 = d1.assign(id=range(60), w=[0.5, 2.0, 0.0] * 20, mixed=[1, "=1+1", None] * 20)
    belief = fc.Belief({"library": "Yes"}, {"christie": "Read"}, probability=0.5, respondents=100)
    study = fc.Study(d1, d2, glue, only_d1=planted.ONLY_D1, weight="w", beliefs=[belief])
    return fc.fuse(study, chains=2, burn_in=5, draws=3, thin=1, classes=4)


@pytest.fixture(scope="module")
def saved(fit):
    file = io.BytesIO()
    fit.save(file)
    return file.getvalue()


def table(fit):
    return as_fit(fit).probability("library", given=["christie", "age"])


def rewritten(saved, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved)) as old, zipfile.ZipFile(file, "w") as new:
        manifest = json.loads(old.read("project.json"))
        change(manifest)
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "project.json" else old.read(name))
    return file


def test_a_fit_reopens_whole_with_identical_numbers(fit, tmp_path):
    fit.save(tmp_path / "launch.gluefuse")
    again = fc.load(tmp_path / "launch.gluefuse")
    pd.testing.assert_frame_equal(table(again), table(fit), check_exact=True)
    pd.testing.assert_frame_equal(again.completed(2)[1], fit.completed(2)[1])
    pd.testing.assert_frame_equal(*(f.study.d1.survey.data.drop(columns="mixed") for f in (again, fit)))
    assert (again.settings, again.notes, again.study.beliefs) == (fit.settings, fit.notes, fit.study.beliefs)
    np.testing.assert_array_equal(fc.fuse(again.study, **asdict(again.settings)).posterior.phi, fit.posterior.phi)


def test_saving_a_loaded_fit_keeps_the_rest_of_its_project(fit, tmp_path):
    path, uploads = tmp_path / "p.gluefuse", {"d1": Upload("a.csv", b"x,y")}
    choices = {"roles": {"x": "shared"}}
    save_project(Project(uploads, choices, {"main": fit, "other": fit}), path)
    fc.load(path).save(path)
    project = open_project(path)
    assert (project.uploads, project.choices, list(project.fits)) == (uploads, choices, ["main", "other"])


def test_a_failed_save_leaves_the_old_file_and_no_litter(fit, saved, tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "p.gluefuse"
    path.write_bytes(saved)
    monkeypatch.setattr(project_file, "write_manifest", disk_full)
    with pytest.raises(fc.InputError, match="No space left"):
        fit.save(path)
    assert path.read_bytes() == saved
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.update(format_version=schema.FORMAT_VERSION + 1), "newer gluefuse"),
        (lambda m: m.update(fits={}), "before any fit"),
        (lambda m: m["fits"]["main"]["questions"][0]["levels"].pop(), "damaged"),
        (lambda m: m["fits"]["main"]["settings"].update(classes=5), "damaged"),
        (lambda m: m["fits"]["main"]["draws"].update(pi="../project.json"), "damaged"),
        (lambda m: m["fits"]["main"]["settings"].pop("seed"), "damaged"),
        (lambda m: m["fits"]["main"].update(notes="one note"), "damaged"),
        (lambda m: m["fits"]["main"]["samples"][0]["survey"]["detected"].update(header_row=True), "damaged"),
        (lambda m: m["choices"].update(roles=7), "damaged"),
        (lambda m: m["choices"].update(settings={"chains": "2"}), "damaged"),
        (lambda m: m["choices"].update(scenarios=[{"name": "Small", "size": 9}]), "damaged"),
        (lambda m: m["choices"].update(beliefs=[[]]), "damaged"),
    ],
)
def test_a_file_that_cannot_be_opened_says_why(saved, change, message):
    with pytest.raises(fc.InputError, match=message):
        fc.load(rewritten(saved, change))


def test_an_earlier_format_passes_through_each_later_migration_in_turn(saved, monkeypatch):
    def adding(note):
        def migrate(manifest):
            manifest["fits"]["main"]["notes"].append(note)
            return manifest

        return migrate

    monkeypatch.setattr(schema, "FORMAT_VERSION", 3)
    monkeypatch.setattr(migrations, "MIGRATIONS", {1: adding("from 1"), 2: adding("from 2")})
    notes = {n: fc.load(rewritten(saved, lambda m, n=n: m.update(format_version=n))).notes for n in (1, 2, 3)}
    assert notes[1] == [*notes[3], "from 1", "from 2"]
    assert notes[2] == [*notes[3], "from 2"]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(place=st.floats(0, 1, exclude_max=True), flip=st.integers(1, 255), cut=st.booleans())
def test_damage_is_refused_or_harmless(fit, saved, place, flip, cut):
    at = int(place * len(saved))
    damaged = saved[:at] if cut else saved[:at] + bytes([saved[at] ^ flip]) + saved[at + 1 :]
    try:
        again = fc.load(io.BytesIO(damaged))
    except fc.InputError:
        return
    pd.testing.assert_frame_equal(table(again), table(fit), check_exact=True)


def test_a_folder_drops_what_is_no_longer_needed_and_can_take_it_back(fit, tmp_path):
    folder, full = ProjectFolder(tmp_path / "work"), Project({"d1": Upload("a.csv", b"x")}, fits={"main": fit})
    folder.save(full)
    folder.save(Project(choices={"view": {}}))
    assert [path.name for path in folder.path.iterdir()] == ["project.json"]
    folder.save(full)
    pd.testing.assert_frame_equal(table(ProjectFolder(folder.path).open().fits["main"]), table(fit))
