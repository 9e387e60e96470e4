"""Writes a machine file again after an edit, with the comments that its author put in it.

The old text is cut into statements. An entry whose value is unchanged is copied as it was
written, any other is written anew, and each keeps the comments above it and after it.

The library tomlkit (0.15) does not serve here. It refuses what `content_of` forgives: unquoted
names with spaces or Cyrillic letters, Word's quotes and minus signs, and `True`. It has no public
way to rename a key in its place, and removing a row takes the comment above the next row with it.
It is also about four times as slow on a template, and ten times on a cam's table of 3,600 rows.
"""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

import tomli_w

from kinematics.units import exact

WIDTH = 100  # a longer list of lists or of tables gets a line for each
STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
# A string, a comment, a bracket or line end, a word, or any other sign.
TOKEN = re.compile(rf"{STRING}|[ \t]*#[^\n]*|[\[\]{{}}\n]|[^\[\]{{}}\n#'\" \t]+|.", re.DOTALL)

# Where a statement stands: its section, the index of its row if the section has rows, and its key.
# The section is empty above the first header, and the key is empty for a header itself.
Place = tuple[str, int, str]
END_OF_FILE: Place = "", 0, ""
NEW_ROW = -1  # the index of a row that the old text does not have

TomlTable = dict[str, Any]


class Line(NamedTuple):
    """An entry or a header as it was written, with the comments above and after it."""

    above: str = ""
    body: str = ""
    after: str = ""


def rewritten(text: str, before: TomlTable, content: TomlTable) -> str:
    r"""Write `content` as a file, in the manner of `text`, whose own content is `before`.

    >>> text = "[points]\nA = [0,15]  # the pin\nB = [1,2]\n"
    >>> before = {"points": {"A": [0, 15], "B": [1, 2]}}
    >>> print(rewritten(text, before, {"points": {"P": [0, 16], "B": [1, 2]}}), end="")
    [points]
    P = [0, 16]  # the pin
    B = [1,2]
    """
    old_lines = dict(_statements(text))

    def entries(section: str, row: int, table: TomlTable) -> Iterator[str]:
        old_keys = _old_keys(before.get(section), table)
        for key, value in table.items():
            above, body, after = old_lines.get((section, row, old_keys[key].casefold()), Line())
            unchanged = body and _parsed(body) == {key: value}
            yield f"{above}{body if unchanged else _format_entry(key, value)}{after}"

    def block(header: str, section: str, row: int, table: TomlTable) -> str:
        above, _, after = old_lines.get((section, row, ""), Line())
        return "\n".join([f"{above}{header}{after}", *entries(section, row, table)])

    heading = {key: value for key, value in content.items() if not _is_section(value)}
    blocks = ["\n".join(entries("", 0, heading))]
    for section, value in content.items():
        if isinstance(value, dict):
            blocks.append(block(f"[{_format_key(section)}]", section, 0, value))
        rows = _rows_in(value)
        old_indices = _old_row_indices(_rows_in(before.get(section)), rows)
        for row, old_index in zip(rows, old_indices, strict=True):
            blocks.append(block(f"[[{_format_key(section)}]]", section, old_index, row))
    blocks.append(old_lines[END_OF_FILE].above)
    return "\n\n".join(filter(None, blocks)).strip() + "\n"


def _is_section(value: object) -> bool:
    return isinstance(value, dict) or bool(_rows_in(value))


def _rows_in(value: object) -> list[TomlTable]:
    """The value itself if it is a list of rows, and else no rows."""
    if isinstance(value, list) and all(isinstance(row, dict) for row in value):
        return value
    return []


def _old_keys(old_table: object, table: TomlTable) -> dict[str, str]:
    """The key that each entry had before. A renamed one is known by its place in the order."""
    if not isinstance(old_table, dict) or len(old_table) != len(table):
        return {key: key for key in table}
    pairs = zip(table, old_table, strict=True)
    return {key: key if key in old_table else old_key for key, old_key in pairs}


def _old_row_indices(old_rows: list[TomlTable], rows: list[TomlTable]) -> Iterator[int]:
    """The index that each row had before. A changed one is known by its place in the order."""
    for index, row in enumerate(rows):
        if row in old_rows:
            yield old_rows.index(row)
        elif len(rows) == len(old_rows):
            yield index
        else:
            yield NEW_ROW


def _parsed(body: str) -> TomlTable:
    try:
        return tomllib.loads(body)
    except tomllib.TOMLDecodeError:  # the reader of machine files forgives more than TOML does
        return {}


def _statements(text: str) -> Iterator[tuple[Place, Line]]:
    """Each entry and header with its place. The last is `END_OF_FILE`, with the final comments."""
    section = ""
    row_indices: dict[str, int] = {}
    for line in _lines(text):
        if not line.body:
            yield END_OF_FILE, line
        elif line.body.startswith("["):
            section = line.body.strip("[] \t\"'").casefold()
            row_indices[section] = row_indices.get(section, -1) + 1
            yield (section, row_indices[section], ""), line
        else:
            key = line.body.partition("=")[0].strip(" \t\"'").casefold()
            yield (section, row_indices.get(section, 0), key), line


def _lines(text: str) -> Iterator[Line]:
    """Cut a text at each line end that is outside strings and brackets. The last has no body."""
    above = body = after = ""
    depth = 0
    for token in TOKEN.findall(text.replace("\r\n", "\n") + "\n"):
        if token in ("[", "{"):
            depth += 1
        elif token in ("]", "}"):
            depth -= 1
        is_comment = token.lstrip().startswith("#")
        if depth or not (is_comment or token == "\n"):
            body += token
        elif is_comment:
            after = token
        elif body.strip():
            yield Line(above, body.strip(), after)
            above = body = after = ""
        elif after:  # a comment on a line of its own belongs to the next statement
            above += f"{after}\n"
            after = ""
    yield Line(above)


def _format_key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _format_entry(key: str, value: object) -> str:
    line = f"{_format_key(key)} = {_format_value(value)}"
    if len(line) > WIDTH and isinstance(value, list) and isinstance(value[0], dict | list):
        rows = [f"    {_format_value(row)}," for row in value]
        return "\n".join([f"{_format_key(key)} = [", *rows, "]"])
    return line


def _format_value(value: object) -> str:
    """On one line, where tomli_w would give each coordinate its own."""
    if isinstance(value, dict):
        pairs = [f"{_format_key(key)} = {_format_value(inner)}" for key, inner in value.items()]
        return f"{{ {', '.join(pairs)} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_format_value, value))}]"
    if isinstance(value, float):
        return exact(value)
    return tomli_w.dumps({"a": value}).removeprefix("a = ").strip()
