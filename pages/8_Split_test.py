"""Split one complete survey, fuse it again, and compare with the truth."""

from fusion_core.ui import steps
from fusion_core.ui.page import page
from fusion_core.ui.split_test import layout

with page(steps.SPLIT_TEST) as workspace:
    layout.show(workspace)
