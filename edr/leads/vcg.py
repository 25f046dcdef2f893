"""The vectorcardiogram: which recorded leads give it, and by what matrix."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edr.errors import UnavailableError
from edr.leads.dower import EIGHT_LEADS, EIGHT_TO_TWELVE, INVERSE_DOWER, TWELVE_LEADS
from edr.leads.names import standard_name
from edr.leads.orthogonal import LIMB_LEADS, from_known_pair, gram_schmidt, principal_components
from edr.recording import Array

SYSTEMS = ("auto", "frank", "dower", "o2kl", "o3gs", "o3pc")
_XYZ = ("X", "Y", "Z")
_NEW_SHARE = 0.02
"""A lead is independent of others if they leave at least this share of its amplitude unexplained."""
_OTHERWISE = "or leave the lead system on auto."


@dataclass(frozen=True, eq=False)
class LeadSystem:
    """``matrix`` (axis × lead) takes the recorded ``leads``, by index, to the orthogonal ``axes``."""

    title: str
    leads: tuple[int, ...]
    matrix: Array
    axes: tuple[str, ...]

    @property
    def anatomical(self) -> bool:
        """Whether the axes are the body's X, Y and Z."""
        return self.axes == _XYZ


def measured_leads(names: Sequence[str]) -> list[int]:
    """The leads that their names do not show to be sums of others: any two limb leads give the other four."""
    limbs = [k for k, name in enumerate(names) if standard_name(name) in LIMB_LEADS]
    return [k for k in range(len(names)) if k not in limbs[2:]]


def independent_leads(names: Sequence[str], beat: Array) -> list[int]:
    """The leads, in order, that each add a direction to those before. ``beat`` is lead × sample."""
    chosen: list[int] = []
    basis = np.empty((0, beat.shape[1]))
    for k, name in enumerate(names):
        limbs = sum(standard_name(names[j]) in LIMB_LEADS for j in chosen)
        rest = beat[k] - basis.T @ (basis @ beat[k])
        new = np.linalg.norm(rest) > _NEW_SHARE * np.linalg.norm(beat[k])
        if new and not (limbs == 2 and standard_name(name) in LIMB_LEADS):
            chosen.append(k)
            basis = np.r_[basis, [rest / np.linalg.norm(rest)]]
    return chosen


def lead_system(names: Sequence[str], beat: Array, system: str = "auto") -> LeadSystem:
    """Two or three orthogonal leads from the leads ``names``, whose mean ``beat`` is lead × sample.

    ``auto`` takes the first that the leads allow of: Frank, inverse Dower, three principal components,
    a known pair, two principal components.
    """
    known: dict[str, int] = {}
    for k, name in enumerate(names):
        if standard := standard_name(name):
            known.setdefault(standard, k)
    free = independent_leads(names, beat)
    pair = [name for name, k in known.items() if k in free][:2]
    eight = [name for name in known if name in LIMB_LEADS][:2] + [v for v in EIGHT_LEADS[:6] if v in known]
    has = f"the usable leads are {', '.join(names) or 'none'}"

    if len(free) < (needed := 3 if system in ("o3gs", "o3pc") else 2):
        raise UnavailableError(
            f"This method needs {needed} independent ECG leads and has {len(free)}: {has}, and a copy or "
            "sum of other leads does not count (the limb leads span only a plane). Add a chest lead"
            + (f" {_OTHERWISE}" if len(free) == 2 else " or choose a single-lead method.")
        )
    if system == "frank" or (system == "auto" and set(_XYZ) <= set(known)):
        if not set(_XYZ) <= set(known):
            raise UnavailableError(f"Frank's system needs leads X, Y and Z, and {has}; add them {_OTHERWISE}")
        return LeadSystem("Frank leads", tuple(known[name] for name in _XYZ), np.eye(3), _XYZ)
    if system == "dower" or (system == "auto" and len(eight) == 8):
        if len(eight) < 8:
            raise UnavailableError(
                f"The inverse Dower matrix needs V1–V6 and two limb leads, and {has}; add the rest "
                f"{_OTHERWISE}"
            )
        to_eight = np.linalg.inv(EIGHT_TO_TWELVE[[TWELVE_LEADS.index(name) for name in eight]])
        return LeadSystem(
            "inverse Dower", tuple(known[name] for name in eight), INVERSE_DOWER @ to_eight, _XYZ
        )
    if system == "o2kl" or (system == "auto" and len(free) == 2 and len(pair) == 2):
        if len(pair) < 2:
            raise UnavailableError(
                f"O2KL needs two independent leads with standard names, such as I and II, and {has}; "
                f"add one {_OTHERWISE}"
            )
        axes = ("X", "Y") if set(pair) <= set(LIMB_LEADS) else ("A", "B")
        return LeadSystem("a known pair (O2KL)", tuple(known[n] for n in pair), from_known_pair(*pair), axes)
    if system == "o3gs":
        return LeadSystem(
            "Gram–Schmidt (O3GS)", tuple(free[:3]), gram_schmidt(beat[free[:3]]), ("A", "B", "C")
        )
    leads = sorted({*measured_leads(names), *free})
    count = min(3, len(free))
    title = "principal components" + (" (O3PC)" if count == 3 else "")
    return LeadSystem(
        title, tuple(leads), principal_components(beat[leads], count), ("PC1", "PC2", "PC3")[:count]
    )
