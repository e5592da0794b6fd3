import numpy as np
import pytest

import fusion_core as fc
from tests import planted


@pytest.mark.parametrize(
    ("odds", "forward", "backward", "use", "source"),
    [
        ({}, True, True, "append", "both"),
        ({"age": "55+"}, True, True, "construct", "both"),
        ({"age": "55+", "christie": "Read"}, True, False, "construct", "d1_given_d2"),
        ({"library": "Yes"}, False, True, "construct", "d2_given_d1"),
        ({"library": "Yes", "christie": "Read"}, False, False, "rake", "both"),
    ],
)
def test_the_check_finds_which_conditional_survives_selection(odds, forward, backward, use, source):
    glue_odds = planted.favouring(**odds) if odds else None
    checks = [fc.check_glue(planted.study(seed=seed, glue_odds=glue_odds), seed=seed) for seed in range(10)]
    verdicts = [(check.d1_given_d2, check.d2_given_d1, check.use, check.construct_from) for check in checks]
    assert verdicts.count((forward, backward, use, source)) >= 8


def test_imputed_shares_undo_selection_on_the_given_side():
    study = planted.study(size=20_000, glue_size=20_000, glue_odds=planted.favouring(christie="Read"))
    row = fc.check_glue(study).shares.set_index(["question", "answer"]).loc["library", "Yes"]
    truth = (planted.PEOPLE["library"] == "Yes").mean()
    assert row["glue"] > truth + 0.08
    assert row["imputed"] == pytest.approx(truth, abs=0.012)


def test_a_handful_of_glue_with_gaps_can_be_checked():
    d1, d2, glue = planted.files(glue_size=6)
    glue.loc[:2, "online"] = None
    shares = fc.check_glue(fc.Study(d1, d2, glue.drop(columns=planted.SHARED))).shares
    assert np.isfinite(shares[["imputed", "noise"]]).all().all()


def test_there_is_nothing_to_check_without_glue():
    with pytest.raises(fc.InputError, match="no glue to check"):
        fc.check_glue(fc.Study(*planted.files()[:2]))
