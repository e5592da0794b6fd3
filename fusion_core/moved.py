"""Import paths of release 0.1.0 that have moved. Programs written against them keep working."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A folder of old, the folder that they are in now, and the modules that moved whole.
_WHOLE = [
    ("", "study.", "bases belief belief_checks caching coded coding frechet lining_up roles strata weights"),
    ("analysis.", "analysis.tables.", "findings logistic media_crosstab pooling regression"),
    ("analysis.", "analysis.audiences.", "reach"),
    ("analysis.", "analysis.checks.", "comparability holdout matching scoring split thin_glue trust"),
    ("analysis.", "analysis.what_if.", "differences planning supposing worlds"),
    ("output.project.", "project.", "contents fits folder parts"),
    ("ui.", "workspace.", "batch choices cluster exports fusion_run inputs jobs memory registry role_choices saving"),
    ("ui.", "workspace.", "scenario_runs workspace"),
]
MOVED = {old + name: [new + name] for old, new, names in _WHOLE for name in names.split()} | {
    "study": ["study.study"],
    "settings": ["fitting.settings", "fitting.methods"],
    "chains": ["fitting.bagged"],
    "analysis.audience_rules": ["analysis.audiences.rules"],
    "analysis.audiences": ["analysis.audiences.profiles", "cells.marks"],
    "analysis.conditions": ["study.conditions", "fitting.class_chances"],
    "analysis.convergence": ["fitting.convergence", "fitting.methods"],
    "analysis.overview": ["study.answers"],
    "analysis.scenarios": ["fusion", "analysis.what_if.scenarios"],
    "analysis.sensitivity": ["fusion", "analysis.what_if.sensitivity"],
    "analysis.tables": ["analysis.tables.grids", "study.answers", "cells.marks"],
    "analysis.variants": ["fusion", "study.variants"],
    "output.project": [],
    "output.project.file": ["fusion", "project.file"],
    "ui.roles.catalogue": ["workspace.catalogue"],
    "ui.roles.changes": ["workspace.recipe_changes"],
    "ui.split_test.state": ["workspace.split_runs"],
}
"""An old path -> the modules that hold its names now, in the order that they are searched."""

_PACKAGE = "fusion_core."


def install() -> None:
    """Serve the old paths. One that is still in use gains the names that it lacks."""
    for old in MOVED:
        if _PACKAGE + old in sys.modules:
            _OldPaths().exec_module(sys.modules[_PACKAGE + old])
    sys.meta_path.append(_OldPaths())


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        known = name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in MOVED
        return ModuleSpec(name, self, is_package=True) if known else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module.__name__)


def _look_up(old: str, name: str) -> Any:
    homes = [vars(import_module(_PACKAGE + new)) for new in MOVED[old.removeprefix(_PACKAGE)]]
    if name == "__all__":
        return [known for home in homes for known in home if not known.startswith("_")]
    for home in homes:
        if name in home:
            return home[name]
    raise AttributeError(f"module {old!r} has no attribute {name!r}")
