"""The completed respondent files."""

import io

import streamlit as st

from fusion_core.cells.people import is_weighted
from fusion_core.fitting.caveats import ASSUMED
from fusion_core.fitting.methods import method_of
from fusion_core.fusion import Fit
from fusion_core.output.respondents import file_stem, write_respondent_archive
from fusion_core.ui.widgets import bound, download_button, lead, warn
from fusion_core.workspace.fusion_run import Fusion
from fusion_core.workspace.workspace import Workspace

_MOST_FILES = 50


def _archive(fit: Fit, count: int) -> bytes:
    buffer = io.BytesIO()
    write_respondent_archive(fit, buffer, kind="csv", imputations=count)
    return buffer.getvalue()


def most_files(fit: Fit) -> int:
    """How many completed files a page offers."""
    return min(_MOST_FILES, fit.draws)


def cautions(fit: Fit) -> None:
    """What anyone who tabulates completed files must know."""
    study = fit.study
    st.caption(method_of(fit).wording.filling)
    if fit.unlinked.any():
        warn(
            f"For two questions that the glue never asked together, their link in these files {ASSUMED}, and the "
            "files vary too little to show it. For those pairs, read the bounds on the heatmap."
        )
    if is_weighted(fit):
        st.info("Weight the rows by the column `fused_weight` when you tabulate them. Any of your own are there too.")
    if study.beliefs:
        st.caption("The filled-in answers rest on your beliefs. Each file says so in its name and in a last column.")


def show(workspace: Workspace, fusion: Fusion) -> None:
    """Offer several completed files, made only when the button is pressed."""
    fit, view = fusion.fit, workspace.choices.view
    study = fit.study
    lead(
        f"A completed file holds the {len(study.d1):,} respondents of {study.d1.name}, then the {len(study.d2):,} "
        f"of {study.d2.name}, with every question filled in."
    )
    cautions(fit)
    most = most_files(fit)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = min(most, view.get("completed files", 5))
        st.number_input("Number of files", 1, most, width=180, **bound(view, "completed files", wanted))
        label, name = "Download the completed files (CSV, zipped)", f"{file_stem(fit)}.zip"
        download_button(label, lambda: _archive(fit, wanted), name, "application/zip", type="primary")
    st.caption(
        "Each file is one plausible filling-in, and the differences between files are the uncertainty. Run your "
        "analysis on each and pool the results: one file alone looks more certain than it is."
    )
