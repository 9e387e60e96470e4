"""Simulated machines and gauges with the errors of real ones.

This shares no code with the estimator, so that a mistake in one cannot hide in the other. The sizes
of the errors are assumptions about workshop practice, in mm or degrees. The published rates depend
on the order in which random numbers are drawn here.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

import kinematics
from kinematics.arrays import Array
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number, Role

Settings = dict[str, float]

STEPS = 1440
GRID = np.arange(STEPS) * 360 / STEPS  # the angles of every curve here
DIAL_DEG = np.arange(36) * 10.0

# Each reading by hand draws its errors from these ranges.
PLAY = 0.05, 0.2
HANDWHEEL_STD_DEG = 0.5, 1
TILT_DEG = 5, 10
GAUGE_ZERO = -5, 5
MISREADINGS = 0.1, 0.5, 1  # one value is always misread, by one of these
DIAL_NOISE = 0.01
DIAL_TRAVEL = 10  # of a short gauge

# A log's errors. All but the play and the ripple are shares: of the speed, or of the stroke.
LOG_SPEED = 0.98, 1.02
LOG_RIPPLE_DEG = 0, 1
LOG_PLAY = 0.1
SENSOR_GAIN_STD = 0.01
SENSOR_BEND_STD = 0.004
SENSOR_NOISE = 0.003


@dataclass(frozen=True)
class Conditions:
    """How well a machine is built, and what else goes wrong when it is measured."""

    built_mm: float = 0.05  # the standard deviation of its lengths
    short_travel: bool = False  # the gauge cannot follow the whole stroke
    reversed_gauge: bool = False
    unmodelled: bool = False  # there are also errors that the estimator does not know


TOGETHER = Conditions()  # all the usual errors together, on a new machine
HARSH = Conditions(0.2, short_travel=True, reversed_gauge=True)
UNMODELLED = Conditions(unmodelled=True)


def numbers(machine: Machine, *roles: Role) -> list[Number]:
    """List the settings of these roles that can take any value in a range."""
    return [
        setting
        for setting in machine.settings.values()
        if isinstance(setting, Number) and setting.role in roles and not setting.whole
    ]


def curves(machine: Machine, settings: Mapping[str, float]) -> dict[Channel, Array]:
    """Give each channel's true position at the angles `GRID`."""
    cycle = kinematics.solve(machine.name, settings, STEPS)
    return {channel: np.array(cycle[channel.names[0]]) for channel in machine.channels}


def built(machine: Machine, std_mm: float, random: Generator) -> Settings:
    """Draw a machine as it was made: every length and pivot has its error, adjustments too."""
    return {
        setting.name: float(np.clip(setting.default + random.normal(0, std_mm), *setting.limits))
        for setting in numbers(machine, Role.ADJUSTMENT, Role.BUILT)
        if setting.unit == "mm"
    }


def with_play(curve: Array, play: float, at_once: bool) -> Array:
    """Give the curve of a part that has play, by following it step by step.

    The play is crossed `at_once` as the motion reverses, or else the part waits until it is taken
    up. A first turn is run only to take the play up.
    """
    lagged = np.empty(len(curve))
    lag = 0.0
    for _ in range(2):
        for index in range(len(curve)):
            step = curve[index] - curve[index - 1]
            if at_once and abs(step) > 1e-9:
                step *= 1e9  # any true motion crosses the whole play
            lag = min(max(lag + step, -play / 2), play / 2)
            lagged[index] = curve[index] - lag
    return lagged


def by_hand(
    channel: Channel, curve: Array, conditions: Conditions, mark: float, random: Generator
) -> Readings:
    """Read a dial gauge every 10°, on a handwheel whose zero mark is `mark` degrees off."""
    count = len(DIAL_DEG)
    play = random.uniform(*PLAY)
    shaft_deg = DIAL_DEG + mark + random.normal(0, random.uniform(*HANDWHEEL_STD_DEG), count)
    position = with_play(curve, play, at_once=random.random() < 0.5)
    if conditions.unmodelled:
        shaft_deg, position = _with_unmodelled_errors(shaft_deg, position, curve, play, random)

    value = np.interp(shaft_deg, GRID, position, period=360)
    value *= np.cos(np.radians(random.uniform(*TILT_DEG)))
    value += random.uniform(*GAUGE_ZERO) + random.normal(0, DIAL_NOISE, count)
    kept = np.ones(count, dtype=bool)
    if conditions.short_travel:
        value, kept = _with_end_stop(value, random)
    misread = random.integers(count)
    value[misread] += random.choice([-1, 1]) * random.choice(MISREADINGS)
    sign = -1 if conditions.reversed_gauge else 1
    return Readings(channel.name, DIAL_DEG[kept], (sign * value[kept]).round(2))


def _with_unmodelled_errors(
    shaft_deg: Array, position: Array, curve: Array, play: float, random: Generator
) -> tuple[Array, Array]:
    """The shaft's angles and the part's curve, with errors of forms that the estimator lacks."""
    load_phase, centre_phase, oval_phase, dial_phase = random.uniform(0, 2 * np.pi, 4)
    # The load, and not the motion, holds half the play on one side.
    load_side = np.sign(np.sin(np.radians(GRID) + load_phase))
    position = (position + curve) / 2 + play / 4 * load_side
    # The handwheel's scale is off centre, and oval.
    shaft_deg = shaft_deg + 0.5 * np.sin(np.radians(DIAL_DEG) + centre_phase)
    shaft_deg += 0.2 * np.sin(np.radians(2 * DIAL_DEG) + oval_phase)
    # The stand creeps, and the dial errs with each turn of its hand.
    creep = random.normal(0, 0.02) * GRID / 360
    dial_error = 0.01 * np.sin(2 * np.pi * position + dial_phase)
    return shaft_deg, position + creep + dial_error


def _with_end_stop(value: Array, random: Generator) -> tuple[Array, Array]:
    """The values of a gauge that runs out of travel, and which of them are written down."""
    # On a long stroke a longer gauge is used, which reaches two thirds of the readings.
    stop = max(value.min() + DIAL_TRAVEL, np.percentile(value, 67))
    kept = np.ones(len(value), dtype=bool)
    # Every other fitter notices the stop and leaves those readings out, and a tenth of the rest.
    if random.random() < 0.5:
        kept = (value <= stop) & (random.random(len(value)) > 0.1)
    return np.minimum(value, stop), kept


def logged(channel: Channel, curve: Array, rows: int, turns: float, random: Generator) -> Readings:
    """Log a sensor with its own gain, bend and noise, on a shaft whose speed ripples and is off."""
    angle_deg = np.linspace(0, 360 * turns, rows, endpoint=False)
    shaft_deg = angle_deg * random.uniform(*LOG_SPEED)
    ripple_deg = random.uniform(*LOG_RIPPLE_DEG)
    shaft_deg += ripple_deg * np.sin(np.radians(shaft_deg) + _any_phase(random))
    value = np.interp(shaft_deg, GRID, with_play(curve, LOG_PLAY, at_once=False), period=360)

    stroke = np.ptp(curve)
    within_stroke = (value - curve.min()) / stroke
    value *= 1 + random.normal(0, SENSOR_GAIN_STD)
    bend = stroke * random.normal(0, SENSOR_BEND_STD)
    value += bend * np.sin(5 * within_stroke + _any_phase(random))
    return Readings(channel.name, angle_deg, value + random.normal(0, SENSOR_NOISE * stroke, rows))


def _any_phase(random: Generator) -> float:
    """An angle in radians, from a little over a whole turn."""
    return random.uniform(0, 7)
