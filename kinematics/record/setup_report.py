"""The signed report within a setup file.

It is the last section before [end], and holds a checksum of all the text above it. So a file that
is edited by hand loses its report, which would no longer be about that setup.
"""

import base64
from hashlib import sha256

from kinematics.errors import InputError
from kinematics.model.machine import Machine
from kinematics.record.papers import KeptReport
from kinematics.record.photos import checked_logo
from kinematics.record.sections import read_section, read_text_entry
from kinematics.record.setup_readings import pack, unpack_bytes

HEADING = "[report]"
DAMAGED = "Its signed report is damaged. Get a whole copy, or take the section [report] out."


def _checksum(text: str) -> str:
    """Spaces and line ends do not count, as editors and mail programs change them."""
    return sha256("".join(text.split()).encode(errors="replace")).hexdigest()


def report_toml(report: KeptReport, text_above: str) -> str:
    """Write the section [report], to follow the rest of a setup file."""
    lines = [HEADING, f'signed_text = "{_checksum(text_above)}"']
    for part, blob in report._asdict().items():
        if blob:
            lines.append(f"{part} = '''\n{base64.encodebytes(pack(blob)).decode()}'''")
    return "\n".join([*lines, "", ""])


def report_from(table: object, file_text: str, machine: Machine) -> KeptReport | None:
    """Check and read back the section [report]. None if the text above it has been edited."""
    section = read_section(table, HEADING, ("signed_text", *KeptReport._fields), machine)
    text_above, _, _ = file_text.rpartition(HEADING)
    if read_text_entry(section, "signed_text") != _checksum(text_above):
        return None
    content = _unpacked(read_text_entry(section, "content"))
    logo = read_text_entry(section, "logo")
    return KeptReport(content, checked_logo(_unpacked(logo)) if logo else b"")


def _unpacked(text: str) -> bytes:
    try:
        return unpack_bytes(base64.b64decode(text))
    except ValueError as error:
        raise InputError(DAMAGED) from error
