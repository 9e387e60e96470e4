"""From a drawing's plates to points and links: each plate is a link, and its holes are pins."""

import re
from collections import Counter

from kinematics.cad_import import parts
from kinematics.cad_import.choices import Choices
from kinematics.cad_import.dxf import MM_IN, Drawing
from kinematics.cad_import.plates import Plate
from kinematics.cad_import.sketch import (
    LINK_NAME,
    MIN_NOTED_GAP_MM,
    NAMING,
    NEAR,
    Sketch,
    check_counts,
    choose_unit,
    extent_of,
    left_out_notes,
    name_pins,
    near_misses,
    near_origin_in_mm,
)
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.units import shown

FEWER_PARTS = "Pick only the parts of the mechanism."


class PlateSketch(Sketch):
    """The sketch of a drawing of plates, whose holes are as far apart as on the real parts."""

    @property
    def lengths(self) -> dict[str, float]:
        """For each moving link, the distances from its first two holes to the others."""
        pairs = {
            frozenset((base, point)): (base, point)
            for name, held in self.links.items()
            if name != FRAME
            for index, point in enumerate(held)
            for base in held[: min(index, 2)]
        }
        distances = {f"{a}-{b}": abs(self.points[a] - self.points[b]) for a, b in pairs.values()}
        return {ends: round(distance, 6) for ends, distance in distances.items()}


def sketch_of_plates(drawing: Drawing, choices: Choices) -> Sketch:
    """Make a link of each picked plate, or raise an `InputError` that says why not."""
    unit, unit_note = unit_of_plates(drawing, choices)
    mm_per_unit = MM_IN[unit]
    plates = parts.plates_on_layers(drawing, choices)
    if not plates:
        raise InputError("No closed outline with a round hole in it was found on these layers.")
    picked = parts.picked_parts(plates, choices)
    if not picked:
        raise InputError("No part is picked yet. Pick the parts of the mechanism.")
    frame = parts.frame_parts(picked, choices)
    centres = parts.hole_centres(picked)
    check_counts(len(picked) - len(frame) + 1, len(centres), FEWER_PARTS)

    joined = parts.join_parts(picked, choices, mm_per_unit)
    size = abs(extent_of(list(joined.pins.values())))
    name_at = _name_holes(drawing, picked)
    names = {pin: name_at[centres[pin]] for pin in joined.pins}
    points = {names[pin]: place for pin, place in sorted(joined.pins.items())}
    link_of = _name_parts(picked, frame)
    links: dict[str, list[str]] = {FRAME: []}
    for part in picked:
        held = links.setdefault(link_of[part.number], [])
        held += [names[pin] for pin in joined.pins_of[part.number] if names[pin] not in held]

    notes = [unit_note, *_notes_on_holes(picked, link_of, name_at, mm_per_unit)]
    if joined.group_count > 1:
        notes.append("The parts are not all joined yet. Join the holes that share a pin.")
    if choices.joins:
        notes.append(
            "The drawing does not show how the joined parts stand. Compare their positions "
            "with the machine."
        )
    else:
        notes += near_misses(points, links, NEAR * size, mm_per_unit)
    left_out = Counter({"parts": len(drawing.sheet.plates) - len(picked)})
    left_out.update(dict(drawing.sheet.left_out))
    points_mm = near_origin_in_mm(points, mm_per_unit, notes)
    return PlateSketch(points_mm, links, unit, notes + left_out_notes(left_out))


def unit_of_plates(drawing: Drawing, choices: Choices) -> tuple[str, str]:
    """Give the unit in which plates are read, and a note on it. It does not depend on the pick."""
    extents = [extent_of(plate.outline) for plate in drawing.sheet.plates]
    largest = max(extents, key=abs, default=0j)
    return choose_unit(drawing.unit, choices.unit, largest, "largest part")


def _name_holes(drawing: Drawing, picked: list[Plate]) -> dict[complex, str]:
    """Holes are named where they are drawn, so that a name stays when its part is moved."""
    largest = max(abs(extent_of(part.outline)) for part in picked)
    return name_pins(parts.hole_centres(picked), drawing.texts, NAMING * largest)


def shared_pin_names(drawing: Drawing, choices: Choices, picked: list[Plate]) -> dict[str, str]:
    """Give the point of each hole that shares its pin with another, by the hole's name."""
    point_names = list(_name_holes(drawing, picked).values())
    pins_of = parts.pin_numbers(picked, choices.joins)
    uses = Counter(pin for pins in pins_of.values() for pin in pins)
    return {
        hole: point_names[pin]
        for part in picked
        for hole, pin in zip(parts.hole_names(part), pins_of[part.number], strict=True)
        if uses[pin] > 1
    }


def _name_parts(picked: list[Plate], frame: list[Plate]) -> dict[int, str]:
    """The link of each part, by the part's number. A label names it if no other part has that."""
    labels = [re.sub(r"[\s-]+", "_", part.label.casefold()) for part in picked]
    numbered = [f"part{part.number}" for part in picked]
    uses = Counter([FRAME, *labels, *numbered])
    names = {
        part.number: label if uses[label] == 1 and LINK_NAME.fullmatch(label) else by_number
        for part, label, by_number in zip(picked, labels, numbered, strict=True)
    }
    return names | {part.number: FRAME for part in frame}


def _notes_on_holes(
    picked: list[Plate], link_of: dict[int, str], name_at: dict[complex, str], mm_per_unit: float
) -> list[str]:
    guesses = [
        f"{name_at[hole.centre]} in {link_of[part.number]}"
        for part in picked
        for hole in part.holes
        if hole.is_guess
    ]
    notes = []
    if guesses:
        notes.append(f"Parts overlap, so check that these holes are real: {listed(guesses)}.")
    widest_gap_mm = max(hole.gap for part in picked for hole in part.holes) * mm_per_unit
    if widest_gap_mm >= MIN_NOTED_GAP_MM:
        notes.append(f"Holes up to {shown(widest_gap_mm, 'mm')} apart were taken as one.")
    return notes
