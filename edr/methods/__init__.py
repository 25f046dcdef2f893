"""ECG → breathing signals. A module that declares a `Method` is found here by itself."""

from functools import cache

from edr.declaration import Method, discover

DEFAULT_METHOD = "fusion"


@cache
def all_methods() -> dict[str, Method]:
    return discover(__name__, Method, DEFAULT_METHOD)
