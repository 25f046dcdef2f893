"""One lead from the dynamical model of McSharry et al.

A point circles once a beat, at angle θ, while dz/dt = −Σ aᵢ·Δθᵢ·exp(−Δθᵢ²/2bᵢ²) − z. On the limit cycle
this is linear in z, so a recursive filter integrates it.

Departures: the beat times are those of `edr.simulation.rhythm`, with the angular speed changing smoothly
between them; the baseline's breathing is added afterwards, and is the two-sigmoid breath, not a sine;
ventricular beats get waves of their own, and beats in AF no P wave.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.signal import lfilter

from edr.recording import Array
from edr.simulation.randomness import stream
from edr.simulation.rhythm import Origin, Rhythm

# P, Q, R, S and T at 60 beats/min.
_ANGLES = np.radians([-70.0, -15.0, 0.0, 15.0, 100.0])
_PUSH = np.array([1.2, -5.0, 30.0, -7.5, 0.75])
_WIDTHS = np.array([0.25, 0.1, 0.1, 0.1, 0.4])
_VENTRICULAR_PUSH = np.array([0.0, 0.0, -8.0, -2.0, 1.0])
_VENTRICULAR_WIDTHS = np.array([0.25, 0.1, 0.22, 0.2, 0.4])
_R_WAVE_MV = 1.2
_SETTLING_S = 5.0


def ecgsyn_lead(rhythm: Rhythm, fs: float, count: int, seed: int) -> Array:
    """``count`` samples in mV (float32). ``seed`` varies the height of each wave by up to 15 %."""
    settling = round(_SETTLING_S * fs)
    times = np.arange(-settling, count) / fs
    cycles = PchipInterpolator(rhythm.times_s, np.arange(len(rhythm.times_s)))(times)
    nearest = np.clip(np.rint(cycles).astype(int), 0, len(rhythm.times_s) - 1)
    theta = 2 * np.pi * (cycles - nearest)

    rr_s = float(np.mean(rhythm.rr_s))
    squeeze = rr_s**-0.5  # At a faster rate the waves take up more of the cycle.
    ventricular = (rhythm.origins == Origin.VENTRICULAR)[:, None]
    push = np.where(ventricular, _VENTRICULAR_PUSH, _PUSH) * stream(seed, "morphology").uniform(0.85, 1.15, 5)
    push[rhythm.origins == Origin.FIBRILLATION, 0] = 0
    widths = np.where(ventricular, _VENTRICULAR_WIDTHS, _WIDTHS) * squeeze
    angles = _ANGLES * squeeze ** np.array([0.5, 1, 1, 1, 0.5])

    force = np.zeros(len(times))
    for wave, angle in enumerate(angles):
        lag = (theta - angle + np.pi) % (2 * np.pi) - np.pi
        force -= push[nearest, wave] * lag * np.exp(-0.5 * (lag / widths[nearest, wave]) ** 2)
    half_step = 0.5 / fs
    z = lfilter([half_step, half_step], [1 + half_step, half_step - 1], force)[settling:]
    r_wave = _PUSH[2] * (_WIDTHS[2] * squeeze) ** 2 * rr_s / (2 * np.pi)
    return ((z - np.median(z)) * _R_WAVE_MV / r_wave).astype(np.float32)
