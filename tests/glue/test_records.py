import numpy as np
import pytest

import fusion_core as fc
from fusion_core.glue.records import construct, fit_glue_alone, whole_counts
from fusion_core.model.chain import Schedule
from tests import planted


@pytest.mark.parametrize("source", ["d1_given_d2", "d2_given_d1", "both"])
def test_constructed_glue_has_the_size_asked_and_leaves_unasked_questions_blank(source):
    d1, d2, glue = planted.files(glue_size=5000)
    coded, rng = fc.Study(d1, d2, glue.drop(columns="gender")).coded, np.random.default_rng(0)
    model = fit_glue_alone(coded, coded.glue, Schedule(16, 200, 10, 5), rng, lambda fraction: None)
    answers = construct(coded, model, source, 7001, rng).answers
    assert len(answers) == 7001
    assert (answers[:, 1] == -1).all()
    assert (np.delete(answers, 1, axis=1) >= 0).all()
    for pair in ([2, 3], [2, 4], [4, 5]):  # within B, across, and within B'
        wanted = np.corrcoef(coded.glue.answers[:, pair].T)[0, 1]
        assert np.corrcoef(answers[:, pair].T)[0, 1] == pytest.approx(wanted, abs=0.06)


def test_whole_counts_are_unbiased_and_sum_exactly():
    rng, weights = np.random.default_rng(0), np.array([0, 0.2, 1.3, 5.5, 3.0])
    counts = np.array([whole_counts(weights, 10, rng) for _ in range(4000)])
    assert (counts.sum(axis=1) == 10).all()
    np.testing.assert_allclose(counts.mean(axis=0), weights, atol=0.03)
