"""The home page, and the entry point of `streamlit run`."""

from fusion_core.ui import steps
from fusion_core.ui.home import demos, introduction
from fusion_core.ui.page import page

with page(steps.HOME) as workspace:
    introduction.show()
    demos.show(workspace)
