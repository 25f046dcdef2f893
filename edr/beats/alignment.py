"""Aligning beats to their typical shape, and sorting them into classes by shape."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from edr.beats.segments import cut
from edr.recording import Array

SHAPE_FS = 250.0
QRS_OFFSETS = np.arange(-20, 21) / SHAPE_FS
SAME_SHAPE = 0.85
"""Beats that correlate less than this differ in shape."""
_SEARCH = 20
"""Samples at `SHAPE_FS` by which the detector's mark may be off."""
_CANDIDATES = 120
_MAX_CLASSES = 4


def shapes(samples: Array, fs: float, times_s: Array, margin: int = 0) -> Array:
    """The QRS of each beat, smoothed enough that muscle noise and mains hum do not decide its class."""
    reach = len(QRS_OFFSETS) // 2 + margin + 4
    beats = cut(samples, fs, times_s, np.arange(-reach, reach + 1) / SHAPE_FS)
    return gaussian_filter1d(beats - beats[:, :1], 1.4, axis=1, mode="nearest")[:, 4:-4]


def normalise(beats: Array) -> Array:
    """Each row without its straight-line trend and of unit length, so that dot products are correlations."""
    ramp = np.linspace(-1, 1, beats.shape[-1], dtype=np.float32)
    ramp /= np.linalg.norm(ramp)
    centred = beats - beats.mean(axis=-1, keepdims=True)
    centred = centred - (centred @ ramp)[..., None] * ramp
    return centred / np.maximum(np.linalg.norm(centred, axis=-1, keepdims=True), 1e-30)


def typical_shape(beats: Array) -> Array:
    """The median of the largest group of like beats. A plain median would blend the two of a bigeminy."""
    some = normalise(beats[np.unique(np.linspace(0, len(beats) - 1, _CANDIDATES).astype(int))])
    likeness = some @ some.T
    centre = np.argmax(np.clip(likeness - 0.7, 0, None).sum(axis=1))
    return normalise(np.median(some[likeness[centre] >= min(SAME_SHAPE, likeness[centre].max())], axis=0))


def align(wide: Array, template: Array) -> tuple[Array, Array]:
    """The shift in seconds that best lays each beat on ``template``, and the correlation there."""
    n, lags = len(template), wide.shape[1] - len(template) + 1
    ramp = np.linspace(-1, 1, n)
    rows = np.array([template, np.full(n, n**-0.5), ramp / np.linalg.norm(ramp), np.ones(n)])
    sliding = np.zeros((4, wide.shape[1], lags), np.float32)
    for lag in range(lags):
        sliding[:, lag : lag + n, lag] = rows
    wide = wide - wide.mean(axis=1, keepdims=True)
    total = wide**2 @ sliding[3]
    energy = total - (wide @ sliding[1]) ** 2 - (wide @ sliding[2]) ** 2
    product = wide @ sliding[0]
    correlation = product / np.sqrt(np.maximum(energy, 1e-4 * total + 1e-30))
    best = np.clip(np.argmax(correlation * np.abs(product), axis=1), 1, lags - 2)
    index = np.arange(len(wide))
    before, at, after = (correlation[index, best + k] for k in (-1, 0, 1))
    fraction = np.clip(0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-9), -1, 1)
    return (best + fraction - lags // 2) / SHAPE_FS, at


def classify(samples: Array, fs: float, times_s: Array) -> tuple[Array, Array, Array]:
    """Aligned times, shape classes (0 the largest, -1 none) and each beat's likeness to its class."""
    wide = shapes(samples, fs, times_s, _SEARCH)
    middle = slice(_SEARCH, -_SEARCH)
    times, classes, likeness = times_s.copy(), np.full(len(times_s), -1), np.zeros(len(times_s))
    for number in range(_MAX_CLASSES):
        left = np.flatnonzero(classes < 0)
        if len(left) < max(3, 0.03 * len(times_s)):
            break
        some = left[:: max(1, len(left) // 400)]
        shift, match = align(wide[some], typical_shape(wide[some, middle]))
        members = (times_s[some] + shift)[match >= min(SAME_SHAPE, np.median(match))]
        members += QRS_OFFSETS[np.argmax(np.abs(typical_shape(shapes(samples, fs, members))))]
        shift, match = align(wide[left], typical_shape(shapes(samples, fs, members)))
        same = match >= SAME_SHAPE
        classes[left[same]], times[left[same]] = number, times_s[left[same]] + shift[same]
        likeness[left] = np.where(same, match, np.maximum(match, likeness[left]))
    return times, classes, likeness
