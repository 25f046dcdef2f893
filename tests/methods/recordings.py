"""Simulated recordings for the method tests, made once each."""

from dataclasses import replace
from functools import cache

import numpy as np

from edr.methods import all_methods
from edr.pipeline import detect_beats, estimate
from edr.recording import Channel, Recording
from edr.simulation import NO_BREATHING, simulate

METHODS = [id for id in all_methods() if id != "fusion"]
MULTILEAD = [id for id in METHODS if all_methods()[id].leads > 1]
EIGHT = ("I", "II", "V1", "V2", "V3", "V4", "V5", "V6")
THREE = ("I", "II", "V2")
MECHANISMS = {
    "gain": {"multiplicative": 0.1},
    "added": {"additive": 0.15},
    "rotation": {"rotation": 5},
    "rsa": {"rsa": 0.08},
    "gain and rsa": {"multiplicative": 0.1, "rsa": 0.08},
    "all": {"rotation": 5, "multiplicative": 0.1, "additive": 0.1, "rsa": 0.08},
}


@cache
def recording(mechanism, rate=15, duration=64, **settings):
    """A recording in which breathing acts by one mechanism alone."""
    quiet = {"fs": 250, "snr": 40, "variability": 0, "lf": 0.005}
    return simulate(
        "rest", duration=duration, rate=rate, **NO_BREATHING | quiet | MECHANISMS[mechanism] | settings
    )


@cache
def beats_of(mechanism, leads, rate=15, duration=64, **settings):
    return detect_beats(recording(mechanism, rate, duration, **settings), leads)


def leads_for(id):
    """The fewest leads that suit a method. An angle between areas needs axes that are the body's own."""
    return EIGHT if id in ("area-pca", "qrs-area-angle") else THREE if id in MULTILEAD else ("II",)


def altered(source, change, **fields):
    """The ECG leads of ``source`` with ``change`` applied to a copy of each."""
    channels = (replace(c, samples=change(c.samples.astype(float)), **fields) for c in source.ecg)
    return Recording(source.name, tuple(channels))


def from_leads(fs, **leads):
    return Recording("made", tuple(Channel(name, x, fs, "mV", "ecg") for name, x in leads.items()))


def rate_of(edr):
    return float(np.median(estimate(edr, "fourier").rate_bpm))


def correlation(a, b):
    return np.corrcoef(a, b)[0, 1]


def true_breathing(source, edr):
    air = source.respiration
    return np.interp(edr.grid_s, np.arange(len(air.samples)) / air.fs, air.samples)
