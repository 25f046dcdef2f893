"""One running spectrum from many signals, each counting for as much as it is peaked."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from edr import dsp
from edr.recording import Array
from edr.signals import BAND_BPM, EDR_FS, Spectrogram

STEP_S = 4.0
_FFT = 512
_ALL_BPM = fft.rfftfreq(_FFT, 1 / EDR_FS) * 60
_BINS = slice(*np.searchsorted(_ALL_BPM, BAND_BPM))
RATES_BPM = _ALL_BPM[_BINS]
SLOW_BPM = 10.0
"""Below this rate, blood-pressure waves and baseline wander have rhythms of their own."""
_SLOW = expit(SLOW_BPM - RATES_BPM).astype(np.float32)
_PEAK_BINS = 9
"""About ±2/min."""
_LEVEL_S = 12.0
_SHRINK = 0.2
_FRAMES_AT_ONCE = 256


def level(signals: Array, seconds: float, floor: float = 1e-3) -> Array:
    """Each signal over its running RMS, so that a burst of noise cannot drown the breaths around it."""
    power = signals**2
    running = np.maximum(dsp.running_mean(power, round(seconds * EDR_FS)), 0)
    return signals / np.sqrt(running + floor * power.mean(axis=-1, keepdims=True) + 1e-30)


def decorrelate(signals: Array) -> Array:
    """The signals mixed so that noise which several of them share is counted once.

    Symmetric whitening of their sample-to-sample changes, shrunk so that faint directions stay faint.
    """
    levelled = level(signals, 30)
    change = np.diff(levelled)
    variances, directions = np.linalg.eigh((change @ change.T).astype(float))
    scale = np.sqrt(np.maximum(variances, 0) / (variances.mean() + 1e-30) + _SHRINK)
    return ((directions / scale) @ directions.T).astype(signals.dtype) @ levelled


def fused_spectrum(
    signals: Array, max_rate_bpm: Array, length_s: float, tilt: float, suspect: Array | None = None
) -> Spectrogram:
    """Spectra of unit power, centred every `STEP_S` from time 0.

    Each is multiplied by rate ** ``tilt``, or slow drift would win, and fades out above ``max_rate_bpm``.
    A signal's weight is the square of the share of its power within ±2/min of its peak. Signals marked
    ``suspect`` have slow rhythms of their own, which count only as far as the other signals share them.
    """
    length, step = round(length_s * EDR_FS), round(STEP_S * EDR_FS)
    padded = np.pad(
        level(signals, _LEVEL_S).astype(np.float32), ((0, 0), (length // 2, length - length // 2))
    )
    frames = np.lib.stride_tricks.sliding_window_view(padded, length, axis=1)[:, ::step]
    taper = np.hanning(length + 2)[1:-1].astype(np.float32)
    ceiling = max_rate_bpm.take(np.arange(frames.shape[1]) * step, mode="clip")
    power = np.empty((frames.shape[1], len(RATES_BPM)), np.float32)
    for first in range(0, len(power), _FRAMES_AT_ONCE):
        part = slice(first, first + _FRAMES_AT_ONCE)
        spectra = np.abs(fft.rfft(frames[:, part] * taper, _FFT)[..., _BINS]) ** 2
        spectra *= (RATES_BPM**tilt * expit(ceiling[part, None] + 1 - RATES_BPM)).astype(np.float32)
        spectra /= spectra.sum(axis=-1, keepdims=True) + 1e-30
        weights = uniform_filter1d(spectra, _PEAK_BINS, mode="constant").max(axis=-1) ** 2
        if suspect is not None and not suspect.all():
            sound = np.einsum("sfr,sf->fr", spectra[~suspect], weights[~suspect])
            spectra[suspect] *= 1 - _SLOW * (1 - sound / (sound.max(axis=1, keepdims=True) + 1e-30))
        power[part] = np.einsum("sfr,sf->fr", spectra, weights / (weights.sum(axis=0) + 1e-30))
    return Spectrogram(np.arange(len(power)) * STEP_S, RATES_BPM, power)
