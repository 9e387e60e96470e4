"""A drawing and the user's choices in a form that JSON can hold, so that they outlast a reload."""

from collections import Counter
from typing import Any

from kinematics.cad_import.dxf import Drawing, Stroke
from kinematics.cad_import.links import Choices

Stored = dict[str, Any]


def drawing_to_stored(drawing: Drawing) -> Stored:
    """Give a drawing as lists, texts and numbers."""
    return {
        "strokes": [
            [[(at.real, at.imag) for at in stroke.corners], stroke.layer, stroke.centre_line]
            for stroke in drawing.strokes
        ],
        "texts": [(place.real, place.imag, text) for place, text in drawing.texts],
        "unit": drawing.unit,
        "left_out": dict(drawing.left_out),
    }


def drawing_from_stored(stored: Stored) -> Drawing:
    """Give back the drawing that `drawing_to_stored` was given."""
    strokes = [
        Stroke(tuple(complex(x, y) for x, y in corners), layer, centre_line)
        for corners, layer, centre_line in stored["strokes"]
    ]
    texts = [(complex(x, y), text) for x, y, text in stored["texts"]]
    return Drawing(strokes, texts, stored["unit"], Counter(stored["left_out"]))


def choices_to_stored(choices: Choices) -> Stored:
    """Give the user's choices as lists, texts and numbers."""
    return choices._asdict()


def choices_from_stored(stored: Stored) -> Choices:
    """Give back the choices that `choices_to_stored` was given."""
    return Choices(**{name: _with_tuples(value) for name, value in stored.items()})


def _with_tuples(value: Any) -> Any:
    """JSON has made lists of them."""
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value
