"""ECGs whose breathing is known."""

from edr.simulation.noise import add_noise
from edr.simulation.scenarios import SCENARIOS, Scenario, settings_for
from edr.simulation.settings import GROUPS, NO_BREATHING, Settings
from edr.simulation.synthesis import simulate

__all__ = [
    "GROUPS",
    "NO_BREATHING",
    "SCENARIOS",
    "Scenario",
    "Settings",
    "add_noise",
    "settings_for",
    "simulate",
]
