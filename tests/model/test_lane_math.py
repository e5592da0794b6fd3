import numpy as np
import pytest
from numba import njit
from scipy import special, stats

from fusion_core.model.lane_math import exp2, log2, log2_gamma, new_streams, normal, uniform
from fusion_core.model.lanes import LANES, SUMMING_ORDER, count_below, largest, load, running_total, store


@njit
def apply(function, values):
    out = np.empty_like(values)
    for start in range(0, len(values), LANES):
        store(out, start, function(load(values, start)))
    return out


@njit
def generate(function, streams, size):
    out = np.empty(size, np.float32)
    for start in range(0, size, LANES):
        store(out, start, function(streams))
    return out


@njit
def log2_gammas(shapes, streams):
    out, scratch = np.empty_like(shapes), np.empty(LANES, np.float32)
    for start in range(0, len(shapes), LANES):
        store(out, start, log2_gamma(load(shapes, start), streams, scratch))
    return out


@njit
def reductions(values, threshold):
    out = np.empty_like(values)
    store(out, 0, running_total(load(values, 0)))
    return out, largest(load(values, 0)), count_below(load(values, 0), threshold)


def streams():
    return new_streams(np.random.default_rng(0))


def test_reductions_agree_with_numpy():
    for values in np.random.default_rng(0).random((50, LANES), np.float32):
        totals, peak, below = reductions(values, 0.5)
        np.testing.assert_allclose(totals[SUMMING_ORDER], np.cumsum(values[SUMMING_ORDER]), rtol=1e-6)
        assert (peak, below) == (values.max(), (values < 0.5).sum())


def test_powers_and_logarithms_have_float32_precision():
    x = np.linspace(-99, 99, 32_000, dtype=np.float32)
    np.testing.assert_allclose(apply(exp2, x), np.exp2(x.astype(float)), rtol=5e-7)
    np.testing.assert_allclose(apply(log2, np.exp2(x)), x, rtol=3e-7, atol=3e-7)
    assert apply(exp2, np.full(LANES, -1e30, np.float32)).max() == 2.0**-100


@pytest.mark.parametrize(("function", "law"), [(uniform, stats.uniform), (normal, stats.norm)])
def test_generators_follow_their_law_and_lanes_are_unrelated(function, law):
    draws = generate(function, streams(), 640_000)
    assert stats.kstest(draws, law.cdf).pvalue > 0.001
    by_lane = draws.reshape(-1, LANES)
    correlations = np.corrcoef(np.hstack([by_lane[1:], by_lane[:-1]]).T) - np.eye(2 * LANES)
    assert np.abs(correlations).max() < 0.035


def test_gamma_draws_follow_their_law_at_every_scale_of_shape():
    shapes = np.array([0.001, 0.05, 0.7, 1, 2.5, 40, 3000, 1e6], np.float32)
    logs = log2_gammas(np.tile(shapes, 40_000), streams()).reshape(-1, len(shapes)) * np.log(2.0)
    for shape, draws in zip(shapes.astype(float), logs.T, strict=True):
        assert stats.kstest(draws, stats.loggamma(shape).cdf).pvalue > 0.001
        assert draws.var() == pytest.approx(special.polygamma(1, shape), rel=0.06)
