"""Compare scenarios, suppose a belief, and plan the glue before buying it."""

from functools import partial

from fusion_core.ui import steps
from fusion_core.ui.page import page
from fusion_core.ui.what_if import compare, plan, suppose
from fusion_core.ui.widgets import tabs

SECTIONS = {
    "Compare": compare.show,
    "Suppose": suppose.show,
    "Plan": plan.show,
}

with page(steps.WHAT_IF) as workspace:
    steps.require_study(workspace)
    tabs({title: partial(section, workspace) for title, section in SECTIONS.items()}, key="what_if")
