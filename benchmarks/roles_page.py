"""Time the Roles page on simulated files of 1,500 and 700 columns: `python -m benchmarks.roles_page`."""

import statistics
import time
from pathlib import Path

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

from fusion_core.surveys.recipe import Relabel
from fusion_core.ui.registry import REGISTRY
from fusion_core.ui.roles.changes import add_changes
from fusion_core.ui.session import TOKEN_KEY
from fusion_core.ui.steps import ROLES
from fusion_core.ui.workspace import Upload

SCALE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def simulated(name: str, rows: int, questions: list[str]) -> Upload:
    rng = np.random.default_rng(len(questions))
    columns = {question: rng.choice(SCALE, rows) for question in [*(f"shared_{n}" for n in range(10)), *questions]}
    return Upload(name, pd.DataFrame(columns).to_csv(index=False).encode())


def seconds(app: AppTest) -> float:
    """The processor time of one run of the page, which other work on the machine hardly changes."""
    start = time.process_time()
    app.run()
    if app.exception or app.error:
        raise RuntimeError([problem.value for problem in (*app.exception, *app.error)])
    return time.process_time() - start


def main() -> None:
    brands, shows = [f"brand_{n}" for n in range(1490)], [f"show_{n}" for n in range(690)]
    token, workspace = REGISTRY.open(None)
    workspace.add_upload("d1", simulated("d1.csv", 5000, brands))
    workspace.add_upload("d2", simulated("d2.csv", 5000, shows))
    workspace.add_upload("glue", simulated("glue.csv", 1000, brands[:10] + shows[:10]))
    app = AppTest.from_file(Path(__file__).parents[1] / "app.py", default_timeout=300)
    app.session_state[TOKEN_KEY] = token
    app.switch_page(ROLES.script)
    print(f"first visit: {seconds(app):.2f} s")
    next(button for button in app.button if "that the glue asked" in button.label).click()
    print(f"keeping the glue's questions: {seconds(app):.2f} s")
    searches = []
    for digit in range(5):
        app.text_input(key="choice column search").set_value(f"brand_{digit}")
        searches.append(seconds(app))
    print(f"a search (median of 5): {statistics.median(searches):.2f} s")
    add_changes(workspace, [Relabel(None, ("brand_1",), {"Neutral": None})])
    print(f"after a recode: {seconds(app):.2f} s")


if __name__ == "__main__":
    main()
