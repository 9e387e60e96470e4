"""The visit within a setup, as plain data and as the sections of a setup file.

A file holds rows of readings and photos in place, and a database holds their hashes. So whoever
asks for the plain data says what is to stand for them.
"""

import base64
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.job.steps import CurveStep
from kinematics.job.visit import Fitting, JobState, JobVerdict, Visit
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.record.photos import checked_photo
from kinematics.record.sections import (
    lower_keys,
    read_entry,
    read_flag,
    read_name,
    read_number,
    read_section,
    read_text_entry,
)
from kinematics.record.setup_dimensions import (
    accuracy_content,
    accuracy_from,
    master_content,
    master_from,
)
from kinematics.record.setup_readings import (
    pack,
    raw_rows,
    readings_from,
    readings_header,
    rows_toml,
)
from kinematics.record.setup_steps import ROWS_KEYS, RowsWriter, step_content, step_from

VISIT_KEYS = (
    "is_master", "should_be", "tolerances", "handwheel", "fittings", "accuracy", "master",
    "signed", "reference", "steps",
)  # fmt: skip
FITTING_LENGTHS = ("pitch_mm", "hub_mm")
MAX_WORDS = 4000  # characters of any text in a visit, as of a setup's note
PhotoWriter = Callable[[bytes], object]  # gives what stands for a photo


def visit_readings(visit: Visit) -> list[Readings]:
    """Give every set of readings of a visit: those of its reference, and then of its steps."""
    curves = [step.readings for step in visit.steps if isinstance(step, CurveStep)]
    return [*visit.reference, *filter(None, curves)]


def visit_content(visit: Visit, write_rows: RowsWriter, write_photo: PhotoWriter) -> dict[str, Any]:
    """Give a visit as plain data, without the sections that are empty."""
    content = {
        "is_master": visit.is_master,
        "should_be": dict(visit.should_be or {}),
        "tolerances": {name: float(value) for name, value in visit.tolerances.items()},
        "handwheel": _handwheel_content(visit.handwheel),
        "fittings": {
            name: _fitting_content(fitting, write_photo) for name, fitting in visit.fittings.items()
        },
        "accuracy": accuracy_content(visit.accuracy),
        "master": master_content(visit.master) if visit.master else {},
        "signed": _signed_content(visit.signed) if visit.signed else {},
        "reference": [readings_header(curve) | write_rows(curve) for curve in visit.reference],
        "steps": [step_content(step, write_rows) for step in visit.steps],
    }
    return {key: section for key, section in content.items() if section}


def _encodable(text: str) -> str:
    """A browser can send half of a Unicode pair, which no file can hold."""
    return text.encode(errors="replace").decode()


def _handwheel_content(handwheel: Handwheel) -> dict[str, Any]:
    if handwheel == Handwheel():
        return {}
    return {
        "zero_deg": float(handwheel.zero_deg),
        "direction": int(handwheel.direction),
        "words": _encodable(handwheel.words),
    }


def _fitting_content(fitting: Fitting, write_photo: PhotoWriter) -> dict[str, Any]:
    content: dict[str, Any] = {"words": _encodable(fitting.words)}
    for key in FITTING_LENGTHS:
        if (length := getattr(fitting, key)) is not None:
            content[key] = float(length)
    if fitting.photo:
        content["photo"] = write_photo(fitting.photo)
    return content


def _signed_content(signed: JobVerdict) -> dict[str, Any]:
    return {**signed._asdict(), "state": signed.state.value}


def visit_toml(visit: Visit) -> str:
    """Write a visit as the section [visit] of a setup file, and the sections within it."""
    content = visit_content(visit, lambda readings: {"rows": readings}, lambda photo: photo)
    return "\n".join(_sections("visit", content))


def _sections(name: str, table: dict[str, Any], is_one_of_many: bool = False) -> Iterator[str]:
    """A section and those within it. tomli_w would give each number of a row a line of its own."""
    import tomli_w  # most commands write no TOML

    lines = [f"[[{name}]]\n" if is_one_of_many else f"[{name}]\n"]
    within: list[str] = []
    for key, value in table.items():
        if isinstance(value, dict):
            within += _sections(f"{name}.{key}", value)
        elif isinstance(value, list):
            for member in value:
                within += _sections(f"{name}.{key}", member, is_one_of_many=True)
        elif isinstance(value, Readings):
            lines.append(rows_toml(value))
        elif isinstance(value, bytes):
            lines.append(f"{key} = '''\n{base64.encodebytes(value).decode()}'''\n")
        else:
            lines.append(tomli_w.dumps({key: value}))
    yield "".join(lines)
    yield from within


def visit_from(table: object, machine: Machine) -> Visit:
    """Check and read back a visit whose rows and photos are in place."""
    section = read_section(table, "[visit]", VISIT_KEYS, machine)
    steps = []
    for number, step_table in enumerate(_tables(section, "steps"), 1):
        with _naming(f"In step {number} of its job"):
            steps.append(step_from(step_table, machine))
    with _naming("In [[visit.reference]]"):
        reference = [_reference_from(curve, machine) for curve in _tables(section, "reference")]
        if len({curve.channel for curve in reference}) < len(reference):
            raise InputError("It has two sets of readings for one channel.")
    fittings = {}
    for name, fitting in lower_keys(section.get("fittings", {}), "[visit.fittings]").items():
        with _naming(f"In the fitting {quoted(name)}"):
            fittings[machine.setting(name).name] = _fitting_from(fitting, machine)
    with _naming("In [visit.tolerances]"):
        tolerances = _tolerances_from(section.get("tolerances", {}), machine)
    with _naming("In [visit.handwheel]"):
        handwheel = _handwheel_from(section.get("handwheel", {}), machine)
    with _naming("In [visit.should_be]"):
        given = lower_keys(section.get("should_be", {}), "It")
        should_be = machine.parse(given) if given else None
    with _naming("In [visit.signed]"):
        signed = _signed_from(section["signed"], machine) if "signed" in section else None
    with _naming("In [visit.accuracy]"):
        accuracy = accuracy_from(section.get("accuracy", {}), machine)
    with _naming("In [visit.master]"):
        master = master_from(section["master"], machine) if "master" in section else None
    return Visit(
        tuple(steps),
        tolerances,
        tuple(reference),
        handwheel,
        fittings,
        should_be,
        signed,
        accuracy,
        master,
        is_master=read_flag(section, "is_master") and master is not None,
    )


def check_visit(visit: Visit, machine: Machine) -> None:
    """Raise an `InputError` if a visit could be stored, but not read back."""

    def packed_rows(readings: Readings) -> dict[str, Any]:
        return {"packed": pack(raw_rows(readings))}

    visit_from(visit_content(visit, packed_rows, lambda photo: photo), machine)


@contextmanager
def _naming(place: str) -> Iterator[None]:
    """Begin the message of any `InputError` with the place of the fault."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def _tables(section: dict[str, Any], key: str) -> list[object]:
    return list(read_entry(section, key, list, f"sections headed [[visit.{key}]]", []))


def _words(section: dict[str, Any], key: str) -> str:
    text = read_text_entry(section, key)
    if len(text) > MAX_WORDS:
        raise InputError(f"'{key}' may have {MAX_WORDS} characters, and has {len(text)}.")
    return text


def _above_zero(section: dict[str, Any], key: str) -> float:
    number = read_number(section, key)
    if number <= 0:
        raise InputError(f"'{key}' must be above 0, not {number:g}.")
    return number


def _reference_from(table: object, machine: Machine) -> Readings:
    return readings_from(read_section(table, "It", ("channel", *ROWS_KEYS), machine), machine)


def _tolerances_from(table: object, machine: Machine) -> dict[str, float]:
    section = lower_keys(table, "It")
    known = [part.name for part in machine.parts_to_gauge]
    known += [spot.name for spot in machine.spot_readings]
    for name in section:
        if name not in known:
            raise unknown_name("working part or figure with a tolerance called", name, known)
    return {name: _above_zero(section, name) for name in section}


def _handwheel_from(table: object, machine: Machine) -> Handwheel:
    section = read_section(table, "It", Handwheel._fields, machine)
    direction = read_number(section, "direction", 1)
    if direction not in (1, -1):
        raise InputError(f"'direction' must be 1 or -1, not {direction:g}.")
    return Handwheel(read_number(section, "zero_deg", 0), int(direction), _words(section, "words"))


def _fitting_from(table: object, machine: Machine) -> Fitting:
    section = read_section(table, "It", ("words", "photo", *FITTING_LENGTHS), machine)
    photo = _photo_from(section["photo"]) if "photo" in section else b""
    lengths = {key: _above_zero(section, key) for key in FITTING_LENGTHS if key in section}
    return Fitting(_words(section, "words"), photo, **lengths)


def _photo_from(stored: Any) -> bytes:
    """A database gives bytes, and a file gives Base64."""
    try:
        data = stored if isinstance(stored, bytes) else base64.b64decode(stored)
    except (ValueError, TypeError) as error:
        raise InputError("The photo is damaged. Take it out, or get a whole copy.") from error
    return checked_photo(data)


def _signed_from(table: object, machine: Machine) -> JobVerdict:
    section = read_section(table, "It", JobVerdict._fields, machine)
    state = read_name(section, "state")
    if state not in list(JobState):
        raise unknown_name("state", state, JobState)
    if not (title := _words(section, "title")):
        raise InputError("'title' is missing. Add a line for it.")
    checked = read_entry(section, "checked", int, "a whole number", 0)
    lines = read_entry(section, "lines", int, "a whole number", 0)
    if not 0 <= checked <= lines:
        raise InputError(f"'checked' must be from 0 to {lines}, as 'lines' says, not {checked}.")
    return JobVerdict(JobState(state), title, _words(section, "text"), checked, lines)
