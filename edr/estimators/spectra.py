"""Spectra on one grid of rates, and the choice of a peak in them."""

from functools import lru_cache

import numpy as np
from scipy.signal import get_window

from edr.estimators.framing import Band, Frames, ratio
from edr.recording import Array
from edr.signals import BAND_BPM, EDR_FS, Edr, RateTrack, Spectrogram, Step

RESOLUTION_BPM = 0.25
RATES_BPM = np.arange(BAND_BPM[0] - 1, BAND_BPM[1] + 1 + RESOLUTION_BPM, RESOLUTION_BPM)
"""A little wider than the breathing band, so that a peak on its edge is still a peak."""
RATE_LABEL = "Rate (breaths/min)"


def phasors(times_s: Array) -> Array:
    """exp(−j2πft), time × rate."""
    return np.exp(-2j * np.pi * np.multiply.outer(times_s, RATES_BPM / 60))


@lru_cache(maxsize=8)
def _kernel(length: int, fs: float, taper: str) -> Array:
    return phasors(np.arange(length) / fs) * get_window(taper, length + 2, fftbins=False)[1:-1, None]


def project(x: Array, kernel: Array) -> Array:
    """Real ``x`` times a complex matrix, as one real product."""
    flat = x.reshape(-1, x.shape[-1]) @ np.ascontiguousarray(kernel).view(float)
    return flat.view(complex).reshape(*x.shape[:-1], -1)


def transform(x: Array, fs: float = EDR_FS, taper: str = "hann") -> Array:
    """The Fourier transform of the last axis at `RATES_BPM`."""
    return project(x, _kernel(x.shape[-1], fs, taper))


def squared(z: Array) -> Array:
    return z.real**2 + z.imag**2


def subintervals(x: Array, length_s: float) -> Array:
    """Half-overlapping pieces of the last axis, centred in it: (..., piece, sample)."""
    length = min(x.shape[-1], round(length_s * EDR_FS))
    step = max(1, length // 2)
    spare = (x.shape[-1] - length) % step
    return np.lib.stride_tricks.sliding_window_view(x, length, axis=-1)[..., spare // 2 :: step, :]


def between(low_bpm: Array | float, high_bpm: Array | float) -> Array:
    """Which of `RATES_BPM` lie within each pair of limits."""
    low, high = np.asarray(low_bpm)[..., None], np.asarray(high_bpm)[..., None]
    return (low <= RATES_BPM) & (high >= RATES_BPM)


def unit_power(power: Array) -> Array:
    return ratio(power, power.sum(axis=-1, keepdims=True))


def vertex(left: Array, centre: Array, right: Array) -> Array:
    """Where the parabola through three evenly spaced values peaks, in steps from the centre."""
    return np.clip(ratio(right - left, 2 * (2 * centre - left - right)), -0.5, 0.5)


def highest_peak(curves: Array, allowed: Array) -> Array:
    """The fractional index of the highest positive local maximum among ``allowed``; NaN if there is none."""
    inner = curves[..., 1:-1]
    heights = inner * ((inner > curves[..., :-2]) & (inner >= curves[..., 2:]) & allowed[..., 1:-1])
    best = heights.argmax(axis=-1)
    around = np.take_along_axis(curves, best[..., None] + np.arange(3), axis=-1)
    return np.where(heights.max(axis=-1) > 0, best + 1 + vertex(*np.moveaxis(around, -1, 0)), np.nan)


def peak_rate(power: Array, low_bpm: Array | float, high_bpm: Array | float) -> Array:
    """The rate of the largest peak between the limits. A slope that runs into a limit is no peak."""
    index = highest_peak(power, between(low_bpm - RESOLUTION_BPM, high_bpm + RESOLUTION_BPM))
    return np.clip(RATES_BPM[0] + RESOLUTION_BPM * index, low_bpm, high_bpm)


def show_spectra(title: str, text: str, spectra: dict[str, Array], y_label: str = "Relative power") -> Step:
    """Spectra on one scale, whose largest value is 1."""
    top = np.max([power.max() for power in spectra.values()])
    return Step(title, text, RATE_LABEL, y_label, {k: (RATES_BPM, ratio(p, top)) for k, p in spectra.items()})


def spectrogram(times_s: Array, power: Array) -> Spectrogram:
    """Each spectrum with unit power, so that a burst of noise does not darken the rest of the map."""
    return Spectrogram(times_s, RATES_BPM, unit_power(power).astype(np.float32))


def track_peaks(edr: Edr, frames: Frames, power: Array, band: Band, *steps: Step) -> RateTrack:
    """The largest peak of each frame's spectrum (frame × rate)."""
    rate = peak_rate(power, band.low_bpm, frames.ceiling(edr, band))
    k = frames.middle
    found = f"is at {rate[k]:.1f} breaths/min" if np.isfinite(rate[k]) else "does not exist here"
    shown = show_spectra(
        "Take the largest peak",
        f"The spectrum around {frames.times_s[k]:.0f} s. Its largest peak in the search band {found}.",
        {"Spectrum": power[k]},
    )
    return RateTrack(frames.times_s, rate, spectrogram(frames.times_s, power), (*steps, shown))


def show_frame(frames: Frames, x: Array, text: str) -> Step:
    """The middle frame of one signal."""
    k = frames.middle
    times = frames.start_s[k] + np.arange(frames.length) / frames.fs
    trace = {"Breathing signal": (times, frames.cut(x, np.array([k]))[0])}
    return Step("Cut a frame", text, "Time (s)", "Relative size", trace)
