"""Empirical mode decomposition, then the Hilbert transform. One of the five estimates of Noriega's consensus.

The paper gives no detail. Ours are: decomposing overlapping blocks, so that time grows linearly; a fixed
number of sifts; taking, at each moment, the mode with most power in the band; and weighting the
instantaneous rate by power as it is smoothed.
"""

from dataclasses import dataclass

import numpy as np

from edr import dsp
from edr.declaration import Estimator
from edr.estimators.autoregression import strongest
from edr.estimators.citations import NORIEGA
from edr.estimators.framing import SILENT, Band, ratio, waveform
from edr.parameters import parameter
from edr.recording import Array
from edr.signals import EDR_FS, Edr, RateTrack, Step

BLOCK = round(600 * EDR_FS)
MARGIN = round(45 * EDR_FS)
MODES = 4
"""Each mode is about half as fast as the one before, so four span the breathing band."""


@dataclass(frozen=True)
class HilbertParameters(Band):
    smoothing_s: float = parameter(16.0, "Time over which the rate is averaged.", unit="s", low=1, high=60)
    sifts: int = parameter(5, "Rounds of sifting for each mode.", low=1, high=50)


def decompose(x: Array, sifts: int) -> Array:
    """The first intrinsic modes (mode × sample); the signal itself if it has too few peaks to sift."""
    from PyEMD import EMD

    size = np.abs(x).max()
    if size <= SILENT or len(x) < 8:
        return x[None]
    emd = EMD(FIXE=sifts)
    with np.errstate(divide="ignore", invalid="ignore"):
        emd.emd(x / size, max_imf=MODES)
    modes = emd.get_imfs_and_residue()[0]
    return size * modes if len(modes) else x[None]


def mode_rates(modes: Array, size: int) -> tuple[Array, Array]:
    """The instantaneous rate and power of each mode, both averaged over ``size`` samples."""
    z = dsp.analytic(modes)
    turn = np.pad(z[:, 1:] * z[:, :-1].conj(), ((0, 0), (0, 1)), mode="edge")
    power = dsp.running_mean(np.abs(turn), size)
    radians = ratio(dsp.running_mean(np.abs(turn) * np.angle(turn), size), power)
    return radians * EDR_FS * 60 / (2 * np.pi), power


def hilbert(edr: Edr, p: HilbertParameters) -> RateTrack:
    x, grid, size = waveform(edr), edr.grid_s, round(p.smoothing_s * EDR_FS)
    ceiling = np.minimum(edr.max_rate_bpm, p.high_bpm)
    rate, traces = np.empty(len(x)), {}
    for start in range(0, len(x), BLOCK):
        first = max(0, start - MARGIN)
        block = slice(first, start + BLOCK + MARGIN)
        modes = decompose(x[block], p.sifts)
        rates, power = mode_rates(modes, size)
        chosen = strongest(rates.T, power.T * (power.T > SILENT**2), p.low_bpm, ceiling[block])
        rate[start : start + BLOCK] = chosen[start - first :][:BLOCK]
        if start == 0:
            traces = {f"Mode {i + 1}": (grid[:240], mode[:240]) for i, mode in enumerate(modes)}
    rate[dsp.running_mean(np.abs(x), size) <= SILENT] = np.nan
    text = "Sifting peels off the fastest oscillation, then the next. The strongest mode in the band is used."
    return RateTrack(grid, rate, steps=(Step("Split into modes", text, "Time (s)", "Relative size", traces),))


HILBERT = Estimator(
    id="hilbert",
    title="Hilbert–Huang instantaneous rate",
    citation=f"{NORIEGA}, section II.D",
    explanation=(
        "Splits the waveform into a few oscillations, from fast to slow, by empirical mode decomposition. The "
        "Hilbert transform turns the strongest into a rotating pointer that goes round once a breath; its "
        "speed is the rate at that instant."
    ),
    equation=r"z(t)=c(t)+j\,\mathcal H\{c\}(t),\quad \hat f(t)=\frac1{2\pi}\frac{d}{dt}\arg z(t)",
    fails_when=(
        "Noise that comes and goes moves breathing from one mode to another, and a mode that holds two rhythms "
        "turns at a rate between them. The first and last breaths are distorted."
    ),
    parameters=HilbertParameters,
    run=hilbert,
)
