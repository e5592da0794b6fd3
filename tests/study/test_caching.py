import gc
import weakref

import fusion_core as fc
from fusion_core.analysis.audiences.profiles import audience_profile
from fusion_core.analysis.audiences.rules import answer
from fusion_core.analysis.checks.trust import alternatives
from fusion_core.analysis.tables.grids import crosstab
from fusion_core.analysis.tables.regression import regress
from tests import planted


def test_kept_work_does_not_keep_a_fit_alive():
    fit = fc.fuse(planted.study(size=200), method="paper", glue="ignore", **planted.QUICK)
    crosstab(fit, [("library", "Yes")], [("christie", "Read")])
    alternatives(fit, ("library", "Yes"), [("christie", "Read")])
    audience_profile(fit, answer("christie", "Read"))
    regress(fit, ("library", "Yes"), ["christie"], imputations=2)
    parts = [weakref.ref(part) for part in (fit, fit.posterior.phi, fit.study, fit.study.coded, fit.study.d1.answers)]
    del fit
    gc.collect()
    assert [part() is None for part in parts] == [True] * len(parts)
