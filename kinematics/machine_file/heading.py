"""The first lines of a machine file: its name, its speed, and where its numbers come from."""

import re
from typing import NamedTuple

from kinematics.errors import InputError, quoted
from kinematics.locations import APP_FOLDER
from kinematics.machine_file.entries import MAX_NAME_LENGTH, MAX_NOTE_LENGTH, FileSection, number_in
from kinematics.machine_file.names import as_label, folded
from kinematics.machine_file.schema import FORMAT, HEADING_KEYS, SECTIONS
from kinematics.model.settings import Number, speed

USUAL_RPM = 60  # for a file that gives no speed
# The limits of every machine's speed.
MIN_RPM = 0.001
MAX_RPM = 100_000
# A machine's name is its address, and the server or Streamlit answers these itself.
RESERVED = frozenset(
    {"overview", "own-machine", "own", "live", "static", "media", "app", "assets", "auth", "api"}
    | {"component", "vendor", "healthz", "health", "metrics", "stream", "oauth2callback", "index"}
)


class Heading(NamedTuple):
    """What the lines above the first section say of a machine."""

    name: str
    title: str
    purpose: str
    provenance: str  # sentences on where its numbers come from
    illustrative: bool
    speed: Number


def heading_of(file: FileSection) -> Heading:
    """Read the heading. It also checks the format, and that every section is a known one."""
    _check_format(file)
    file.allow_only(*HEADING_KEYS, *SECTIONS)
    name = _machine_name(file)
    illustrative = file.flag("illustrative")
    rpm = file.number("speed_rpm", (MIN_RPM, MAX_RPM), USUAL_RPM)
    return Heading(
        name,
        file.text("title", as_label(name)),
        file.text("purpose", "This machine comes from the plant's own file.", MAX_NOTE_LENGTH),
        _provenance(file, illustrative),
        illustrative,
        _speed_setting(rpm),
    )


def _check_format(file: FileSection) -> None:
    if "machine" in file and "points" not in file:
        raise InputError(
            "It is a setup, not a machine file. Open it with --setup, or under Record."
        )
    version = number_in(file.table.get("format"), (1, 1e9))
    if version is None or not version.is_integer():
        raise InputError(f"A machine file begins with the line format = {FORMAT}.")
    if version > FORMAT:
        raise InputError(
            f"It has format {version:.0f}, from a newer Cyclogram. This one reads format {FORMAT}: "
            "update it to open the file."
        )


def _machine_name(file: FileSection) -> str:
    words = file.text("name", max_length=MAX_NAME_LENGTH).lower().split()
    name = "-".join(words)
    if not re.fullmatch(r"[^\W_][\w-]*", name):
        raise file.value_error("name", 'letters, digits and dashes, such as "take-up"')
    pages = {page.stem.replace("_", "-") for page in (APP_FOLDER / "pages").glob("*.py")}
    if folded(name).replace("_", "-") in RESERVED | pages:
        raise InputError(
            f"The name {quoted(name)} is one of Cyclogram's own. Choose another, such as "
            f'name = "{name}-2".'
        )
    return name


def _speed_setting(rpm: float) -> Number:
    """The slider runs to twice the speed, and has at least 20 steps up to the speed itself."""
    step: float
    if rpm >= 500:
        step = 10
    elif rpm >= 20:
        step = 1
    else:
        step = rpm / 20
    return speed(rpm, (max(step, MIN_RPM), min(2 * rpm, MAX_RPM)), step)


def _provenance(file: FileSection, illustrative: bool) -> str:
    sentences = []
    source = file.text("source", "", MAX_NOTE_LENGTH)
    if source:
        sentences.append(source if source[-1] in ".!?" else f"{source}.")
    if illustrative and file.table.get("published"):
        sentences.append("All other dimensions are illustrative: they are only examples.")
    elif illustrative:
        sentences.append("All dimensions are illustrative: they are only examples.")
    elif not source:
        sentences.append("The dimensions are those of its machine file.")
    if "speed_rpm" not in file:
        sentences.append(f"The file gives no speed, so {USUAL_RPM} rpm is assumed.")
    if not file.table.get("adjustments"):
        sentences.append(
            "The file names no adjustments, so Cyclogram cannot tell you which screw to turn."
        )
    return " ".join(sentences)
