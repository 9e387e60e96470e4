"""Checks what a comparison, a fit or a diagnosis is given, and makes the error model from it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kinematics.errors import InputError
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.observations import observe
from kinematics.inference.residuals import fold
from kinematics.inference.trials import trials_of
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number, Value

# Beyond one angle for each unknown: one for the gauge's zero, and two to judge the fit by.
SPARE_ANGLES = 3


def fittable_setting(machine: Machine, name: str) -> Number:
    """Find a setting that can be fitted, or raise an `InputError` that says why it cannot."""
    setting = machine.setting(name)
    if not isinstance(setting, Number) or setting.whole:
        raise InputError(f"{setting.mention} cannot be fitted: it takes {setting.allowed}.")
    return setting


def build_error_model(
    machine: Machine,
    settings: Mapping[str, Value],
    readings: Readings | Sequence[Readings],
    align: bool,
) -> ErrorModel:
    """Make the model of one or more gauges' readings. Their references follow as further gauges."""
    by_gauge = [readings] if isinstance(readings, Readings) else list(readings)
    if not by_gauge or not all(len(current.value) for current in by_gauge):
        raise InputError("There are no readings to compare.")
    gauges = [observe(machine, current) for current in by_gauge]
    for current in by_gauge:
        if current.reference:
            reference = replace(current.reference, channel=current.channel)
            gauges.append(observe(machine, reference, is_reference=True))
    return ErrorModel(trials_of(machine, settings), gauges, align)


def require_readings(model: ErrorModel, unknowns: int) -> None:
    """Raise an `InputError` unless each gauge moves, and has enough angles for so many settings."""
    needed = unknowns + SPARE_ANGLES
    if model.align:
        needed += 1  # for the angle's zero
    for gauge in model.gauges:
        whose = f"of {gauge.channel.label}"
        if gauge.is_reference:
            whose += " in the reference"
        if np.ptp(gauge.row_value) == 0:
            raise InputError(
                f"The readings {whose} do not change over the turn. Check the gauge and its column."
            )
        angles = len(fold(gauge.angle_deg).counts)
        if angles < needed:
            raise InputError(
                f"This fit needs readings {whose} at {needed} different angles at least, and "
                f"there are {angles}. Read the gauge every 10° over a whole turn."
            )
