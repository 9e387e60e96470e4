"""What a good machine must meet, and how near to that a machine with given errors comes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.errors import InputError, quoted, unknown_name
from kinematics.inference.trials import COARSE_DEG, Moves, Trials
from kinematics.loads.declaration import find_loads
from kinematics.model.channels import Channel
from kinematics.model.checks import Bound, Check, Status, Verdict
from kinematics.model.run import Run
from kinematics.model.spot_readings import SETTING_STD

# A working part's default tolerance: this share of its stroke, but no less than a dial and a
# handwheel can show, in mm or degrees.
STROKE_SHARE = 0.02
MIN_TOLERANCE = 0.1
JAMMED = 10.0  # times the tolerance: how far off a machine counts that cannot turn
# Errors of an adjustment that are tried, as shares of its slider. The last is a large fault.
ERROR_SHARES = np.array([0.004, 0.015, 0.04, 0.08, 0.15])
# A large fault that uses less of a tolerance than this has no bearing on it.
MIN_BEARING = 0.1


class LineKind(StrEnum):
    """What a line of the check sheet is about."""

    PART = "part"  # a working part, which must follow its curve
    FIGURE = "figure"  # a value that no curve shows, such as a height
    ADJUSTMENT = "adjustment"
    CHECK = "check"  # one of the machine's own checks


@dataclass(frozen=True, eq=False)
class Requirement:
    """One thing that must hold. A machine's *use* of it is 0 at best, and 1 at the limit."""

    kind: LineKind
    name: str
    label: str
    unit: str
    should_be: float  # for a part, its stroke
    tolerance: float  # for a check, the way from `should_be` to the limit
    bound: Bound | None = None  # of a check

    @property
    def is_warning(self) -> bool:
        """Whether a machine that goes beyond it only gets a warning."""
        return self.bound is not None and self.bound.status is Status.WARN

    def use(self, errors: Array) -> Array:
        """Give the use of it as (variants,), from the errors that `Requirements` gives."""
        return np.asarray((errors if self.bound else np.abs(errors)).max(axis=-1))


class Evaluation(NamedTuple):
    """Variants of a machine, against its requirements."""

    # For each requirement, as multiples of its tolerance: (variants, angles) or (variants, 1).
    errors: dict[Requirement, Array]
    curves: dict[Channel, Array]  # of the working parts, (variants, angles), in mm or degrees
    numbers: dict[str, Array]  # the figures that can be read or are checked, (variants,)

    def use(self, requirement: Requirement) -> Array:
        """Give each variant's use of a requirement: beyond 1 it is not met."""
        return requirement.use(self.errors[requirement])


def default_tolerance(stroke: float) -> float:
    """Give a working part's tolerance, to two digits so that it can be signed.

    >>> default_tolerance(152.93), default_tolerance(1.98)
    (3.1, 0.1)
    """
    return float(f"{max(STROKE_SHARE * stroke, MIN_TOLERANCE):.2g}")


class Requirements:
    """The requirements on a machine that should be as `trials` has it.

    `tolerances` replaces the default ones, by the name of a working part or of a figure.
    """

    def __init__(self, trials: Trials, tolerances: Mapping[str, float]) -> None:
        self.trials = trials
        machine = trials.machine
        self.result = trials.result
        self.parts = machine.parts_to_gauge
        self.should_curves = trials.curves(self.parts, [{}], COARSE_DEG)
        self.all = [*self._of_parts(tolerances), *self._of_figures(tolerances)]
        for name, tolerance in tolerances.items():
            _check_tolerance(name, tolerance, [requirement.name for requirement in self.all])
        for check in self.motion_checks:
            self.all += self._of_check(check)

    @property
    def binding(self) -> list[Requirement]:
        """The requirements without which the machine is not good: all but the warnings."""
        return [requirement for requirement in self.all if not requirement.is_warning]

    @cached_property
    def motion_checks(self) -> list[Check]:
        """The checks that gauges have a bearing on. Forces rest on masses that nobody weighs."""
        loads = find_loads(self.trials.machine)
        of_loads = {figure.name for figure in loads.figures} if loads else set()
        checks = self.trials.machine.checks.values()
        return [check for check in checks if check.figure not in of_loads]

    @cached_property
    def tripped_by_settings(self) -> list[Verdict]:
        """The checks that the machine does not pass even as it should be.

        A warning that it has at its standard settings too is its design's, and does not count.
        """
        machine = self.trials.machine
        verdicts = self.result.checks
        tripped = [verdict for verdict in verdicts if verdict.status is not Status.PASS]
        standard = Run(machine, machine.defaults)
        return [
            verdict
            for verdict in tripped
            if verdict.status is Status.FAIL
            or machine.checks[verdict.name].verdict(standard).status is Status.PASS
        ]

    def _of_parts(self, tolerances: Mapping[str, float]) -> list[Requirement]:
        requirements = []
        for part in self.parts:
            stroke = self.result.figure(part.figures[0].name) or 360.0  # none if it goes round
            tolerance = tolerances.get(part.name, default_tolerance(stroke))
            requirements.append(
                Requirement(LineKind.PART, part.name, part.label, part.unit, stroke, tolerance)
            )
        return requirements

    def _of_figures(self, tolerances: Mapping[str, float]) -> list[Requirement]:
        requirements = []
        for spot in self.trials.machine.spot_readings:
            if spot.tolerance is None or (value := self.result.figure(spot.name)) is None:
                continue
            figure = self.trials.machine.figure(spot.name)
            tolerance = tolerances.get(spot.name, spot.tolerance)
            requirements.append(
                Requirement(LineKind.FIGURE, spot.name, figure.label, figure.unit, value, tolerance)
            )
        return requirements

    def _of_check(self, check: Check) -> list[Requirement]:
        """One for each bound that the machine keeps as it should be."""
        run, machine = self.result.run, self.trials.machine
        value = float(run.number(check.figure)[0])
        unit = (machine.settings.get(check.figure) or machine.figure(check.figure)).unit
        slacks = {bound: float(check.slack(run, bound)[0]) for bound in check.bounds}
        return [
            Requirement(LineKind.CHECK, check.name, check.label, unit, value, slack, bound)
            for bound, slack in slacks.items()
            if slack > 0
        ]

    def evaluate(self, variants: Sequence[Moves]) -> Evaluation:
        """Work out the variants with the true model, and set them against every requirement."""
        machine = self.trials.machine
        names = [spot.name for spot in machine.spot_readings]
        for check in self.motion_checks:
            names += [check.figure, *(bound.limit for bound in check.bounds)]
        curves, numbers = self.trials.coarse_turns(self.parts, list(dict.fromkeys(names)), variants)
        errors = {}
        for requirement in self.all:
            error = self._error(requirement, curves, numbers) / requirement.tolerance
            errors[requirement] = np.nan_to_num(error, nan=JAMMED)
        return Evaluation(errors, curves, numbers)

    def _error(
        self, requirement: Requirement, curves: dict[Channel, Array], numbers: dict[str, Array]
    ) -> Array:
        machine = self.trials.machine
        if requirement.kind is LineKind.PART:
            part = machine.channel(requirement.name)
            error = curves[part] - self.should_curves[part]
            return np.asarray(error - error.mean(axis=1, keepdims=True))  # a gauge has any zero
        if bound := requirement.bound:
            figure = numbers[machine.checks[requirement.name].figure]
            slack = bound.sign * (figure - numbers[bound.limit])
            return np.asarray(requirement.tolerance - slack)[:, None]
        error = (numbers[requirement.name] - requirement.should_be)[:, None]
        return half_turn(error) if machine.figure(requirement.name).place else np.asarray(error)

    @cached_property
    def _with_errors(self) -> Evaluation:
        """The machine with each adjustment in turn off by each of `ERROR_SHARES`, either way."""
        trials = self.trials
        return self.evaluate(
            [
                {name: sign * share * trials.span(name)}
                for name in trials.adjustments
                for sign in (1, -1)
                for share in ERROR_SHARES
            ]
        )

    def _by_adjustment(self, values: Array) -> dict[str, Array]:
        """Sort one value for each variant of `_with_errors` into (2 signs, shares) by name."""
        shape = len(self.trials.adjustments), 2, len(ERROR_SHARES)
        return dict(zip(self.trials.adjustments, values.reshape(shape), strict=True))

    @cached_property
    def bearing(self) -> dict[Requirement, set[str]]:
        """For each requirement, the adjustments whose fault would tell on it."""
        bearing = {}
        for requirement, errors in self._with_errors.errors.items():
            sizes = self._by_adjustment(np.abs(errors).max(axis=1))
            bearing[requirement] = {name for name in sizes if sizes[name].max() > MIN_BEARING}
        return bearing

    def shown_by(self, name: str) -> set[str]:
        """Give the adjustments on which a reading of a channel, figure or setting has a bearing."""
        machine = self.trials.machine
        if name in machine.settings:
            return {name}
        if name not in machine.figures:
            return set(self.trials.shaping([machine.channel(name)]))
        return _settings_behind(self.trials, name)

    @cached_property
    def adjustment_tolerances(self) -> dict[str, float]:
        """The adjustments that matter, each with the error at which it alone spoils the machine.

        One matters if it is a length or an angle, and a fault in it would tell on a working part
        or a figure, or would fail a check. A speed, a tension or a thread's count is no screw.
        """
        if not self.binding:
            return {}
        uses = [self._with_errors.use(requirement) for requirement in self.binding]
        worst = self._by_adjustment(np.max(uses, axis=0))
        measured = [self.bearing[required] for required in self.binding if not required.bound]
        tolerances = {}
        for name, use in worst.items():
            tells = use.max() > 1 or any(name in names for names in measured)
            if tells and self.trials.number(name).unit in SETTING_STD:
                rising = np.maximum.accumulate(use.max(axis=0))
                share = np.interp(1, [0, *rising], [0, *ERROR_SHARES])
                tolerances[name] = float(f"{share * self.trials.span(name):.2g}")
        return tolerances


def _check_tolerance(name: str, tolerance: float, known: Sequence[str]) -> None:
    if name not in known:
        raise unknown_name("working part or figure with a tolerance called", name, known)
    if not 0 < tolerance < np.inf:
        raise InputError(f"The tolerance of {name} must be above 0, not {quoted(tolerance)}.")


@lru_cache(maxsize=64)
def _settings_behind(trials: Trials, figure: str) -> set[str]:
    """The adjustments that change a figure by more than rounding."""
    nudges = [{name: ERROR_SHARES[2] * trials.span(name)} for name in trials.adjustments]
    values = trials.figure(figure, [{}, *nudges])
    same = np.isclose(values[1:], values[0], rtol=0, atol=1e-3)
    return {name for name, unchanged in zip(trials.adjustments, same, strict=True) if not unchanged}


def requirements_of(trials: Trials, tolerances: Mapping[str, float]) -> Requirements:
    """Give the requirements. The last few are kept, with all that they have worked out."""
    return _kept_requirements(trials, tuple(tolerances.items()))


@lru_cache(maxsize=8)
def _kept_requirements(trials: Trials, tolerances: tuple[tuple[str, float], ...]) -> Requirements:
    return Requirements(trials, dict(tolerances))
