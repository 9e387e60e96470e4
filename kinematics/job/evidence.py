"""From the steps of a visit, as the fitter gave them, to the evidence that is fitted."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kinematics.errors import InputError
from kinematics.inference.job_model import (
    REFERENCE_STAGE,
    Correction,
    CurveEvidence,
    DialChange,
    JobEvidence,
    ValueEvidence,
)
from kinematics.inference.observations import observe
from kinematics.job.step_checks import check_step, measurable
from kinematics.job.steps import CurveStep, MoveStep, SpotStep, ZeroStep
from kinematics.job.visit import Visit
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.spot_readings import FIGURE_STD, SETTING_STD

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


def spot_std(machine: Machine, name: str, value: float) -> float:
    """Give the usual standard deviation of a spot reading."""
    if name in machine.settings:
        setting = measurable(machine, name)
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
                placed = in_shaft_angles(replace(readings, channel=step.channel), visit.handwheel)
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
            observe(machine, in_shaft_angles(readings, visit.handwheel), True), REFERENCE_STAGE
        )
        for readings in visit.reference
    ]
    evidence = JobEvidence([*curves.values(), *earlier], list(values.values()), corrections)
    return VisitEvidence(evidence, list(curves), list(values))


def in_shaft_angles(readings: Readings, handwheel: Handwheel) -> Readings:
    """Give the same rows, mounted so that the plant's angles give the model's."""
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
