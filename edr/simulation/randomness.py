"""Seeded random streams, and the smooth random signals made from them."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from edr.recording import Array

_SHORTEST_S = 120.0
"""A process is cut from at least this much, so that a short one still holds slow frequencies."""


def stream(seed: int, part: str) -> np.random.Generator:
    """The random numbers of one named part. What one part draws never changes another's."""
    return np.random.default_rng([seed, *part.encode()])


def process(rng: np.random.Generator, count: int, fs: float, power: Callable[[Array], Array]) -> Array:
    """``count`` samples of Gaussian noise with variance about 1 and the spectrum ``power(hertz)``."""
    size = fft.next_fast_len(max(count, round(_SHORTEST_S * fs)), real=True)
    gain = np.sqrt(power(fft.rfftfreq(size, 1 / fs)))
    gain[0] = 0
    shaped = fft.irfft(fft.rfft(rng.standard_normal(size)) * gain, size)
    return shaped[:count] / shaped.std()


def drift(rng: np.random.Generator, count: int, fs: float, corner_hz: float) -> Array:
    """A `process` whose power only falls with frequency: it has no rhythm to mistake for breathing."""
    return process(rng, count, fs, lambda hertz: 1 / (1 + (hertz / corner_hz) ** 2))
