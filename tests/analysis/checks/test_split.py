import numpy as np
import pandas as pd
import pytest

import fusion_core as fc
from fusion_core.analysis.checks.split import run_split_test, split_survey
from fusion_core.analysis.checks.trust import FUSED, MATCHING, NO_GLUE
from tests import planted

DESIGN = {"shared": planted.SHARED, "only_d1": planted.ONLY_D1, "only_d2": planted.ONLY_D2, "glue_size": 1000}
PEOPLE = planted.PEOPLE[:3000]


def test_every_person_lands_in_exactly_one_file():
    split = split_survey(PEOPLE.assign(w=np.arange(1, 3001)), **DESIGN, weight="w")
    d1, d2, glue = (sample.survey.data for sample in split.study.samples)
    assert list(pd.concat([d1, d2, glue])["w"]) == list(split.whole["w"])
    assert sorted(split.whole["w"]) == list(range(1, 3001))
    assert ("christie" in d1, "library" in d2, len(glue)) == (False, False, 1000)


def test_glue_keeps_the_lift_that_the_others_lose_even_with_gaps():
    people = PEOPLE.mask(np.random.default_rng(0).random(PEOPLE.shape) < 0.05)
    scores = run_split_test(split_survey(people, **DESIGN), **planted.QUICK).scores.set_index("method")
    others = scores.loc[[NO_GLUE, MATCHING]]
    assert scores.loc[FUSED, "lift_kept"] > 70
    assert others["lift_kept"].max() < 45
    for measure in ("pair_error", "segment_error", "hellinger", "misplaced"):
        assert scores.loc[FUSED, measure] < others[measure].min()
    assert np.isnan(scores.loc[MATCHING, "pair_coverage"])


def test_a_path_is_not_taken_for_a_survey():
    with pytest.raises(fc.InputError, match="read_survey"):
        split_survey("wave.csv", **DESIGN)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"glue_size": 2950}, "at most 2,900"),
        ({"only_d1": []}, "role is empty"),
        ({"only_d1": ["age"]}, "More than one role"),
        ({"only_d1": ["absent"]}, "no column 'absent'"),
        ({"shared": ["age"], "weight": "gender"}, "rows 1, 2, 3"),
    ],
)
def test_a_bad_design_is_explained(change, message):
    with pytest.raises(fc.InputError, match=message):
        split_survey(PEOPLE, **DESIGN | change)
