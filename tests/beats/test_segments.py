import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edr.beats.segments import cut


@given(fs=st.floats(50, 2000), share=st.floats(0.001, 0.2), seed=st.integers(0, 99))
def test_a_sinusoid_is_read_correctly_between_its_samples(fs, share, seed):
    hz = share * fs
    samples = np.sin(2 * np.pi * hz * np.arange(round(6 * fs)) / fs)
    times, offsets = np.random.default_rng(seed).uniform(2, 4, 20), np.arange(-60, 61) / 250
    expected = np.sin(2 * np.pi * hz * (times[:, None] + offsets))
    assert cut(samples, fs, times, offsets) == pytest.approx(expected, abs=3e-3)


def test_the_ends_are_held():
    assert cut(np.linspace(3, 7, 500), 100, np.array([-1.0, 9.0]), np.zeros(1)).ravel() == pytest.approx(
        [3, 7]
    )
