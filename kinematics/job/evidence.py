"""From the steps of a visit, as the fitter gave them, to the evidence that is fitted."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kinematics.errors import InputError, unknown_name
from kinematics.inference.job_model import (
    REFERENCE_STAGE,
    Correction,
    CurveEvidence,
    DialChange,
    JobEvidence,
    ValueEvidence,
)
from kinematics.inference.observations import observe
from kinematics.job.steps import CurveStep, JobStep, MoveStep, SpotStep, ZeroStep
from kinematics.job.visit import Visit
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number, Role
from kinematics.model.spot_readings import FIGURE_STD, SETTING_STD

MIN_CURVE_ROWS = 6  # fewer say less than the gauge's zero, gain and play take up
# A long figure is read less closely, by this share of it: a dial stands at a slant, and a caliper
# of that length is a rule. A value in another unit than mm or degrees is read as closely as that.
LENGTH_SHARE = 0.005
OTHER_SHARE = 0.02
MIN_STD = 1e-6


class VisitEvidence(NamedTuple):
    """The evidence of a visit, and the index of the step that each of its entries came from."""

    evidence: JobEvidence
    curve_steps: list[int]  # the curves of the reference come after these, and have no step
    value_steps: list[int]


def check_step(machine: Machine, step: JobStep) -> None:
    """Raise an `InputError` that says what is wrong, if a step cannot be used on this machine."""
    match step:
        case CurveStep():
            machine.channel(step.channel)
            rows = len(step.readings.value) if step.readings else 0
            if not step.skipped and rows < MIN_CURVE_ROWS:
                raise InputError(
                    f"The curve has {rows} readings. Take at least {MIN_CURVE_ROWS}, spread over "
                    "the whole turn."
                )
        case SpotStep():
            _check_spot(machine, step)
        case MoveStep():
            _check_move(machine, step)


def _check_spot(machine: Machine, step: SpotStep) -> None:
    if step.name in machine.settings:
        setting = _measurable(machine, step.name)
        if not step.skipped and step.value is not None:
            setting.parse(step.value)
    elif step.name not in machine.figures:
        known = [*machine.settings, *machine.figures]
        raise unknown_name(f"{machine.name} setting or figure", step.name, known)
    if not step.skipped and (step.value is None or not abs(step.value) < 1e9):
        raise InputError(f"The reading of {step.name} has no value. Give the number that was read.")


def _check_move(machine: Machine, step: MoveStep) -> None:
    setting = _measurable(machine, step.setting)
    if not abs(step.by) <= setting.limits[1] - setting.limits[0]:
        raise InputError(f"{setting.mention} cannot be moved by {step.by:g}. Check that number.")
    if step.gauge:
        machine.channel(step.gauge.channel)
        if not max(abs(step.gauge.hold_deg), abs(step.gauge.by)) < 1e9:
            raise InputError("The angle and the gauge's change of a move must both be numbers.")


def _measurable(machine: Machine, name: str) -> Number:
    setting = machine.setting(name)
    if not isinstance(setting, Number) or setting.whole or setting.role is Role.LIMIT:
        raise InputError(
            f"{setting.mention} is not something to measure or to turn. Set it among the "
            "settings, which say what the machine should be."
        )
    return setting


def spot_std(machine: Machine, name: str, value: float) -> float:
    """Give the usual standard deviation of a spot reading."""
    if name in machine.settings:
        setting = _measurable(machine, name)
        return SETTING_STD.get(setting.unit, setting.step / 2)
    figure = machine.figure(name)
    if figure.unit not in FIGURE_STD:
        return max(OTHER_SHARE * abs(value), MIN_STD)
    if figure.place:
        return FIGURE_STD["°"] * 2**0.5  # it has the error of the handwheel's mark too
    return float(np.hypot(FIGURE_STD[figure.unit], LENGTH_SHARE * value))


def evidence_of(machine: Machine, visit: Visit, set_aside: Collection[int] = ()) -> VisitEvidence:
    """Gather the evidence of all steps but those skipped, and those whose index is `set_aside`.

    The handwheel's zero may have been anywhere until it was checked. So before that check, the
    angles of curves count from a zero of their own, and no other angle counts at all.
    """
    zero_checks = [index for index, step in enumerate(visit.steps) if step == ZeroStep()]
    curves: dict[int, CurveEvidence] = {}
    values: dict[int, ValueEvidence] = {}
    corrections: list[Correction] = []
    for index, step in enumerate(visit.steps):
        try:
            check_step(machine, step)
        except InputError as error:
            raise InputError(f"Step {index + 1}: {error}") from error
        if step.skipped or index in set_aside:
            continue
        stage = len(corrections)
        angles_hold = not zero_checks or index > zero_checks[0]
        match step:
            case CurveStep(readings=Readings() as readings):
                placed = _in_shaft_angles(replace(readings, channel=step.channel), visit.handwheel)
                aligned = step.unplaced or not angles_hold
                curves[index] = CurveEvidence(observe(machine, placed), stage, aligned)
            case SpotStep(name=name, value=int() | float() as value):
                is_angle = name in machine.figures and machine.figure(name).place
                if angles_hold or not is_angle:
                    value = visit.handwheel.shaft_angle(value) if is_angle else value
                    values[index] = ValueEvidence(
                        name, value, spot_std(machine, name, value), stage
                    )
            case MoveStep():
                dial = _dial_change(machine, step, visit.handwheel) if angles_hold else None
                corrections.append(Correction(step.setting, step.by, dial))

    earlier = [
        CurveEvidence(
            observe(machine, _in_shaft_angles(readings, visit.handwheel), True), REFERENCE_STAGE
        )
        for readings in visit.reference
    ]
    evidence = JobEvidence([*curves.values(), *earlier], list(values.values()), corrections)
    return VisitEvidence(evidence, list(curves), list(values))


def _in_shaft_angles(readings: Readings, handwheel: Handwheel) -> Readings:
    """The same rows, mounted so that the plant's angles give the model's."""
    return replace(
        readings,
        shift_deg=handwheel.zero_deg + handwheel.direction * readings.shift_deg,
        direction=handwheel.direction * readings.direction,
    )


def _dial_change(machine: Machine, step: MoveStep, handwheel: Handwheel) -> DialChange | None:
    if not step.gauge:
        return None
    channel = machine.channel(step.gauge.channel)
    return DialChange(channel, handwheel.shaft_angle(step.gauge.hold_deg), step.gauge.by)
