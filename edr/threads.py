"""Spreading the array work of a long recording over a few cores. NumPy and SciPy let threads run together."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_MOST_THREADS = 4
_WORTHWHILE = 200_000
"""Array elements; for fewer, starting threads costs more than it saves."""


def each(work: Callable[[T], R], items: Iterable[T], size: int) -> list[R]:
    """``work`` of every item, in order. ``size`` is the number of array elements in all of it."""
    items = list(items)
    threads = min(len(items), os.cpu_count() or 1, _MOST_THREADS)
    if threads < 2 or size < _WORTHWHILE:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
