"""Bowers et al.: the first principal component of lead II under paced and natural breathing."""

import numpy as np

from edr.estimators.citations import BOWERS
from edr.evaluation.experiments.model import Experiment, Figure, Reproduction, Run
from edr.evaluation.experiments.verdicts import averaged, in_range, rounded
from edr.evaluation.reference import measured_signal
from edr.pipeline import derive, detect_beats, estimate
from edr.recording import Array, Recording
from edr.simulation import simulate

SUBJECTS = 10
PACES_BPM = (6, 8, 10, 12, 14)
NATURAL_BPM = (7, 15)
DURATION_S = 180.0
PUBLISHED_BPM = 0.2


def error(recording: Recording) -> Array:
    """Breaths/min between the derived and measured Fourier peaks: for the whole beat, then the QRS."""
    beats = detect_beats(recording, ["II"])
    signals = [
        *(derive(beats, "pca", {"part": part}) for part in ("beat", "qrs")),
        measured_signal(recording),
    ]
    rates = np.array([estimate(edr, "fourier", {"length_s": DURATION_S}).rate_bpm[0] for edr in signals])
    return np.abs(rates[:-1] - rates[-1])


def subject_errors(seed: int, paces: tuple[int, ...], natural_bpm: float) -> list[Array]:
    """The error at each pace, then in natural breathing."""
    paced = [simulate("paced", duration=DURATION_S, rate=pace, variability=0.02, seed=seed) for pace in paces]
    natural = simulate("rest", duration=DURATION_S, rate=natural_bpm, variability=0.08, seed=seed)
    return [error(recording) for recording in (*paced, natural)]


def run(how: Run) -> Reproduction:
    subjects, paces = (3, (8, 14)) if how.small else (SUBJECTS, PACES_BPM)
    natural_bpm = np.linspace(*NATURAL_BPM, subjects)
    results = [
        subject_errors(seed, paces, natural_bpm[seed]) for seed in how.each(range(subjects), "Subject")
    ]
    errors, qrs_errors = np.moveaxis(np.array(results), -1, 0)
    patterns = [*(f"Paced at {pace}/min" for pace in paces), "Natural breathing"]
    figures = tuple(
        averaged(f"{pattern}: mean absolute error", "breaths/min", column, PUBLISHED_BPM)
        for pattern, column in zip(patterns, errors.T, strict=True)
    )
    findings = tuple(
        in_range(f"{pattern}: the error is this or less", figure, "At most the published", most=PUBLISHED_BPM)
        for pattern, figure in zip(patterns, figures, strict=True)
    )
    beside = (
        Figure(
            "Recordings within 0.2/min", "%", None, rounded(100 * float(np.mean(errors <= PUBLISHED_BPM)))
        ),
        averaged("All patterns, with the QRS alone: mean absolute error", "breaths/min", qrs_errors.ravel()),
    )
    return Reproduction("bowers", f"{subjects} simulated subjects", findings, (*figures, *beside))


EXPERIMENT = Experiment(
    id="bowers",
    title="Principal components under paced breathing",
    citation=BOWERS,
    design=(
        "Three minutes of lead II at 500 Hz for each pace, and of natural breathing at 7 to 15/min. The "
        "first principal component of the whole beat, and the true breathing, each give one Fourier peak."
    ),
    differs=(
        "The paper's ten healthy volunteers are not public, so ours are simulated, with noise at 30 dB. The "
        "paper names only the paces 8 and 14/min. Its spectra have steps of 0.342/min, while our peaks are "
        "interpolated."
    ),
    run=run,
)
