"""Measurements on output signals, made without the simulator's own code."""

import numpy as np
from scipy import signal
from scipy.interpolate import CubicSpline

from edr.simulation import NO_BREATHING

STILL = {**NO_BREATHING, "lf": 0, "noise": False}
"""Identical beats at a fixed rate; a test turns on the one thing that it measures."""


def lead(recording, name):
    return next(c.samples for c in recording.channels if c.name == name).astype(float)


def leads(recording, names):
    return np.array([lead(recording, name) for name in names])


def beats(recording, name, start_s=-0.06, stop_s=0.06, times_s=None):
    """Beat × millisecond, for the planted beats that lie wholly inside the recording."""
    times = recording.truth.beats_s if times_s is None else times_s
    times = times[(times > 0.5) & (times < recording.duration_s - 0.7)]
    samples = lead(recording, name)
    curve = CubicSpline(np.arange(len(samples)) / recording.ecg[0].fs, samples)
    return curve(times[:, None] + np.arange(start_s, stop_s, 0.001))


def r_peaks(recording, name="II"):
    """Times and heights of the R peaks, found in the samples and refined by a parabola."""
    x, fs = lead(recording, name), recording.ecg[0].fs
    k = signal.find_peaks(x, height=0.6 * np.percentile(x, 99.8), distance=0.25 * fs)[0]
    shift = (x[k - 1] - x[k + 1]) / (2 * (x[k - 1] - 2 * x[k] + x[k + 1]))
    return (k + shift) / fs, x[k] - shift * (x[k - 1] - x[k + 1]) / 4


def breath_peaks(recording, prominence=0.3):
    channel = recording.respiration
    return signal.find_peaks(channel.samples, prominence=prominence)[0] / channel.fs


def main_rate_bpm(times_s, values):
    rates = np.arange(3, 70, 0.05)
    rates = rates[rates < 30 / np.median(np.diff(times_s))]
    return rates[signal.lombscargle(times_s, values - values.mean(), 2 * np.pi * rates / 60).argmax()]


def peakiness(x, fs):
    """How far the spectrum rises, anywhere in 6–60/min, over the level 3/min to each side. 1 is no peak."""
    hertz, power = signal.welch(x, fs, nperseg=round(60 * fs))
    k = np.flatnonzero((hertz >= 0.1) & (hertz <= 1))
    return np.max(power[k] / np.maximum(power[k - 3], power[k + 3]))


def db(top, bottom):
    return 20 * np.log10(top / bottom)
