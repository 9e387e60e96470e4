"""The check sheet of a job. A line is good only if readings have shown it to be."""

from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.job.findings import Findings, MachineDraws
from kinematics.job.requirements import LineKind, Requirement
from kinematics.job.steps import MoveStep
from kinematics.job.wrong_model import is_too_rough
from kinematics.model.checks import Check, Status

# These probabilities were chosen by trial with the simulated fitter of `benchmarks/whole_job.py`.
# A line is good if it is out with no more than this probability.
MAX_RISK = 0.1
# Near its limit no gauge can be that sure. So it is also good with this greater risk, if it is
# almost certainly within so many times its tolerance, and no move is in sight.
MAX_NEAR_RISK = 0.3
NEAR_USE = 1.5
MAX_FAR_RISK = 0.03
MAX_FAIL_RISK = 0.03  # of a check that fails, which may mean a broken needle
MAX_ADJUSTMENT_RISK = 0.04  # a quarter of what it is before any reading
MIN_OUT = 0.7  # a line is out with at least this probability
# A warning must be surer. Its figure may hang on a ripple that is smaller than the play, as a dwell
# does, and a sound machine would else be trimmed for it.
MIN_WARNING_OUT = 0.9
# A setting is surely off if it lies to one side with this probability, which is 2.3 deviations.
SURE = 0.99
WORTH_MOVING = 0.7  # of its tolerance
PLAINLY_OFF = 0.4  # the same, and it must be beyond this error of making too
MAKING_TOLERANCE_MM = 0.25
WELL_KNOWN = 0.8  # the same, for its standard deviation
MAX_MOVE_MISSED = 0.5  # of a move: the sheet says so if the later readings differ by more


class LineState(StrEnum):
    """How a line of the check sheet stands."""

    GOOD = "good"
    OUT = "out"
    NOT_CHECKED = "not_checked"


class Measured(NamedTuple):
    """A value as the readings show it, with half the width of its 95 % interval."""

    value: float
    half_width: float


class SheetLine(NamedTuple):
    """One line. `found` and `left` are None where the readings do not show them.

    For a working part they are its greatest distance from its curve, which should be 0.
    For a check, `tolerance` is None, and `limit` is the nearest limit. `limit_sign` is +1 if
    the value must stay above it, −1 if below, and 0 if that is not stated.
    """

    kind: LineKind
    name: str
    label: str
    unit: str
    should_be: float | None
    tolerance: float | None
    found: Measured | None
    left: Measured | None
    state: LineState
    limit: float | None = None
    limit_sign: int = 0


class UnseenMove(NamedTuple):
    """An adjustment that was moved `by` so much in all, though the readings show another change."""

    name: str
    by: float
    seen: float


class CheckSheet:
    """The state of every requirement and adjustment, and the lines that show them."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.requirements = findings.requirements

    @cached_property
    def needs_master(self) -> bool:
        """Whether the dimensions are too rough to judge a machine by its curves."""
        return is_too_rough(self.findings)

    def _off_by_more_than(self, share: float) -> list[str]:
        now = self.findings.now
        return [
            name
            for name, tolerance in self.findings.adjustments.items()
            if name in self.findings.shown
            and is_one_sided(now.of(name))
            and abs(np.median(now.of(name))) > share * tolerance
        ]

    @cached_property
    def surely_off(self) -> list[str]:
        """The adjustments that are now off to a known side, by more than their tolerance."""
        return self._off_by_more_than(1)

    @cached_property
    def worth_moving(self) -> list[str]:
        """Those, and the ones that are off to a known side and near to their tolerance."""
        return self._off_by_more_than(WORTH_MOVING)

    def warnings_at_risk(self, risk: float = MAX_NEAR_RISK) -> list[Requirement]:
        """List the warnings that the machine has with more than a given probability."""
        now = self.findings.now
        warnings = [requirement for requirement in self.requirements.all if requirement.is_warning]
        return [warning for warning in warnings if now.probability_beyond(warning) > risk]

    @cached_property
    def behind_warnings(self) -> list[str]:
        """The adjustments that are plainly off, though within their tolerance, and risk a warning.

        A crank that is 3° ahead leaves the sinker within its tolerance, and yet halves its dwell.
        """
        findings = self.findings
        at_risk = self.warnings_at_risk(MAX_RISK)
        return [
            name
            for name in self._off_by_more_than(PLAINLY_OFF)
            if findings.is_beyond_making(name, MAKING_TOLERANCE_MM)
            and any(name in self.requirements.bearing[requirement] for requirement in at_risk)
        ]

    def is_well_known(self, name: str) -> bool:
        """Say whether an adjustment is known closely enough for one move to put it right."""
        return bool(self.findings.now.of(name).std() < WELL_KNOWN * self.findings.adjustments[name])

    @cached_property
    def states(self) -> dict[Requirement, LineState]:
        """How each requirement stands now."""
        return {requirement: self._state(requirement) for requirement in self.requirements.all}

    def _state(self, requirement: Requirement) -> LineState:
        findings = self.findings
        bearing = self.requirements.bearing[requirement]
        covered = findings.is_covered(requirement)
        # On a rough model, only a sure fault shows a part to be out. Its curve alone cannot.
        is_shown = (covered and not self.needs_master) or not bearing.isdisjoint(self.surely_off)
        min_out = MIN_WARNING_OUT if requirement.is_warning else MIN_OUT
        if is_shown and findings.now.probability_beyond(requirement) >= min_out:
            return LineState.OUT
        trusted = findings.fit.explained and bearing.isdisjoint(findings.unconfirmed)
        can_be_bettered = not bearing.isdisjoint(self.worth_moving)
        if covered and trusted and _is_met(findings.now, requirement, can_be_bettered):
            return LineState.GOOD
        return LineState.NOT_CHECKED

    def adjustment_state(self, name: str) -> LineState:
        """Give how an adjustment stands. It is good if all that it bears on is shown to be good."""
        findings = self.findings
        served = [
            requirement
            for requirement in self.requirements.binding
            if name in self.requirements.bearing[requirement]
        ]
        if served and all(self.states[required] is LineState.GOOD for required in served):
            return LineState.GOOD
        if name in self.surely_off:
            return LineState.OUT
        risk = np.mean(np.abs(findings.now.of(name)) > findings.adjustments[name])
        trusted = findings.fit.explained and name in findings.shown - findings.unconfirmed
        # A height is set by the height itself, which no curve shows.
        heights = [required for required in served if required.kind is LineKind.FIGURE]
        trusted = trusted and all(map(findings.is_covered, heights))
        # One that bears on nothing is on the sheet only because it was read or moved.
        if trusted and (risk <= MAX_ADJUSTMENT_RISK or not served):
            return LineState.GOOD
        return LineState.NOT_CHECKED

    @property
    def all_good(self) -> bool:
        """Whether all that matters is shown to be good, and no warning has surely come up."""
        binding = [self.states[requirement] for requirement in self.requirements.binding]
        adjustments = [self.adjustment_state(name) for name in self.findings.adjustments]
        none_out = LineState.OUT not in self.states.values() and not self.behind_warnings
        return none_out and set(binding + adjustments) == {LineState.GOOD}

    @cached_property
    def lines(self) -> list[SheetLine]:
        """The working parts, the figures, the adjustments and then the checks."""
        measured = [requirement for requirement in self.requirements.all if not requirement.bound]
        return [
            *map(self._measured_line, measured),
            *map(self._adjustment_line, self.findings.adjustments),
            *map(self._check_line, self.findings.machine.checks.values()),
        ]

    @property
    def counted(self) -> list[SheetLine]:
        """The lines that count in "5 of 9 checked". A check is calculated, and so does not."""
        return [line for line in self.lines if line.kind is not LineKind.CHECK]

    @property
    def unseen_moves(self) -> list[UnseenMove]:
        """The moves that the later readings do not bear out, as when a clamp has slipped."""
        findings = self.findings
        moves = [step for step in findings.taken if isinstance(step, MoveStep)]
        unseen = []
        for name in dict.fromkeys(move.setting for move in moves):
            if name in findings.unconfirmed or not findings.fit.explained:
                continue
            sizes = [move.by for move in moves if move.setting == name]
            seen = float(np.median(findings.now.of(name)) - np.median(findings.found.of(name)))
            if abs(seen - sum(sizes)) > MAX_MOVE_MISSED * max(map(abs, sizes)):
                unseen.append(UnseenMove(name, sum(sizes), seen))
        return unseen

    def _measured_line(self, requirement: Requirement) -> SheetLine:
        state = self.states[requirement]
        is_part = requirement.kind is LineKind.PART

        def value_in(draws: MachineDraws) -> Measured:
            errors = draws.evaluation.errors[requirement] * requirement.tolerance
            middle = np.median(errors, axis=0)
            worst = np.abs(middle).argmax()
            value = abs(middle[worst]) if is_part else requirement.should_be + middle[worst]
            return Measured(float(value), summary_of(errors[:, worst]).half_width)

        found = value_in(self.findings.found)
        error = found.value if is_part else found.value - requirement.should_be
        is_known = _is_telling(found, error, requirement.tolerance)
        return SheetLine(
            requirement.kind,
            requirement.name,
            requirement.label,
            requirement.unit,
            should_be=0.0 if is_part else requirement.should_be,
            tolerance=requirement.tolerance,
            found=found if is_known and self.findings.is_covered(requirement) else None,
            left=None if state is LineState.NOT_CHECKED else value_in(self.findings.now),
            state=state,
        )

    def _adjustment_line(self, name: str) -> SheetLine:
        findings = self.findings
        setting = findings.trials.number(name)
        should_be = findings.trials.value(name)
        tolerance = findings.adjustments[name]
        state = self.adjustment_state(name)
        found = summary_of(should_be + findings.found.of(name))
        is_known = findings.fit.explained and _is_telling(found, found.value - should_be, tolerance)
        left = summary_of(should_be + findings.now.of(name))
        return SheetLine(
            LineKind.ADJUSTMENT,
            name,
            setting.label,
            setting.unit,
            should_be,
            tolerance,
            found=found if is_known and name in findings.shown else None,
            left=None if state is LineState.NOT_CHECKED else left,
            state=state,
        )

    def _check_line(self, check: Check) -> SheetLine:
        machine = self.findings.machine
        run = self.requirements.result.run
        as_set = check.verdict(run)
        signs = {bound.sign for bound in check.bounds if run.number(bound.limit)[0] == as_set.limit}
        state = self._check_state(check, as_set.status)
        found = left = None
        if state is not LineState.NOT_CHECKED and self._rests_on_readings(check):
            found = summary_of(self.findings.found.evaluation.numbers[check.figure])
            left = summary_of(self.findings.now.evaluation.numbers[check.figure])
        unit = (machine.settings.get(check.figure) or machine.figure(check.figure)).unit
        return SheetLine(
            LineKind.CHECK,
            check.name,
            check.label,
            unit,
            should_be=as_set.value,
            tolerance=None,
            found=found if found and np.isfinite(found).all() else None,
            left=left if left and np.isfinite(left).all() else None,
            state=state,
            limit=as_set.limit,
            limit_sign=sum(signs),
        )

    def _check_state(self, check: Check, as_set: Status) -> LineState:
        """A check that rests on a setting which nobody has measured is never good."""
        states = {self.states[bound] for bound in self._bounds_of(check)}
        if as_set is not Status.PASS or LineState.OUT in states:
            return LineState.OUT
        if states == {LineState.GOOD} and self._rests_on_readings(check):
            return LineState.GOOD
        return LineState.NOT_CHECKED

    def _bounds_of(self, check: Check) -> list[Requirement]:
        return [
            bound for bound in self.requirements.all if bound.bound and bound.name == check.name
        ]

    def _rests_on_readings(self, check: Check) -> bool:
        """Whether every adjustment behind a check is on the sheet, and has been checked."""
        if check not in self.requirements.motion_checks or not self.findings.readings_since(0):
            return False
        behind = self.requirements.shown_by(check.figure)
        return behind <= set(self.findings.adjustments) and all(
            self.adjustment_state(name) is not LineState.NOT_CHECKED for name in behind
        )


def is_one_sided(draws: Array) -> bool:
    """Say whether nearly all draws of a deviation lie to one side of zero."""
    return bool(max(np.mean(draws > 0), np.mean(draws < 0)) >= SURE)


def _is_met(draws: MachineDraws, requirement: Requirement, can_be_bettered: bool) -> bool:
    risk = draws.probability_beyond(requirement)
    if requirement.bound:
        return risk <= (MAX_RISK if requirement.is_warning else MAX_FAIL_RISK)
    is_near = draws.probability_beyond(requirement, NEAR_USE) <= MAX_FAR_RISK
    return risk <= MAX_RISK or (risk <= MAX_NEAR_RISK and is_near and not can_be_bettered)


def summary_of(draws: Array) -> Measured:
    """Give the median of draws, and how far their 95 % interval reaches from it."""
    low, middle, high = np.percentile(draws, [2.5, 50, 97.5])
    return Measured(float(middle), float(max(middle - low, high - middle)))


def _is_telling(measured: Measured, error: float, tolerance: float) -> bool:
    """Whether an interval is narrow enough to say that a value was right, or how it was off."""
    return measured.half_width <= max(1.5 * tolerance, abs(error))
