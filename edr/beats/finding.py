"""From leads to `Beats`."""

import numpy as np
from scipy.ndimage import median_filter

from edr.beats.alignment import SAME_SHAPE, classify, normalise, shapes, typical_shape
from edr.beats.detection import detect
from edr.beats.model import Beats, Ecg
from edr.errors import UnavailableError
from edr.signals import EDR_FS

MIN_BEATS = 6


def find_beats(ecg: Ecg) -> Beats:
    """Detect beats on the lead whose beats agree best, align them and mark the ones to use."""
    found = []
    for samples, faults in zip(ecg.samples, ecg.faults, strict=True):
        times = detect(samples, ecg.fs, faults)
        found.append(classify(samples, ecg.fs, times) if len(times) >= MIN_BEATS else None)
    lead = int(np.argmax([-1 if f is None else np.mean(f[2]) for f in found]))
    best = found[lead]
    if best is None:
        raise UnavailableError(
            f"Fewer than {MIN_BEATS} heartbeats were found; at least 30 s of ECG are needed."
        )
    times, classes, _ = best
    keep = times > np.r_[-1, np.maximum.accumulate(times)[:-1]] + 0.1
    times, classes = times[keep], classes[keep]
    if np.sum(classes == 0) < MIN_BEATS:
        raise UnavailableError("No repeating heartbeat was found; check that this channel is an ECG.")
    step = np.clip((times * EDR_FS).astype(int), 0, ecg.faults.shape[1] - 1)
    clean = np.zeros((len(ecg.names), len(times)), bool)
    for k, samples in enumerate(ecg.samples):
        qrs = shapes(samples, ecg.fs, times)
        clean[k] = (classes == 0) & (ecg.faults[k, step] == 0)
        clean[k] &= normalise(qrs) @ typical_shape(qrs[classes == 0]) >= SAME_SHAPE - 0.1
    rr = np.diff(times, prepend=np.nan)
    typical = median_filter(np.nan_to_num(rr, nan=1.0), 11)
    good = (classes == 0) & np.roll(classes == 0, 1) & (np.abs(rr / typical - 1) < 0.3)
    return Beats(ecg, lead, times, classes, clean, np.where(good, rr, np.nan))
