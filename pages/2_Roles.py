"""Say which questions are shared, which belong to one survey, and which columns are weights."""

from fusion_core.ui import steps
from fusion_core.ui.page import link_to, page
from fusion_core.ui.roles import answers, bounds, editor, weights
from fusion_core.ui.widgets import notes, tabs

with page(steps.ROLES) as workspace:
    steps.require_surveys(workspace)
    editor.summary(workspace)
    editor.show(workspace)
    weights.show(workspace)
    study = workspace.study()
    notes(study.notes)
    link_to(steps.GLUE_CHECK)
    sections = {
        "What glue could add": lambda: bounds.show(workspace, study),
        "Answers across files": lambda: answers.show(workspace, study),
    }
    tabs(sections, key="roles")
