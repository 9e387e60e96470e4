"""Job files: the steps of a visit as TOML, with each curve in a file of its own beside it.

docs/job-file.md describes the format. A script appends the steps that `step_content` gives, so
every key that is written here must also be read.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from kinematics import readers
from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.files.text import decode
from kinematics.files.toml import read_toml
from kinematics.job.dimensions import Accuracy
from kinematics.job.step_checks import check_step
from kinematics.job.steps import (
    EVERY_DEG,
    CurveStep,
    DoneStep,
    GaugedMove,
    JobStep,
    MoveStep,
    NextStep,
    SpotStep,
    StopStep,
    ZeroStep,
)
from kinematics.job.visit import Fitting, Visit
from kinematics.measuring.comparison import other_channel_note
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Role
from kinematics.readers.options import AUTO
from kinematics.readers.typed import typed_speed
from kinematics.record.job_entries import (
    ANY_NUMBER,
    at_place,
    flag,
    known_name,
    optional_number,
    own_words,
    required_number,
    required_text,
    rows_of,
    section_of,
)
from kinematics.record.sections import lower_keys, read_text_entry
from kinematics.record.setup_dimensions import accuracy_from
from kinematics.record.setups import printable
from kinematics.units import exact

FORMAT = 1
MAX_JOB_BYTES = 2**20  # the readings are in other files, so a job is a few thousand bytes

# Outside these limits a number is a slip in typing.
ANY_ANGLE = -360.0, 360.0
EVERY_DEG_LIMITS = 0.001, 180.0
TOLERANCE_LIMITS = 0.001, 1000.0
PITCH_LIMITS = 0.05, 50.0
HUB_LIMITS = 1.0, 2000.0

KEYS = (
    "format",
    "machine",
    "steps",
    "tolerances",
    "handwheel",
    "reference",
    "adjustments",
    "accuracy",
)
FILE_KEYS = ("channel", "file", *(option.name for option in fields(readers.Options)))
# By the word after `do`.
STEP_KEYS = {
    "curve": (*FILE_KEYS, "every_deg", "back", "unplaced"),
    "spot": ("name", "value"),
    "move": ("setting", "by", "gauge"),
    "zero": (),
    "done": (),
    "stop": ("reason", "suspects"),
}


class JobFile(NamedTuple):
    """A job file whose heading is checked. `read_visit` reads the rest."""

    file: Path
    machine: str | Path  # a name, or the path of a machine file
    content: dict[str, Any]


class JobRemark(NamedTuple):
    """A sentence about a step, by its number in the file. One about the reference has none."""

    step: int | None
    text: str


class FiledVisit(NamedTuple):
    """The visit that a job file holds, and the warnings about its files of readings."""

    visit: Visit
    numbers: list[int]  # of the visit's steps in the file, where `done` and `stop` count too
    remarks: list[JobRemark]


def step_content(step: NextStep) -> dict[str, Any]:
    """Give an advised step as plain data that TOML can hold.

    >>> step_content(CurveStep("sinker"))
    {'do': 'curve', 'channel': 'sinker', 'every_deg': 10, 'back': False}
    >>> step_content(MoveStep("phase_2_deg", -6.0, GaugedMove("sinker", 64.0, 0.31)))["gauge"]
    {'channel': 'sinker', 'hold_deg': 64, 'by': 0.31}
    """
    match step:
        case CurveStep():
            every_deg = _whole_if_it_is(step.every_deg)
            return {
                "do": "curve",
                "channel": step.channel,
                "every_deg": every_deg,
                "back": step.back,
            }
        case SpotStep():
            return {"do": "spot", "name": step.name}
        case MoveStep():
            content: dict[str, Any] = {"do": "move", "setting": step.setting, "by": step.by}
            if step.gauge:
                channel, hold_deg, by = step.gauge
                content["gauge"] = {
                    "channel": channel,
                    "hold_deg": _whole_if_it_is(hold_deg),
                    "by": by,
                }
            return content
        case ZeroStep():
            return {"do": "zero"}
        case DoneStep():
            return {"do": "done"}
        case StopStep():
            return {"do": "stop", "reason": step.reason, "suspects": list(step.suspects)}


def _whole_if_it_is(number: float) -> float:
    """A script may count in steps of it."""
    return int(number) if number % 1 == 0 else number


def blaming(file: Path) -> AbstractContextManager[None]:
    """Give a context in which the message of any bad input names this job file."""
    return at_place(f"Cannot use the job {quoted(file.name)}.")


def open_job(file: Path) -> JobFile:
    """Read a job file as far as its machine, or raise an `InputError` that says why it cannot."""
    data = readers.file_bytes(file)
    with blaming(file):
        if len(data) > MAX_JOB_BYTES:
            raise InputError(f"It is larger than {MAX_JOB_BYTES // 2**20} MB.")
        content = lower_keys(read_toml(decode(data)), "The file")
        _check_heading(content)
        machine = required_text(content, "machine")
        is_path = any(sign in machine for sign in "./\\")
        return JobFile(file, _beside(file, machine) if is_path else machine.lower(), content)


def _check_heading(content: dict[str, Any]) -> None:
    if "settings" in content:
        raise InputError("A job file holds no settings. Give them with --setup or --set.")
    if "format" in content:
        version = required_number(content, "format", (1, ANY_NUMBER[1]))
        if version != FORMAT:
            raise InputError(
                f"It has format {exact(version)}, and this Cyclogram reads format {FORMAT}. "
                "Update it to open the file."
            )
    section_of(content, "The file", KEYS)
    if "format" not in content or "machine" not in content:
        raise InputError(
            f'A job file begins with the lines format = {FORMAT} and machine = "NAME".'
        )


def _beside(job_file: Path, name: str) -> Path:
    """The path of a file that a job names. A job that was written on Windows opens anywhere."""
    if not name.replace("\xa0", " ").isprintable():
        raise InputError(f"{quoted(printable(name))} is no file's name. In a path, write / for \\.")
    return job_file.parent / name.replace("\\", "/")


def read_visit(job: JobFile, machine: Machine) -> FiledVisit:
    """Read the steps of a job with their files, and all that they are judged by."""
    with blaming(job.file):
        reader = _VisitReader(job, machine)
        visit = Visit(
            tolerances=_tolerances(job.content),
            handwheel=_handwheel(job.content),
            fittings=_fittings(job.content, machine),
            reference=reader.reference(),
            accuracy=_accuracy(job.content, machine),
        )
        numbers = []
        for number, table in enumerate(rows_of(job.content, "steps"), start=1):
            with at_place(f"Step {number}:"):
                if step := reader.step(table, number):
                    check_step(machine, step)
                    visit = visit.adding(step)
                    numbers.append(number)
    return FiledVisit(visit, numbers, reader.remarks)


class _VisitReader:
    """Reads the sections that may name a file of readings, and gathers the warnings about those."""

    def __init__(self, job: JobFile, machine: Machine) -> None:
        self._job = job
        self._machine = machine
        self._channels = [channel.name for channel in machine.channels]
        self.remarks: list[JobRemark] = []

    def step(self, table: object, number: int) -> JobStep | None:
        """Read one step. The end of a job is no step, and the job may go on after it."""
        kind, section = _kind_and_entries(table)
        skipped = flag(section, "skipped")
        match kind:
            case "curve":
                return self._curve(section, number, skipped)
            case "spot":
                name = known_name(
                    section, "name", [*self._machine.settings, *self._machine.figures]
                )
                return SpotStep(
                    name, None if skipped else required_number(section, "value"), skipped
                )
            case "move":
                return self._move(section, skipped)
            case "zero":
                return ZeroStep(skipped)
        return None

    def _curve(self, section: dict[str, Any], number: int, skipped: bool) -> CurveStep:
        channel = known_name(section, "channel", self._channels)
        every_deg = optional_number(section, "every_deg", EVERY_DEG_LIMITS) or EVERY_DEG
        back = flag(section, "back")
        if skipped:
            return CurveStep(channel, None, every_deg, back, skipped=True)
        readings, speed_was_found = self._readings(section, number)
        # Whoever does not know a log's speed does not know where in the turn it began.
        unplaced = flag(section, "unplaced") or speed_was_found
        return CurveStep(channel, readings, every_deg, back, unplaced)

    def _move(self, section: dict[str, Any], skipped: bool) -> MoveStep:
        setting = known_name(section, "setting", self._machine.settings)
        by = 0.0 if skipped and "by" not in section else required_number(section, "by")
        if "gauge" not in section:
            return MoveStep(setting, by, None, skipped)
        with at_place("In its gauge:"):
            entries = section_of(section["gauge"], "It", GaugedMove._fields)
            gauge = GaugedMove(
                known_name(entries, "channel", self._channels),
                required_number(entries, "hold_deg", ANY_ANGLE),
                required_number(entries, "by"),
            )
        return MoveStep(setting, by, gauge, skipped)

    def reference(self) -> tuple[Readings, ...]:
        """Read the curves of the reference, of which each channel may have one."""
        by_channel: dict[str, Readings] = {}
        for number, table in enumerate(rows_of(self._job.content, "reference"), start=1):
            with at_place(f"Reference {number}:"):
                section = section_of(table, "It", FILE_KEYS)
                channel = known_name(section, "channel", self._channels)
                if channel in by_channel:
                    raise InputError(f"{quoted(channel)} has a reference already. Give only one.")
                readings, speed_was_found = self._readings(section, None)
                if speed_was_found:
                    raise InputError(
                        "A reference must have the handwheel's angles. Give its speed as a "
                        "number, if the log began at 0°."
                    )
                check_step(self._machine, CurveStep(channel, readings))
                by_channel[channel] = readings
        return tuple(by_channel.values())

    def _readings(self, section: dict[str, Any], number: int | None) -> tuple[Readings, bool]:
        """The readings in a section's file, and whether their speed had to be found from them."""
        channel = self._machine.channel(known_name(section, "channel", self._channels))
        file = _beside(self._job.file, required_text(section, "file"))
        data = readers.file_bytes(file)
        with at_place(f"{file.name}:"), _naming_the_key():
            options = _reader_options(section)
            understood = readers.read(data, options, channel)
        header_note = other_channel_note(self._machine, channel, understood.gauge.header)
        for note in filter(None, (header_note, *understood.warnings)):
            self.remarks.append(JobRemark(number, f"{file.name}: {note}"))
        readings = Readings(channel.name, understood.angle_deg, understood.value, file.name)
        return readings, options.rpm == AUTO and bool(understood.rpm)


def _kind_and_entries(table: object) -> tuple[str, dict[str, Any]]:
    """The word after a step's `do`, and its entries, which must be those of that kind of step."""
    section = lower_keys(table, "It")
    if "do" not in section:
        raise InputError(f"'do' is missing. It takes {listed(map(quoted, STEP_KEYS), 'or')}.")
    kind = required_text(section, "do").lower()
    if kind not in STEP_KEYS:
        raise unknown_name("kind of step", kind, STEP_KEYS)
    return kind, section_of(section, "It", ("do", *STEP_KEYS[kind], "skipped"))


@contextmanager
def _naming_the_key() -> Iterator[None]:
    """End a question of the reader with the key that answers it."""
    try:
        yield
    except readers.UnclearError as error:
        keys = [quoted(key) for key in (error.option, error.instead) if key]
        if error.option in ("only", "mark", "bad_rows") and error.answers:
            keys = [f'{error.option} = "{answer.value}"' for answer in error.answers]
        raise InputError(f"{error} Give {listed(keys, 'or')} below its 'file'.") from error


def _reader_options(section: dict[str, Any]) -> readers.Options:
    def column(key: str) -> str:
        return str(section[key]) if type(section.get(key)) is int else read_text_entry(section, key)

    def texts(key: str) -> list[str]:
        """An entry that is one text, or a list of them."""
        entries = section.get(key, [])
        listed_entries = entries if isinstance(entries, list) else [entries]
        return [read_text_entry({key: entry}, key) for entry in listed_entries]

    rpm = section.get("rpm")
    return readers.Options(
        angle_column=column("angle_column"),
        value_column=column("value_column"),
        unit=read_text_entry(section, "unit"),
        angle_unit=read_text_entry(section, "angle_unit"),
        rpm=typed_speed(rpm) if isinstance(rpm, str) else optional_number(section, "rpm"),
        decimal=read_text_entry(section, "decimal").strip().lower(),
        sheet=column("sheet"),
        scale=optional_number(section, "scale"),
        wrap=optional_number(section, "wrap"),
        only=texts("only"),
        mark=texts("mark"),
        bad_rows=read_text_entry(section, "bad_rows").strip().lower(),
    )


def _tolerances(content: dict[str, Any]) -> dict[str, float]:
    """Their names are checked by the adviser, which knows what has a tolerance."""
    with at_place("[tolerances]:"):
        section = lower_keys(content.get("tolerances", {}), "It")
        return {name: required_number(section, name, TOLERANCE_LIMITS) for name in section}


def _accuracy(content: dict[str, Any], machine: Machine) -> Accuracy:
    with at_place("[accuracy]:"):
        return accuracy_from(content.get("accuracy", {}), machine)


def _handwheel(content: dict[str, Any]) -> Handwheel:
    with at_place("[handwheel]:"):
        section = section_of(content.get("handwheel", {}), "It", Handwheel._fields)
        direction = section.get("direction", 1)
        if str(direction).removesuffix(".0") not in ("1", "-1"):
            raise InputError(
                "'direction' must be 1 if the handwheel's angles rise as those of the diagram do, "
                f"or -1 if they fall, and not {quoted(direction)}."
            )
        zero_deg = optional_number(section, "zero_deg", ANY_ANGLE) or 0.0
        return Handwheel(zero_deg, int(float(direction)), own_words(section))


def _fittings(content: dict[str, Any], machine: Machine) -> dict[str, Fitting]:
    adjustments = [
        name for name in machine.settings if machine.settings[name].role is Role.ADJUSTMENT
    ]
    fittings = {}
    for name, table in lower_keys(content.get("adjustments", {}), "[adjustments]").items():
        if name not in adjustments:
            raise unknown_name(f"{machine.name} adjustment", name, adjustments)
        with at_place(f"[adjustments.{name}]:"):
            section = section_of(table, "It", ("words", "pitch_mm", "hub_mm"))
            unit = machine.settings[name].unit
            if "pitch_mm" in section and unit != "mm":
                raise InputError("'pitch_mm' is for a screw that sets a length, and this is none.")
            if "hub_mm" in section and unit != "°":
                raise InputError(
                    "'hub_mm' is for a hub on which an angle is set, and this is none."
                )
            fittings[name] = Fitting(
                own_words(section),
                pitch_mm=optional_number(section, "pitch_mm", PITCH_LIMITS),
                hub_mm=optional_number(section, "hub_mm", HUB_LIMITS),
            )
    return fittings
