"""Judge the glue, and choose how to use it."""

from fusion_core.fitting.methods import METHODS
from fusion_core.ui import steps
from fusion_core.ui.glue_check import depth, evidence, verdict
from fusion_core.ui.page import link_to, page
from fusion_core.ui.widgets import lead

with page(steps.GLUE_CHECK) as workspace:
    study = steps.require_study(workspace)
    if study.glue is None:
        assumed = METHODS[workspace.fuse_keywords()["method"]].wording.without_glue
        lead(
            f"There is no glue to check. You can fuse without it, but the estimates will assume that {assumed}, and "
            "come with wide bounds."
        )
        link_to(steps.DATA, "Add glue")
        link_to(steps.FUSE)
    else:
        check = verdict.checked(workspace)
        lead(check.verdict)
        verdict.caveat(check)
        use = verdict.choice(workspace, study, check)
        link_to(steps.FUSE)
        evidence.both_directions(study, check)
        depth.show(workspace, study, use)
        evidence.demographics(workspace, study, check)
