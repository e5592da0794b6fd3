"""The fast class update against a slow, obvious twin."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numba import njit
from scipy.special import softmax

from fusion_core.model.assigning import assign_classes, new_workbench
from fusion_core.model.lane_math import new_streams
from fusion_core.model.patterns import Records, pack
from fusion_core.model.posterior import level_starts
from fusion_core.model.sweep import NEVER

REPEATS = 2000


@njit
def mean_counts(patterns, log_pi, log_phi, bench, streams, rng):
    sizes, counts = np.zeros(len(log_pi), np.int32), np.zeros(log_phi.shape, np.int32)
    all_sizes, all_counts = np.zeros(sizes.shape), np.zeros(counts.shape)
    for _ in range(REPEATS):
        assign_classes(patterns, log_pi, log_phi, sizes, counts, bench, streams, rng)
        all_sizes += sizes
        all_counts += counts
    return all_sizes / REPEATS, all_counts / REPEATS


def slow_counts(records, starts, pi, phi):
    sizes, counts = np.zeros_like(pi), np.zeros_like(phi)
    for row, count in zip(*records, strict=True):
        rows_of_phi = [starts[question] + answer for question, answer in enumerate(row) if answer >= 0]
        if rows_of_phi:
            membership = count * softmax(np.log(pi) + np.log(phi[rows_of_phi]).sum(axis=0))
            sizes += membership
            counts[rows_of_phi] += membership
    return sizes, counts


@pytest.mark.parametrize(
    ("classes", "questions", "most_levels"),
    [(1, 3, 3), (5, 2, 2), (30, 12, 5), (32, 4, 100), (33, 8, 4), (100, 6, 3), (30, 300, 6), (8, 12, 100)],
)
def test_class_counts_match_the_slow_twin(classes, questions, most_levels):
    rng = np.random.default_rng(classes + questions)
    levels = rng.integers(2, most_levels + 1, questions)
    answers = np.where(rng.random((400, questions)) < 0.25, -1, rng.integers(levels, size=(400, questions)))
    records = Records(answers.astype(np.int8), rng.choice([0, 1, 1, 1, 1, 1, 2, 2, 9, 70, 3000], 400))
    starts, width = level_starts(levels), -(-classes // 32) * 32
    pi = rng.dirichlet(np.ones(classes))
    phi = np.vstack([rng.dirichlet(np.full(count, 1 + questions / 20), classes).T for count in levels])
    log_pi, log_phi = np.full(width, NEVER, np.float32), np.zeros((len(phi), width), np.float32)
    log_pi[:classes], log_phi[:, :classes] = np.log2(pi), np.log2(phi)
    patterns = pack([records], starts)

    found = mean_counts(patterns, log_pi, log_phi, new_workbench(patterns, classes, width), new_streams(rng), rng)

    for fast, slow in zip(found, slow_counts(records, starts, pi, phi), strict=True):
        assert not fast[..., classes:].any()
        np.testing.assert_allclose(fast.sum(axis=-1), slow.sum(axis=-1), rtol=1e-9)
        # A count's variance is at most its mean.
        assert (np.abs(fast[..., :classes] - slow) < 5.5 * np.sqrt(slow / REPEATS) + 3 / REPEATS).all()


@njit
def class_sizes(patterns, log_pi, bench, streams, rng):
    sizes, counts = np.zeros((20_000, 32), np.int32), np.zeros((1, 32), np.int32)
    for draw in sizes:
        assign_classes(patterns, log_pi, np.zeros((1, 32), np.float32), draw, counts, bench, streams, rng)
    return sizes


@pytest.mark.parametrize("count", [40, 2500, 1_000_000])
def test_the_respondents_of_one_pattern_spread_as_a_multinomial(count):
    rng, pi = np.random.default_rng(0), np.array([0.7, 0.2, 0.09, 0.01])
    patterns = pack([Records(np.zeros((1, 1), np.int8), np.array([count]))], level_starts([1]))
    log_pi = np.append(np.log2(pi), np.full(28, NEVER)).astype(np.float32)
    sizes = class_sizes(patterns, log_pi, new_workbench(patterns, 4, 32), new_streams(rng), rng)[:, :4]
    np.testing.assert_allclose(np.cov(sizes.T) / count, np.diag(pi) - np.outer(pi, pi), rtol=0.04, atol=0.001)


def test_kernels_are_right_on_a_processor_without_wide_vectors(tmp_path):
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", "slow_twin or lane_math"]
    files = [__file__, __file__.replace("test_assigning", "test_lane_math")]
    result = subprocess.run([*command, *files], env=generic, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout
