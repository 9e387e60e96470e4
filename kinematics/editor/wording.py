"""A refusal of a machine file in the editor's words.

The file's reader speaks of sections and keys, and the editor of tabs, rows and columns.
What is said depends on the error's type and fields. Within a sentence only the file's own
identifiers are replaced, so the reader's sentences may be reworded freely.
"""

import re

from kinematics.editor.tables import SECTION_TITLES
from kinematics.errors import InputError, UnderconstrainedError
from kinematics.machine_file import schema
from kinematics.machine_file.errors import FileLocation, MachineFileError, MissingKeyError

# The short title of a key's column, where it is not the key itself.
COLUMN_TITLES = {
    "angle_deg": "At", "along_deg": "Direction", "over_deg": "Over", "ratio": "Turns", "kg": "Mass",
    "kg_m2": "Moment of inertia", "at_least": "At least", "at_most": "At most", "range": "Slider",
}  # fmt: skip
# What to do in a table, by the keys of which one is missing.
MISSING_KEY_ADVICE = {
    ("then",): "Choose the moment under 'Until'.",
    schema.SLIDES.kind_keys: "Give its angle, or a point towards which it runs.",
    schema.FORCES.kind_keys: "Type its size.",
}
GUIDE_ADVICE = "A pin that slides needs a row under Guides."

SECTION_HEADER = re.compile(rf"\[\[?({'|'.join(schema.SECTIONS)})\]\]?")


def in_editor_words(error: InputError) -> str:
    """Word a refusal for one who edits the file through the tables.

    >>> sentence = "'angle_deg' is missing."
    >>> in_editor_words(MachineFileError(sentence, FileLocation("slides", 2)))
    "In Guides, row 2: 'At' is missing."
    """
    if isinstance(error, UnderconstrainedError):
        return f"{_without_identifiers(str(error))} {GUIDE_ADVICE}"
    if not isinstance(error, MachineFileError):
        return _without_identifiers(str(error))
    sentence = _without_identifiers(error.sentence)
    if isinstance(error, MissingKeyError):
        sentence = MISSING_KEY_ADVICE.get(error.keys, sentence)
    place = _place_in_tables(error.location)
    return f"In {place}: {sentence}" if place else sentence


def _place_in_tables(location: FileLocation) -> str:
    parts = []
    if location.section:
        parts.append(SECTION_TITLES[location.section])
    if location.row:
        parts.append(f"row {location.row}")
    if location.detail:
        parts.append(location.detail)
    return ", ".join(parts)


def _without_identifiers(sentence: str) -> str:
    """Put tabs for sections and columns for keys."""
    sentence = SECTION_HEADER.sub(lambda header: SECTION_TITLES[header[1]], sentence)
    for key, title in COLUMN_TITLES.items():
        # Without its quotes, a key such as range could be a word of the sentence.
        pattern = rf"'{key}'|\b{key}\b" if "_" in key else f"'{key}'"
        sentence = re.sub(pattern, f"'{title}'", sentence)
    return sentence
