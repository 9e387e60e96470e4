"""Setup files: the settings of one machine as TOML. Presets have the same format.

docs/formats.md describes the format, and says what to do when it changes.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from kinematics.errors import InputError, quoted
from kinematics.files.text import decode
from kinematics.files.toml import read_toml
from kinematics.job.stages import Job
from kinematics.job.visit import Visit
from kinematics.limits import MAX_BYTES
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value
from kinematics.record.papers import (
    REFERENCE_PREFIX,
    KeptReport,
    Stamp,
    check_particular,
    curve_key,
    particulars_from,
    stamps_content,
    stamps_from,
    step_key,
)
from kinematics.record.sections import (
    check_keys,
    lower_keys,
    read_entry,
    read_section,
    read_text_entry,
)
from kinematics.record.setup_job import (
    StagedReadings,
    earlier_readings,
    job_content,
    job_from,
    one_set_a_channel,
)
from kinematics.record.setup_readings import READINGS_KEYS, ROW_BYTES, readings_from, readings_toml
from kinematics.record.setup_report import report_from, report_toml
from kinematics.record.setup_totals import check_totals
from kinematics.record.setup_visit import visit_from, visit_readings, visit_toml

FORMAT = 3
FORMAT_WITHOUT_VISIT = 2  # so that release 1.1.0 opens all that it can understand
# Packed, this many rows of readings stay within MAX_BYTES even if they do not compress.
MAX_ROWS_IN_ALL = 900_000
TOO_LARGE = (
    f"A setup file holds at most {MAX_ROWS_IN_ALL:,} rows of readings, and fewer if it has photos. "
    "Save this setup on the server instead."
)
MAX_CHARACTERS = {"name": 100, "who": 100, "note": 4000}  # of the texts that a user types
MAX_BASELINE_NAME = 200  # it may be another setup's name, with its revision added
SECTIONS = ("settings", "baseline", "job", "own_machine", "readings", "visit", "end")
REPORT_SECTIONS = ("particulars", "measured", "report")  # like "visit", these need format 3
KEYS = ("format", "machine", *MAX_CHARACTERS, "saved", "revision", *SECTIONS, *REPORT_SECTIONS)
# Control characters but for tab and line feed, lone surrogates, and two non-characters.
UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Setup:
    """The settings of one machine, with the notes, readings and job that belong to them."""

    machine: str
    settings: dict[str, Value]  # every setting of the machine, checked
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
    visit: Visit | None = None  # the job as a list of steps. `job` is the form of release 1.1.0
    particulars: Mapping[str, str] = field(default_factory=dict)  # see `papers.PARTICULARS`
    # Who took each reading and when, by its key. One that has no stamp is of `who` and `saved`.
    stamps: Mapping[str, Stamp] = field(default_factory=dict, compare=False)
    # The report that was signed. Whoever changes the setup must drop it.
    report: KeptReport | None = field(default=None, compare=False, repr=False)

    @property
    def label(self) -> str:
        """Its name, with the revision if it has one."""
        return f"{self.name}, revision {self.revision}" if self.revision else self.name

    @property
    def staged(self) -> list[StagedReadings]:
        """Every set of readings with the number of its stage, the earliest first."""
        earlier = earlier_readings(self.job) if self.job else ()
        latest = [(readings, None) for readings in self.readings]
        return [*earlier, *latest]

    @property
    def all_readings(self) -> list[Readings]:
        """Every set of readings, whether of a stage or of the visit."""
        of_visit = visit_readings(self.visit) if self.visit else []
        return [*(readings for readings, _ in self.staged), *of_visit]

    @property
    def is_signed(self) -> bool:
        """Whether its job has a verdict to keep. A job of release 1.1.0 always has."""
        return bool(self.visit and self.visit.signed) or bool(self.job and self.job.begun)

    @property
    def own_stamp(self) -> Stamp:
        """The stamp of the readings that have no other: who saved the setup, and on which day."""
        return Stamp(self.who, self.saved.astimezone().date() if self.saved else None)

    @property
    def reading_keys(self) -> list[str]:
        """The key of each curve and spot reading that was taken in this job."""
        steps = self.visit.steps if self.visit else ()
        of_stages = [curve_key(readings) for readings, _ in self.staged]
        return [*of_stages, *filter(None, map(step_key, steps))]

    @property
    def reference_keys(self) -> list[str]:
        """The key of each curve of the earlier visit that this job is compared with."""
        curves = self.visit.reference if self.visit else ()
        return [REFERENCE_PREFIX + curve_key(curve) for curve in curves]

    @property
    def all_stamps(self) -> dict[str, Stamp]:
        """The stamp of every reading of this job, and those that are known of its reference."""
        own = {key: self.stamps.get(key, self.own_stamp) for key in self.reading_keys}
        return own | {key: self.stamps[key] for key in self.reference_keys if key in self.stamps}

    @property
    def stamps_for_next_visit(self) -> dict[str, Stamp]:
        """The stamps that a later job needs, if these curves become its reference."""
        stamps = self.all_stamps
        as_reference = {REFERENCE_PREFIX + key: stamps.pop(key) for key in set(self.reading_keys)}
        return stamps | as_reference

    @property
    def fits_a_file(self) -> bool:
        """Whether its readings are few enough for a setup file. Photos take the room of rows."""
        rows = sum(len(readings.value) for readings in self.all_readings)
        fittings = self.visit.fittings.values() if self.visit else ()
        photo_bytes = sum(len(fitting.photo) for fitting in fittings)
        return rows + photo_bytes / ROW_BYTES <= MAX_ROWS_IN_ALL


def printable(text: str) -> str:
    """Replace the control characters and the broken Unicode that files and spreadsheets refuse."""
    with_line_feeds = "\n".join(text.splitlines())
    return UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", with_line_feeds)


def tidy_text(key: str, text: str) -> str:
    """Give a `name`, `who` or `note` as it is kept, or raise an `InputError` if it is too long.

    Only a note has several lines.

    >>> tidy_text("name", " Line 3,   head 2 ")
    'Line 3, head 2'
    """
    text = unicodedata.normalize("NFC", printable(text)).strip()
    if key != "note":
        text = " ".join(text.split())
    if len(text) > MAX_CHARACTERS[key]:
        raise InputError(f"'{key}' may have {MAX_CHARACTERS[key]} characters, and has {len(text)}.")
    return text


def settings_content(setup: Setup) -> dict[str, Any]:
    """Give all but the texts, the readings and the visit as plain data."""
    content: dict[str, Any] = {"settings": setup.settings}
    if setup.baseline:
        name = printable(setup.baseline.name)
        content["baseline"] = {"name": name, "settings": setup.baseline.settings}
    if setup.job:
        content["job"] = job_content(setup.job)
    if setup.made_on and setup.made_on.file:
        content["own_machine"] = {"revision": setup.made_on.revision, "file": setup.made_on.file}
    if setup.particulars:
        content["particulars"] = {
            name: check_particular(name, text) for name, text in setup.particulars.items()
        }
    if setup.stamps:
        content["measured"] = stamps_content(setup.stamps)
    return content


def settings_from(content: dict[str, Any], machine: Machine) -> Setup:
    """Check and read back what `settings_content` gives, with any `readings` and `visit`."""
    if "own_machine" in content:
        machine = _own_machine_from(content["own_machine"], machine)
    given = lower_keys(content.get("settings", {}), "[settings]")
    settings = machine.parse(given)
    baseline = _baseline_from(content["baseline"], machine) if "baseline" in content else None

    tables = read_entry(content, "readings", list, "sections headed [[readings]]", [])
    staged = [_staged_readings_from(table, machine) for table in tables]
    if "job" in content or any(stage is not None for _, stage in staged):
        job = job_from(content.get("job", {}), staged, machine)
        latest_readings = job.now.readings
    else:
        job = None
        latest_readings = one_set_a_channel([readings for readings, _ in staged])
    return Setup(
        machine.name,
        settings,
        readings=latest_readings,
        baseline=baseline,
        defaulted=tuple(name for name in settings if name not in given),
        job=job,
        made_on=machine,
        visit=visit_from(content["visit"], machine) if "visit" in content else None,
        particulars=particulars_from(content.get("particulars", {}), machine),
        stamps=stamps_from(content, machine),
    )


def _own_machine_from(table: object, machine: Machine) -> Machine:
    """The revision of a plant's own machine that a setup was made on, from the file within it."""
    section = read_section(table, "[own_machine]", ("revision", "file"), machine)
    file = read_text_entry(section, "file")
    if file == machine.file:
        return machine
    if not machine.from_file:
        raise InputError(f"It holds a machine file, and {machine.name} is a built-in machine.")
    earlier = machine.from_file(file, read_entry(section, "revision", int, "a whole number", 0))
    if earlier.name != machine.name:
        raise InputError(f"Its machine file is {quoted(earlier.name)}, not {machine.name}.")
    return earlier


def _baseline_from(table: object, machine: Machine) -> Setup:
    try:
        section = read_section(table, "[baseline]", ("name", "settings"), machine)
        baseline = settings_from(section, machine)
        name = read_text_entry(section, "name")[:MAX_BASELINE_NAME]
    except InputError as error:
        raise InputError(f"In its baseline: {error}") from error
    name = " ".join(printable(name).split())
    return replace(baseline, name=name or "As found")


def _staged_readings_from(table: object, machine: Machine) -> StagedReadings:
    section = read_section(table, "[[readings]]", READINGS_KEYS, machine)
    readings = readings_from(section, machine)
    return readings, read_entry(section, "stage", int, "a whole number", None)


def setup_bytes(setup: Setup) -> bytes:
    """Write a setup file, in UTF-8. Every number reads back exactly.

    >>> from kinematics.machines import machine_named
    >>> winder = machine_named("winder")
    >>> data = setup_bytes(Setup("winder", winder.parse({"crank_mm": 55}), "Line 3"))
    >>> data.decode().splitlines()[:3]
    ['format = 2', 'machine = "winder"', 'name = "Line 3"']
    >>> parse_setup(data, winder, "line-3.toml").settings["crank_mm"]
    55.0
    """
    import tomli_w  # most commands write no TOML

    if not setup.fits_a_file:
        raise InputError(TOO_LARGE)
    optional = {
        "name": tidy_text("name", setup.name),
        "who": tidy_text("who", setup.who),
        "note": tidy_text("note", setup.note),
        "saved": setup.saved,
        "revision": setup.revision,
    }
    stamps = {key: stamp for key, stamp in setup.all_stamps.items() if _needs(setup, key, stamp)}
    needs_format_3 = setup.visit or setup.particulars or stamps or setup.report
    content = {
        "format": FORMAT if needs_format_3 else FORMAT_WITHOUT_VISIT,
        "machine": setup.machine,
        **{key: value for key, value in optional.items() if value},
        **settings_content(replace(setup, stamps=stamps)),
    }
    sections = [readings_toml(readings, stage) for readings, stage in setup.staged]
    if setup.visit:
        sections.append(visit_toml(setup.visit))
    text = "\n".join([tomli_w.dumps(content), *sections, ""])
    if setup.report:
        text += report_toml(setup.report, text)
    data = f"{text}[end]\n".encode()
    if len(data) > MAX_BYTES:  # listed rows take more room than packed ones
        raise InputError(TOO_LARGE)
    return data


def _needs(setup: Setup, key: str, stamp: Stamp) -> bool:
    """Whether a stamp says more than the `who` and `saved` of its file do."""
    return key.startswith(REFERENCE_PREFIX) or stamp != setup.own_stamp


def read_setup(file: Path, machine: Machine) -> Setup:
    """Read a setup file of this machine, or raise an `InputError` that says why it cannot."""
    try:
        with file.open("rb") as opened:
            data = opened.read(MAX_BYTES + 1)  # one byte more shows that it is too large
    except OSError as error:
        raise InputError(f"Cannot read the setup {file}: {error.strerror}.") from error
    return parse_setup(data, machine, file.name)


def parse_setup(data: bytes, machine: Machine, file_name: str) -> Setup:
    """Give the whole setup in a file's bytes, or raise an `InputError` that names the fault."""
    try:
        if len(data) > MAX_BYTES:
            raise InputError(f"It is larger than {MAX_BYTES // 2**20} MB.")
        text = decode(data)
        content = lower_keys(read_toml(text), "The file")
        setup = _setup_from(content, machine)
        return _with_report(setup, content["report"], text) if "report" in content else setup
    except InputError as error:
        raise InputError(f"Cannot use the setup {quoted(file_name)}. {error}") from error


def _setup_from(content: dict[str, Any], machine: Machine) -> Setup:
    _check_format_and_machine(content, machine)
    check_keys(content, KEYS, machine)
    read_section(content.get("end", {}), "[end]", (), machine)  # nothing may follow it
    check_totals(content, MAX_ROWS_IN_ALL)
    name = tidy_text("name", read_text_entry(content, "name"))
    who = tidy_text("who", read_text_entry(content, "who"))
    note = tidy_text("note", read_text_entry(content, "note"))
    setup = replace(
        settings_from(content, machine),
        name=name,
        who=who,
        note=note,
        saved=read_entry(content, "saved", datetime, "a time such as 2026-03-02 14:30:00", None),
        revision=read_entry(content, "revision", int, "a whole number", 0),
    )
    if setup.own_stamp == Stamp():
        return setup
    return replace(setup, stamps=setup.all_stamps)  # whoever saves or prints it did not read them


def _with_report(setup: Setup, table: object, text: str) -> Setup:
    """The setup with its signed report. A file that was edited since is not that revision."""
    assert setup.made_on
    report = report_from(table, text, setup.made_on)
    return replace(setup, report=report) if report else replace(setup, revision=0, saved=None)


def _check_format_and_machine(content: dict[str, Any], machine: Machine) -> None:
    if "format" not in content or "machine" not in content:
        raise InputError(
            f'A setup file begins with the lines format = 1 and machine = "{machine.name}".'
        )
    # A file that is typed by hand may have 1.0 or "1".
    whole_number = re.fullmatch(r"([1-9][0-9]{0,8})(\.0)?", str(content["format"]))
    if not whole_number:
        raise InputError(f"Its format must be a whole number, not {quoted(content['format'])}.")
    version = int(whole_number[1])
    if version > FORMAT:
        raise InputError(
            f"It has format {version}, from a newer Cyclogram. This one reads format {FORMAT}: "
            "update it to open the file."
        )
    if version > 1 and "end" not in content:
        raise InputError("It is cut short: its last line should be [end]. Get a whole copy.")
    if str(content["machine"]).strip().lower() != machine.name.lower():
        raise InputError(f"It is for the machine {quoted(content['machine'])}, not {machine.name}.")
