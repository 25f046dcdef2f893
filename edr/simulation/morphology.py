"""The shape of one heart's beats: a dipole whose X, Y and Z are sums of Gaussian waves."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from edr.recording import Array
from edr.simulation.randomness import stream

SHAPE_FS = 4000.0
OFFSETS_S = np.arange(-0.36, 0.8, 1 / SHAPE_FS)
"""The times, from the QRS peak, at which every shape is tabulated."""
_QRS_HALF_S = 0.05
"""Within this time of its peak the QRS keeps its length at every heart rate."""
_QT_S = 0.4

# One row a wave: centre, width before it and width after it in ms, then X, Y and Z in mV, at 60 beats/min.
_P = np.array([
    [-158, 17, 18, 0.035, 0.085, -0.050],  # right atrium
    [-122, 18, 15, 0.065, 0.055, 0.025],  # left atrium
])  # fmt: skip
_QRS = np.array([
    [-27, 6, 6, -0.13, -0.06, -0.13],  # septum
    [-10, 8, 7, 0.45, 0.25, -0.42],  # apex
    [1, 8, 7.5, 1.00, 0.72, 0.25],  # left free wall
    [16, 8, 8, -0.02, 0.05, 0.72],  # back wall
    [28, 7, 8, -0.19, -0.14, 0.22],  # base
])  # fmt: skip
_ST_T = np.array([
    [170, 80, 60, 0.025, 0.015, -0.075],  # ST segment
    [272, 52, 33, 0.290, 0.200, -0.170],  # T
    [440, 35, 40, 0.012, 0.008, -0.018],  # U
])  # fmt: skip
_VENTRICULAR = np.array([
    [-32, 17, 16, 0.25, 0.35, 0.35],
    [0, 17, 17, 0.55, 1.20, 0.85],
    [34, 15, 19, 0.50, 0.45, 0.35],
    [255, 85, 42, -0.22, -0.42, -0.36],
])  # fmt: skip


@dataclass(frozen=True, eq=False)
class Heart:
    """Heart vectors in mV (3 × `OFFSETS_S`), as they are when beats come every ``rr_s`` seconds."""

    p: Array
    qrst: Array
    ventricular: Array
    rr_s: float = 1.0


def gaussian_waves(rows: Array) -> Array:
    """The sum (3 × `OFFSETS_S`) of waves given as rows like those above."""
    centre, before, after = rows[:, :3].T[..., None] / 1000
    lag = OFFSETS_S - centre
    return rows[:, 3:].T @ np.exp(-0.5 * (lag / np.where(lag < 0, before, after)) ** 2)


def stretches(rr_ratio: Array | float) -> tuple[Array, Array]:
    """How much longer the parts before and after the QRS get when RR grows by ``rr_ratio``.

    The QT follows Bazett's square root. The PR changes less, and hardly grows at slow rates.
    """
    qt_s = _QT_S * np.sqrt(rr_ratio)
    return np.minimum(np.power(rr_ratio, 0.35), 1.1), (qt_s - 2 * _QRS_HALF_S) / (_QT_S - 2 * _QRS_HALF_S)


def stretched(offsets_s: Array, stretch: Array | float) -> Array:
    """Where ``offsets_s`` land when all but the QRS is stretched."""
    within = np.clip(offsets_s, -_QRS_HALF_S, _QRS_HALF_S)
    return within + stretch * (offsets_s - within)


def model_heart(seed: int) -> Heart:
    """A normal heart whose axis, size, intervals and single waves depend on ``seed``."""
    rng = stream(seed, "morphology")
    axis = Rotation.from_rotvec(rng.uniform((-12, -14, -20), (12, 14, 6)), degrees=True)
    size = rng.uniform(0.8, 1.2)

    def vary(rows: Array, turn: Rotation, slowest: float) -> Array:
        timing = rows[:, :3] * rng.uniform(1 / slowest, slowest)
        vectors = turn.apply(rows[:, 3:] * rng.uniform(0.75, 1.25, (len(rows), 3)))
        return gaussian_waves(np.c_[timing, size * vectors])

    focus = Rotation.from_rotvec(rng.choice((-1, 1)) * rng.uniform((0, 0, 50), (40, 40, 130)), degrees=True)
    return Heart(
        p=vary(_P, Rotation.identity(), 1.1),
        qrst=vary(_QRS, axis, 1.12) + vary(_ST_T, axis, 1.06),
        ventricular=vary(_VENTRICULAR, focus, 1.1),
    )
