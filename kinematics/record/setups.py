"""Setup files: the settings of one machine as TOML. Presets have the same format."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from kinematics.errors import InputError, quoted
from kinematics.files.text import decode
from kinematics.files.toml import read_toml
from kinematics.job.stages import Job
from kinematics.limits import MAX_BYTES
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value
from kinematics.record.sections import entry, known, lowered
from kinematics.record.setup_job import (
    Staged,
    earlier_readings,
    job_content,
    job_from,
    one_for_each,
)
from kinematics.record.setup_readings import READINGS_KEYS, readings_from, readings_toml

FORMAT = 2
# Packed, this many rows of readings stay within MAX_BYTES even if they do not compress.
MAX_ROWS_IN_ALL = 900_000
LONGEST = {"name": 100, "who": 100, "note": 4000}
LONGEST_LABEL = 200
SECTIONS = ("settings", "baseline", "job", "own_machine", "readings", "end")
KEYS = ("format", "machine", *LONGEST, "saved", "revision", *SECTIONS)


@dataclass(frozen=True)
class Setup:
    """`settings` holds every setting of the machine, checked."""

    machine: str
    settings: dict[str, Value]
    name: str = ""
    note: str = ""
    readings: tuple[Readings, ...] = ()  # the latest: at most one set for each channel
    who: str = ""
    saved: datetime | None = None
    revision: int = 0  # 0 unless it comes from the saved setups
    baseline: Setup | None = None  # a name and settings. Without a job, the machine as found
    # The settings that its source left out, which have their defaults.
    defaulted: tuple[str, ...] = field(default=(), compare=False)
    job: Job | None = None  # `readings` take the place of those of its last stage
    # A plant's own machine may have been revised since, and `settings` belong to this one.
    made_on: Machine | None = field(default=None, compare=False, repr=False)

    @property
    def label(self) -> str:
        return f"{self.name}, revision {self.revision}" if self.revision else self.name

    @property
    def staged(self) -> list[Staged]:
        """Every set of readings, the earliest first."""
        earlier = earlier_readings(self.job) if self.job else ()
        return [*earlier, *((each, None) for each in self.readings)]

    @property
    def fits_a_file(self) -> bool:
        return sum(len(each.value) for each, _ in self.staged) <= MAX_ROWS_IN_ALL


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
    """All but the texts and the readings, as a file and the database both hold it."""
    content: dict[str, Any] = {"settings": setup.settings}
    if setup.baseline:
        name = printable(setup.baseline.name)
        content["baseline"] = {"name": name, "settings": setup.baseline.settings}
    if setup.job:
        content["job"] = job_content(setup.job)
    if setup.made_on and setup.made_on.file:
        content["own_machine"] = {"revision": setup.made_on.revision, "file": setup.made_on.file}
    return content


def settings_from(content: dict[str, Any], machine: Machine) -> Setup:
    """Checks and reads back what `settings_content` gives, with any `readings` beside it."""
    machine = _made_on(content, machine)
    given = lowered(content.get("settings", {}), "[settings]")
    settings, baseline = machine.parse(given), None
    if "baseline" in content:
        try:
            table = lowered(content["baseline"], "[baseline]")
            found = settings_from(known(table, ("name", "settings"), machine), machine)
            name = entry(table, "name", str, "text in quotes", "")[:LONGEST_LABEL]
        except InputError as error:
            raise InputError(f"In its baseline: {error}") from error
        baseline = replace(found, name=" ".join(printable(name).split()) or "As found")
    tables = entry(content, "readings", list, "sections headed [[readings]]", [])
    staged = [_staged(table, machine) for table in tables]
    job = None
    if "job" in content or any(stage is not None for _, stage in staged):
        job = job_from(content.get("job", {}), staged, machine)
    return Setup(
        machine.name,
        settings,
        readings=job.now.readings if job else one_for_each([each for each, _ in staged]),
        baseline=baseline,
        defaulted=tuple(name for name in settings if name not in given),
        job=job,
        made_on=machine,
    )


def _made_on(content: dict[str, Any], machine: Machine) -> Machine:
    if "own_machine" not in content:
        return machine
    table = known(lowered(content["own_machine"], "[own_machine]"), ("revision", "file"), machine)
    file = entry(table, "file", str, "text in quotes", "")
    if file == machine.file:
        return machine
    if not machine.from_file:
        raise InputError(f"It holds a machine file, and {machine.name} is a built-in machine.")
    earlier = machine.from_file(file, entry(table, "revision", int, "a whole number", 0))
    if earlier.name != machine.name:
        raise InputError(f"Its machine file is {quoted(earlier.name)}, not {machine.name}.")
    return earlier


def _staged(table: object, machine: Machine) -> Staged:
    content = known(lowered(table, "[[readings]]"), READINGS_KEYS, machine)
    return readings_from(content, machine), entry(content, "stage", int, "a whole number", None)


def setup_bytes(setup: Setup) -> bytes:
    """The setup file, in UTF-8. Every number reads back exactly."""
    import tomli_w

    if not setup.fits_a_file:
        raise InputError(f"A setup file holds at most {MAX_ROWS_IN_ALL:,} rows of readings.")
    about = {kind: tidy(kind, getattr(setup, kind)) for kind in LONGEST}
    about_more = {"saved": setup.saved, "revision": setup.revision}
    content = {
        "format": FORMAT,
        "machine": setup.machine,
        **{key: value for key, value in (about | about_more).items() if value},
        **settings_content(setup),
    }
    readings = [readings_toml(*each) for each in setup.staged]
    return "\n".join([tomli_w.dumps(content), *readings, "[end]\n"]).encode()


def read_setup(file: Path, machine: Machine) -> Setup:
    try:
        with file.open("rb") as opened:
            data = opened.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the setup {file}: {error.strerror}.") from error
    return parse_setup(data, machine, file.name)


def parse_setup(data: bytes, machine: Machine, file_name: str) -> Setup:
    """The whole setup, or an `InputError` that names the file and the fault."""
    try:
        if len(data) > MAX_BYTES:
            raise InputError(f"It is larger than {MAX_BYTES // 2**20} MB.")
        return _setup(lowered(read_toml(decode(data)), "The file"), machine)
    except InputError as error:
        raise InputError(f"Cannot use the setup {quoted(file_name)}. {error}") from error


def _check_heading(content: dict[str, Any], machine: Machine) -> None:
    if "format" not in content or "machine" not in content:
        raise InputError(
            f'A setup file begins with the lines format = 1 and machine = "{machine.name}".'
        )
    version = re.fullmatch(r"([1-9][0-9]{0,8})(\.0)?", str(content["format"]))
    if not version:
        raise InputError(f"Its format must be a whole number, not {quoted(content['format'])}.")
    if int(version[1]) > FORMAT:
        raise InputError(
            f"It has format {version[1]}, from a newer Cyclogram. This one reads format {FORMAT}: "
            "update it to open the file."
        )
    if int(version[1]) > 1 and "end" not in content:
        raise InputError("It is cut short: its last line should be [end]. Get a whole copy.")
    if str(content["machine"]).strip().lower() != machine.name.lower():
        raise InputError(f"It is for the machine {quoted(content['machine'])}, not {machine.name}.")


def _setup(content: dict[str, Any], machine: Machine) -> Setup:
    _check_heading(content, machine)
    known(content, KEYS, machine)
    known(lowered(content.get("end", {}), "[end]"), (), machine)
    texts = {kind: tidy(kind, entry(content, kind, str, "text in quotes", "")) for kind in LONGEST}
    return replace(
        settings_from(content, machine),
        name=texts["name"],
        who=texts["who"],
        note=texts["note"],
        saved=entry(content, "saved", datetime, "a time such as 2026-03-02 14:30:00", None),
        revision=entry(content, "revision", int, "a whole number", 0),
    )
