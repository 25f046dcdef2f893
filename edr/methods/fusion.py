"""The default method."""

import numpy as np

from edr.beats import Beats
from edr.declaration import Method
from edr.parameters import NoParameters
from edr.signals import Edr


def fusion(beats: Beats, _: NoParameters) -> Edr:
    rows, labels = [beats.rr_s], ["RR"]
    for name, samples, clean in zip(beats.ecg.names, beats.ecg.samples, beats.clean, strict=True):
        qrs = beats.segments(samples, -0.05, 0.05)[1]
        slope = np.diff(qrs)
        for label, row in {"R–S": np.ptp(qrs, axis=1), "up": slope.max(1), "down": slope.min(1)}.items():
            rows.append(np.where(clean, row, np.nan))
            labels.append(f"{name} {label}")
    return beats.edr(np.array([r / (np.std(np.nan_to_num(np.diff(r))) + 1e-12) for r in rows]), labels)


FUSION = Method(
    id="fusion", title="Fusion", citation="This project", run=fusion,
    explanation="Many measurements of every beat, combined.", fails_when="No measurement carries breathing.",
)  # fmt: skip
