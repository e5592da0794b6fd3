"""Whether the run can be relied on, and the reruns that mend it."""

import streamlit as st

from fusion_core.analysis import convergence
from fusion_core.output.charts.chains import occupied_plot, trace_plot
from fusion_core.output.text import as_markdown
from fusion_core.ui.fuse.run import fuse_button
from fusion_core.ui.fusion_run import MAIN, Fusion, latest_fusion
from fusion_core.ui.widgets import chart, choose, heading, notes
from fusion_core.ui.workspace import Workspace

_HEADINGS = {
    "quantity": "Quantity",
    "rhat": "R-hat",
    "ess": "Effective sample size",
    "drift": "Drift",
    "mc_error": "Monte Carlo error",
}
_TRACES = {
    "bagged": "The least settled estimates. Each grey chain sees its own resample, so they are not meant to overlap. "
    "Their blue average should be level.",
    "paper": "The least settled estimates. Settled chains overlap and show no drift.",
}
_DIAGNOSTICS = {
    "bagged": "Drift is the mean change from the first half of the chains to the second. Monte Carlo error is how much "
    "another seed would move the estimate. Both are shares of the estimate's own uncertainty (its posterior standard "
    "deviation), so near 0 is good.",
    "paper": "R-hat near 1 means that the chains agree. A larger effective sample means less noise.",
}


def _verdict(workspace: Workspace, fusion: Fusion) -> None:
    diagnosis = fusion.diagnosis
    if diagnosis.converged and diagnosis.enough_classes:
        st.success(as_markdown(diagnosis.verdict), icon=":material/check_circle:")
        return
    st.warning(as_markdown(diagnosis.verdict), icon=":material/warning:")
    with st.container(horizontal=True):
        if not diagnosis.converged:
            fuse_button(workspace, "Run longer", diagnosis.longer, type="primary")
        if not diagnosis.enough_classes:
            fuse_button(workspace, "Run with more classes", diagnosis.more_classes, type="primary")


def _misfit(diagnosis: convergence.Diagnosis) -> None:
    heading("Fit to the surveys", "How far the fused tables are from each survey's own crosstabs.")
    st.metric("Misfit", f"{diagnosis.misfit:.2f}")
    st.caption(
        f"Sampling noise alone gives about 1. Above {convergence.LARGEST_MISFIT:g} by more than chance, "
        "the model is blurring links that the surveys measured, and needs more classes."
    )


def show(workspace: Workspace) -> None:
    """The verdict, traces, check of the classes and diagnostics of the current run."""
    fusion = latest_fusion(workspace)
    if fusion is None or not workspace.is_current(MAIN):
        return
    diagnosis, method = fusion.diagnosis, fusion.fit.settings.method
    _verdict(workspace, fusion)
    notes(fusion.fit.notes)
    traces, classes = st.columns(2, border=True)
    with traces:
        heading("Traces", _TRACES[method])
        names = {name: name for name in diagnosis.traces["quantity"].unique()}
        place = st.container()
        name = choose("Quantity", names, workspace.choices.view, "trace", label_visibility="collapsed")
        with place:
            chart(
                trace_plot(diagnosis.traces[diagnosis.traces["quantity"] == name], pooled=method == "bagged"), "traces"
            )
    with classes:
        if method == "bagged":
            _misfit(diagnosis)
        else:
            heading("Occupied classes", "How many kinds of respondent the model used.")
            chart(occupied_plot(diagnosis.occupied, fusion.fit.settings.classes), "occupied")
    heading("Diagnostics", _DIAGNOSTICS[method])
    table = diagnosis.table.round(3).round({"ess": 0})
    st.dataframe(table, hide_index=True, height=280 if len(table) > 7 else "content", column_config=dict(_HEADINGS))
