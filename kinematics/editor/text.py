"""Writes a machine file again after an edit, with the comments that its author put in it."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

import tomli_w

from kinematics.units import exact

WIDTH = 100
STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
TOKEN = re.compile(rf"{STRING}|[ \t]*#[^\n]*|[\[\]{{}}\n]|[^\[\]{{}}\n#'\" \t]+|.", re.DOTALL)
# A section, the number of its row if it has rows, and a key, which is empty for the heading.
Place = tuple[str, int, str]


class Line(NamedTuple):
    """An entry or a heading as it was written, with the comments above and after it."""

    above: str = ""
    body: str = ""
    after: str = ""


def rewritten(text: str, before: dict[str, Any], content: dict[str, Any]) -> str:
    """`content` as a file, in the manner of `text`, which holds `before`."""
    old = dict(_lines(text))

    def entries(section: str, row: int, table: dict[str, Any]) -> Iterator[str]:
        # A name that has changed is known by its place.
        were = before[section] if isinstance(before.get(section), dict) else {}
        renamed = dict(zip(table, were, strict=True)) if len(were) == len(table) else {}
        for key, value in table.items():
            was = key if key in were else renamed.get(key, key)
            above, body, after = old.get((section, row, was.casefold()), Line())
            same = body and _read(body) == {key: value}
            yield f"{above}{body if same else _entry(key, value)}{after}"

    def block(heading: str, section: str, row: int, table: dict[str, Any]) -> str:
        above, _, after = old.get((section, row, ""), Line())
        return "\n".join([f"{above}{heading}{after}", *entries(section, row, table)])

    plain = {key: it for key, it in content.items() if not isinstance(it, dict) and not _rows(it)}
    blocks = ["\n".join(entries("", 0, plain))]
    for section, value in content.items():
        if isinstance(value, dict):
            blocks.append(block(f"[{_key(section)}]", section, 0, value))
        earlier, rows = _rows(before.get(section)), _rows(value)
        for index, row in enumerate(rows):
            was = (
                earlier.index(row) if row in earlier else index if len(rows) == len(earlier) else -1
            )
            blocks.append(block(f"[[{_key(section)}]]", section, was, row))
    blocks.append(old.get(("", 0, ""), Line()).above)
    return "\n\n".join(filter(None, blocks)).strip() + "\n"


def _rows(value: object) -> list[dict[str, Any]]:
    return value if isinstance(value, list) and all(isinstance(it, dict) for it in value) else []


def _read(body: str) -> dict[str, Any]:
    try:
        return tomllib.loads(body)
    except tomllib.TOMLDecodeError:  # the reader of machine files forgives more than TOML does
        return {}


def _lines(text: str) -> Iterator[tuple[Place, Line]]:
    """The comments at the very end come last, as the heading of no section."""
    above, body, after, depth = "", "", "", 0
    section, rows = "", dict[str, int]()
    for token in TOKEN.findall(text.replace("\r\n", "\n") + "\n"):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if depth or (token != "\n" and not token.lstrip().startswith("#")):
            body += token
        elif token != "\n":
            after = token
        elif body := body.strip():
            key = ""
            if body.startswith("["):
                section = body.strip("[] \t\"'").casefold()
                rows[section] = rows.get(section, -1) + 1
            else:
                key = body.partition("=")[0].strip(" \t\"'").casefold()
            yield (section, rows.get(section, 0), key), Line(above, body, after)
            above = body = after = ""
        elif after:
            above, after = f"{above}{after}\n", ""
    yield ("", 0, ""), Line(above)


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _entry(key: str, value: object) -> str:
    line = f"{_key(key)} = {_value(value)}"
    if len(line) > WIDTH and isinstance(value, list) and isinstance(value[0], dict | list):
        return "\n".join([f"{_key(key)} = [", *(f"    {_value(it)}," for it in value), "]"])
    return line


def _value(value: object) -> str:
    """On one line, where tomli_w would give each coordinate its own."""
    if isinstance(value, dict):
        inner = ", ".join(f"{_key(key)} = {_value(each)}" for key, each in value.items())
        return f"{{ {inner} }}" if inner else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float):
        return exact(value)
    return tomli_w.dumps({"a": value}).removeprefix("a = ").strip()
