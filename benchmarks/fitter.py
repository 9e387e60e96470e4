"""A simulated fitter at a simulated machine, who does just as told. Nothing here is the adviser's.

The errors of the machine and of the gauge are those of `real_machine.py`.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import brentq

from benchmarks import real_machine as real
from kinematics.arrays import DEGREE, Array, half_turn
from kinematics.errors import InputError
from kinematics.job.steps import CurveStep, GaugedMove, JobStep, MoveStep, SpotStep, ZeroStep
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role

# The standard deviations of the fitter's own errors.
SETTING_STD = {"mm": 0.2, "°": 2.0}
FIGURE_STD = {"mm": 0.05, "°": 1.0}
BY_EYE_STD = 0.2  # as a share of the move
GAUGE_STD = 0.015
HOLD_STD_DEG = 0.7
MARK_STD_DEG = 0.75

FAULT_SHARES = 0.05, 0.15  # of a slider
WRONG_ZERO_SHARE = 0.15  # of the sound machines
BAD_RATIO = 2  # times the tolerance
# The parts that must follow their curves. On other machines they are the channels that are shown.
WORKING_PARTS = {
    "feed": ("bottom_x", "top_x", "bottom_y", "top_y", "needle"),
    "compensator": ("path",),
}


def curves_of(machine: Machine, settings: real.Settings) -> dict[str, Array]:
    """Give each channel's position at the angles of `real.GRID`."""
    cycle = Result(machine, settings, real.STEPS).cycle
    return {channel.name: np.array(cycle[channel.names[0]]) for channel in machine.channels}


def working_parts(machine: Machine) -> tuple[str, ...]:
    """Give the channels by which the machine is judged."""
    shown = tuple(channel.name for channel in machine.channels if channel.shown)
    return WORKING_PARTS.get(machine.name, shown)


def deviation_ratio(
    machine: Machine, settings: real.Settings, right: real.Settings | None = None
) -> float:
    """Give how far the worst working part is from its curve, as a multiple of its tolerance.

    That is the curve of the machine with the settings `right`, or else with the standard ones.
    """
    should_be = curves_of(machine, right or {})
    actual = curves_of(machine, settings)
    ratios = []
    for part in working_parts(machine):
        deviation = actual[part] - should_be[part]
        tolerance = max(0.02 * np.ptp(should_be[part]), 0.1)
        ratios.append(np.abs(deviation - deviation.mean()).max() / tolerance)
    return float(max(ratios))


def fails_a_check(
    machine: Machine, settings: real.Settings, right: real.Settings | None = None
) -> bool:
    """Say whether a check fails that does not at the settings `right`, or the standard ones."""
    pairs = zip(Result(machine, settings).checks, Result(machine, right or {}).checks, strict=True)
    return any(
        actual.status is Status.FAIL and standard.status is not Status.FAIL
        for actual, standard in pairs
    )


@dataclass
class SimulatedMachine:
    """A real machine as it stands, with a fitter at it. `mark` is the error of its zero."""

    machine: Machine
    settings: real.Settings
    mark: float
    conditions: real.Conditions
    random: np.random.Generator
    right: real.Settings = field(default_factory=dict)  # of its type, where the model is wrong

    @property
    def ratio(self) -> float:
        """The worst working part's deviation, as a multiple of its tolerance."""
        return deviation_ratio(self.machine, self.settings, self.right)

    @property
    def is_good(self) -> bool:
        """Whether every working part is within its tolerance, and no check fails."""
        return self.ratio <= 1 and not fails_a_check(self.machine, self.settings, self.right)

    @property
    def is_bad(self) -> bool:
        """Whether a working part is twice its tolerance off, or a check fails."""
        return self.ratio >= BAD_RATIO or fails_a_check(self.machine, self.settings, self.right)

    def take(self, step: JobStep) -> JobStep:
        """Do as a step says, and give it back with what was read."""
        match step:
            case CurveStep():
                return self._read_curve(step)
            case SpotStep():
                return replace(step, value=round(self._read_value(step.name), 2))
            case MoveStep():
                self._move(step)
            case ZeroStep():
                self.mark = self.random.normal(0, MARK_STD_DEG)
        return step

    def _value(self, name: str) -> float:
        return float(self.settings.get(name, self.machine.defaults[name]))

    def _moved(self, name: str, change: float) -> real.Settings:
        setting = self.machine.settings[name]
        value = self._value(name) + change
        if isinstance(setting, Number) and setting.timing:  # a crank can be turned right round
            value = setting.default + float(half_turn(value - setting.default))
        return {**self.settings, name: value}

    def _read_curve(self, step: CurveStep) -> CurveStep:
        curve = curves_of(self.machine, self.settings)[step.channel]
        channel = self.machine.channel(step.channel)
        readings = real.by_hand(channel, curve, self.conditions, self.mark, self.random)
        return replace(step, readings=readings)

    def _read_value(self, name: str) -> float:
        if name in self.machine.settings:
            setting = self.machine.settings[name]
            assert isinstance(setting, Number)
            value = self._value(name) + self.random.normal(0, SETTING_STD[setting.unit])
            return float(np.clip(value, *setting.limits))  # nobody writes a thickness below zero
        figure = self.machine.figure(name)
        value = Result(self.machine, self.settings).figure(name) or 0.0
        if figure.place:
            value -= self.mark
        return value + self.random.normal(0, FIGURE_STD[figure.unit])

    def _move(self, step: MoveStep) -> None:
        change = self._change_by_gauge(step, step.gauge) if step.gauge else None
        if change is None:
            change = step.by * self.random.normal(1, BY_EYE_STD)
        moved = self._moved(step.setting, change)
        if can_turn(self.machine, moved):  # else the fitter feels it jam, and puts it back
            self.settings = moved

    def _change_by_gauge(self, step: MoveStep, gauge: GaugedMove) -> float | None:
        """Turn the way that was told until the dial has moved enough. None if it never does."""
        held = gauge.hold_deg + self.mark + self.random.normal(0, HOLD_STD_DEG)
        tilt = np.cos(self.random.uniform(5, 10) * DEGREE)
        wanted = (gauge.by + self.random.normal(0, GAUGE_STD)) / tilt

        def dial(change: float) -> float:
            curve = curves_of(self.machine, self._moved(step.setting, change))[gauge.channel]
            return float(np.interp(held, real.GRID, curve, period=360))

        start = dial(0)
        for share in (0.8, 1.0, 1.1, 1.3, 1.7, 2.5):
            try:
                if (dial(share * step.by) - start) / wanted >= 1:
                    return brentq(
                        lambda change: dial(change) - start - wanted, 0, share * step.by, rtol=1e-3
                    )
            except InputError:
                break
        return None


def can_turn(machine: Machine, settings: real.Settings) -> bool:
    """Say whether the settings are in range, and give a full turn."""
    try:
        Result(machine, settings)
    except InputError:
        return False
    return True


def screws(machine: Machine) -> list[Number]:
    """Give the adjustments in mm or degrees that move any part."""
    standard = curves_of(machine, {})

    def moves_a_part(number: Number) -> bool:
        nudged = curves_of(machine, {number.name: number.default + 0.01 * np.ptp(number.usual)})
        return any(np.abs(nudged[name] - standard[name]).max() > 1e-6 for name in standard)

    numbers = real.numbers(machine, Role.ADJUSTMENT)
    return [number for number in numbers if number.unit in SETTING_STD and moves_a_part(number)]


def _built_like(
    machine: Machine, right: real.Settings, std_mm: float, random: np.random.Generator
) -> real.Settings:
    """Draw a machine as it was made, of a type that has the settings `right`."""
    settings = real.built(machine, std_mm, random)
    for name, value in right.items():
        standard = float(machine.defaults[name])
        settings[name] = settings.get(name, standard) + value - standard
    return settings


def sound_machine(
    machine: Machine,
    conditions: real.Conditions,
    random: np.random.Generator,
    right: real.Settings | None = None,
) -> SimulatedMachine:
    """Build a machine with no adjustment off. On a few, the handwheel's zero is far out."""
    mark = random.normal(0, MARK_STD_DEG)
    if random.random() < WRONG_ZERO_SHARE:
        mark = random.choice([-1, 1]) * random.uniform(25, 180)
    right = right or {}
    settings = _built_like(machine, right, conditions.built_mm, random)
    while not can_turn(machine, settings):
        settings = _built_like(machine, right, conditions.built_mm, random)
    return SimulatedMachine(machine, settings, mark, conditions, random, right)


def faulty_machine(
    machine: Machine,
    conditions: real.Conditions,
    random: np.random.Generator,
    right: real.Settings | None = None,
) -> SimulatedMachine:
    """Build a machine that is bad, as one to three adjustments are off."""
    numbers = screws(machine)
    right = right or {}
    while True:
        settings = _built_like(machine, right, conditions.built_mm, random)
        for index in random.permutation(len(numbers))[: random.integers(1, 4)]:
            number = numbers[index]
            fault = random.choice([-1, 1]) * random.uniform(*FAULT_SHARES) * np.ptp(number.usual)
            settings[number.name] = settings.get(number.name, number.default) + float(fault)
        mark = random.normal(0, MARK_STD_DEG)
        built = SimulatedMachine(machine, settings, mark, conditions, random, right)
        if can_turn(machine, settings) and built.is_bad:
            return built
