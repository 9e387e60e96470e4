"""A drawing and the user's choices in a form that JSON can hold, so that they outlast a reload."""

from collections import Counter
from typing import Any

from kinematics.cad_import.choices import Choices
from kinematics.cad_import.dxf import Drawing, Stroke
from kinematics.cad_import.plates import Hole, PartsSheet, Plate

Stored = dict[str, Any]


def drawing_to_stored(drawing: Drawing) -> Stored:
    """Give a drawing as lists, texts and numbers."""
    return {
        "strokes": [[_pairs(stroke.corners), *stroke[1:]] for stroke in drawing.strokes],
        "texts": [(place.real, place.imag, text) for place, text in drawing.texts],
        "unit": drawing.unit,
        "left_out": dict(drawing.left_out),
        "plates": [_plate_to_stored(plate) for plate in drawing.sheet.plates],
        "beside_plates": dict(drawing.sheet.left_out),
        "plates_are_likely": drawing.sheet.is_likely,
        "notes": drawing.notes,
    }


def drawing_from_stored(stored: Stored) -> Drawing:
    """Give back the drawing that `drawing_to_stored` was given."""
    strokes = [Stroke(_places(corners), *rest) for corners, *rest in stored["strokes"]]
    texts = [(complex(x, y), text) for x, y, text in stored["texts"]]
    sheet = PartsSheet(
        tuple(map(_plate_from_stored, stored["plates"])),
        tuple(stored["beside_plates"].items()),
        stored["plates_are_likely"],
    )
    left_out: Counter[str] = Counter(stored["left_out"])
    return Drawing(strokes, texts, stored["unit"], left_out, sheet, tuple(stored["notes"]))


def _plate_to_stored(plate: Plate) -> Stored:
    holes = [[hole.centre.real, hole.centre.imag, *hole[1:]] for hole in plate.holes]
    return plate._asdict() | {"outline": _pairs(plate.outline), "holes": holes}


def _plate_from_stored(stored: Stored) -> Plate:
    holes = tuple(Hole(complex(x, y), *rest) for x, y, *rest in stored["holes"])
    outline = _places(stored["outline"])
    return Plate(stored["number"], outline, holes, stored["layer"], stored["label"])


def _pairs(places: tuple[complex, ...]) -> list[tuple[float, float]]:
    return [(place.real, place.imag) for place in places]


def _places(pairs: list[list[float]]) -> tuple[complex, ...]:
    return tuple(complex(x, y) for x, y in pairs)


def choices_to_stored(choices: Choices) -> Stored:
    """Give the user's choices as lists, texts and numbers."""
    return choices._asdict()


def choices_from_stored(stored: Stored) -> Choices:
    """Give back the choices that `choices_to_stored` was given."""
    return Choices(**{name: _with_tuples(value) for name, value in stored.items()})


def _with_tuples(value: Any) -> Any:
    """JSON has made lists of them."""
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value
