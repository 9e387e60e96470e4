"""Refuses a step that cannot be used on a machine. It loads no statistics."""

from kinematics.errors import InputError, unknown_name
from kinematics.job.steps import CurveStep, JobStep, MoveStep, SpotStep
from kinematics.model.machine import Machine
from kinematics.model.settings import Number, Role

MIN_CURVE_ROWS = 6  # fewer say less than the gauge's zero, gain and play take up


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
        setting = measurable(machine, step.name)
        if not step.skipped and step.value is not None:
            setting.parse(step.value)
    elif step.name not in machine.figures:
        known = [*machine.settings, *machine.figures]
        raise unknown_name(f"{machine.name} setting or figure", step.name, known)
    if not step.skipped and (step.value is None or not abs(step.value) < 1e9):
        raise InputError(f"The reading of {step.name} has no value. Give the number that was read.")


def _check_move(machine: Machine, step: MoveStep) -> None:
    setting = measurable(machine, step.setting)
    if not abs(step.by) <= setting.limits[1] - setting.limits[0]:
        raise InputError(f"{setting.mention} cannot be moved by {step.by:g}. Check that number.")
    if step.gauge:
        machine.channel(step.gauge.channel)
        if not max(abs(step.gauge.hold_deg), abs(step.gauge.by)) < 1e9:
            raise InputError("The angle and the gauge's change of a move must both be numbers.")


def measurable(machine: Machine, name: str) -> Number:
    """Give a setting that can be read or moved on the machine, or raise an `InputError`."""
    setting = machine.setting(name)
    if not isinstance(setting, Number) or setting.whole or setting.role is Role.LIMIT:
        raise InputError(
            f"{setting.mention} cannot be measured or moved in a step. Change it in the settings, "
            "which say what the machine should be."
        )
    return setting
