"""The docs' examples run, and what the docs name exists."""

import inspect
import re
from contextlib import chdir
from pathlib import Path

import pyreadstat
import pytest

import fusion_core as fc
from fusion_core.demos import DEMOS

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
EXAMPLES = {name: re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE) for name, text in PAGES.items()}
COLUMNS = {
    "Age": "age",
    "Gender": "gender",
    "Income": "income",
    "Library": "library",
    "Online reviews": "online",
    "Friends and family": "friends",
    "Agnes Thornquill": "christie",
}


def as_in_the_docs(people, rows):
    people = people.head(rows).filter(COLUMNS).rename(columns=COLUMNS)
    return people.replace({"age": {"18-24": "18-34", "25-34": "18-34"}})


def run(page, names):
    for number, example in enumerate(EXAMPLES[page], start=1):
        exec(compile(example, f"{page}, example {number}", "exec"), names)
    return names


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The files that the examples read."""
    folder = tmp_path_factory.mktemp("docs")
    d1, d2, glue = (as_in_the_docs(survey.data, 600) for survey in DEMOS["books"].surveys())
    pyreadstat.write_sav(d1, str(folder / "discovery.sav"))
    d1.to_csv(folder / "wave1.csv", index=False)
    d2.to_csv(folder / "authors.csv", index=False)
    glue.to_excel(folder / "glue.xlsx", index=False)
    as_in_the_docs(DEMOS["books"].population(), 1500).to_csv(folder / "complete.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def readme(folder):
    """The names that the README's example leaves, which the other pages go on from."""
    with chdir(folder):
        return run("README.md", {})


def test_the_readmes_example_saves_a_fit_that_opens(folder, readme):
    assert fc.load(folder / "launch.gluefuse").probability("library").equals(readme["fit"].probability("library"))


@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLES[page] and page != "README.md"])
def test_a_pages_examples_run(page, folder, readme):
    with chdir(folder):
        run(page, dict(readme))


def listed(owner):
    return sorted(re.findall(rf"^\| `{owner}\.(\w+)", PAGES["api.md"], re.MULTILINE))


def test_the_api_page_lists_every_public_name_once():
    assert listed("fc") == sorted(fc.__all__)
    assert listed("fit") == [name for name, _ in inspect.getmembers(fc.Fit, inspect.isfunction) if name[0] != "_"]


def test_the_api_page_names_real_parameters():
    for owner, name, shown in re.findall(r"^\| `(fc|fit)\.(\w+)\((.*?)\)`", PAGES["api.md"], re.MULTILINE):
        real = inspect.signature(getattr(fc if owner == "fc" else fc.Fit, name)).parameters
        assert set(re.findall(r"(?:^|, )\*?(\w+)", shown)) <= real.keys(), name


@pytest.mark.parametrize("page", PAGES)
def test_a_page_uses_the_front_door_alone(page):
    assert set(re.findall(r"\b(?:from|import) fusion_core[^`\n]*", PAGES[page])) <= {"import fusion_core as fc"}
    assert set(re.findall(r"\bfc\.(\w+)", PAGES[page])) <= set(fc.__all__)


def test_the_architecture_page_names_real_files():
    paths = re.findall(r"`(\w+/[\w/]*(?:\.py)?)`", PAGES["architecture.md"].partition("## From draws")[2])
    assert paths
    assert [path for path in paths if not (ROOT / path).exists() and not (ROOT / "fusion_core" / path).exists()] == []
