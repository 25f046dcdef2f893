"""Breathing signals → rate over time. A module that declares an `Estimator` is found here by itself."""

from functools import cache

from edr.declaration import Estimator, discover

DEFAULT_ESTIMATOR = "tracker"


@cache
def all_estimators() -> dict[str, Estimator]:
    return discover(__name__, Estimator, DEFAULT_ESTIMATOR)
