"""Mends the text of a DXF file where its meaning is certain, and refuses it where it is not.

The text is a list of tags, each of two lines: a group code and a value. ezdxf would take what it
can from a faulty number, such as 12 from 12,9, and would drop half a point without a word.
"""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from kinematics.errors import InputError, quoted
from kinematics.files.text import decode

# The entities that place something, each with the group codes that it cannot do without.
GEOMETRY = {
    b"LINE": {10, 20, 11, 21},
    b"CIRCLE": {10, 20, 40},
    b"ARC": {10, 20, 40, 50, 51},
    b"ELLIPSE": {10, 20, 11, 21, 40},
    b"VERTEX": {10, 20},
    b"LWPOLYLINE": set(),
    b"POLYLINE": set(),
    b"SPLINE": set(),
    b"INSERT": set(),
    b"BLOCK": set(),
}
ENTITY_CODE = 0  # its tag begins an entity, and names the kind
TEXT_CODES = 1, 3, 999  # of a note, a piece of a long note, and a comment
X_CODES = 10, 11  # the code of a y is that of its x, plus `X_TO_Y`
X_TO_Y = 10
FIRST_EXTENDED_CODE = 1000  # from here on, tags are private to the program that wrote them
MAX_LINES_OF_A_NOTE = 50
TAGS_IN_STEP = 4  # so many sound tags in a row show that a note has ended

GROUP_CODE = re.compile(rb"\s*\d{1,4}")
ENTITY_KIND = re.compile(rb"\s*\w*[A-Za-z]\w*")
NUMBER = re.compile(rb"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
MAYBE_THOUSANDS = re.compile(rb"[+-]?[1-9]\d{0,2},\d{3}")
TYPOGRAPHIC_MINUS = b"\\U+2212"
NOT_DXF = "This is not a DXF file, or it is damaged or cut short. Save the sketch again as DXF."
SAVE_AGAIN = "Save the sketch again as DXF."


class Tag(NamedTuple):
    """A group code with its value."""

    code: int
    value: bytes
    line: int  # of the value in the file, from 1


def mended_tags(data: bytes) -> tuple[list[Tag], list[str]]:
    """Give the tags of a DXF file in text, and a sentence on each kind of fault that was mended."""
    lines = _as_cad_writes_it(data).split(b"\n")
    notes: list[str] = []
    tags = list(_paired(lines, notes))
    _check_commas(tags, notes)
    mended = []
    for entity in _entities(tags):
        kind = entity[0].value.strip().upper()
        _check_points(kind, entity)
        mended += [_with_sound_number(tag, kind, notes) for tag in entity]
    return mended, list(dict.fromkeys(notes))


def _as_cad_writes_it(data: bytes) -> bytes:
    """Undo what a text editor may have done to the encoding and the line ends of a DXF file."""
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:4]
    if is_utf16:
        data = decode(data).encode()
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\r\n", b"\n").rstrip(b"\r\n\x1a\0")
    data = b"\n".join(line.rstrip() for line in data.splitlines())
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return data  # it is in the code page that its header names
    # An editor saves UTF-8 whatever the header names, and DXF's escapes suit any code page.
    return re.sub(r"[\x80-\uffff]", lambda letter: f"\\U+{ord(letter[0]):04X}", text).encode()


def _paired(lines: list[bytes], notes: list[str]) -> Iterator[Tag]:
    """The tags up to the end mark. Without that mark, links might be missing."""
    index = 0
    has_begun = False
    while index + 1 < len(lines):
        if not lines[index]:  # where a group code is due, it can mean nothing
            index += 1
            continue
        if not GROUP_CODE.fullmatch(lines[index]):
            if not has_begun:
                break
            raise InputError(f"The file is damaged at its line {index + 1}. {SAVE_AGAIN}")
        has_begun = True
        tag = Tag(int(lines[index]), lines[index + 1], index + 2)
        index += 2
        if tag.code in TEXT_CODES and (extra := _further_lines_of_note(lines, index)):
            tag = tag._replace(value=b" ".join(lines[index - 1 : index + extra]).strip())
            notes.append("A note had a line break in it, and was read as one line.")
            index += extra
        yield tag
        if tag.code == ENTITY_CODE and tag.value.strip().upper() == b"EOF":
            if any(line.strip().upper() in GEOMETRY for line in lines[index:]):
                notes.append("The file goes on after its end mark, and that part was not read.")
            return
    raise InputError(NOT_DXF)


def _further_lines_of_note(lines: list[bytes], start: int) -> int:
    """How many lines from `start` on still belong to the note before it."""
    for count in range(MAX_LINES_OF_A_NOTE):
        if _is_in_step(lines, start + count):
            return count
    return 0


def _is_in_step(lines: list[bytes], start: int) -> bool:
    """Whether tags begin at this line."""
    ahead = lines[start : start + 2 * TAGS_IN_STEP]
    for code, value in zip(ahead[::2], ahead[1::2], strict=False):
        if not GROUP_CODE.fullmatch(code):
            return False
        if int(code) == ENTITY_CODE:
            return bool(ENTITY_KIND.fullmatch(value))
    return True


def _entities(tags: list[Tag]) -> list[list[Tag]]:
    entities: list[list[Tag]] = []
    for tag in tags:
        if tag.code == ENTITY_CODE or not entities:
            entities.append([])
        entities[-1].append(tag)
    return entities


def _type_of(tag: Tag) -> type:
    from ezdxf.lldxf.types import tag_type  # slow to import, and only a drawing needs it

    return tag_type(tag.code)


def _check_commas(tags: list[Tag], notes: list[str]) -> None:
    """Note decimal commas, and refuse commas that may as well part thousands."""
    numbers = [tag for tag in tags if _type_of(tag) is float]
    with_comma = [tag for tag in numbers if b"," in tag.value]
    if not with_comma:
        return
    has_points = any(b"." in tag.value for tag in numbers)
    if has_points and all(MAYBE_THOUSANDS.fullmatch(tag.value.strip()) for tag in with_comma):
        raise _unreadable_number(with_comma[0], "whose comma may mark decimals or thousands")
    notes.append("The file has decimal commas, and they were read as decimal points.")


def _with_sound_number(tag: Tag, kind: bytes, notes: list[str]) -> Tag:
    """The tag with its number, if it has one, as DXF writes numbers."""
    number_type = _type_of(tag)
    if number_type not in (int, float):
        return tag
    text = tag.value.strip().replace(TYPOGRAPHIC_MINUS, b"-").replace(b"D", b"E")  # D is Fortran's
    if not NUMBER.fullmatch(text):
        if kind in GEOMETRY and tag.code < FIRST_EXTENDED_CODE:
            raise _unreadable_number(tag, "where a plain number belongs")
        notes.append("A number could not be read. It places no line, and was taken as 0.")
        text = b"0"
    text = text.replace(b",", b".")
    if number_type is int and not text.isdigit():
        text = b"%d" % float(text)
    return tag._replace(value=text)


def _unreadable_number(tag: Tag, fault: str) -> InputError:
    value = quoted(tag.value.decode(errors="replace"))
    return InputError(
        f"Line {tag.line} of the file has {value}, {fault}. "
        "Save the sketch again as DXF, with numbers such as 1234.5."
    )


def _check_points(kind: bytes, entity: list[Tag]) -> None:
    """Refuse a line or a curve that lacks a coordinate."""
    if kind not in GEOMETRY:
        return
    codes = [tag.code for tag in entity]
    is_whole = GEOMETRY[kind].issubset(codes)
    for x_code in X_CODES:
        pair = [x_code, x_code + X_TO_Y]
        found = [code for code in codes if code in pair]
        if kind == b"LINE":  # ezdxf puts these in order, and no others
            found.sort()
        is_whole = is_whole and found == pair * len(found[::2])
    if not is_whole:
        raise InputError(
            f"What is drawn at line {entity[0].line} of the file lacks a coordinate. {SAVE_AGAIN}"
        )
