"""Run the model, and see whether it settled."""

import streamlit as st

from fusion_core.ui import steps
from fusion_core.ui.fuse import diagnostics, run, settings
from fusion_core.ui.page import page
from fusion_core.ui.what_if.suppose_kept import set_aside

with page(steps.FUSE) as workspace:
    study = steps.require_study(workspace)
    with st.container():  # what comes and goes here must not move the settings, which would fold them
        run.show(workspace, study)
        set_aside(workspace)
    settings.show(workspace)
    diagnostics.show(workspace)
