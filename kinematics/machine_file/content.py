"""From the bytes of a machine file to plain data, however Notepad saved it."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kinematics.errors import InputError, quoted
from kinematics.files.text import decode
from kinematics.files.toml import TEXTS, read_toml
from kinematics.machine_file.schema import NAMED_SECTIONS

MAX_BYTES = 500_000

# TOML wants quotes round a name with a space, a prime or Cyrillic letters, and nobody types them.
KEY = r"""(?m:^)[ \t\xa0]*+(?P<key>\w[^\n=\#"\[\]{},]{0,200}+)(?==)"""
# What people and Word write, and TOML does not take.
LOOSE = re.compile(
    "|".join(
        [
            KEY,
            TEXTS.pattern,  # proper strings and comments, so that nothing within them is changed
            r"(?P<curly>[“„«][^\n\"“”«»\\]{0,2000}+[”“»])",
            r"(?P<boolean>\b(?:TRUE|True|FALSE|False)\b)",
            r"(?P<minus>[−–](?=\d))",
            r"(?P<space>\xa0|(?m:^```\w*$))",  # a no-break space, or the fence of a pasted example
        ]
    ),
    re.DOTALL,
)


@contextmanager
def naming(file_name: str) -> Iterator[None]:
    """Put the file's name before any refusal that is raised within."""
    try:
        yield
    except InputError as error:
        if not file_name:
            raise
        raise type(error)(f"Cannot use the machine file {quoted(file_name)}. {error}") from error


def text_of(data: bytes | str) -> str:
    r"""Decode a machine file.

    `data` is its bytes, in any usual encoding, or its text. The result has plain line ends,
    composed accents and no byte-order mark. A file that is too large, or is not text, raises an
    `InputError`.

    >>> text_of('name = "Нить"\r\n'.encode("utf-16"))
    'name = "Нить"\n'
    """
    if len(data) > MAX_BYTES:
        raise InputError(f"A machine file holds at most {MAX_BYTES // 1000} kB.")
    text = decode(data) if isinstance(data, bytes) else data.lstrip("\ufeff")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.encode(errors="replace").decode()  # a lone surrogate could not be stored
    return unicodedata.normalize("NFC", text)


def content_of(data: bytes | str, file_name: str = "") -> dict[str, Any]:
    r"""Read a machine file as plain data, without checking that it describes a machine.

    `data` is its bytes or its text, and `file_name` is only for messages. The result has the
    format's own keys in lower case, and the user's names as they are written. A file that is not
    TOML, even loosely, raises an `InputError`.

    >>> content_of("NAME = “Нить”\n[Points]\nБ = [0, −15]".encode("utf-16"))
    {'name': 'Нить', 'points': {'Б': [0, -15]}}
    """
    with naming(file_name):
        strict_toml = LOOSE.sub(_as_strict_toml, text_of(data))
        content = _with_lower_keys(read_toml(strict_toml))
        return {
            key: _lower_nested_keys(value, keep_outer=key in NAMED_SECTIONS)
            for key, value in content.items()
        }


def _as_strict_toml(match: re.Match[str]) -> str:
    """What TOML wants in place of a match of `LOOSE`."""
    key = match["key"]
    if key and not re.fullmatch(r"[\w.-]+[ \t]*", key, re.ASCII):
        escaped = " ".join(key.split()).replace("\\", "\\\\")
        return f'"{escaped}" '
    if match["curly"]:
        return f'"{match[0][1:-1]}"'
    if match["boolean"]:
        return match[0].lower()
    if match["minus"]:
        return "-"
    if match["space"]:
        return " "
    return match[0]


def _lower_nested_keys(value: Any, keep_outer: bool = False) -> Any:
    if isinstance(value, dict):
        table = value if keep_outer else _with_lower_keys(value)
        return {key: _lower_nested_keys(inner) for key, inner in table.items()}
    if isinstance(value, list):
        return [_lower_nested_keys(inner) for inner in value]
    return value


def _with_lower_keys(table: dict[str, Any]) -> dict[str, Any]:
    lowered = {}
    for key, value in table.items():
        lower_key = key.strip().lower()
        if lower_key in lowered:
            raise InputError(f"{quoted(key)} is given twice: keep one.")
        lowered[lower_key] = value
    return lowered
