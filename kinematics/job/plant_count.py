"""Lines of the check sheet and messages of checks, with angles as the plant's handwheel counts."""

from kinematics.job.check_sheet import Measured, SheetLine
from kinematics.job.requirements import LineKind
from kinematics.model.checks import Verdict
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.units import shown


def _is_place_in_the_turn(machine: Machine, name: str) -> bool:
    figure = machine.figures.get(name)
    return bool(figure and figure.place)


def in_plant_count(machine: Machine, handwheel: Handwheel, line: SheetLine) -> SheetLine:
    """Give the same line. If it is about a place in the turn, that is counted as the plant does."""
    name = machine.checks[line.name].figure if line.kind is LineKind.CHECK else line.name
    if handwheel.is_standard or not _is_place_in_the_turn(machine, name):
        return line

    def turned(angle_deg: float | None) -> float | None:
        return None if angle_deg is None else handwheel.plant_angle(angle_deg)

    def as_read(measured: Measured | None) -> Measured | None:
        return measured and measured._replace(value=handwheel.plant_angle(measured.value))

    return line._replace(
        should_be=turned(line.should_be),
        limit=turned(line.limit),
        limit_sign=0,  # on another handwheel, the greater angle may have the smaller number
        found=as_read(line.found),
        left=as_read(line.left),
    )


def check_message(machine: Machine, handwheel: Handwheel, verdict: Verdict) -> str:
    """Give a check's message. If it names places in the turn, add them as the plant counts."""
    is_place = _is_place_in_the_turn(machine, machine.checks[verdict.name].figure)
    if handwheel.is_standard or not is_place or verdict.value is None or verdict.limit is None:
        return verdict.message
    value = shown(handwheel.plant_angle(verdict.value), "°")
    limit = shown(handwheel.plant_angle(verdict.limit), "°")
    return (
        f"{verdict.message} Those are Cyclogram's shaft angles. On your handwheel, the value is "
        f"{value} and the limit is {limit}."
    )
