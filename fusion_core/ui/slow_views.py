"""Views that can take seconds are worked out in the background, so that the page answers at once."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

import streamlit as st

from fusion_core.output.text import as_markdown
from fusion_core.ui.jobs import VIEW_QUEUE, Job
from fusion_core.ui.workspace import Workspace

T = TypeVar("T")


def slow_view(
    workspace: Workspace, label: str, inputs: Hashable, compute: Callable[[], T], quick: bool = False
) -> T | None:
    """Like `Workspace.derive`, under the name `label`. Gives None, and shows why, while there is no value.

    Work that the caller knows to be `quick` is done on the spot.
    """

    def start() -> Job:
        if label in workspace.views:
            workspace.views[label].cancel()
        job = workspace.views[label] = Job(label, lambda _: compute())
        if quick:
            job.run()
            return job
        return VIEW_QUEUE.submit(job, owner=id(workspace))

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
    st.container(key="slow_view", height=360, border=False).info(f"{job.label}…", icon="spinner")
