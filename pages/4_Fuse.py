"""Run the model, and see whether it settled."""

from fusion_core.ui import steps
from fusion_core.ui.fuse import diagnostics, run, settings
from fusion_core.ui.page import page

with page(steps.FUSE) as workspace:
    study = steps.require_study(workspace)
    run.show(workspace, study)
    settings.show(workspace)
    diagnostics.show(workspace)
