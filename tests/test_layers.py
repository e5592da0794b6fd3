"""The import order that docs/architecture.md describes."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ROWS = re.findall(r"^\| \w+ \| (`.*?`) \|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE)
LAYER = {name.rstrip("/"): rank for rank, row in enumerate(ROWS) for name in re.findall("`(.*?)`", row)}
MODULES = sorted(path for path in (ROOT / "fusion_core").rglob("*.py") if path != ROOT / "fusion_core/__init__.py")


def imported(path):
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_module_imports_only_what_stands_above_it(path):
    own = LAYER[path.relative_to(ROOT / "fusion_core").parts[0].removesuffix(".py")]
    for name in imported(path):
        package, _, rest = name.partition(".")
        if package == "fusion_core" and rest:
            assert LAYER[rest.partition(".")[0]] <= own, name
        elif package in ("fusion_core", "streamlit"):
            assert own == LAYER["ui"], name
