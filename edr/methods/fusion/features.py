"""A dozen measurements of every beat in every lead, each as a share of what it measures."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from edr import dsp
from edr.beats import Beats
from edr.beats.alignment import detrend
from edr.beats.rhythm import late, premature
from edr.beats.segments import cut
from edr.recording import Array

QRS_FEATURES = (
    "up-slope", "down-slope", "R–S amplitude", "QRS area",
    "QRS shape 1", "QRS shape 2", "QRS slope shape 1", "QRS slope shape 2",
)  # fmt: skip
OTHER_FEATURES = ("T wave", "P wave", "baseline")
_LEAST_BEATS = 6
_FS = 250.0
_QRS = np.arange(-15, 16) / _FS
_PQ = np.arange(-25, -14) / _FS
_ST = -_PQ[::-1]
_P = np.arange(-60, -17) / _FS
_OUTLIER = 5.0
"""Robust standard deviations from the running median."""
_LEARN_FROM = 3000
"""Beats, evenly spread, that templates and principal components are taken from."""


@dataclass(frozen=True, eq=False)
class Features:
    """``values`` is feature × beat with NaN where a beat is left out; the first row is the RR interval.

    ``from_qrs`` marks the features of the QRS complex. ``noise`` is, for each beat, how far the T wave
    of the quietest lead is from its neighbours', over the QRS amplitude.
    """

    labels: tuple[str, ...]
    values: Array
    from_qrs: Array
    noise: Array


def measure(beats: Beats) -> Features:
    """The features of all leads. A lead with too few clean beats has none."""
    typical = float(np.median(np.diff(beats.times_s)))
    labels, from_qrs, rows = ["RR interval"], [False], [beats.rr_s[None] / typical]
    noise = np.ones(len(beats.times_s))
    for name, samples, clean in zip(beats.ecg.names, beats.ecg.samples, beats.clean, strict=True):
        if clean.sum() >= _LEAST_BEATS:
            values = np.full((len(QRS_FEATURES) + len(OTHER_FEATURES), len(clean)), np.nan)
            values[:, clean], lead_noise = _measure_lead(samples, beats.ecg.fs, beats.times_s[clean], typical)
            noise[clean] = np.minimum(noise[clean], lead_noise)
            rows.append(values)
            labels += [f"{name} {feature}" for feature in QRS_FEATURES + OTHER_FEATURES]
            from_qrs += [True] * len(QRS_FEATURES) + [False] * len(OTHER_FEATURES)
    context = _rhythm_context(beats)
    cleaned = np.array([_tidy(row, context) for row in np.concatenate(rows)], np.float32)
    return Features(tuple(labels), cleaned, np.array(from_qrs), noise)


def _measure_lead(samples: Array, fs: float, times: Array, interval_s: float) -> tuple[Array, Array]:
    def wave(offsets: Array) -> Array:
        # Cut at 500 Hz or more and average, so that noise above 125 Hz does not fold down.
        fine = int(np.clip(round(fs / _FS), 1, 4))
        dense = (offsets[:, None] + (np.arange(fine) - (fine - 1) / 2) / (fine * _FS)).ravel()
        return cut(samples, fs, times, dense).reshape(len(times), -1, fine).mean(axis=2)

    some = slice(None, None, max(1, len(times) // _LEARN_FROM))
    baseline = wave(_PQ).mean(axis=1)
    # Wander tilts the QRS. The change in the PQ-to-ST step shows by how much.
    step = wave(_ST).mean(axis=1) - baseline
    ramp = ((_QRS - _PQ.mean()) / (_ST.mean() - _PQ.mean())).astype(np.float32)
    qrs = wave(_QRS) - baseline[:, None] - (step - np.median(step[some]))[:, None] * ramp
    shape = np.median(qrs[some], axis=0)
    size = max(float(np.ptp(shape)), 1e-30)
    qrs /= size
    slope = qrs @ np.gradient(
        gaussian_filter1d(np.eye(len(_QRS), dtype=np.float32), 0.5, mode="nearest"), axis=1
    )
    typical_slope = np.median(slope[some], axis=0)
    slope /= max(float(np.abs(typical_slope).max()), 1e-30)
    t_end = max(0.16, min(0.45 * np.sqrt(interval_s), 0.65 * interval_s))
    t_wave, p_wave = detrend(wave(np.arange(0.1, t_end, 1 / _FS))) / size, detrend(wave(_P)) / size
    values = [
        _extreme(slope, typical_slope),
        _extreme(-slope, -typical_slope),
        _extreme(qrs, shape) + _extreme(-qrs, -shape),
        qrs.mean(axis=1),
        *_components(detrend(qrs)),
        *_components(slope),
        _size(t_wave, some),
        _size(p_wave, some),
        (baseline - np.median(baseline[some])) / size,
    ]
    return np.array(values), np.sqrt(np.mean(np.diff(t_wave, axis=0, prepend=t_wave[1:2]) ** 2, axis=1) / 2)


def _extreme(beats: Array, typical: Array) -> Array:
    """Each beat's maximum within 8 ms of the typical beat's."""
    at = int(np.argmax(typical))
    return beats[:, max(0, at - 2) : at + 3].max(axis=1)


def _size(waves: Array, some: slice) -> Array:
    template = np.median(waves[some], axis=0)
    return waves @ template / (np.linalg.norm(template) * np.sqrt(len(template)) + 1e-30)


def _components(beats: Array) -> Array:
    """Scores on the two main directions of quick change. No single beat may decide a direction."""
    change = beats - dsp.running_mean(beats.T, 21).T
    change = change[:: max(1, len(beats) // _LEARN_FROM)]
    length = np.linalg.norm(change, axis=1, keepdims=True)
    change = change / np.maximum(length, np.quantile(length, 0.8) + 1e-30)
    return (beats @ np.linalg.eigh(change.T @ change)[1][:, :-3:-1]).T / np.sqrt(beats.shape[1])


def _rhythm_context(beats: Beats) -> Array:
    """Columns that say where each beat stands among ectopic or dropped beats.

    A beat's shape depends on the intervals before it, so a repeating pattern of ectopy would otherwise
    pass for breathing.
    """
    ectopic = premature(beats.times_s) | (beats.classes == 1)
    after = np.r_[False, ectopic[:-1]] | late(beats.times_s)
    columns = [
        ectopic,
        after,
        np.r_[False, after[:-1]],
        np.r_[False, False, after[:-2]],
        np.r_[ectopic[1:], False],
    ]
    common = [column for column in columns if column.sum() >= 3]
    return np.array([np.ones(len(ectopic)), *common]).T


def _tidy(values: Array, context: Array) -> Array:
    """``values`` less what the rhythm explains, with outliers set to NaN."""
    known = np.flatnonzero(np.isfinite(values))
    tidy = np.full(len(values), np.nan)
    if len(known) < _LEAST_BEATS:
        return tidy
    x = values[known]
    if context.shape[1] > 1:
        design = context[known]
        x = x - design @ np.linalg.lstsq(design.T @ design, design.T @ (x - dsp.running_mean(x, 24)), 1e-9)[0]
    distance = np.abs(x - median_filter(x, 15, mode="reflect"))
    spread = np.maximum(1.48 * median_filter(distance, 61, mode="reflect"), 0.8 * np.quantile(distance, 0.8))
    tidy[known] = np.where(distance > _OUTLIER * spread + 1e-9, np.nan, x)
    return tidy
