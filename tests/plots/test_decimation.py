import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from edr.plots.decimation import block_means, extremes, stretch


@given(st.integers(1, 3000), st.integers(2, 200), st.integers(0, 99))
def test_decimation_keeps_the_extremes_in_order_and_within_the_bound(length, most, seed):
    y = np.random.default_rng(seed).normal(size=length)
    kept = extremes(y, most)
    assert len(kept) <= most
    assert np.all(np.diff(kept) > 0)
    assert {y.argmin(), y.argmax()} <= set(kept)


def test_every_spike_of_a_long_signal_survives():
    y = np.zeros(1_000_003)
    spikes = np.r_[np.arange(17, len(y), 9973), len(y) - 1]
    y[spikes] = np.resize([1, -1], len(spikes))
    assert set(spikes) <= set(extremes(y))


def test_a_gap_stays_a_gap_and_a_lone_nan_hides_no_peak():
    y = np.sin(np.arange(100_000.0))
    y[40_000:50_000], y[10], y[11] = np.nan, np.nan, 9
    times, values = stretch(y, 100, 0, 1000)
    assert np.isnan(values[(times > 401) & (times < 499)]).all()
    assert np.isnan(values).any()
    assert np.nanmax(values) == 9


def test_a_short_stretch_of_a_long_signal_has_every_sample():
    y = np.arange(1_000_000.0)
    times, values = stretch(y, 250, 3000, 3010)
    np.testing.assert_array_equal(values, y[750_000:752_501])
    np.testing.assert_allclose(times, values / 250)


def test_block_means_weigh_a_short_last_block_rightly():
    np.testing.assert_allclose(block_means(np.arange(7.0), 3), [1, 4, 6])
