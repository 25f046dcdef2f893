"""The amplitudes behind Kontaxis's signal-to-noise ratios, equations 10–13."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import find_peaks

from edr.beats.segments import cut
from edr.recording import Array

_QRS_S = np.arange(-70, 71, 2) / 1000
_FLOOR_MV = 1e-9


def qrs_size(lead: Array, fs: float, beats_s: Array) -> tuple[float, float]:
    """A_QRS and σ_R: the largest deflection of the mean QRS, and the largest spread between beats.

    The deflection is taken from the level 70 ms before the beats' times.
    """
    beats = cut(lead, fs, beats_s, _QRS_S)
    mean = beats.mean(axis=0, dtype=float)
    return float(np.abs(mean - mean[0]).max()), float(beats.std(axis=0, dtype=float).max())


def f_wave_size(wave: Array, fs: float, frequency_hz: float) -> float:
    """A_f: the mean distance between the upper and lower envelopes of f-waves; 0 without a whole wave."""
    apart = max(1, round(0.6 * fs / frequency_hz))
    crests, troughs = find_peaks(wave, distance=apart)[0], find_peaks(-wave, distance=apart)[0]
    if not (len(crests) and len(troughs)):
        return 0.0
    return float(wave[crests].mean() - wave[troughs].mean())


def ratios_db(
    names: Sequence[str], qrs: Array, spread: Array, noise: Array, f_waves: Array
) -> dict[str, dict[str, float]]:
    """Ratio → lead → dB, from each lead's A_QRS, σ_R, σ_N and A_f. A ratio to nothing is left out."""
    pairs = {
        "qrs/noise": (qrs, noise),
        "qrs/f": (qrs, f_waves),
        "breathing/f": (spread, f_waves),
        "breathing/qrs": (spread, qrs),
    }
    return {
        ratio: dict(zip(names, (20 * np.log10(np.maximum(top, _FLOOR_MV) / bottom)).tolist(), strict=True))
        for ratio, (top, bottom) in pairs.items()
        if np.all(bottom > 0)
    }
