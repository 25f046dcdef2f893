"""What most methods do before and after their own measurement."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from edr import dsp
from edr.beats import Beats
from edr.beats.baseline import SEGMENT_FS, corrected, spread_out
from edr.errors import ParameterError, UnavailableError
from edr.recording import Array
from edr.signals import BAND_BPM, EDR_FS, Edr, Step, breathing_band, even_grid

MIN_BEATS = 6
MS = 1e-3
TINY = 1e-30
SHOWN_S = 60.0
"""Length of the stretch that a lesson draws."""
_FOLLOWS = 0.25
"""The least correlation at which the heart rate counts as following a waveform."""
_STEADY_S = 0.002
"""RR intervals that vary less than this show errors of timing, not sinus arrhythmia."""


def require_beats(usable: ArrayLike, what: str = "clean beats of the dominant shape") -> None:
    """Refuse a recording in which too few beats are ``usable``."""
    if (count := np.count_nonzero(usable)) < MIN_BEATS:
        raise UnavailableError(
            f"This method needs {MIN_BEATS} {what} and the ECG has {count}; "
            "use a longer or cleaner stretch, another lead or the default method."
        )


def require_order(parameters: object, lower: str, upper: str) -> None:
    """Refuse two parameters, given by name, that leave nothing between them."""
    low, high = getattr(parameters, lower), getattr(parameters, upper)
    if low >= high:
        raise ParameterError(f"{lower} ({low:g}) must be less than {upper} ({high:g}); change one of them.")


@dataclass(frozen=True, eq=False)
class Complexes:
    """The beats of one lead (beat × offset), without baseline, turned so that the main peak points up.

    ``usable`` marks the clean beats that lie wholly inside the recording; ``typical`` is their median.
    """

    name: str
    unit: str
    offsets_s: Array
    rows: Array
    usable: Array
    typical: Array

    @property
    def height(self) -> float:
        return float(np.ptp(self.typical)) + TINY

    def within(self, start_s: float, stop_s: float) -> Array:
        """Which offsets lie from ``start_s`` to ``stop_s``."""
        return (self.offsets_s >= start_s - 1e-9) & (self.offsets_s <= stop_s + 1e-9)

    def kept(self, values: Array) -> Array:
        """One value per beat, NaN for the beats that are not usable."""
        return np.where(self.usable, values, np.nan)

    def step(self, text: str, marks: Mapping[str, tuple[Array, Array]] | None = None) -> Step:
        """A dozen successive beats laid over each other, with any ``marks`` (seconds, value) on top."""
        some = self.rows[self.usable][:12]
        traces = {
            "Successive beats": broken_lines(self.offsets_s / MS, some),
            "Typical beat": (self.offsets_s / MS, self.typical),
            **{label: (np.asarray(x) / MS, np.asarray(y)) for label, (x, y) in (marks or {}).items()},
        }
        return Step(
            "Line up the beats", text, "Time from the main peak (ms)", axis(self.name, self.unit), traces
        )


def inside(beats: Beats, start_s: float, stop_s: float) -> Array:
    """The beats whose stretch from ``start_s`` to ``stop_s`` is not cut off by an end of the recording."""
    return (beats.times_s + min(start_s, -0.1) >= 0) & (beats.times_s + stop_s <= beats.ecg.duration_s)


def complexes(beats: Beats, start_s: float, stop_s: float, fs: float = SEGMENT_FS) -> Complexes:
    """The beats of the chosen lead from ``start_s`` to ``stop_s`` around their main peak."""
    usable = beats.clean[beats.lead] & inside(beats, start_s, stop_s)
    require_beats(usable)
    offsets, rows = corrected(beats, beats.lead, min(start_s, 0), max(stop_s, 0), fs)
    some = spread_out(np.flatnonzero(usable))
    if np.median(rows[some, np.argmin(np.abs(offsets))]) < 0:
        rows *= -1
    wanted = (offsets >= start_s - 0.5 / fs) & (offsets <= stop_s + 0.5 / fs)
    rows = rows[:, wanted]
    name = beats.ecg.names[beats.lead]
    return Complexes(name, beats.ecg.unit, offsets[wanted], rows, usable, np.median(rows[some], axis=0))


def typical_interval(beats: Beats) -> float:
    """The median time in seconds from a dominant beat to the next beat."""
    return float(np.median(np.diff(beats.times_s)[beats.dominant[:-1]]))


def clear_of_neighbours(beats: Beats, start_s: float, stop_s: float) -> Array:
    """The beats whose stretch from ``start_s`` to ``stop_s`` holds no other beat's QRS."""
    gaps = np.diff(beats.times_s, prepend=-np.inf, append=np.inf)
    return (gaps[:-1] > 0.06 - start_s) & (gaps[1:] > stop_s + 0.06)


def without_outliers(values: Array) -> Array:
    """Per-beat signals with NaN for each value far outside the swing about its running median.

    The swing is measured between the 10th and 90th centile: a standard deviation would grow with the
    outliers, and a median deviation would take short breaths between long pauses for outliers.
    """
    values = np.array(values, dtype=float, ndmin=2)
    for row in values:
        known = np.flatnonzero(np.isfinite(row))
        if len(known) >= 20:
            swing = row[known] - median_filter(row[known], 19, mode="mirror")
            low, high = np.percentile(swing, [10, 90])
            wild = (swing < low - 2 * (high - low)) | (swing > high + 2 * (high - low))
            row[known[wild]] = np.nan
    return values


def shrinking(beats: Beats) -> Array:
    """Minus the QRS height of each beat. It rises as the lungs fill, so it tells which way is up."""
    qrs = beats.segments(beats.ecg.samples[beats.lead], -0.06, 0.06, 250.0)[1]
    return without_outliers(np.where(beats.clean[beats.lead], -np.ptp(qrs, axis=1), np.nan))[0]


def oriented(beats: Beats, edr: Edr, inspiration: Array | None = None) -> Edr:
    """``edr`` with inspiration up in its waveform.

    Whether a wave grows or shrinks depends on the lead, but the heart always speeds up. So the heart rate
    decides if it follows the waveform; otherwise ``inspiration`` (one value per beat) or `shrinking` does.
    """
    agreement = -beats.heart @ edr.waveform
    if abs(agreement) <= _FOLLOWS * np.linalg.norm(beats.heart) * np.linalg.norm(edr.waveform) or (
        np.std(beats.heart) < _STEADY_S
    ):
        guide = shrinking(beats) if inspiration is None else inspiration
        agreement = breathing_band(dsp.resample_uneven(beats.times_s, guide, edr.grid_s)) @ edr.waveform
    return replace(edr, waveform=-edr.waveform) if agreement < 0 else edr


def per_beat(
    beats: Beats,
    values: Array,
    labels: Sequence[str],
    *,
    unit: str,
    text: str,
    steps: Sequence[Step],
    inspiration: Array | None = None,
    notes: Sequence[str] = (),
    cubic: bool = True,
    keep_outliers: bool = False,
) -> Edr:
    """The `Edr` of one measurement per beat. ``text`` explains the step that shows the measurements."""
    values = np.atleast_2d(values) if keep_outliers else without_outliers(values)
    require_beats(np.isfinite(values).any(axis=0), "beats that it can measure")
    shown = first_minute(beats.times_s, values)
    traces = {label: (beats.times_s[shown], row[shown]) for label, row in zip(labels, values, strict=True)}
    y_label = axis(labels[0] if len(labels) == 1 else "Value", unit)
    series = Step("One value per beat", text, "Time (s)", y_label, traces, "markers")
    edr = beats.edr(values, labels, unit=unit, steps=[*steps, series], notes=notes, cubic=cubic)
    guide = None if inspiration is None else np.where(np.isfinite(values).any(axis=0), inspiration, np.nan)
    return with_waveform_step(oriented(beats, edr, guide))


def with_waveform_step(edr: Edr) -> Edr:
    """``edr`` with the step that ends every lesson."""
    start_s = edr.times_s[first_minute(edr.times_s, edr.values)][0]
    shown = slice(int(start_s * EDR_FS), int((start_s + SHOWN_S) * EDR_FS))
    text = (
        f"The result is resampled at {EDR_FS:g} Hz, limited to {BAND_BPM[0]:g}–{BAND_BPM[1]:g} breaths/min "
        "and turned so that inspiration should point up. An estimator reads the rate from it."
    )
    traces = {"Derived breathing": (edr.grid_s[shown], edr.waveform[shown])}
    step = Step("The breathing signal", text, "Time (s)", axis("Breathing", edr.unit), traces)
    return replace(edr, steps=(*edr.steps, step))


def first_minute(times_s: Array, values: Array) -> Array:
    """Which of ``times_s`` a lesson shows: `SHOWN_S` from the first value that is known."""
    start_s = times_s[np.argmax(np.isfinite(np.atleast_2d(values)).any(axis=0))]
    return (times_s >= start_s) & (times_s < start_s + SHOWN_S)


def broken_lines(x: Array, y: Array) -> tuple[Array, Array]:
    """The rows of ``y`` against ``x`` as one trace, with a break after each row."""
    x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    breaks = np.full((len(y), 1), np.nan)
    return np.hstack([x, breaks]).ravel(), np.hstack([y, breaks]).ravel()


def axis(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def rhythm(times_s: Array, values: Array) -> float:
    """How much a per-beat series looks like breathing, from 0 to 1.

    It is the share of power within 2/min of the largest peak, averaged over 32 s frames. Spectra are
    multiplied by frequency first, or slow drift would count as a rhythm.
    """
    grid = times_s[0] + even_grid(times_s[-1] - times_s[0])
    view = dsp.frames(breathing_band(dsp.resample_uneven(times_s, values, grid)), EDR_FS, 32, 16)[1]
    rates = np.fft.rfftfreq(256, 1 / EDR_FS) * 60
    power = np.abs(np.fft.rfft(view * np.hanning(view.shape[-1]), 256)) ** 2 * rates
    near = np.abs(rates - rates[power.argmax(axis=1), None]) <= 2
    return float(np.mean((power * near).sum(axis=1) / (power.sum(axis=1) + TINY)))
