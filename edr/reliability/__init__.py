"""How far to trust a rate, and why not."""

from dataclasses import dataclass

import numpy as np

from edr.beats import Beats
from edr.recording import Array
from edr.signals import Edr, RateTrack, window_means


@dataclass(frozen=True, eq=False)
class Evidence:
    """The default analysis of an ECG. ``clear`` marks, on the even grid, where breathing is clear."""

    track: RateTrack
    clear: Array
    breaths_s: Array
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Windows:
    """The verdict on each reported window."""

    start_s: Array
    end_s: Array
    rate_bpm: Array
    confidence: Array
    reliable: Array
    reason: tuple[str, ...]


def gather_evidence(beats: Beats, edr: Edr, track: RateTrack) -> Evidence:
    s = track.spectrogram
    assert s is not None
    near = np.abs(s.rates_bpm - track.rate_bpm[:, None]) <= 2
    share = np.interp(edr.grid_s, s.times_s, (s.power * near).sum(1) / s.power.sum(1))
    phase = np.floor(np.cumsum(track.at(edr.grid_s)) / 240)
    return Evidence(track, share > 0.35, edr.grid_s[1:][np.diff(phase) > 0], ())


def judge(evidence: Evidence, track: RateTrack, start_s: Array, end_s: Array) -> Windows:
    rate = track.means(start_s, end_s)
    agrees = np.abs(rate - evidence.track.means(start_s, end_s)) < 2
    confidence = window_means(evidence.clear, start_s, end_s) * agrees
    reliable = confidence > 0.8
    reason = tuple("" if r else "no clear breathing signal" for r in reliable)
    return Windows(start_s, end_s, rate, confidence, reliable, reason)
