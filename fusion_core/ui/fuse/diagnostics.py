"""Whether the run can be relied on, and the reruns that mend it."""

import streamlit as st

from fusion_core.analysis.what_if.scenarios import RUN_LENGTHS
from fusion_core.fitting.convergence import LARGEST_MISFIT
from fusion_core.fitting.methods import DEFAULT_METHOD, method_of
from fusion_core.output.charts.chains import occupied_plot, trace_plot
from fusion_core.output.text import as_markdown
from fusion_core.ui.fuse.run import fuse_button
from fusion_core.ui.widgets import chart, choose, heading, notes, warn
from fusion_core.workspace.fusion_run import MAIN, Fusion, latest_fusion
from fusion_core.workspace.workspace import Workspace

_HEADINGS = {
    "quantity": "Quantity",
    "rhat": "R-hat",
    "ess": "Effective sample size",
    "drift": "Drift",
    "mc_error": "Monte Carlo error",
}


def _verdict(workspace: Workspace, fusion: Fusion) -> None:
    diagnosis = fusion.diagnosis
    if diagnosis.converged and diagnosis.enough_classes:
        st.success(as_markdown(diagnosis.verdict), icon=":material/check_circle:")
        return
    warn(diagnosis.verdict)
    with st.container(horizontal=True):
        if not diagnosis.converged:
            fuse_button(workspace, "Run longer", diagnosis.longer, type="primary")
        if diagnosis.more_classes:
            fuse_button(workspace, "Run with more classes", diagnosis.more_classes, type="primary")
        if not diagnosis.enough_classes:
            anchored = dict.fromkeys(RUN_LENGTHS) | {"method": DEFAULT_METHOD}
            fuse_button(workspace, "Use the anchored method", anchored, type="primary")


def _misfit(misfit: float) -> None:
    heading("Fit to the surveys", "How far the fused tables are from each survey's own crosstabs.")
    st.metric("Misfit", f"{misfit:.2f}")
    st.caption(
        f"Sampling noise alone gives about 1. Above {LARGEST_MISFIT:g} by more than chance, "
        "the model is blurring links that the surveys measured."
    )


def show(workspace: Workspace) -> None:
    """The verdict, traces, check of the classes and diagnostics of the current run."""
    fusion = latest_fusion(workspace)
    if fusion is None or not workspace.is_current(MAIN):
        return
    diagnosis, method = fusion.diagnosis, method_of(fusion.fit)
    _verdict(workspace, fusion)
    notes(fusion.fit.notes)
    traces, *classes = st.columns(1 if diagnosis.misfit is None else 2, border=True)
    with traces:
        heading("Traces", f"The least settled estimates. {method.wording.traces}")
        names = {name: name for name in diagnosis.traces["quantity"].unique()}
        place = st.container()
        name = choose("Quantity", names, workspace.choices.view, "trace", label_visibility="collapsed")
        with place:
            chart(trace_plot(diagnosis.traces[diagnosis.traces["quantity"] == name], pooled=method.resamples), "traces")
    if diagnosis.misfit is not None:
        with classes[0]:
            if method.resamples:
                _misfit(diagnosis.misfit)
            else:
                heading("Occupied classes", "How many kinds of respondent the model used.")
                chart(occupied_plot(diagnosis.occupied, fusion.fit.settings.classes), "occupied")
    heading("Diagnostics", method.wording.diagnostics)
    table = diagnosis.table.round(3).round({"ess": 0})
    st.dataframe(table, hide_index=True, height=280 if len(table) > 7 else "content", column_config=dict(_HEADINGS))
