"""A move in a fitter's terms: how much, which way, and how to make it by a dial."""

import math
from collections.abc import Iterator

from kinematics.job.directions import (
    is_upright,
    name_direction,
    name_gauge_way,
    name_sense,
    where_to_stand,
)
from kinematics.job.steps import GaugedMove, MoveStep
from kinematics.job.visit import Fitting, Visit
from kinematics.model.channels import Channel
from kinematics.model.machine import machine_of
from kinematics.model.move_direction import (
    PartTurn,
    PointShift,
    gauge_scale,
    is_plain_travel,
    move_direction,
)
from kinematics.model.run import Run
from kinematics.model.senses import AMOUNT, Sense
from kinematics.model.settings import Number
from kinematics.units import exact, with_unit

MINUS = "\N{MINUS SIGN}"
MAX_DECIMALS = 6  # hides the rounding of sums
MAX_SCALE_ERROR = 0.05  # within which a part moves as far as its gauge reads
# What a sense says where it has no words of its own for putting a setting right.
NO_WORDS = Sense("", "")


def size_text(value: float, unit: str) -> str:
    """Write a number with its unit, and with a minus sign that cannot be missed.

    >>> size_text(0.1 + 0.2, "mm"), size_text(-6, "°")
    ('0.3 mm', '−6°')
    """
    rounded = round(value, MAX_DECIMALS)
    return (MINUS if rounded < 0 else "") + with_unit(exact(abs(rounded)), unit)


def change_text(value: float, unit: str) -> str:
    """Write a change, which always has its sign."""
    return f"+{size_text(value, unit)}" if value > 0 else size_text(value, unit)


def held_shaft_deg(visit: Visit, step: MoveStep) -> float:
    """Give the model's angle at which a move is told: where the handwheel is held, or its 0°."""
    return float(visit.handwheel.shaft_angle(step.gauge.hold_deg if step.gauge else 0.0))


def move_sentences(run: Run, visit: Visit, setting: Number, step: MoveStep) -> Iterator[str]:
    """Tell a move, in the order in which the fitter makes it."""
    fitting = visit.fittings.get(setting.name, Fitting())
    shaft_deg = held_shaft_deg(visit, step)
    direction = move_direction(run, setting, step.by, shaft_deg)
    if fitting.words.strip():
        yield f"Your plant's note: {as_sentence(fitting.words)}"
    if step.gauge:
        part = machine_of(run).channel(step.gauge.channel)
        yield place_the_gauge(run, part)
        hold = size_text(step.gauge.hold_deg, "°")
        yield f'Hold the handwheel at {hold}, set the gauge to zero, and loosen "{setting.label}".'
    elif direction or setting.timing:
        yield (
            f'Hold the handwheel still. Mark the position of "{setting.label}", and then loosen it.'
        )
    yield from _which_way(run, setting, step, direction)
    yield from _in_the_plants_measure(setting, step.by, fitting, direction)
    if step.gauge:
        yield from _by_the_dial(run, setting, step.gauge, shaft_deg)
    if step.gauge or direction or setting.timing:
        yield "Tighten it again."


def as_sentence(words: str) -> str:
    """Give a user's words on one line, with a full stop if they have none."""
    text = " ".join(words.split())
    return text if text.endswith((".", "!", "?")) else f"{text}."


def place_the_gauge(run: Run, part: Channel) -> str:
    """Say where a gauge sits to read a part."""
    gauge = "an angle gauge" if part.angular else "the dial gauge"
    if is_plain_travel(run, part):
        return f'Put {gauge} on "{part.label}", where the drawing shows it.'
    if part.gauge_place:
        return (
            f'Mount a gauge so that it measures "{part.label}" itself, not the travel of one point.'
        )
    return f'Mount {gauge} so that it measures "{part.label}".'


def _turning_part(turn: PartTurn) -> str:
    if turn.pin:
        return f"point {turn.pin} round {turn.pivot}"
    if turn.runner:
        return f'the track of "{turn.runner}"'
    return "the cam" if turn.is_cam else "it"


def _which_way(
    run: Run, setting: Number, step: MoveStep, direction: PartTurn | PointShift | None
) -> Iterator[str]:
    about = "about " if step.gauge else ""  # the dial has the last word
    if isinstance(direction, PartTurn):
        size = size_text(round(abs(step.by) * direction.rate, 2), "°")
        part = _turning_part(direction)
        yield where_to_stand(run)
        yield f"Turn {part} by {about}{size} {name_sense(direction.sense)}."
        if direction.running:
            way = _with_or_against(direction.sense * direction.running)
            yield f"You are then turning this part {way}."
        return
    size = about + size_text(abs(step.by), setting.unit)
    if setting.timing:
        earlier = step.by * setting.sense.advance
        when = "earlier" if earlier > 0 else "later"
        yield f"Turn it {size} {_with_or_against(earlier)}, so that it acts {when}."
        return
    if not (step.gauge or direction):  # nothing has named it yet
        yield f'Write down the present value of "{setting.label}".'
    if direction and direction.is_steady and not is_upright(direction.way):
        yield where_to_stand(run)  # left and right depend on it
    yield f"{_verb(setting, step.by).capitalize()} by {size}."
    if direction:
        yield _where_the_point_goes(direction, step.by)


def _with_or_against(sign: float) -> str:
    return "in its own running direction" if sign > 0 else "against its own running direction"


def _verb(setting: Number, by: float) -> str:
    """Such as "lengthen it"."""
    sense = setting.sense
    if (sense.increase, sense.decrease) == (NO_WORDS.increase, NO_WORDS.decrease):
        sense = AMOUNT
    return sense.increase if by > 0 else sense.decrease


def _where_the_point_goes(shift: PointShift, by: float) -> str:
    subject = f'The track of "{shift.runner}"' if shift.runner else f"Point {shift.point}"
    apart = f"{'away from' if by > 0 else 'towards'} {shift.anchor}"
    if not shift.is_steady:
        return f"{subject} then moves {apart}."
    way = name_direction(shift.way)
    also = f" and {apart}" if shift.anchor else ""
    return f"{subject} then moves {way}{also} in the drawing."


def _in_the_plants_measure(
    setting: Number, by: float, fitting: Fitting, direction: PartTurn | PointShift | None
) -> Iterator[str]:
    if fitting.pitch_mm and setting.unit == "mm":
        turns = abs(by) / fitting.pitch_mm
        count = f"{turns:.2f}".rstrip("0").removesuffix(".")
        noun = "turn" if count == "1" else "turns"
        pitch = size_text(fitting.pitch_mm, "mm")
        yield f"That is {count} {noun} of the screw, which has a pitch of {pitch}."
    if fitting.hub_mm and setting.unit == "°":
        rate = direction.rate if isinstance(direction, PartTurn) else 1.0
        arc_mm = math.radians(abs(by) * rate) * fitting.hub_mm / 2
        arc = size_text(round(arc_mm, 1 if arc_mm >= 1 else 2), "mm")
        yield f"That is {arc} on the rim of the {size_text(fitting.hub_mm, 'mm')} hub."


def _by_the_dial(run: Run, setting: Number, gauge: GaugedMove, shaft_deg: float) -> Iterator[str]:
    part = machine_of(run).channel(gauge.channel)
    yield f"Stop when the dial has moved {change_text(gauge.by, part.unit)}."
    size = size_text(abs(gauge.by), part.unit)
    scale = gauge_scale(run, setting, part, shaft_deg)
    way = name_gauge_way(run, part, shaft_deg, gauge.by)
    changes = f"becomes {size} {'greater' if gauge.by > 0 else 'less'} in the cycle diagram"
    if abs(scale - 1) < MAX_SCALE_ERROR:
        goes = f"moves {size} {way} in the drawing"
    elif scale > 0:  # such as a length of fabric, which changes by more than its bar moves
        travel = size_text(round(abs(gauge.by) * scale, 2), part.unit)
        goes = f"{changes}. The point under the gauge moves {travel} {way} in the drawing"
    else:
        goes = changes
    yield f'Your dial may show the opposite sign, so watch the part: "{part.label}" {goes}.'
