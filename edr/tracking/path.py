"""The best path through a running spectrum."""

from dataclasses import dataclass

import numpy as np

from edr.parameters import parameter
from edr.recording import Array
from edr.signals import RateTrack
from edr.tracking.spectra import RATES_BPM, fused_spectrum

_FLOOR = 0.002
"""Added to every share of power, so that one empty frame cannot push the path off a long ridge."""
_OCTAVE_UP = np.minimum(np.searchsorted(RATES_BPM, 2 * RATES_BPM), len(RATES_BPM) - 1)


@dataclass(frozen=True)
class Following:
    length: float = parameter(32.0, "Length of each spectrum.", unit="s", low=12, high=120)
    tilt: float = parameter(0.8, "Power of the rate that each spectrum is multiplied by.", low=0, high=2)
    harmonic: float = parameter(0.5, "Credit a rate gets for power at twice that rate.", low=0, high=2)
    stiffness: float = parameter(6.0, "Cost of changing the rate by a factor of e.", low=0, high=100)


def follow(
    signals: Array, max_rate_bpm: Array, settings: Following, suspect: Array | None = None
) -> RateTrack:
    """The rate that best trades spectral power against jumps (Viterbi), with the spectrum it ran through."""
    spectrum = fused_spectrum(signals, max_rate_bpm, settings.length, settings.tilt, suspect)
    power = spectrum.power
    merit = np.log(power + settings.harmonic * np.sqrt(power * power[:, _OCTAVE_UP]) + _FLOOR)
    used = max(2, int(np.searchsorted(RATES_BPM, max_rate_bpm.max() + 2)))
    path = _viterbi(merit[:, :used], settings.stiffness * np.log(RATES_BPM[:used], dtype=np.float32))
    return RateTrack(spectrum.times_s, RATES_BPM[path], spectrum)


def _viterbi(merit: Array, position: Array) -> Array:
    """The states that maximise the summed merit less the distance moved along ``position``.

    With a cost linear in distance, the best predecessor of all states takes two running maxima.
    """
    best = np.empty(merit.shape, np.float32)
    best[0] = merit[0]
    for k in range(1, len(merit)):
        last = best[k - 1] - best[k - 1].max()
        from_below = np.maximum.accumulate(last + position) - position
        from_above = np.maximum.accumulate((last - position)[::-1])[::-1] + position
        best[k] = np.maximum(from_below, from_above) + merit[k]
    cost = np.abs(position[:, None] - position)
    path = np.full(len(merit), best[-1].argmax())
    for k in range(len(merit) - 2, -1, -1):
        path[k] = (best[k] - cost[path[k + 1]]).argmax()
    return path
