"""The parts that the user picks from a drawing of plates, and the pins that join them."""

import re
import string
from collections import Counter
from typing import NamedTuple

from kinematics.cad_import.assembly import Body, OpenPinError, assemble, joined_groups
from kinematics.cad_import.choices import NO_FRAME, Choices
from kinematics.cad_import.dxf import Drawing
from kinematics.cad_import.plates import Hole, Plate
from kinematics.errors import InputError, listed, quoted
from kinematics.units import shown

FRAME_LAYER = re.compile(r"(?i)frame|ground|fixed|gestell|стойка|станина|ст[іо]йка")
MAX_LABEL_LENGTH = 24
MAX_LISTED_DISTANCES = 3


class JoinedParts(NamedTuple):
    """Parts with their pins. Places are in the drawing's own unit."""

    pins: Body
    pins_of: dict[int, list[int]]  # by the number of the part, in the order of its holes
    group_count: int  # of the groups of parts that hang together


def reads_plates(drawing: Drawing, choices: Choices) -> bool:
    """Say whether the links are taken from the drawing's plates, and not from its lines."""
    if choices.plates is not None:
        return choices.plates
    is_meant = drawing.sheet.is_likely or not drawing.strokes
    return is_meant or choices.parts is not None or bool(choices.joins)


def plates_on_layers(drawing: Drawing, choices: Choices) -> list[Plate]:
    """Give the plates that can be picked: those on the chosen layers, with the holes on these."""
    layers = drawing.layers if choices.layers is None else choices.layers
    plates = [
        plate._replace(holes=tuple(hole for hole in plate.holes if _is_kept(hole, drawing, layers)))
        for plate in drawing.sheet.plates
        if plate.layer in layers
    ]
    return [plate for plate in plates if plate.holes]


def _is_kept(hole: Hole, drawing: Drawing, layers: list[str] | tuple[str, ...]) -> bool:
    """A hole that is drawn on the layer of one plate may be in another plate too."""
    if hole.layer in layers:
        return True
    return any(plate.layer == hole.layer for plate in drawing.sheet.plates)


def picked_parts(plates: list[Plate], choices: Choices) -> list[Plate]:
    """Give the parts of the mechanism.

    Until the user picks, they are those that are drawn pinned, or else all with two holes or more.
    """
    if choices.parts is not None:
        _require_parts(plates, choices.parts, "on the sheet")
        return [plate for plate in plates if plate.number in choices.parts]
    return _pinned_as_drawn(plates) or [plate for plate in plates if len(plate.holes) > 1]


def _pinned_as_drawn(plates: list[Plate]) -> list[Plate]:
    uses = Counter(hole.centre for plate in plates for hole in plate.holes)
    return [plate for plate in plates if any(uses[hole.centre] > 1 for hole in plate.holes)]


def _require_parts(plates: list[Plate], numbers: tuple[int, ...], where: str) -> None:
    known = {plate.number for plate in plates}
    for number in numbers:
        if number not in known:
            raise InputError(f"There is no part {number} {where}.")


def frame_parts(parts: list[Plate], choices: Choices) -> list[Plate]:
    """Give the parts that stand still: the chosen one, or else those that are called a frame."""
    if choices.frame is None:
        return [part for part in parts if any(map(FRAME_LAYER.fullmatch, (part.layer, part.label)))]
    if choices.frame != NO_FRAME:
        _require_parts(parts, (choices.frame,), "among the picked parts")
    return [part for part in parts if part.number == choices.frame]


def hole_names(part: Plate) -> list[str]:
    """Give the names of a part's holes, such as 3a and 3b. After 3z comes 3aa."""
    letters = string.ascii_lowercase
    rounds_and_letters = (divmod(index, len(letters)) for index in range(len(part.holes)))
    return [f"{part.number}{letters[letter] * (lap + 1)}" for lap, letter in rounds_and_letters]


def describe_part(part: Plate, mm_per_unit: float) -> str:
    """Give a part's number and label, and how far its other holes are from the first."""
    first, *others = part.holes
    title = f"Part {part.number}"
    if part.label:
        title += f" ({' '.join(part.label.split())[:MAX_LABEL_LENGTH]})"
    if not others:
        return f"{title}: one hole"
    if len(others) > MAX_LISTED_DISTANCES:
        return f"{title}: {len(part.holes)} holes"
    distances = [shown(abs(hole.centre - first.centre) * mm_per_unit) for hole in others]
    return f"{title}: {listed(distances)} mm"


def join_parts(parts: list[Plate], choices: Choices, mm_per_unit: float) -> JoinedParts:
    """Pin parts where their holes are drawn on each other, and where the user joins them.

    They stay as they are drawn, unless some are joined or turned over.
    """
    _require_parts(parts, choices.flipped, "among the picked parts")
    pins_of = pin_numbers(parts, choices.joins)
    frame = frame_parts(parts, choices)
    bodies = [_body_of(part, pins_of, choices) for part in parts if part not in frame]
    if frame:
        fixed = [_body_of(part, pins_of, choices) for part in frame]
        bodies.insert(0, {pin: place for body in fixed for pin, place in body.items()})
    if not choices.joins and not choices.flipped:
        pins = {pin: place for body in bodies for pin, place in body.items()}
        return JoinedParts(pins, pins_of, len(joined_groups(bodies)))
    try:
        pins = assemble(bodies, choices.pose, as_drawn=bool(_pinned_as_drawn(parts)))
    except OpenPinError as error:
        raise InputError(
            "The parts cannot be put together so: a gap of "
            f"{shown(error.gap * mm_per_unit, 'mm')} is left at a pin. "
            "Check which holes are joined, and whether a part must be turned over."
        ) from error
    return JoinedParts(pins, pins_of, len(joined_groups(bodies)))


def _body_of(part: Plate, pins_of: dict[int, list[int]], choices: Choices) -> Body:
    places = [hole.centre for hole in part.holes]
    if part.number in choices.flipped:
        places = [place.conjugate() for place in places]
    return dict(zip(pins_of[part.number], places, strict=True))


def hole_centres(parts: list[Plate]) -> list[complex]:
    """Give each place at which the parts have a hole, once."""
    return list(dict.fromkeys(hole.centre for part in parts for hole in part.holes))


def pin_numbers(parts: list[Plate], joins: tuple[tuple[str, str], ...]) -> dict[int, list[int]]:
    """Give the pin in each hole of each part. Its number is its index among the `hole_centres`."""
    pin_at = {centre: pin for pin, centre in enumerate(hole_centres(parts))}
    pin_in = {
        name: pin_at[hole.centre]
        for part in parts
        for name, hole in zip(hole_names(part), part.holes, strict=True)
    }
    for join in joins:
        for name in join:
            if name not in pin_in:
                raise InputError(f"The picked parts have no hole {quoted(name)}.")
        kept, merged = sorted(pin_in[name] for name in join)
        pin_in = {name: kept if pin == merged else pin for name, pin in pin_in.items()}
    pins_of = {part.number: [pin_in[name] for name in hole_names(part)] for part in parts}
    for number, pins in pins_of.items():
        if len(set(pins)) < len(pins):
            raise InputError(
                f"One pin cannot go through two holes of part {number}. "
                "Join a hole to a hole of another part."
            )
    return pins_of


def with_parts(choices: Choices, parts: list[Plate]) -> Choices:
    """Pick these parts, and forget what was chosen for the others."""
    numbers = tuple(part.number for part in parts)
    holes = {name for part in parts for name in hole_names(part)}
    return choices._replace(
        parts=numbers,
        frame=choices.frame if choices.frame in (NO_FRAME, *numbers) else None,
        joins=tuple(join for join in choices.joins if holes.issuperset(join)),
        flipped=tuple(number for number in choices.flipped if number in numbers),
    )
