"""The weighted sum of many signals that shows a known rhythm best."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from edr import dsp
from edr.recording import Array
from edr.signals import EDR_FS
from edr.tracking import level

_BAND_S = 12.0
"""Three running means of this length keep about ±2/min around the rhythm."""
_LEVEL_S = 60.0
_RIDGE = 0.15
"""Keeps weights from cancelling the breathing's own harmonics, or fitting noise in a short strip."""
_HEART_SHARE = 0.3
"""Heart rate lags or leads lung volume, so it has little say in the waveform's timing."""


def split(signals: Array, phase: Array) -> tuple[Array, Array]:
    """The part of each signal that keeps step with ``phase`` (in breaths), and the rest."""
    rhythm = np.zeros_like(signals)
    for carrier in (np.cos(2 * np.pi * phase), np.sin(2 * np.pi * phase)):
        amplitude = signals * carrier.astype(signals.dtype)
        for _ in range(3):
            amplitude = dsp.running_mean(amplitude, round(_BAND_S * EDR_FS) + 1)
        rhythm += 2 * amplitude * carrier.astype(signals.dtype)
    return rhythm, signals - rhythm


def combine(signals: Array, phase: Array, memory_s: float) -> tuple[Array, Array]:
    """The waveform, and each signal's mean part in it. The first signal is the RR interval.

    Weights are those of a minimum-variance beamformer: the rhythm's pattern across the signals, divided by
    the covariance of everything else. They are learnt again every quarter of ``memory_s``.
    """
    signals = level(signals - 0.25 * gaussian_filter1d(signals, 1.5 * EDR_FS), _LEVEL_S, floor=1e-2)
    rhythm, rest = split(signals, phase)
    loudness = dsp.running_mean(np.mean(signals**2, axis=0), round(3 * EDR_FS))
    calm = 1 / np.maximum(1, loudness / (np.median(loudness) + 1e-30))
    n, hop = signals.shape[1], round(memory_s * EDR_FS / 4)
    waveform, parts, previous = np.zeros(n), np.zeros(len(signals)), np.zeros(len(signals))
    for centre in range(0, n + hop, hop):
        middle = int(np.clip(centre, min(n // 2, hop), max(n // 2, n - hop)))
        span = slice(max(0, middle - 2 * hop), min(n, middle + 2 * hop))
        taper = np.cos(np.pi * (np.arange(span.start, span.stop) - middle) / (4 * hop)) ** 2 * calm[span]
        taper = (taper / taper.sum()).astype(signals.dtype)
        wanted = ((rhythm[:, span] * taper) @ rhythm[:, span].T).astype(float)
        weights = _weights(wanted, ((rest[:, span] * taper) @ rest[:, span].T).astype(float))
        previous = weights = weights if weights @ wanted @ previous >= 0 else -weights
        index = np.arange(max(0, centre - hop), min(n, centre + hop))
        waveform[index] += (1 - np.abs(index - centre) / hop) * (weights @ signals[:, index])
        parts += np.abs(weights * (wanted @ weights))
    return waveform, parts / (parts.sum() + 1e-30)


def _weights(wanted: Array, unwanted: Array) -> Array:
    noise = np.diag(unwanted) + 1e-5
    trust = np.sqrt(np.diag(wanted)) / noise
    trust[0] *= _HEART_SHARE
    pattern = wanted @ (np.linalg.eigh(wanted * trust * trust[:, None])[1][:, -1] * trust)
    weights = np.linalg.solve(unwanted + np.diag(_RIDGE * noise + 1e-5), pattern)
    return weights / np.sqrt(weights @ (wanted + unwanted) @ weights + 1e-30)


def inspiration_up(waveform: Array, rr: Array) -> Array:
    """The waveform signed so that breathing in is most likely up.

    Two hints vote: the lungs rest longer empty than full, and the heart speeds up as they fill.
    """
    wave = np.clip(waveform / (waveform.std() + 1e-30), -3, 3)
    faster = -np.mean(wave * np.clip(level(rr, _LEVEL_S), -3, 3))
    return waveform if np.mean(wave**3) + 0.3 * faster >= 0 else -waveform
