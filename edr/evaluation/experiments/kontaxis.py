"""Kontaxis et al., section 2.5: slope range in paroxysmal atrial fibrillation, by burden and by lead."""

from dataclasses import dataclass

import numpy as np

from edr.errors import UnavailableError
from edr.evaluation.experiments.model import Experiment, Figure, Reproduction, Run
from edr.evaluation.experiments.verdicts import averaged, in_range, ordered, rounded
from edr.evaluation.reference import measured_signal
from edr.pipeline import derive, detect_beats, estimate
from edr.recording import Array, Recording
from edr.simulation import simulate

REALISATIONS = 50
BURDENS = (0.3, 0.5, 0.7)
LEADS = ("V1", "V2", "V3", "V4", "V5", "V6")
RATIOS = {
    "qrs/noise": "QRS over noise",
    "qrs/f": "QRS over f-waves",
    "breathing/f": "breathing over f-waves",
    "breathing/qrs": "breathing over QRS",
}
PUBLISHED_HZ, PUBLISHED_SD_HZ = 0.008, 0.011
"""The medians of μF and σF in V1 at a burden of 0.7. The paper gives the others only in a chart."""


@dataclass(frozen=True)
class Realisation:
    """(μF, σF) in Hz for each burden and for each lead, and ratio × lead in dB."""

    by_burden: Array
    by_lead: Array
    ratios_db: Array


def lead_errors(recording: Recording, leads: tuple[str, ...]) -> Array:
    """Lead × (mean, SD) of the absolute error in Hz, each lead analysed alone; NaN if it gives no rate."""
    reference = estimate(measured_signal(recording), "peak-conditioned")
    errors = np.full((len(leads), 2), np.nan)
    for row, lead in zip(errors, leads, strict=True):
        try:
            track = estimate(derive(detect_beats(recording, [lead]), "slope-range"), "peak-conditioned")
        except UnavailableError:
            continue
        error = np.abs(track.rate_bpm - reference.at(track.times_s)) / 60
        if len(error := error[np.isfinite(error)]):
            row[:] = error.mean(), error.std()
    return errors


def realise(seed: int, duration_s: float) -> Realisation:
    """One heart at the three burdens. The middle one also serves for the comparison of leads."""
    low, middle, high = (
        simulate("paroxysmal-af", duration=duration_s, seed=seed, af_burden=b) for b in BURDENS
    )
    assert middle.truth is not None
    by_lead = lead_errors(middle, LEADS)
    by_burden = np.vstack([lead_errors(low, LEADS[:1]), by_lead[0], lead_errors(high, LEADS[:1])])
    ratios = [[middle.truth.snr_db.get(ratio, {}).get(lead, np.nan) for lead in LEADS] for ratio in RATIOS]
    return Realisation(by_burden, by_lead, np.array(ratios))


def median_error(quantity: str, errors: Array, *, published: bool = False) -> Figure:
    """The paper's gross medians of μF and of σF, from realisation × (μF, σF)."""
    known = errors[np.isfinite(errors[:, 0])]
    error, sd = map(rounded, np.median(known, axis=0)) if len(known) else (None, None)
    theirs, their_sd = (PUBLISHED_HZ, PUBLISHED_SD_HZ) if published else (None, None)
    return Figure(quantity, "Hz", theirs, error, their_sd, sd)


def run(how: Run) -> Reproduction:
    seeds, duration_s = (range(3), 150.0) if how.small else (range(REALISATIONS), 300.0)
    results = [realise(seed, duration_s) for seed in how.each(seeds, "Realisation")]
    by_burden = np.stack([result.by_burden for result in results], axis=1)
    by_lead = np.stack([result.by_lead for result in results], axis=1)
    ratios = np.stack([result.ratios_db for result in results], axis=-1)
    burdens = [
        median_error(f"Median error in V1, burden {burden}", errors, published=burden == BURDENS[-1])
        for burden, errors in zip(BURDENS, by_burden, strict=True)
    ]
    leads = [
        median_error(f"Median error at burden 0.5 in {lead}", e)
        for lead, e in zip(LEADS, by_lead, strict=True)
    ]
    snrs = [
        averaged(f"SNR of {title} in {lead}", "dB", values, 30.0 if ratio == "qrs/noise" else None)
        for (ratio, title), per_lead in zip(RATIOS.items(), ratios, strict=True)
        for lead, values in zip(LEADS, per_lead, strict=True)
    ]
    influence = ratios[list(RATIOS).index("breathing/qrs")]
    findings = (
        ordered("The error in V1 rises with burden: 0.3, 0.5, 0.7", "Rises", list(by_burden[..., 0]), "Hz"),
        in_range(
            "The median error in V1 reaches this size at burden 0.7",
            burdens[-1],
            "Within a factor of 2, either way",
            least=PUBLISHED_HZ / 2,
            most=PUBLISHED_HZ * 2,
        ),
        ordered(
            "V4–V6 err less than V1–V3",
            "V4–V6 best",
            [by_lead[3:, :, 0].mean(axis=0), by_lead[:3, :, 0].mean(axis=0)],
            "Hz",
        ),
        ordered(
            "Breathing changes the QRS less in V1, V5 and V6 than in V2–V4",
            "V2–V4 highest",
            [influence[[0, 4, 5]].mean(axis=0), influence[1:4].mean(axis=0)],
            "dB",
        ),
    )
    failed = np.isnan(by_lead[..., 0]).sum() + np.isnan(by_burden[[0, 2], :, 0]).sum()
    notes = (f"{failed} analyses of a single lead gave no rate and are left out.",) if failed else ()
    data = f"{len(seeds)} simulated hearts, {duration_s:g} s at each burden"
    return Reproduction("kontaxis", data, findings, (*burdens, *leads, *snrs), notes)


EXPERIMENT = Experiment(
    id="kontaxis",
    title="Slope range in paroxysmal atrial fibrillation",
    citation="Kontaxis et al., on ECG-derived respiratory rate in paroxysmal atrial fibrillation",
    design=(
        "Breathing at 0.25 Hz with the paper's rotation and scaling, and noise at 30 dB. Slope range in one "
        "lead feeds peak-conditioned averaging, which is scored against the same estimator on the true "
        "breathing. As in the paper, a median error is followed by the median SD of the error within a "
        "recording."
    ),
    differs=(
        "The beats, f-waves and noise come from our models; the paper's noise is recorded. QRS over f-waves "
        "is 12 dB in V1 for every heart, where the paper's comparison of leads lets it vary. The paper gives "
        "neither the length of its signals nor its estimator's settings; we use those of Bailón's Figure "
        "8.16."
    ),
    run=run,
)
