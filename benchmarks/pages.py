"""The server's time for clicks on Results with 30 questions a side, and on Roles with 1,500 columns (simulated)."""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

from benchmarks.simulated import SHARED, simulated_files
from fusion_core.surveys.upload import Upload
from fusion_core.ui import steps
from fusion_core.ui.fusion_run import start_fusion
from fusion_core.ui.registry import REGISTRY
from fusion_core.ui.session import TOKEN_KEY
from fusion_core.ui.workspace import SLOTS, Workspace


def _visit(frames: list[pd.DataFrame]) -> tuple[AppTest, Workspace]:
    token, workspace = REGISTRY.open(None)
    for slot, frame in zip(SLOTS, frames, strict=True):
        workspace.add_upload(slot, Upload(f"{slot}.csv", frame.to_csv(index=False).encode()))
    app = AppTest.from_file(Path(__file__).parents[1] / "app.py", default_timeout=300)
    app.session_state[TOKEN_KEY] = token
    return app, workspace


def _seconds(app: AppTest, click: Callable[[], object] = lambda: None) -> float:
    click()
    start = time.perf_counter()
    app.run()
    if app.exception or app.error:
        raise RuntimeError([problem.value for problem in (*app.exception, *app.error)])
    return time.perf_counter() - start


def results_page() -> None:
    app, workspace = _visit(simulated_files(10_000, 60 + SHARED))
    start_fusion(workspace).wait()
    home, study = median(_seconds(app) for _ in range(9)), workspace.study()
    print(f"home page: {home * 1000:.0f} ms. Results, as multiples of that:")
    app.switch_page(steps.RESULTS.script)
    first, second = study.only_d1[-1], study.only_d2[-1]
    changes: dict[str, dict[str, object]] = {
        "Heatmap": {"split": study.shared[1]},
        "Top findings": {},
        "Crosstab": {"crosstab rows": [first]},
        "Audience builder": {"profiled": [first]},
        "Profile": {"across": study.shared[1]},
        "Audiences compared": {"answer d1": [first, "Yes"]},
        "Regression": {"regression predictors": [second]},
        "Can I trust this?": {"answer d1": [first, "No"]},
        "Completed files": {"completed files": 7},
    }
    rows = {}
    for tab, change in changes.items():
        stay = partial(app.session_state.__setitem__, "results", tab)
        rows[tab] = [_seconds(app, stay), median(_seconds(app, stay) for _ in range(5))]
        workspace.choices.view |= change
        rows[tab].append(_seconds(app, stay))
    print((pd.DataFrame(rows, ["first opening", "rerun", "changed choice"]).T / home).round(1).to_string())


def roles_page() -> None:
    rng, scale = np.random.default_rng(0), ["Disagree", "Neutral", "Agree"]
    shared, brands, shows = (
        [f"{stem}_{n}" for n in range(count)] for stem, count in (("a", 10), ("brand", 1490), ("show", 690))
    )
    shapes = (5000, shared + brands), (5000, shared + shows), (1000, shared + brands[:10] + shows[:10])
    app, _ = _visit([pd.DataFrame({name: rng.choice(scale, rows) for name in names}) for rows, names in shapes])
    app.switch_page(steps.ROLES.script)
    print(f"Roles, first visit: {_seconds(app):.2f} s")
    keep = next(button for button in app.button if "that the glue asked" in button.label)
    print(f"Roles, bulk assignment: {_seconds(app, keep.click):.2f} s")
    print(
        f"Roles, a search: {_seconds(app, lambda: app.text_input(key='choice column search').set_value('d_1')):.2f} s"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GLUEFUSE_DATA"] = folder
        results_page()
        roles_page()
