"""Time 5 minutes of simulated ECG at 500 Hz, beside NeuroKit2: ``python -m benchmarks.simulation``."""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import neurokit2

from edr.simulation import SCENARIOS, simulate

DURATION_S, FS, REPEATS = 300, 500, 5


def cpu_seconds(make: Callable[[], object]) -> float:
    """The median CPU time of a call, after one that warms up."""
    make()
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        make()
        times.append(time.process_time() - start)
    return statistics.median(times)


def peak_megabytes(make: Callable[[], object]) -> float:
    tracemalloc.start()
    make()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    one_lead = partial(neurokit2.ecg_simulate, duration=DURATION_S, sampling_rate=FS, random_state=0)
    baseline = cpu_seconds(one_lead)
    print(f"{'':26}{'leads':>6}{'CPU s':>8}{'ratio':>8}{'peak MB':>9}")
    print(f"{'NeuroKit2 ' + neurokit2.__version__:26}{1:6}{baseline:8.2f}{1:8.2f}")
    for scenario in SCENARIOS:
        make = partial(simulate, scenario, duration=DURATION_S, fs=FS)
        seconds, leads = cpu_seconds(make), len(make().ecg)
        print(f"{scenario:26}{leads:6}{seconds:8.2f}{seconds / baseline:8.2f}{peak_megabytes(make):9.0f}")


if __name__ == "__main__":
    main()
