"""Cams, events, limits and loads of a machine file, against closed forms."""

import numpy as np
import pytest

from kinematics.errors import InputError
from kinematics.machine_file import machine_from, templates
from kinematics.model.batch import Batch
from kinematics.model.checks import Status
from kinematics.plots.views import views_of
from tests.machine_file.files import changed, result_of, written

DEG = np.arange(360.0)
PHI = np.radians(DEG)
RADIAN_A_SECOND = 30 / np.pi


def pushed(cam, **more):
    return written(
        {"N": 7j},
        {"frame": "", "bar": "N"},
        [{"name": "bar", "point": "N"}],
        [{"slide": "N", "cam": cam}],
        slides=[{"point": "N", "angle_deg": 90}],
        speed_rpm=RADIAN_A_SECOND,
        **more,
    )


def test_sections_follow_their_laws_and_the_phase_brings_them_earlier():
    cam = [
        {"over_deg": 90, "to": 10},
        {"over_deg": 30},
        {"over_deg": 120, "to": -4, "law": "Harmonic"},
        {"over_deg": 120, "to": 0, "law": "cubic"},
    ]
    cycle = result_of(pushed(cam)).cycle
    assert cycle["bar_mm"][[0, 45, 100, 180, 240, 300]] - 7 == pytest.approx([0, 5, 10, 3, -4, -2])
    assert cycle["bar_m_s"][45] == pytest.approx(2 * 0.010 / (np.pi / 2))
    assert cycle["bar_m_s2"][120] == pytest.approx(-0.007 * 1.5**2)  # just after the jump
    moved = result_of(pushed(cam), n_phase_deg=20, n_lift_mm=28, n_rest_mm=1)
    assert moved.cycle["bar_mm"] == pytest.approx(np.roll(cycle["bar_mm"] - 7, -20) * 2 + 8)
    assert moved.figures["bar_peak_m_s2"] == pytest.approx(
        2 * np.pi * 0.02 / (np.pi / 2) ** 2, 1e-3
    )


def lift(angle):
    """A cycloidal rise of 10 mm over 120°, a dwell, the return and a dwell, with its rates."""
    k = np.clip([angle / 120, (angle - 180) / 120], 0, 1) * 2 * np.pi
    rates = k - np.sin(k), 3 * (1 - np.cos(k)), 9 * np.sin(k)
    return [10 / (2 * np.pi) * (up - down) for up, down in rates]


@pytest.mark.parametrize(("step", "noise"), [(10, 0.005), (5, 0.01), (1, 0.01), (5, 0)])
def test_a_measured_table_gives_usable_rates(step, noise):
    angle = np.arange(0, 361, step)
    dial = 3 + lift(angle)[0] + np.random.default_rng(1).normal(0, noise, len(angle))
    cycle = result_of(pushed(np.c_[angle, dial.round(2 if noise else 9)].tolist())).cycle
    found = cycle["bar_mm"] - 7, cycle["bar_m_s"] * 1000, cycle["bar_m_s2"] * 1000
    for own, true, share in zip(found, lift(DEG), (0.003, 0.02, 0.15), strict=True):
        assert np.abs(own - true).max() < share * np.abs(true).max()


@pytest.mark.parametrize(("step", "haste"), [(30, 1), (10, 3)])
def test_a_quick_rise_in_a_short_table_is_not_taken_for_scatter(step, haste):
    angle = np.arange(0, 360, step)
    dial = lift(angle * haste)[0].round(2)
    cycle = result_of(pushed(np.c_[angle, dial].tolist())).cycle
    assert cycle["bar_mm"][angle] - 7 == pytest.approx(dial, abs=0.1)


def test_a_slip_of_the_pen_in_a_table_is_named():
    angle = np.arange(0, 360, 10)
    with pytest.raises(InputError, match="at 70°"):
        machine_from(pushed(np.c_[angle, lift(angle)[0] + 2 * (angle == 70)].tolist()))


WAVE = [{"over_deg": 180, "to": to, "law": "harmonic"} for to in (20, 0)]  # 17 − 10·cos φ
EVENTS = [
    {"name": "low", "channel": "bar", "below": 12},
    {"name": "top", "channel": "bar", "dwell": "highest", "within": 10 - 10 * np.cos(np.pi / 9)},
    {"name": "falling", "channel": "bar", "moving": "down"},
    {"name": "hook", "from_deg": 350, "to_deg": 50},
]


def test_events_give_phases_and_limits_give_checks():
    limits = [
        {"first": "low ends", "then": "top starts", "at_least": 90},
        {"first": "low ends", "then": "hook ends", "at_least": 0, "advice": "Turn the cam."},
        {"figure": "top_deg", "at_least": 20, "at_most": 30, "warn": True},
    ]
    result = result_of(pushed(WAVE, events=EVENTS, limits=limits))
    spans = {"Low": (300, 420), "Top": (160, 200), "Falling": (180, 360), "Hook": (350, 410)}
    assert {phase.label: phase[1:] for phase in result.phases} == {
        label: pytest.approx(span, abs=0.01) for label, span in spans.items()
    }
    assert [check.value for check in result.checks] == pytest.approx([100, -10, 40], abs=0.01)
    assert [check.status for check in result.checks] == [Status.PASS, Status.FAIL, Status.WARN]
    assert result.checks[1].message.endswith("Turn the cam.")
    swept = Batch(result.machine, {"n_phase_deg": [0, 30]}).figures(["low_to_hook_deg"])
    assert swept["low_to_hook_deg"] == pytest.approx([-10, 20], abs=0.01)
    assert result_of(result.machine.file, low_level_mm=0).checks[0].status is Status.FAIL


@pytest.mark.parametrize("name", ["slider-crank", "take-up"])
def test_without_limits_no_check_passes(name):
    result = result_of(changed(name, limits=None))
    assert result.checks == []
    assert not any("kept" in view.answer(result) for view in views_of(result.machine))


def test_a_machine_with_no_bearing_has_its_loads():
    result = result_of(pushed(WAVE, masses=[{"point": "N", "kg": 2}]))
    torque = 2 * (9.80665 + 0.01 * np.cos(PHI)) * 0.01 * np.sin(PHI)
    assert result.tables["loads"]["drive_torque_nm"].to_numpy() == pytest.approx(torque, abs=1e-9)
    assert all(chart.draw(result, None).data for chart in views_of(result.machine)[0].charts)


def test_the_drive_torque_is_the_power_that_masses_and_forces_take():
    result = result_of(templates()["slider-crank"], 3600)
    angle, omega = np.radians(result.cycle["angle_deg"]), 20 * np.pi
    pin = 0.03 * np.exp(1j * angle)
    slider = pin.real + np.sqrt(0.01 - pin.imag**2)

    def rate(values):
        return (np.roll(values, -1) - np.roll(values, 1)) / (2 * angle[1]) * omega

    middle, tilt = (pin + slider) / 2, np.angle(slider - pin)
    rod = 0.15 * (abs(rate(middle)) ** 2 / 2 + 0.01 / 24 * rate(tilt) ** 2 + 9.80665 * middle.imag)
    power = rate(rod + 0.4 * rate(slider) ** 2 / 2) + 10 * rate(slider) ** 2
    torque = result.tables["loads"]["drive_torque_nm"].to_numpy()
    assert torque == pytest.approx(power / omega, abs=1e-4)
    assert result.settings["force_limit_n"] == result.checks[0].limit == 500


def test_a_centre_an_inertia_and_a_moment_on_a_cams_lever():
    text = written(
        {"O": 10, "A": 10 + 50j},
        {"frame": "O", "lever": "A O"},
        "A",
        [{"link": "lever", "cam": WAVE}],
        masses=[{"link": "lever", "kg": 2, "centre": [40, 0], "kg_m2": 0.5}],
        forces=[{"link": "lever", "moment_nm": -3}],
        speed_rpm=RADIAN_A_SECOND,
    )
    turn, spin, spin_rate = np.radians([10 - 10 * np.cos(PHI), 10 * np.sin(PHI), 10 * np.cos(PHI)])
    moment = 3 + 2 * 9.80665 * 0.03 * np.cos(turn) + (0.5 + 2 * 0.03**2) * spin_rate
    torque = result_of(text).tables["loads"]["drive_torque_nm"].to_numpy()
    assert torque == pytest.approx(moment * spin, abs=1e-9)
