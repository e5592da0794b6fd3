import pytest

import fusion_core as fc
from fusion_core.analysis.what_if.sensitivity import Conclusion, sensitivity
from fusion_core.fusion import preview
from tests import planted


def test_a_preview_says_that_it_is_one_and_is_near_the_truth():
    fit = preview(planted.study(glue_size=2000))
    assert "preview" in fit.notes[0]
    assert planted.worst_error(fit) < 0.05


def test_the_tipping_point_is_where_the_believed_share_passes_its_rival():
    readers = {"christie": "Read"}
    belief = fc.Belief(target={"library": "Yes"}, given=readers, probability=0.6, respondents=5000)
    study = fc.Study(*planted.files()[:2], beliefs=[belief])
    conclusion = Conclusion({"library": "Yes"}, {"library": "No"}, readers)
    found = sensitivity(study, belief, conclusion)
    assert found.tipping_points == pytest.approx([0.5], abs=0.01)
    assert found.curve["estimate"].is_monotonic_increasing
    assert list(found.curve["chance"].iloc[[0, -1]]) == [0, 1]
    with pytest.raises(fc.InputError, match="points cannot be 0"):
        sensitivity(study, belief, conclusion, points=0)
