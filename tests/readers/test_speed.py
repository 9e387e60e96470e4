"""The speed and the angles of logs whose true angles are known."""

import numpy as np
import pytest

import kinematics
from kinematics.machines import all_machines
from kinematics.readers.options import UnclearError
from kinematics.readers.rows.speed import find_rpm, steadied

CHANNELS = [
    (machine.name, channel.names[0]) for machine in all_machines() for channel in machine.channels
]
# It rises twice in a turn, nearly alike, so no log of it can tell a turn from half of one.
CHANNELS.remove(("compensator", "bar_y_mm"))


def log(machine, column, turns, rows_a_turn, wander=0.0, rpm=47.3):
    """Seconds, the true angles, and noisy readings."""
    random = np.random.default_rng(4)
    rows = round(turns * rows_a_turn)
    seconds = (np.arange(rows) + random.uniform(0, 0.3, rows)) * 60 / rpm / rows_a_turn
    steady = (seconds - seconds[0]) * rpm * 6
    angle = steady + wander * 2400 / (2 * np.pi) * (1 - np.cos(2 * np.pi * steady / 2400))
    curve = kinematics.solve(machine)[column]
    value = np.interp(angle + 77, np.arange(720) / 2, curve, period=360)
    return seconds, angle, value + random.normal(0, 0.004 * np.ptp(curve), rows)


@pytest.mark.parametrize(("machine", "column"), CHANNELS)
@pytest.mark.parametrize(
    ("turns", "rows", "wander", "within"),
    [(2.3, 90, 0, 0.004), (12.5, 23.7, 0, 0.001), (60, 200, 0.02, 0.001)],
)
def test_the_speed_is_found(machine, column, turns, rows, wander, within):
    seconds, _, value = log(machine, column, turns, rows, wander)
    assert find_rpm(seconds + 1000, value) == pytest.approx(47.3, rel=within)


def test_the_strongest_wave_need_not_be_the_turn():
    seconds = np.arange(2000) / 100
    value = np.sin(2 * np.pi * seconds) + 3 * np.sin(4 * np.pi * seconds + 1)
    assert find_rpm(seconds, value) == pytest.approx(60, rel=1e-3)


@pytest.mark.parametrize("kind", ["noise", "flat", "one turn", "ramp"])
def test_a_log_that_does_not_repeat_asks_for_the_speed(kind):
    seconds = np.arange(400) / 100
    value = {
        "noise": np.random.default_rng(0).normal(size=400),
        "flat": np.ones(400),
        "one turn": np.sin(seconds * np.pi / 2),
        "ramp": seconds,
    }[kind]
    with pytest.raises(UnclearError, match="state the speed"):
        find_rpm(seconds, value)


@pytest.mark.parametrize(("turns", "rows", "wander"), [(2, 90, 0), (40, 100, 0.01), (300, 5.3, 0)])
@pytest.mark.parametrize("error", [0.98, 1.02])
def test_drift_is_taken_out(turns, rows, wander, error):
    seconds, angle, value = log("sinkers", "sinker_mm", turns, rows, wander)
    steady = steadied((seconds - seconds[0]) * 47.3 * 6 * error, value)
    assert np.std(steady - angle) < 1 and abs(np.mean(steady - angle)) < 3


def test_true_angles_are_left_alone():
    _, angle, value = log("winder", "eye_mm", 20, 100, wander=0.02)
    assert steadied(angle, value) is angle
