import pytest

from benchmarks.driving import monitor_recording
from edr.pipeline import analyse


@pytest.fixture(scope="session")
def analysis():
    return analyse(monitor_recording(duration=120))
