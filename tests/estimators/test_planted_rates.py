from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edr.errors import ParameterError
from edr.estimators import all_estimators
from edr.parameters import describe
from edr.pipeline import estimate
from edr.signals import edr_from_continuous
from tests.estimators.planted import planted

IDS = [id for id in all_estimators() if id != "tracker"]
each_estimator = pytest.mark.parametrize("id", IDS)
STARTS = np.arange(0.0, 209, 16)


def window_rates(edr, id, **parameters):
    return estimate(edr, id, parameters).means(STARTS, STARTS + 32)


def test_every_estimator_of_the_papers_is_declared_for_a_lesson():
    assert set(IDS) >= {
        "fourier", "lomb", "peak-conditioned", "burg", "ar-poles", "multivariate-ar", "prony", "state-space",
        "s-transform", "cross-spectrum", "osc", "w-osc", "breath-count", "breath-interval", "autocorrelation",
        "hilbert",
    }  # fmt: skip
    for declared in map(all_estimators().get, IDS):
        assert all((declared.explanation, declared.equation, declared.fails_when, declared.citation))
        assert declared.equation.count("{") == declared.equation.count("}")
        assert all(p.parse(p.default) == p.default for p in describe(declared.parameters))


@each_estimator
@pytest.mark.parametrize("rate", [8, 15, 24])
def test_a_planted_rate_is_found_in_every_window(id, rate):
    widened = {"low_bpm": 6} if (id, rate) == ("burg", 8) else {}
    assert window_rates(planted(rate), id, **widened) == pytest.approx(rate, abs=1)


@each_estimator
@pytest.mark.parametrize("rate", [5, 60])
def test_the_ends_of_the_band_are_found_once_it_is_widened(id, rate):
    wide = {"low_bpm": 4, "high_bpm": 66}
    if id == "peak-conditioned":
        wide |= {"first_low_bpm": 4, "first_high_bpm": 66, "subinterval_s": 30}
    edr = planted(rate, heart_bpm=180, noise=0.05)
    assert np.median(window_rates(edr, id, **wide)) == pytest.approx(rate, abs=1)


@each_estimator
def test_a_ramp_is_followed(id):
    step = {"step_s": 5} if id == "burg" else {}
    error = window_rates(planted((10, 26)), id, **step) - (10 + 16 * (STARTS + 16) / 240)
    assert np.abs(error[1:-1]).max() < 1


@each_estimator
def test_no_rate_is_above_half_the_heart_rate(id):
    edr = planted(24)
    rate = estimate(replace(edr, max_rate_bpm=edr.max_rate_bpm / 2), id).rate_bpm
    assert not np.any(rate > 20 + 1e-9)


@each_estimator
@pytest.mark.parametrize("signals", [1, 100])
def test_any_number_of_signals_will_do(id, signals):
    rate = estimate(planted(15, duration_s=70, signals=signals), id).rate_bpm
    assert np.nanmedian(rate) == pytest.approx(15, abs=1)


@each_estimator
def test_a_signal_shorter_than_the_frame_gives_a_rate(id):
    track = estimate(planted(18, duration_s=20, noise=0.05), id)
    assert track.means(np.array([0.0]), np.array([20.0])) == pytest.approx(18, abs=1.5)


@each_estimator
@pytest.mark.parametrize("level", [0.0, 0.1, np.nan])
def test_a_constant_has_no_rate(id, level):
    edr = edr_from_continuous([np.full(2500, level)], 25, ["flat"])
    assert np.isnan(estimate(replace(edr, heart=edr.waveform), id).rate_bpm).all()


@each_estimator
def test_a_silent_stretch_has_no_rate_and_the_rest_keeps_its_own(id):
    edr = planted(15, duration_s=480)
    on, beats_on = edr.grid_s > 240, edr.times_s > 240
    half = replace(edr, values=edr.values * beats_on, signals=edr.signals * on, waveform=edr.waveform * on)
    silent, breathing = estimate(half, id).means(np.array([60.0, 360]), np.array([120.0, 420]))
    assert np.isnan(silent)
    assert breathing == pytest.approx(15, abs=1)


@each_estimator
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_unit_does_not_matter(id, scale):
    plain, scaled = (estimate(planted(15, duration_s=70, scale=s), id).rate_bpm for s in (1, scale))
    np.testing.assert_allclose(scaled, plain, atol=0.01)


@each_estimator
def test_an_empty_band_is_refused_by_name(id):
    with pytest.raises(ParameterError, match="low_bpm"):
        estimate(planted(15, duration_s=20), id, {"low_bpm": 30, "high_bpm": 20})


def any_value(parameter):
    if parameter.choices:
        return st.sampled_from(parameter.choices)
    if isinstance(parameter.default, bool):
        return st.booleans()
    return st.sampled_from([parameter.default, parameter.low, parameter.high])


@each_estimator
@settings(max_examples=15)
@given(data=st.data(), duration_s=st.sampled_from([2, 8, 9.3, 31, 75]), noise=st.sampled_from([0, 5]))
def test_any_admitted_settings_give_a_well_formed_track(id, data, duration_s, noise):
    declared = [p for p in describe(all_estimators()[id].parameters) if not p.name.endswith("_bpm")]
    values = data.draw(st.fixed_dictionaries({p.name: any_value(p) for p in declared}))
    low, high = data.draw(st.sampled_from([(4, 66), (9, 27), (4, 5), (60, 66)]))
    edr = planted(15, duration_s=duration_s, noise=noise)
    track = estimate(edr, id, {**values, "low_bpm": low, "high_bpm": high})
    assert len(track.times_s) == len(track.rate_bpm) > 0
    assert np.all(np.diff(track.times_s) > 0)
    found = track.rate_bpm[~np.isnan(track.rate_bpm)]
    assert np.all((found >= low - 1e-9) & (found <= min(high, 40) + 1e-9))
    if shown := track.spectrogram:
        assert shown.power.shape == (len(shown.times_s), len(shown.rates_bpm))
        assert np.all(shown.power >= 0)
    assert all(len(x) == len(y) < 2000 for step in track.steps for x, y in step.traces.values())
