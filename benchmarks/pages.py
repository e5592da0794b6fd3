"""The server's time on Roles with 1,500 columns (simulated)."""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

from fusion_core.surveys.upload import Upload
from fusion_core.ui import steps
from fusion_core.ui.session import TOKEN_KEY
from fusion_core.workspace.inputs import SLOTS
from fusion_core.workspace.registry import REGISTRY
from fusion_core.workspace.workspace import Workspace


def visit(frames: list[pd.DataFrame]) -> tuple[AppTest, Workspace]:
    token, workspace = REGISTRY.open(None)
    for slot, frame in zip(SLOTS, frames, strict=False):
        workspace.add_upload(slot, Upload(f"{slot}.csv", frame.to_csv(index=False).encode()))
    app = AppTest.from_file(Path(__file__).parents[1] / "app.py", default_timeout=300)
    app.session_state[TOKEN_KEY] = token
    return app, workspace


def run_seconds(app: AppTest, click: Callable[[], object] = lambda: None) -> float:
    click()
    start = time.perf_counter()
    app.run()
    if app.exception or app.error:
        raise RuntimeError([problem.value for problem in (*app.exception, *app.error)])
    return time.perf_counter() - start


def roles_page() -> None:
    rng, scale = np.random.default_rng(0), ["Disagree", "Neutral", "Agree"]
    shared, brands, shows = (
        [f"{stem}_{n}" for n in range(count)] for stem, count in (("a", 10), ("brand", 1490), ("show", 690))
    )
    shapes = (5000, shared + brands), (5000, shared + shows), (1000, shared + brands[:10] + shows[:10])
    app, _ = visit([pd.DataFrame({name: rng.choice(scale, rows) for name in names}) for rows, names in shapes])
    app.switch_page(steps.ROLES.script)
    print(f"Roles, first visit: {run_seconds(app):.2f} s")
    keep = next(button for button in app.button if "that the glue asked" in button.label)
    print(f"Roles, bulk assignment: {run_seconds(app, keep.click):.2f} s")
    search = app.text_input(key="choice column search")
    print(f"Roles, a search: {run_seconds(app, lambda: search.set_value('d_1')):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GLUEFUSE_DATA"] = folder
        roles_page()
