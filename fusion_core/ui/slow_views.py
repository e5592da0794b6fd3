"""Views that can take seconds are worked out in the background, so that the page answers at once."""

import threading
from collections.abc import Callable, Hashable
from typing import TypeVar, cast

import streamlit as st

from fusion_core.output.text import as_markdown
from fusion_core.workspace.jobs import Job, Progress
from fusion_core.workspace.workspace import Workspace

T = TypeVar("T")


def slow_view(
    workspace: Workspace, label: str, inputs: Hashable, compute: Callable[[Progress], T], quick: bool = False
) -> T | None:
    """Like `Workspace.derive`, under the name `label`. Gives None, and shows why, while there is no value.

    Work that the caller knows to be `quick` is done on the spot. Work that is overtaken stops at its next report.
    """

    def start() -> Job:
        if label in workspace.views:
            workspace.views[label].cancel()
        job = workspace.views[label] = Job(label, compute)
        if quick:
            job.run()
        else:
            threading.Thread(target=job.run, name="gluefuse-view", daemon=True).start()
        return job

    job = workspace.derive(label, inputs, start)
    if job.active:
        _waiting(job)
        return None
    if job.error:
        st.error(as_markdown(job.error), icon=":material/error:")
    return cast(T | None, job.result)


@st.fragment(run_every=0.15)
def _waiting(job: Job) -> None:
    if not job.active:
        st.rerun()
    # About a chart's height, so that the page does not jump and lose its place.
    box = st.container(key="slow_view", height=360, border=False)
    box.info(f"{job.label}… {f'{job.fraction:.0%}' if job.fraction else ''}", icon="spinner")
