"""Which adjustment to move and by how much, and how to make that move by a gauge."""

import math
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference import priors
from kinematics.job.check_sheet import MAX_RISK, CheckSheet, LineState
from kinematics.job.findings import Findings
from kinematics.job.requirements import Requirement
from kinematics.job.steps import GaugedMove, MoveStep

MAX_MOVES_EACH = 4  # a setting that is not right by then does not stay where it is put
TAKEN_BACK = 0.6  # of a move: three times the error of one that is made by eye
# The shortfall of a machine counts its use of each tolerance beyond this share, squared. So a move
# aims well inside the tolerance, and the worst part counts most.
AIM_USE = 0.5
WARNING_WEIGHT = 0.3
# A trim must cut the shortfall to this share, and may leave a setting so many tolerances off.
TRIM_SHORTFALL = 0.75
MAX_TRIM = 3
# A sister's trim may gain less, but must leave the setting where it may well be right.
SISTER_TRIM_SHORTFALL = 0.85
SISTER_TRIM_SIGMAS = 3
TRIM_STEPS = np.linspace(-3, 3, 25)  # the trims that are tried, in tolerances of the setting

HOLD_DEG = np.arange(360.0)
GAUGE_DRAWS = 40
MAX_DIAL_TRAVEL = 8.0  # a dial reaches 10 mm
# The dial must move evenly with the setting: by half the move, within this much of half its way.
EVENNESS = 0.15
SHARES_ON_THE_WAY = 0.5, 0.9, 1.1  # of the move


class MoveChoice(NamedTuple):
    """A move that would help. A trim makes up for other errors, where no setting is surely off."""

    setting: str
    by: float
    shortfall: float  # that is expected after it
    is_trim: bool = False


def sure_move(sheet: CheckSheet, only_well_known: bool) -> MoveChoice | None:
    """Choose, among the adjustments that are surely off, the one whose mending helps most."""
    findings = sheet.findings
    choices = []
    for name in dict.fromkeys([*sheet.worth_moving, *sheet.behind_warnings]):
        if not _is_called_for(sheet, name) or not may_move(findings, name):
            continue
        if only_well_known and not sheet.is_well_known(name):
            continue
        by = -float(np.median(findings.now.of(name)))
        shortfall = _shortfall(_errors_after(findings, name, by, np.ones(1)))[0]
        # To undo a trim must itself help, or a trim and its undoing could take turns.
        may_be_a_trim = (
            _moves_of(findings, name) and abs(by) < (MAX_TRIM + 1) * findings.adjustments[name]
        )
        if not may_be_a_trim or shortfall < _present_shortfall(findings):
            choices.append(MoveChoice(name, by, float(shortfall)))
    return min(choices, key=lambda choice: choice.shortfall, default=None)


def _is_called_for(sheet: CheckSheet, name: str) -> bool:
    """Whether an adjustment is out, risks a warning, or puts in doubt a part that was read."""
    findings = sheet.findings
    if name in sheet.behind_warnings:
        return True
    if name in sheet.surely_off:
        return sheet.adjustment_state(name) is LineState.OUT
    return any(
        name in sheet.requirements.bearing[requirement]
        and findings.was_read(requirement)
        and findings.now.probability_beyond(requirement) > MAX_RISK
        for requirement in sheet.requirements.binding
    )


def best_trim(sheet: CheckSheet) -> MoveChoice | None:
    """Choose the small move that brings the machine nearest to good, whatever the cause is."""
    findings = sheet.findings
    choices = []
    for name, tolerance in findings.adjustments.items():
        if not may_move(findings, name):
            continue
        shortfalls = _shortfall(_errors_after(findings, name, tolerance, TRIM_STEPS))
        ends = findings.now.mean[name] + TRIM_STEPS * tolerance
        allowed = np.abs(ends) <= max(_trim_reach(findings, name), abs(findings.now.mean[name]))
        best = np.where(allowed, shortfalls, np.inf).argmin()
        choices.append(MoveChoice(name, TRIM_STEPS[best] * tolerance, shortfalls[best], True))
    choice = min(choices, key=lambda choice: choice.shortfall, default=None)
    share = SISTER_TRIM_SHORTFALL if findings.visit.master else TRIM_SHORTFALL
    if choice and choice.shortfall < share * _present_shortfall(findings):
        return choice
    return None


def _trim_reach(findings: Findings, name: str) -> float:
    """How far from right a trim may leave a setting."""
    tolerance = findings.adjustments[name]
    if not findings.visit.master:
        return MAX_TRIM * tolerance
    return min(MAX_TRIM * tolerance, SISTER_TRIM_SIGMAS * float(findings.now.of(name).std()))


def stuck(sheet: CheckSheet) -> list[str]:
    """List the adjustments that are out, and whose moves were declined or did not hold."""
    out = [name for name in sheet.surely_off if sheet.adjustment_state(name) is LineState.OUT]
    return [name for name in out if not may_move(sheet.findings, name)]


def _moves_of(findings: Findings, name: str) -> list[MoveStep]:
    steps = findings.visit.steps
    return [step for step in steps if isinstance(step, MoveStep) and step.setting == name]


def takes_back(findings: Findings, choice: MoveChoice) -> bool:
    """Say whether a move would undo most of the last one of its setting."""
    made = [move for move in _moves_of(findings, choice.setting) if not move.skipped]
    return bool(made) and choice.by * made[-1].by < -TAKEN_BACK * made[-1].by ** 2


def may_move(findings: Findings, name: str) -> bool:
    """Say whether a setting may still be moved: not if that was declined, or done too often."""
    moves = _moves_of(findings, name)
    declined = bool(moves) and moves[-1].skipped
    return not declined and len(moves) < MAX_MOVES_EACH


def _errors_after(
    findings: Findings, name: str, by: float, shares: Array
) -> dict[Requirement, Array]:
    """Each draw's errors after shares of a move, as (shares, draws, values).

    The move is taken to do to every draw what it does to the mean machine, in proportion.
    """
    mean = findings.now.mean
    pair = findings.requirements.evaluate([mean, {**mean, name: mean[name] + by}]).errors
    return {
        requirement: errors + shares[:, None, None] * (pair[requirement][1] - pair[requirement][0])
        for requirement, errors in findings.now.evaluation.errors.items()
    }


def _shortfall(errors: dict[Requirement, Array]) -> Array:
    """The mean over the draws of how far the machine is from good."""
    total = np.zeros(1)
    for requirement, error in errors.items():
        beyond = np.maximum(requirement.use(error) - AIM_USE, 0)
        weight = WARNING_WEIGHT if requirement.is_warning else 1.0
        total = total + weight * np.mean(beyond**2, axis=-1)
    return total


def _present_shortfall(findings: Findings) -> float:
    return float(_shortfall(findings.now.evaluation.errors)[0])


def move_step(findings: Findings, choice: MoveChoice) -> MoveStep:
    """Make the step for a move: rounded as it can be set, and by a gauge where that is closer."""
    tolerance = findings.adjustments[choice.setting]
    decimals = max(1, 1 - math.floor(math.log10(tolerance * 2)))
    by = round(float(choice.by), decimals)
    return MoveStep(choice.setting, by, _best_gauge(findings, choice.setting, by))


def _best_gauge(findings: Findings, name: str, by: float) -> GaugedMove | None:
    """The part and the angle at which a dial shows the move best. None if the eye does as well."""
    now = findings.as_read
    rows = now.deviations[:GAUGE_DRAWS].tolist()
    machines = [now.mean, *(dict(zip(now.names, row, strict=True)) for row in rows)]
    before = machines
    after = [{**machine, name: machine[name] + by} for machine in machines]
    on_the_way = [{**now.mean, name: now.mean[name] + by * share} for share in SHARES_ON_THE_WAY]
    parts = findings.requirements.parts
    if not parts or findings.fit.wrong_zero > 0.5:
        return None

    best, least_error = None, priors.BY_EYE_SHARE
    variants = [*before, *after, *on_the_way]
    for part, curves in findings.trials.curves(parts, variants, HOLD_DEG).items():
        at_start, at_end, at_shares = np.split(curves, [len(before), 2 * len(before)])
        change = at_end[0] - at_start[0]
        with np.errstate(all="ignore"):
            error = _relative_error(at_end - at_start, (at_shares - at_start[0]) / change)
        hold = int(error.argmin())
        if error[hold] < least_error:
            least_error = error[hold]
            plant_deg = round(float(findings.visit.handwheel.plant_angle(hold))) % 360
            on_dial = round(float(change[hold] * (1 + priors.TILT.mean)), 2)
            best = GaugedMove(part.name, float(plant_deg), on_dial)
    return best


def _relative_error(changes: Array, dial_shares: Array) -> Array:
    """The relative error of a move made by the dial, at each angle. Infinite where it cannot be.

    `changes` is (draws, angles), with the mean machine first. `dial_shares` is how much of its
    change the dial shows at each of `SHARES_ON_THE_WAY`.
    """
    change = changes[0]
    slope = (np.roll(change, -2) - np.roll(change, 2)) / 4
    # Near a kink or a peak the slope says nothing of what a degree or two does.
    bend = np.abs(np.roll(change, -2) + np.roll(change, 2) - 2 * change) / 2
    of_dial = priors.dial_change_std(change, np.abs(slope) + bend)
    error = np.hypot(of_dial, np.nanstd(changes, axis=0)) / np.abs(change)
    halfway, nearly, beyond = dial_shares
    # A dial that slows down at the end of the move, as in a dwell, says little of when to stop.
    pace_at_end = np.minimum(1 - nearly, beyond - 1) / (1 - SHARES_ON_THE_WAY[1])
    error = error / np.minimum(pace_at_end, 1)
    usable = (np.abs(halfway - 0.5) < EVENNESS) & (pace_at_end > 0)
    # A dial that must be set anew on the way still beats the eye, but is the second choice.
    error = np.where(np.abs(change) > MAX_DIAL_TRAVEL, error + priors.BY_EYE_SHARE / 4, error)
    return np.where(usable & np.isfinite(error), error, np.inf)
