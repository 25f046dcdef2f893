"""A simulation is an ordinary recording: it can be analysed, written and read back."""

import numpy as np
import pytest

from edr.io import read
from edr.io.write import to_csv, to_edf, to_wfdb
from edr.pipeline import analyse
from edr.simulation import NO_BREATHING, simulate

DOWNLOADS = {
    "wfdb": to_wfdb,
    "edf": lambda recording: {"made.edf": to_edf(recording)},
    "csv": lambda recording: {"made.csv": to_csv(recording)},
}


@pytest.fixture(scope="module", params=["rest", "ecgsyn", "paroxysmal-af"])
def analysis(request):
    return analyse(simulate(request.param, duration=64, rate=18, fs=250))


def test_the_default_analysis_finds_the_planted_rate(analysis):
    assert analysis.windows.rate_bpm == pytest.approx(18, abs=0.5)


@pytest.mark.parametrize("download", DOWNLOADS)
def test_a_download_reads_back_with_the_same_result(analysis, download):
    made = analysis.recording
    back = read(DOWNLOADS[download](made))
    assert [(c.name, c.kind) for c in back.channels] == [(c.name, c.kind) for c in made.channels]
    for original, copy in zip(made.channels, back.channels, strict=True):
        assert copy.fs == pytest.approx(original.fs)
        assert np.abs(copy.samples - original.samples).max() < 1e-4
    windows = analyse(back).windows
    assert windows.rate_bpm == pytest.approx(analysis.windows.rate_bpm, abs=0.02)
    assert np.array_equal(windows.reliable, analysis.windows.reliable)


@pytest.mark.parametrize("af_burden", [0, 1])
def test_nothing_passes_for_breathing_when_every_effect_is_off(af_burden):
    recording = simulate(duration=120, fs=250, af_burden=af_burden, lf=0, **NO_BREATHING)
    assert not np.any(analyse(recording).windows.reliable)
