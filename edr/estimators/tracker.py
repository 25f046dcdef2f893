"""The default estimator."""

import numpy as np

from edr import dsp
from edr.declaration import Estimator
from edr.parameters import NoParameters
from edr.signals import EDR_FS, Edr, RateTrack, Spectrogram


def tracker(edr: Edr, _: NoParameters) -> RateTrack:
    times, view = dsp.frames(edr.signals, EDR_FS, 32, 4)
    rates = np.fft.rfftfreq(512, 1 / EDR_FS)[8:142] * 60
    power = np.abs(np.fft.rfft(view * np.hanning(view.shape[-1]), 512)[..., 8:142]) ** 2 * rates + 1e-30
    power = (power / power.sum(-1, keepdims=True)).sum(0)
    return RateTrack(times, rates[power.argmax(1)], Spectrogram(times, rates, power))


TRACKER = Estimator(
    id="tracker", title="Tracker", citation="This project", run=tracker,
    explanation="Follows the strongest shared rhythm.", fails_when="Another rhythm is stronger.",
)  # fmt: skip
