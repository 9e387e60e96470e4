"""Simulated machines and gauges with the errors of real ones. Nothing here is the estimator's."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

import kinematics
from kinematics.arrays import Array
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number, Role

Settings = dict[str, float]
STEPS = 1440
GRID = np.arange(STEPS) * 360 / STEPS


@dataclass(frozen=True)
class Conditions:
    built_mm: float = 0.05
    short_travel: bool = False
    reversed_gauge: bool = False
    unmodelled: bool = False


TOGETHER = Conditions()
HARSH = Conditions(0.2, short_travel=True, reversed_gauge=True)
UNMODELLED = Conditions(unmodelled=True)


def numbers(machine: Machine, *roles: Role) -> list[Number]:
    found = [each for each in machine.settings.values() if isinstance(each, Number)]
    return [each for each in found if each.role in roles and not each.whole]


def curves(machine: Machine, settings: Mapping[str, float]) -> dict[Channel, Array]:
    cycle = kinematics.solve(machine.name, settings, STEPS)
    return {channel: np.array(cycle[channel.names[0]]) for channel in machine.channels}


def built(machine: Machine, spread_mm: float, random: np.random.Generator) -> Settings:
    """Every length and pivot has its error, those of the adjustments too."""
    return {
        each.name: float(np.clip(each.default + random.normal(0, spread_mm), *each.limits))
        for each in numbers(machine, Role.ADJUSTMENT, Role.BUILT)
        if each.unit == "mm"
    }


def with_play(curve: Array, play: float, at_once: bool) -> Array:
    """The play is crossed as the motion reverses, or else the part waits until it is taken up."""
    lagged, lag = np.empty(len(curve)), 0.0
    for index in [*range(len(curve))] * 2:
        step = curve[index] - curve[index - 1]
        step *= 1e9 if at_once and abs(step) > 1e-9 else 1
        lag = min(max(lag + step, -play / 2), play / 2)
        lagged[index] = curve[index] - lag
    return lagged


def by_hand(
    channel: Channel, curve: Array, conditions: Conditions, mark: float, random: np.random.Generator
) -> Readings:
    """A dial gauge, read every 10°."""
    angles, play = np.arange(36) * 10.0, random.uniform(0.05, 0.2)
    shaft = angles + mark + random.normal(0, random.uniform(0.5, 1), 36)
    shown = with_play(curve, play, at_once=random.random() < 0.5)
    if conditions.unmodelled:
        turn = random.uniform(0, 2 * np.pi, 4)
        # The load, and not the motion, holds half the play on one side; the scale is off centre
        # and oval; the stand creeps; the dial errs with each turn of its hand.
        shown = (shown + curve) / 2 + play / 4 * np.sign(np.sin(np.radians(GRID) + turn[0]))
        shaft += 0.5 * np.sin(np.radians(angles) + turn[1])
        shaft += 0.2 * np.sin(np.radians(2 * angles) + turn[2])
        shown = (
            shown + random.normal(0, 0.02) * GRID / 360 + 0.01 * np.sin(2 * np.pi * shown + turn[3])
        )
    value = np.interp(shaft, GRID, shown, period=360) * np.cos(np.radians(random.uniform(5, 10)))
    value += random.uniform(-5, 5) + random.normal(0, 0.01, 36)
    kept = np.ones(36, dtype=bool)
    if conditions.short_travel:
        # The gauge reaches 10 mm, or with a longer one two thirds of the readings.
        stop = max(value.min() + 10, np.percentile(value, 67))
        if random.random() < 0.5:
            kept = (value <= stop) & (random.random(36) > 0.1)
        value = np.minimum(value, stop)
    value[random.integers(36)] += random.choice([-1, 1]) * random.choice([0.1, 0.5, 1])
    sign = -1 if conditions.reversed_gauge else 1
    return Readings(channel.name, angles[kept], (sign * value[kept]).round(2))


def logged(
    channel: Channel, curve: Array, rows: int, turns: float, random: np.random.Generator
) -> Readings:
    """A sensor with its own gain, bend and noise, on a shaft whose speed ripples and is 2 % off."""
    angles = np.linspace(0, 360 * turns, rows, endpoint=False)
    shaft = angles * random.uniform(0.98, 1.02)
    shaft += random.uniform(0, 1) * np.sin(np.radians(shaft) + random.uniform(0, 7))
    value = np.interp(shaft, GRID, with_play(curve, 0.1, at_once=False), period=360)
    place = (value - curve.min()) / np.ptp(curve)
    value *= 1 + random.normal(0, 0.01)
    value += np.ptp(curve) * random.normal(0, 0.004) * np.sin(5 * place + random.uniform(0, 7))
    return Readings(channel.name, angles, value + random.normal(0, 0.003 * np.ptp(curve), rows))
