"""Live progress of a background job."""

import streamlit as st

from fusion_core.output.text import as_markdown, duration
from fusion_core.workspace.jobs import Job


def _status(job: Job) -> str:
    if job.cancelling:
        return "stopping"
    if job.state == "queued":
        return "waiting for an earlier run"
    if job.fraction == 0:
        return "getting ready"
    left = job.seconds_left()
    return f"{job.fraction:.0%}" + ("" if left is None else f", about {duration(left)} left")


@st.fragment(run_every=0.5)
def job_progress(job: Job, cancel_key: str | None = None) -> None:
    """A progress bar with the time left, and a cancel button if it has a key. Redraws the page when the job ends."""
    if not job.active:
        st.rerun()
    st.progress(job.fraction, text=as_markdown(f"{job.label}: {_status(job)}"))
    if cancel_key:
        st.button("Cancel", key=cancel_key, icon=":material/close:", on_click=job.cancel, disabled=job.cancelling)


def job_panel(job: Job | None, key: str) -> None:
    """A job's progress while it runs; afterwards, why it gave no result, if it did not."""
    if job is None:
        return
    if job.active:
        with st.container(border=True):
            job_progress(job, cancel_key=f"cancel {key}")
            st.caption("The run goes on if you open another page.")
    elif job.state == "failed":
        st.error(as_markdown(job.error), icon=":material/error:")
    elif job.state == "cancelled":
        st.info("The run was cancelled. Your files, settings and any earlier result are kept.", icon=":material/info:")
