"""f-waves: three sawtooth harmonics that wander in frequency and size, plus noise in their band.

Departure from the model that Kontaxis uses: the wandering is random. The original's is a steady 0.2 Hz,
which would pass for 12 breaths/min.
"""

import numpy as np

from edr.recording import Array
from edr.simulation.randomness import drift, process, stream
from edr.simulation.rhythm import Rhythm
from edr.simulation.settings import Settings

_FADE_S = 0.1
# How V1–V6, I and II see the right atrium and the left. The atria lie too near V1 for a dipole to fit.
_VIEW = np.array([
    [1.0, 0.62, 0.42, 0.28, 0.18, 0.12, 0.08, 0.42],
    [0.1, 0.22, 0.22, 0.18, 0.16, 0.14, 0.18, 0.30],
]).T  # fmt: skip


def f_waves(rhythm: Rhythm, settings: Settings, count: int) -> tuple[Array, Array]:
    """The waves of the two atria (2 × ``count``, 0 outside AF), and each lead's view of them (8 × 2)."""
    rng = stream(settings.seed, "f-waves")
    view = _VIEW * rng.uniform(0.75, 1.25, _VIEW.shape)
    fs, centre = settings.fs, settings.f_wave_frequency
    fade = np.zeros(count, np.float32)
    for start, end in np.clip(np.ceil(rhythm.episodes_s * fs).astype(int), 0, count):
        fade[start:end] = np.minimum(np.arange(1, end - start + 1), np.arange(end - start, 0, -1))
    in_af = fade > 0
    size = int(in_af.sum())
    waves = np.zeros((2, count), np.float32)
    for wave in waves:
        phase = 2 * np.pi * np.cumsum(centre * (1 + 0.1 * drift(rng, size, fs, 0.7))) / fs
        sawtooth = sum(np.sin(k * phase) / k for k in (1, 2, 3))
        band = process(rng, size, fs, lambda hertz: np.exp(-0.5 * ((hertz / centre - 1) / 0.35) ** 2))
        swell = process(rng, size, fs, lambda hertz: 1 / (1 + (hertz / 1.5) ** 6))  # Flat where breaths lie.
        wave[in_af] = (1 + 0.25 * swell) * sawtooth + 0.4 * band
    waves *= np.minimum(1, fade / (_FADE_S * fs))
    return waves, view.astype(np.float32)
