"""The first lines of a machine file: its name, its speed, and where its numbers come from."""

import re
from typing import NamedTuple

from kinematics.errors import InputError, quoted
from kinematics.locations import APP_FOLDER
from kinematics.machine_file.entries import (
    HEADING,
    LONGEST_NAME,
    LONGEST_NOTE,
    MOST,
    FileSection,
    capital,
    folded,
    number_in,
)
from kinematics.model.settings import Number, speed

FORMAT = 1
USUAL_RPM = 60
# Addresses that the server or Streamlit answers itself.
RESERVED = frozenset(
    {"overview", "own-machine", "own", "live", "static", "media", "app", "assets", "auth", "api"}
    | {"component", "vendor", "healthz", "health", "metrics", "stream", "oauth2callback", "index"}
)


class Heading(NamedTuple):
    name: str
    title: str
    purpose: str
    provenance: str
    illustrative: bool
    speed: Number


def heading_of(file: FileSection) -> Heading:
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
    file.only(*HEADING, *MOST)
    name, illustrative = _name(file), file.flag("illustrative")
    rpm = file.number("speed_rpm", (0.001, 100_000), USUAL_RPM)
    step = 10 if rpm >= 500 else 1 if rpm >= 20 else rpm / 20
    return Heading(
        name,
        file.text("title", capital(name)),
        file.text("purpose", "A machine from the plant's own file.", LONGEST_NOTE),
        _provenance(file, illustrative),
        illustrative,
        speed(rpm, (max(step, 0.001), min(2 * rpm, 100_000)), step),
    )


def _name(file: FileSection) -> str:
    name = "-".join(file.text("name", longest=LONGEST_NAME).lower().split())
    if not re.fullmatch(r"[^\W_][\w-]*", name):
        raise file.wrong("name", 'letters, digits and dashes, such as "take-up"')
    pages = {page.stem.replace("_", "-") for page in (APP_FOLDER / "pages").glob("*.py")}
    if folded(name).replace("_", "-") in RESERVED | pages:
        raise InputError(
            f"The name {quoted(name)} is one of Cyclogram's own. Choose another, such as "
            f'name = "{name}-2".'
        )
    return name


def _provenance(file: FileSection, illustrative: bool) -> str:
    source = file.text("source", "", LONGEST_NOTE)
    sentences = [source + "." * (source[-1] not in ".!?")] if source else []
    if illustrative:
        other = "other " * bool(file.table.get("published"))
        sentences.append(f"Every {other}dimension is illustrative.")
    elif not source:
        sentences.append("The dimensions are those of its machine file.")
    if "speed_rpm" not in file:
        sentences.append(f"The file gives no speed, so {USUAL_RPM} rpm is assumed.")
    if not file.table.get("adjustments"):
        sentences.append("It names no [adjustments], so a diagnosis has no screw to suspect.")
    return " ".join(sentences)
