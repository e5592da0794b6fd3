"""Read the fused tables."""

from functools import partial

from fusion_core.ui import steps
from fusion_core.ui.page import page
from fusion_core.ui.results import comparisons, downloads, heatmap, regression, status, trust
from fusion_core.ui.widgets import tabs

SECTIONS = {
    "Heatmap": heatmap.show,
    "Profile": comparisons.profile,
    "Audiences compared": comparisons.bars,
    "Regression": regression.show,
    "Can I trust this?": trust.show,
    "Completed files": downloads.show,
}

with page(steps.RESULTS) as workspace:
    if fusion := status.show(workspace):
        tabs({title: partial(section, workspace, fusion) for title, section in SECTIONS.items()}, key="results")
