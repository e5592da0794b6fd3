import numpy as np
import pytest

import fusion_core as fc
from fusion_core.analysis.checks import holdout
from tests import planted


def fused(d1, d2, glue):
    return fc.fuse(fc.Study(d1, d2, glue), glue="append", **planted.QUICK)


def test_glue_with_a_link_helps_and_glue_without_one_does_not():
    d1, d2, glue = planted.files()
    overall = holdout.hold_out(fused(d1, d2, glue)).iloc[0]
    assert (overall["verdict"], overall["people"]) == ("helps", 1000)
    unlinked = glue.copy()
    for _, cell in glue.groupby(planted.SHARED):
        unlinked.loc[cell.index, planted.ONLY_D2] = np.roll(cell[planted.ONLY_D2].to_numpy(), 1, axis=0)
    assert holdout.hold_out(fused(d1, d2, unlinked)).iloc[0]["verdict"] != "helps"


def test_nobody_is_predicted_by_a_fit_that_saw_them(monkeypatch):
    fit, calls = fused(*planted.files(size=200, glue_size=90)), []
    predict = holdout.log_chances
    monkeypatch.setattr(holdout, "log_chances", lambda *call: calls.append(call) or predict(*call))
    holdout.hold_out(fit)
    assert calls[0][0].study.glue is None
    assert [len(answers) for _, answers, *_ in calls] == [90, 90, 30, 30, 30]
    for refit, answers in calls[2:]:
        together = np.concatenate([refit.study.glue.answers, answers])
        assert sorted(together.tolist()) == sorted(fit.study.glue.answers.tolist())


def test_predictions_equal_the_fits_own_table():
    d1, d2, glue = planted.files(size=200, glue_size=90)
    fit = fc.fuse(fc.Study(d1, d2, glue), method="bagged", glue="append", **planted.QUICK)
    given = glue.iloc[0][planted.SHARED + planted.ONLY_D2].to_dict()
    expected = fit.probability("library", given=given).set_index("library").loc[glue["library"][0], "estimate"]
    assert np.exp(holdout.log_chances(fit, fit.study.glue.answers[:1])[0, 2]) == pytest.approx(expected, abs=1e-4)


def test_tiny_glue_is_refused():
    with pytest.raises(fc.InputError, match="Only 20 people"):
        holdout.hold_out(fused(*planted.files(size=200, glue_size=20)))
