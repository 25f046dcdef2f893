"""From a time stamp for each sample to a sampling rate and each sample's place on an even grid.

Stamps are rounded, repeated for a whole packet, or late by a radio link's delay, so single steps say
little. The rate is the slope of time against row. Samples are lost where the stamps fall behind that
line for good.
"""

from dataclasses import dataclass

import numpy as np

from edr import limits
from edr.errors import SamplingRateError
from edr.io.assembly import ASK_FOR_RATE
from edr.recording import Array

_PLAUSIBLE_HZ = (10.0, 5000.0)  # a range under 1000 : 1, so that only one unit of time can fit
_STAMPS_FOR_SLOPE = 200_000


@dataclass(frozen=True)
class Grid:
    """``step`` is in the stamps' unit. ``lost[i]`` samples are missing before row ``rows[i]``."""

    step: float
    rows: Array
    lost: Array
    uncertainty: float = 0.0  # of the step, relative

    def rate(self, seconds: float) -> float:
        """In Hz, for stamps in units of ``seconds``: the roundest rate that the stamps allow."""
        exact = 1 / (self.step * seconds)
        allowed = max(self.uncertainty, 1e-9) * exact
        return next((r for digits in range(7) if abs((r := round(exact, digits)) - exact) <= allowed), exact)

    def spread(self, values: Array) -> Array:
        """``values`` with NaN for each lost sample."""
        if not len(self.rows):
            return values
        spread = np.full(len(values) + int(self.lost.sum()), np.nan, values.dtype)
        shifts = np.concatenate([[0], np.cumsum(self.lost)])
        for start, shift, piece in zip([0, *self.rows], shifts, np.split(values, self.rows), strict=True):
            spread[start + shift : start + shift + len(piece)] = piece
        return spread

    def note(self, fs: float | None) -> list[str]:
        length = f"{self.lost.sum() / fs:.3g} s" if fs else f"{self.lost.sum():,} samples"
        text = f"The time stamps jump in {len(self.rows):,} place(s); {length} in all are kept as gaps."
        return [text] if len(self.rows) else []


def unit_of(first: float, step: float) -> float | None:
    """The seconds in the unit of bare numeric stamps, where only one unit is plausible."""
    for seconds in (1.0, 1e-3, 1e-6, 1e-9):
        if 3e8 < first * seconds < 4.2e9 and 1e-5 < step * seconds < 100:  # since 1970
            return seconds
    if step < 2e-6 and (first < 1 or 2e4 < first < 8e5):  # spreadsheets and MATLAB count days
        return 86400.0
    if abs(step - 1) < 0.01:  # sample numbers, or milliseconds at 1000 Hz
        return None
    return next(
        (s for s in (1.0, 1e-3, 1e-6, 1e-9) if _PLAUSIBLE_HZ[0] <= 1 / (step * s) <= _PLAUSIBLE_HZ[1]), None
    )


def fit_grid(stamps: Array) -> Grid:
    """Raises `SamplingRateError` where the stamps do not describe even sampling. NaN is no stamp."""
    if len(stamps) > 1 and (step := (stamps[-1] - stamps[0]) / (len(stamps) - 1)) > 0:
        steps = np.diff(stamps)
        if (scatter := np.ptp(steps) / step) < 0.01:
            return Grid(float(step), np.empty(0, int), np.empty(0, int), float(scatter) / len(steps))
        del steps
    rows = np.flatnonzero(np.isfinite(stamps))
    rows = rows[np.diff(stamps[rows], prepend=np.nan) != 0]
    if len(rows) > 3 and rows[1] > rows[0] + 1:
        rows = rows[1:]  # a repeated first stamp may have begun before the recording did
    if len(rows) < 2:
        raise SamplingRateError(f"The time stamps do not advance; {ASK_FOR_RATE}")
    times = stamps[rows] - stamps[rows[0]]
    lag = int(np.clip(len(rows) // 8, 1, 500))
    step = float(np.median((times[lag:] - times[:-lag]) / (rows[lag:] - rows[:-lag])))
    back = int(np.argmin(np.diff(times)))
    if not step > 0 or times[back] - times[back + 1] > 200 * step:
        raise SamplingRateError(
            f"The time stamps run backwards at row {rows[back + 1] + 1:,} of the samples; "
            f"split the file there or, if its rows are evenly spaced, {ASK_FOR_RATE}"
        )
    step, lost = _exact_steps(rows, times) or _noisy_steps(rows, times, step)
    limits.SAMPLES.check(len(stamps) + lost.sum(), "With the jumps in its time stamps, the recording spans")
    places = rows + np.concatenate([[0], np.cumsum(lost)])
    error = times - step * places
    scatter = float(np.ptp(np.quantile(error, [0.005, 0.995])) / step)
    if scatter > max(3, min(250, 0.05 * len(stamps)), 1.5 * np.median(np.diff(rows))) or (
        np.mean(lost > 0) > 0.3 and len(lost) > 10
    ):
        raise SamplingRateError(
            "The time stamps are not evenly spaced; resample the signal to one rate or, "
            f"if it is only the stamps that are uneven, {ASK_FOR_RATE}"
        )
    jumps = np.flatnonzero(lost)
    return Grid(step, rows[jumps + 1], lost[jumps].astype(np.int64), min(1e-3, scatter / places[-1]))


def _exact_steps(rows: Array, times: Array) -> tuple[float, Array] | None:
    """The step and the samples lost after each stamp, if every step is a whole number of the usual one."""
    steps, counts = np.diff(times), np.diff(rows)
    ratio = steps / np.median(steps / counts)
    whole = np.round(ratio)
    lost = whole - counts
    if not (np.abs(ratio - whole).max() < 0.1 and lost.min() >= 0):
        return None
    line = rows[0] + times / times[-1] * (rows[-1] - rows[0])
    if np.count_nonzero(lost) > 10 and np.ptp(rows - line) < 1.5:  # 800 Hz in whole ms steps 1, 1, 1, 2
        return _slope(rows, times, np.zeros(len(lost))), np.zeros(len(lost))
    return float(times[-1] / whole.sum()), lost


def _noisy_steps(rows: Array, times: Array, step: float) -> tuple[float, Array]:
    from scipy.ndimage import minimum_filter1d

    width = int(np.clip(400 // np.median(np.diff(rows)), 5, max(5, len(rows) // 4))) | 1
    steps, counts = np.diff(times), np.diff(rows)
    # Many small losses would bias the first slope. Steps far above the rest cannot be rounding or jitter.
    usual = np.quantile(steps / counts, [0.02, 0.5])
    if usual[0] > 0.4 * usual[1]:
        step = _slope(rows, times, steps - counts * usual[1] > 0.5 * usual[1] + (usual[1] - usual[0]))
    lost = np.zeros(len(steps))
    for _ in range(2):
        lateness = times / step - rows
        # A stamp is late but never early, so the least lateness from here on follows the true clock.
        floor = minimum_filter1d(lateness, width, origin=-(width // 2), mode="nearest")
        rise = np.diff(floor)
        scatter = float(np.quantile(lateness - floor, 0.9))
        falls = -rise[rise < -0.05]
        threshold = np.full(
            len(rise), max(0.6, 4 * np.quantile(falls, 0.9) if len(falls) > 3 else 0, 0.2 * scatter)
        )
        threshold[-width:] += (
            2 * scatter if scatter > 1 else scatter / 2
        )  # too few stamps are left for a floor
        lost = np.where(rise > threshold, np.round(rise), 0)
        step = _slope(rows, times, lost)
    return step, lost


def _slope(rows: Array, times: Array, breaks: Array) -> float:
    """Least-squares time per row, with a line of its own height between each two ``breaks``."""
    every = max(1, len(rows) // _STAMPS_FOR_SLOPE)
    piece = np.concatenate([[0], np.cumsum(breaks > 0)])[::every]
    size = np.maximum(1, np.bincount(piece))
    x, y = (v[::every] - (np.bincount(piece, v[::every]) / size)[piece] for v in (rows, times))
    return float(x @ y / (x @ x))


def fit_counter(counts: Array) -> Grid | None:
    """The samples lost according to a sample counter, which may wrap around. None if it is no counter."""
    rows = np.flatnonzero(np.isfinite(counts))
    steps = np.diff(counts[rows])
    if len(rows) < 3 or not (usual := float(np.median(steps))) > 0:
        return None
    if np.count_nonzero(steps < 0):
        steps %= np.ptp(counts[rows]) + usual
    lost = np.round(steps / usual) - np.diff(rows)
    if np.mean(lost == 0) < 0.8:
        return None
    jumps = np.flatnonzero(lost > 0)
    limits.SAMPLES.check(
        len(counts) + lost[jumps].sum(), "With the jumps in its counter, the recording spans"
    )
    return Grid(usual, rows[jumps + 1], lost[jumps].astype(np.int64))


def runs_forward(values: Array) -> bool:
    """Whether a column without a telling name can only be a time or a count."""
    steps = np.diff(values[:: max(1, len(values) // 2000)])
    steps = steps[np.isfinite(steps)]
    return (
        len(steps) > 1 and np.mean(steps < 0) < 0.005 and np.count_nonzero(steps > 0) >= min(10, len(steps))
    )
