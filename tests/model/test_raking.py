import numpy as np
import pytest

from fusion_core.model.raking import rake
from fusion_core.study.coded import effective_size


def crosstab(answers, weights):
    return np.bincount(answers[:, 0] * 2 + answers[:, 1], weights).reshape(2, 2) / weights.sum()


def odds_ratio(table):
    return table[0, 0] * table[1, 1] / table[0, 1] / table[1, 0]


def test_margins_are_met_and_the_odds_ratio_is_kept():
    answers = np.repeat(np.array([[0, 0], [0, 1], [1, 0], [1, 1]], np.int8), [3000, 800, 700, 500], axis=0)
    table = crosstab(answers, rake(answers, np.ones(5000), {0: np.array([0.4, 0.6]), 1: np.array([0.5, 0.5])}))
    np.testing.assert_allclose(table.sum(axis=1), [0.4, 0.6], atol=0.002)
    np.testing.assert_allclose(table.sum(axis=0), [0.5, 0.5], atol=0.002)
    assert odds_ratio(table) == pytest.approx(3000 * 500 / 800 / 700)


def test_a_rare_answer_cannot_take_over_and_an_absent_one_does_no_harm():
    answers = np.repeat(np.array([[0], [1]], np.int8), [998, 2], axis=0)
    weights = rake(answers, np.ones(1000), {0: np.array([0.4, 0.4, 0.2])})
    assert weights[-1] > weights[0] > 0
    assert effective_size(weights) > 400


def test_margins_are_matched_among_those_who_answered_and_zero_weights_stay_zero():
    answers = np.repeat(np.array([[0], [1], [-1], [1]], np.int8), [1500, 500, 1000, 10], axis=0)
    weights = rake(answers, np.repeat([1.0, 0.0], [3000, 10]), {0: np.array([0.5, 0.5])})
    totals = [part.sum() for part in np.split(weights, [1500, 2000, 3000])]
    np.testing.assert_allclose(totals, [1000, 1000, 1000, 0], rtol=0.005)
