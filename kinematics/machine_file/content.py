"""From the bytes of a machine file to plain data, however Notepad saved it."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kinematics.errors import InputError, quoted
from kinematics.files.text import decode
from kinematics.files.toml import TEXTS, read_toml

MAX_BYTES = 500_000
# In these sections the user chooses the keys, so their letter case is kept.
NAMED = ("points", "links", "lengths", "adjustments")
# TOML wants quotes round a name with a space, a prime or Cyrillic letters, and nobody types them.
KEY = r"""(?m:^)[ \t\xa0]*+(?P<key>\w[^\n=\#"\[\]{},]{0,200}+)(?==)"""
# The rest is what Word makes of quotes and signs, and the fence round a pasted example.
LOOSE = re.compile(
    rf"{KEY}|{TEXTS.pattern}|(?P<curly>[“„«][^\n\"“”«»\\]{{0,2000}}+[”“»])"
    r"|(?P<word>\b(?:TRUE|True|FALSE|False)\b)|(?P<minus>[−–](?=\d))|(?P<space>\xa0|(?m:^```\w*$))",
    re.DOTALL,
)


@contextmanager
def naming(file_name: str) -> Iterator[None]:
    """Puts the file's name before any refusal."""
    try:
        yield
    except InputError as error:
        if not file_name:
            raise
        raise type(error)(f"Cannot use the machine file {quoted(file_name)}. {error}") from error


def text_of(data: bytes | str) -> str:
    if len(data) > MAX_BYTES:
        raise InputError(f"A machine file holds at most {MAX_BYTES // 1000} kB.")
    text = decode(data) if isinstance(data, bytes) else data.lstrip("\ufeff")
    text = text.replace("\r\n", "\n").replace("\r", "\n").encode(errors="replace").decode()
    return unicodedata.normalize("NFC", text)


def content_of(data: bytes | str, file_name: str = "") -> dict[str, Any]:
    """The file's entries, with the format's own words in lower case. Their sense is not checked.

    >>> content_of("NAME = “Нить”\\n[Points]\\nБ = [0, −15]".encode("utf-16"))
    {'name': 'Нить', 'points': {'Б': [0, -15]}}
    """
    with naming(file_name):
        content = _lowered(read_toml(LOOSE.sub(_strict, text_of(data))))
        return {key: _plain(value, key in NAMED) for key, value in content.items()}


def _strict(found: re.Match[str]) -> str:
    if (key := found["key"]) and not re.fullmatch(r"[\w.-]+[ \t]*", key, re.ASCII):
        return '"' + " ".join(key.split()).replace("\\", "\\\\") + '" '
    if found["curly"]:
        return f'"{found[0][1:-1]}"'
    if found["word"]:
        return found[0].lower()
    return "-" if found["minus"] else " " if found["space"] else found[0]


def _plain(value: Any, named: bool = False) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in (value if named else _lowered(value)).items()}
    return [_plain(each) for each in value] if isinstance(value, list) else value


def _lowered(table: dict[str, Any]) -> dict[str, Any]:
    lowered = {}
    for key, value in table.items():
        if key.strip().lower() in lowered:
            raise InputError(f"{quoted(key)} is given twice: keep one.")
        lowered[key.strip().lower()] = value
    return lowered
