"""Read the fused tables."""

from functools import partial

from fusion_core.ui import steps
from fusion_core.ui.page import link_to, page
from fusion_core.ui.results import (
    audiences,
    comparisons,
    crosstab,
    downloads,
    findings,
    heatmap,
    regression,
    status,
    trust,
)
from fusion_core.ui.widgets import tabs

# From the overview, through targeting and single links, to the checks and the files.
SECTIONS = {
    "Heatmap": heatmap.show,
    "Top findings": findings.show,
    "Crosstab": crosstab.show,
    "Audience builder": audiences.show,
    "Profile": comparisons.profile,
    "Audiences compared": comparisons.bars,
    "Regression": regression.show,
    "Can I trust this?": trust.show,
    "Completed files": downloads.show,
}

with page(steps.RESULTS) as workspace:
    if fusion := status.show(workspace):
        tabs({title: partial(section, workspace, fusion) for title, section in SECTIONS.items()}, key="results")
        link_to(steps.EXPORT)
