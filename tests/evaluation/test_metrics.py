import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edr.evaluation.metrics import rate_errors, waveform_coherence, waveform_correlation
from edr.signals import breathing_band

NAN = np.nan


def wave(seed, samples=2400):
    return breathing_band(np.random.default_rng(seed).normal(size=samples))


def test_rate_errors_by_hand():
    rate, reference = np.array([11, 9, 16, NAN, 20]), np.array([10, 10, 10, 10, NAN])
    errors = rate_errors(rate, reference, np.array([True, True, False, False, True]))
    assert (errors.windows, errors.answered, errors.within_2, errors.coverage) == (4, 0.75, 0.5, 0.6)
    assert (errors.mae, errors.bias, errors.mae_reliable) == pytest.approx((8 / 3, 2, 1))
    assert (errors.loa_low, errors.loa_high) == pytest.approx((2 - 1.96 * 13**0.5, 2 + 1.96 * 13**0.5))


def test_without_a_reference_there_is_coverage_and_no_error():
    errors = rate_errors(np.array([12.0, 13]), np.full(2, NAN), np.array([True, False]))
    assert (errors.windows, errors.coverage) == (0, 0.5)
    assert np.isnan([errors.mae, errors.bias, errors.loa_low, errors.within_2]).all()


@given(lag=st.integers(-8, 8), gain=st.sampled_from([-1e200, -2, 1e-200, 3]))
def test_correlation_finds_the_sign_and_the_lag(lag, gain):
    found = waveform_correlation(gain * np.roll(wave(0), lag), wave(0))
    assert (found.value, found.lag_s, found.sign) == pytest.approx((1, lag / 4, np.sign(gain)))


def test_correlation_fits_one_sign_and_no_lag_beyond_its_limit():
    x = wave(0)
    assert waveform_correlation(np.r_[x[:1200], -x[1200:]], x).value < 0.15
    assert waveform_correlation(np.roll(x, 20), x).value < 0.15


def test_equal_noise_gives_the_textbook_values_and_gaps_are_skipped():
    measured = wave(0)
    derived = measured + wave(1)
    measured[500:700] = NAN
    assert waveform_correlation(derived, measured).value == pytest.approx(0.5**0.5, abs=0.04)
    assert waveform_coherence(derived, measured) == pytest.approx(0.5, abs=0.06)
    assert waveform_coherence(wave(2), measured) < 0.06


@pytest.mark.parametrize("measured", [np.zeros(2400), np.full(2400, NAN), wave(0, 20)])
def test_a_flat_or_short_waveform_has_no_score(measured):
    assert np.isnan(waveform_correlation(wave(1), measured).value)
    assert np.isnan(waveform_coherence(wave(1), measured))
