"""Setup files: the settings of one machine as TOML. Presets have the same format."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.files.text import decode
from kinematics.limits import MOST_BYTES
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value
from kinematics.record.setup_readings import READINGS_KEYS, readings_from, readings_toml

FORMAT = 1
# Packed, this many rows of readings stay within MOST_BYTES even if they do not compress.
MOST_ROWS_IN_ALL = 900_000
LONGEST = {"name": 100, "who": 100, "note": 4000}
LONGEST_LABEL = 200
KEYS = ("format", "machine", *LONGEST, "saved", "revision", "settings", "baseline", "readings")


@dataclass(frozen=True)
class Setup:
    """`settings` holds every setting of the machine, checked."""

    machine: str
    settings: dict[str, Value]
    name: str = ""
    note: str = ""
    readings: tuple[Readings, ...] = ()  # at most one set for each channel
    who: str = ""
    saved: datetime | None = None
    revision: int = 0  # 0 unless it comes from the saved setups
    baseline: Setup | None = None  # the machine as found: a name and settings, no more
    # The settings that its source left out, which have their defaults.
    defaulted: tuple[str, ...] = field(default=(), compare=False)

    @property
    def label(self) -> str:
        return f"{self.name}, revision {self.revision}" if self.revision else self.name

    @property
    def fits_a_file(self) -> bool:
        return sum(len(each.value) for each in self.readings) <= MOST_ROWS_IN_ALL


def printable(text: str) -> str:
    """Without the control characters and broken Unicode that files and spreadsheets refuse."""
    lines = "\n".join(text.splitlines())
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", lines)


def tidy(kind: str, text: str) -> str:
    """A `name`, `who` or `note` as it is kept. Only a note has several lines."""
    text = unicodedata.normalize("NFC", printable(text)).strip()
    text = text if kind == "note" else " ".join(text.split())
    if len(text) > LONGEST[kind]:
        raise InputError(f"'{kind}' may have {LONGEST[kind]} characters, and has {len(text)}.")
    return text


def settings_content(setup: Setup) -> dict[str, Any]:
    """The settings and the baseline, as a file and the database both hold them."""
    content: dict[str, Any] = {"settings": setup.settings}
    if setup.baseline:
        name = printable(setup.baseline.name)
        content["baseline"] = {"name": name, "settings": setup.baseline.settings}
    return content


def settings_from(content: dict[str, Any], machine: Machine) -> Setup:
    """Checks and reads back what `settings_content` gives."""
    given = _lowered(content.get("settings", {}), "[settings]")
    settings, baseline = machine.parse(given), None
    if "baseline" in content:
        try:
            table = _lowered(content["baseline"], "[baseline]")
            found = settings_from(_known(table, ("name", "settings"), machine), machine)
            name = _entry(table, "name", str, "text in quotes", "")[:LONGEST_LABEL]
        except InputError as error:
            raise InputError(f"In its baseline: {error}") from error
        baseline = replace(found, name=" ".join(printable(name).split()) or "As found")
    absent = tuple(name for name in settings if name not in given)
    return Setup(machine.name, settings, baseline=baseline, defaulted=absent)


def setup_bytes(setup: Setup) -> bytes:
    """The setup file, in UTF-8. Every number reads back exactly."""
    import tomli_w

    if not setup.fits_a_file:
        raise InputError(f"A setup file holds at most {MOST_ROWS_IN_ALL:,} rows of readings.")
    about = {kind: tidy(kind, getattr(setup, kind)) for kind in LONGEST}
    about_more = {"saved": setup.saved, "revision": setup.revision}
    content = {
        "format": FORMAT,
        "machine": setup.machine,
        **{key: value for key, value in (about | about_more).items() if value},
        **settings_content(setup),
    }
    return "\n".join([tomli_w.dumps(content), *map(readings_toml, setup.readings)]).encode()


def read_setup(file: Path, machine: Machine) -> Setup:
    try:
        with file.open("rb") as opened:
            data = opened.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the setup {file}: {error.strerror}.") from error
    return parse_setup(data, machine, file.name)


def parse_setup(data: bytes, machine: Machine, file_name: str) -> Setup:
    """The whole setup, or an `InputError` that names the file and the fault."""
    try:
        if len(data) > MOST_BYTES:
            raise InputError(f"It is larger than {MOST_BYTES // 2**20} MB.")
        return _setup(_lowered(_toml(decode(data)), "The file"), machine)
    except InputError as error:
        raise InputError(f"Cannot use the setup {quoted(file_name)}. {error}") from error


def _toml(text: str) -> dict[str, Any]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Text pasted from a mail may have no-break spaces, which TOML takes only within quotes.
    text = re.sub(r"(?m)^[^\"'\n]*\xa0", lambda start: start[0].replace("\xa0", " "), text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        number = int(place[1]) if place else text.rstrip().count("\n") + 1
        line = text.split("\n", number)[number - 1]
        if re.search("overwrite|twice", str(error)):
            fault = "repeats what an earlier line gives"
        elif re.search(r"=\s*[+-]?\d+,\d", line):
            fault = "needs a decimal point, not a comma"
        else:
            fault = 'is not understood. Write name = 1.5 for a number, and name = "text" for text'
        raise InputError(f"Line {number}, {quoted(line)}, {fault}.") from error


def _lowered(table: object, what: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{what} must be a section of lines such as name = value.")
    lowered = {}
    for key, value in table.items():
        if key.strip().lower() in lowered:
            raise InputError(f"{quoted(key)} is given twice.")
        lowered[key.strip().lower()] = value
    return lowered


def _check_heading(content: dict[str, Any], machine: Machine) -> None:
    if "format" not in content or "machine" not in content:
        raise InputError(
            f'A setup file begins with the lines format = {FORMAT} and machine = "{machine.name}".'
        )
    version = re.fullmatch(r"([1-9][0-9]{0,8})(\.0)?", str(content["format"]))
    if not version:
        raise InputError(f"Its format must be a whole number, not {quoted(content['format'])}.")
    if int(version[1]) > FORMAT:
        raise InputError(
            f"It has format {version[1]}, from a newer Cyclogram. This one reads format {FORMAT}: "
            "update it to open the file."
        )
    if str(content["machine"]).strip().lower() != machine.name:
        raise InputError(f"It is for the machine {quoted(content['machine'])}, not {machine.name}.")


def _known(table: dict[str, Any], keys: tuple[str, ...], machine: Machine) -> dict[str, Any]:
    for key in (key for key in table if key not in keys):
        if key in machine.settings:
            raise InputError(f"The setting {key} belongs under the line [settings].")
        raise unknown_name("entry", key, keys)
    return table


def _entry(content: dict[str, Any], key: str, kind: type, words: str, absent: Any) -> Any:
    if key in content and type(content[key]) is not kind:
        raise InputError(f"'{key}' must be {words}, not {quoted(content[key])}.")
    return content.get(key, absent)


def _setup(content: dict[str, Any], machine: Machine) -> Setup:
    _check_heading(content, machine)
    _known(content, KEYS, machine)
    texts = {kind: tidy(kind, _entry(content, kind, str, "text in quotes", "")) for kind in LONGEST}
    readings = tuple(
        readings_from(_known(_lowered(table, "[[readings]]"), READINGS_KEYS, machine), machine)
        for table in _entry(content, "readings", list, "sections headed [[readings]]", [])
    )
    if len({each.channel for each in readings}) < len(readings):
        raise InputError("It has two sets of readings for one channel.")
    return replace(
        settings_from(content, machine),
        name=texts["name"],
        who=texts["who"],
        note=texts["note"],
        saved=_entry(content, "saved", datetime, "a time such as 2026-03-02 14:30:00", None),
        revision=_entry(content, "revision", int, "a whole number", 0),
        readings=readings,
    )
