"""Following a breathing rhythm: the steps that `fusion` and `tracker` share."""

from edr.tracking.breaths import find_pauses, phase_of, time_breaths
from edr.tracking.path import Following, follow
from edr.tracking.spectra import decorrelate, level

__all__ = [
    "Following",
    "decorrelate",
    "find_pauses",
    "follow",
    "level",
    "phase_of",
    "time_breaths",
]
