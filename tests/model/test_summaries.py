import numpy as np
import pytest

from fusion_core.model.summaries import summarise


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("cells", [1, 211, 256])
@pytest.mark.parametrize("count", [1, 2, 41, 400, 1500])
def test_it_agrees_with_numpys_quantiles(count, cells, dtype):
    draws = np.random.default_rng(count).normal(size=(count, cells)).round(2).astype(dtype)
    expected = [draws.mean(axis=0), *np.quantile(draws, [0.025, 0.975], axis=0)]
    np.testing.assert_allclose(list(summarise(draws).values()), expected, atol=1e-6)


def test_a_cell_with_no_value_has_no_interval():
    draws = np.ones((50, 300), np.float32)
    draws[:, 7] = np.nan
    assert [np.flatnonzero(np.isnan(figure)).tolist() for figure in summarise(draws).values()] == [[7]] * 3
