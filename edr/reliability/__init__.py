"""How far to trust a rate, and why not."""

from edr.reliability.evidence import Evidence, gather_evidence
from edr.reliability.verdict import RELIABLE, Windows, judge

__all__ = ["RELIABLE", "Evidence", "Windows", "gather_evidence", "judge"]
