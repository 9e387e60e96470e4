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
# How a setting is read if its machine does not say, by its unit.
TOOLS = {"mm": "with a caliper", "°": "on its scale, or with a protractor"}
LOCK_OUT = "Switch the machine off, and lock it so that nobody can start it."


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
    yield LOCK_OUT
    if fitting.words.strip():
        yield f"Your plant's note: {as_sentence(fitting.words)}"
    if setting.sense.needs:
        yield from _change_of_shape(run, setting, step, shaft_deg)
        return
    direction = move_direction(run, setting, step.by, shaft_deg)
    is_clamped = bool(step.gauge or direction or setting.timing)
    if _depends_on_the_side(run, step, direction):
        yield where_to_stand(run)
    if step.gauge:
        yield from _zero_the_gauge(run, step.gauge)
    elif is_clamped:
        yield "Hold the handwheel still, and mark the position of the part."
    else:
        yield f'Write down the present value of "{setting.label}".'
    if is_clamped:
        yield f"Loosen the clamp or screw that {_what_is_clamped(setting, direction)}."
    yield from _which_way(setting, step, direction)
    yield from _in_the_plants_measure(setting, step.by, fitting, direction)
    if step.gauge:
        yield from _by_the_dial("Stop when", run, setting, step.gauge, shaft_deg)
    elif is_clamped:
        yield from _without_a_dial(setting, direction)
    if is_clamped:
        yield "Tighten the clamp or screw again."


def _change_of_shape(run: Run, setting: Number, step: MoveStep, shaft_deg: float) -> Iterator[str]:
    """Tell a move that takes another part. A dial can only check that afterwards."""
    yield (
        f'No screw sets "{setting.label}": it comes from the shape of a part. You need '
        f"{setting.sense.needs}. If you have none, skip this step."
    )
    if step.gauge:
        if _depends_on_the_side(run, step, None):
            yield where_to_stand(run)
        yield from _zero_the_gauge(run, step.gauge)
    size = size_text(abs(step.by), setting.unit)
    yield f'Change "{setting.label}": {_verb(setting, step.by)} by {size}.'
    if step.gauge:
        yield f"Leave the gauge in place. Afterwards, turn to {_hold_text(step.gauge)} again."
        yield from _by_the_dial("Check that", run, setting, step.gauge, shaft_deg)


def _depends_on_the_side(run: Run, step: MoveStep, direction: PartTurn | PointShift | None) -> bool:
    """Whether the move may name a way that is the opposite one from the machine's other side."""
    if isinstance(direction, PartTurn):
        return True
    if direction and direction.is_steady and not is_upright(direction.way):
        return True
    return bool(step.gauge and machine_of(run).channel(step.gauge.channel).gauge_place)


def _hold_text(gauge: GaugedMove) -> str:
    return size_text(gauge.hold_deg, "°")


def _zero_the_gauge(run: Run, gauge: GaugedMove) -> Iterator[str]:
    yield place_the_gauge(run, machine_of(run).channel(gauge.channel))
    yield f"Hold the handwheel at {_hold_text(gauge)}, and set the gauge to zero."


def _what_is_clamped(setting: Number, direction: PartTurn | PointShift | None) -> str:
    if isinstance(direction, PartTurn) and direction.pin:
        return f"fixes the angle of the arm from {direction.pivot} to {direction.pin}"
    if isinstance(direction, PartTurn) and direction.is_cam:
        return "holds the cam on its shaft"
    if isinstance(direction, PointShift) and direction.anchor:
        return f"fixes the distance from {direction.anchor} to {direction.point}"
    return f'sets "{setting.label}"'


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
    return "the cam" if turn.is_cam else "the part"


def _which_way(
    setting: Number, step: MoveStep, direction: PartTurn | PointShift | None
) -> Iterator[str]:
    about = "about " if step.gauge else ""  # the dial has the last word
    if isinstance(direction, PartTurn):
        size = size_text(round(abs(step.by) * direction.rate, 2), "°")
        yield f"Turn {_turning_part(direction)} by {about}{size} {name_sense(direction.sense)}."
        if direction.running:
            way = "the same way" if direction.sense == direction.running else "the other way"
            yield f"When the machine runs, this part turns {way}."
        return
    size = about + size_text(abs(step.by), setting.unit)
    if setting.timing:
        is_earlier = step.by * setting.sense.advance > 0
        way, when = ("in", "earlier") if is_earlier else ("against", "later")
        yield f"Turn the part by {size} {way} its own running direction, so that it acts {when}."
        return
    yield f'Change "{setting.label}": {_verb(setting, step.by)} by {size}.'
    if direction:
        yield _where_the_point_goes(direction, step.by)


def _verb(setting: Number, by: float) -> str:
    """Such as "lengthen it"."""
    sense = setting.sense
    if (sense.increase, sense.decrease) == (NO_WORDS.increase, NO_WORDS.decrease):
        sense = AMOUNT
    return sense.increase if by > 0 else sense.decrease


def _where_the_point_goes(shift: PointShift, by: float) -> str:
    subject = f'the track of "{shift.runner}"' if shift.runner else f"point {shift.point}"
    apart = f"{'away from' if by > 0 else 'towards'} {shift.anchor}"
    if not shift.is_steady:
        return f"This moves {subject} {apart}."
    way = name_direction(shift.way)
    also = f" and {apart}" if shift.anchor else ""
    return f"This moves {subject} {way}{also} in the drawing."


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


def _without_a_dial(setting: Number, direction: PartTurn | PointShift | None) -> Iterator[str]:
    if isinstance(direction, PointShift) and direction.anchor:
        yield (
            f"To check the amount, measure from {direction.anchor} to {direction.point} "
            f"{TOOLS['mm']}, before the move and after it."
        )
    elif setting.unit in TOOLS:
        yield f"Measure the amount from your mark, {TOOLS[setting.unit]}."


def _by_the_dial(
    opening: str, run: Run, setting: Number, gauge: GaugedMove, shaft_deg: float
) -> Iterator[str]:
    """Say how far the gauged part goes. `opening` is such as "Stop when"."""
    part = machine_of(run).channel(gauge.channel)
    size = size_text(abs(gauge.by), part.unit)
    scale = gauge_scale(run, setting, part, shaft_deg)
    way = name_gauge_way(run, part, shaft_deg, gauge.by)
    changed = f"has become {size} {'greater' if gauge.by > 0 else 'less'} in the cycle diagram"
    if abs(scale - 1) < MAX_SCALE_ERROR:
        gone = f"has moved {size} {way} in the drawing"
    elif scale > 0:  # such as a length of fabric, which changes by more than its bar moves
        travel = size_text(round(abs(gauge.by) * scale, 2), part.unit)
        gone = f"{changed}. The point under the gauge has then moved {travel} {way} in the drawing"
    else:
        gone = changed
    yield f'{opening} "{part.label}" {gone}.'
    yield f"The dial then shows {size}. Some dials show that as plus, and some as minus."
