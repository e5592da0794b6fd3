"""Where the glue is too thin to help."""

import streamlit as st

from fusion_core.analysis.checks.thin_glue import glue_depth, never_asked, thin_labels
from fusion_core.cells.wording import THIN
from fusion_core.errors import listed
from fusion_core.output.text import as_markdown
from fusion_core.study.study import Study
from fusion_core.ui.widgets import csv_button, heading
from fusion_core.workspace.workspace import Workspace


def show(workspace: Workspace, study: Study, use: str) -> None:
    """Name the thin segments and audiences, and list the glue behind every one."""
    rake = use == "rake"
    depth = workspace.derive("glue depth", (study, rake), lambda: glue_depth(study, rake=rake))
    heading(
        "Where is the glue too thin to help?",
        f"{THIN} of the glue who answered questions of both surveys make a group thin: its links are mostly borrowed "
        f"from other groups. The effective size is what they are worth once {'raked' if rake else 'weighted'}.",
    )
    findings = []
    if thin := thin_labels(depth):
        findings.append(f"The glue is too thin in {listed(thin)}. More glue respondents there would help.")
    if unasked := never_asked(depth, "segment"):
        findings.append(
            f"The glue never asked {listed(unasked)}, so it cannot show how links differ in those segments."
        )
    if unasked := never_asked(depth, "audience"):
        findings.append(f"The glue never asked {listed(unasked)}, so results there have only the Fréchet bounds.")
    if findings:
        st.warning("\n\n".join(map(as_markdown, findings)), icon=":material/warning:")
    else:
        st.success("Every segment and audience has enough glue behind it.", icon=":material/check_circle:")
    verdicts = depth["thin"].map({True: "Too thin", False: "Enough"}).where(depth["asked"], "Not asked")
    shown = depth.assign(verdict=verdicts).sort_values("asked", ascending=False, kind="stable")
    st.dataframe(
        shown[["label", "kind", "share", "respondents", "effective", "verdict"]],
        hide_index=True,
        height=280,
        column_config={
            "label": "Group",
            "kind": "Kind",
            "share": st.column_config.NumberColumn("Share of the surveys", format="percent", step=0.001),
            "respondents": "Glue respondents",
            "effective": st.column_config.NumberColumn("Effective", format="%.0f"),
            "verdict": "Glue",
        },
    )
    csv_button(depth, "glue_depth.csv")
