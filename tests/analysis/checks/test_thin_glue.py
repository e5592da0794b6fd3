import numpy as np
import pytest

import fusion_core as fc
from fusion_core.analysis.checks.thin_glue import glue_depth, never_asked, thin_labels
from fusion_core.demos import DEMOS
from fusion_core.demos.health import HEALTH_QUESTIONS


def test_counts_match_pandas_and_leave_out_people_who_link_nothing():
    d1, d2, glue = (survey.data for survey in DEMOS["health"].surveys())
    glue = glue.head(300).drop(columns="Married").assign(w=np.random.default_rng(0).lognormal(size=300))
    glue.loc[glue.index[:50], HEALTH_QUESTIONS] = None
    glue.loc[glue.index[50:60], "w"] = 0
    depth = glue_depth(fc.Study(d1, d2, glue, weight={"glue": "w"}))
    linking, thin = glue.iloc[60:], []
    for row in depth[depth["asked"]].itertuples():
        weights = linking.loc[linking[row.question] == row.answer, "w"]
        effective = weights.sum() ** 2 / (weights**2).sum() if len(weights) else 0
        assert (row.respondents, row.effective) == (len(weights), pytest.approx(effective))
        thin += [row.label] * (len(weights) < 30)
    assert 0 < len(thin) < depth["asked"].sum()
    assert sorted(thin_labels(depth)) == sorted(thin)
    assert never_asked(depth, "segment") == ["Region", "Ethnicity"]
    assert never_asked(depth, "audience") == ["Married"]
    assert depth.loc[~depth["asked"], "thin"].all()


def test_raking_skewed_glue_leaves_fewer_effective_respondents():
    d1, d2, glue = (survey.data for survey in DEMOS["health"].surveys())
    study = fc.Study(d1, d2, glue[(glue["Married"] == "Yes") | (np.arange(len(glue)) % 8 == 0)])
    plain, raked = (glue_depth(study, rake=rake).set_index("label")["effective"] for rake in (False, True))
    assert raked["Gender: Female"] < 0.7 * plain["Gender: Female"]


def test_no_glue_is_refused():
    with pytest.raises(fc.InputError, match="no glue"):
        glue_depth(fc.Study(*DEMOS["health"].surveys()[:2]))
