"""The readings within a setup: listed in a file if they are few, and otherwise packed.

A set of readings is a *header*, which says what was read and how, and its *rows* of angle and
value. Rows are *raw* as doubles, and *packed* once they are compressed.
"""

import base64
import math
import zlib
from collections.abc import Callable, Mapping
from hashlib import sha256
from typing import Any

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted
from kinematics.limits import MAX_ROWS
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.record.sections import is_number

# TOML arrays parse at a few microseconds a character, and nobody edits a logger's rows by hand.
MAX_LISTED = 2000
ROW_BYTES = 16  # two doubles
# The numbers in a header: what each must be, in words and as a test.
HEADER_NUMBERS: dict[str, tuple[str, Callable[[float], bool]]] = {
    "tolerance": ("a number from 0 up", lambda value: value >= 0),
    "shift_deg": ("a number", math.isfinite),
    "direction": ("1 or -1", lambda value: value in (1, -1)),
    "sign": ("1 or -1", lambda value: value in (1, -1)),
    "built_mm": ("a number from 0.0001 to 5", lambda value: 1e-4 <= value <= 5),
}
MOUNTING = tuple(HEADER_NUMBERS)
READINGS_KEYS = ("channel", "stage", "source", *MOUNTING, "rows", "packed")
DAMAGED = "The packed readings are damaged."


def raw_rows(readings: Readings) -> bytes:
    """Give all the angles and then all the values, as little-endian doubles."""
    return np.array([readings.angle_deg, readings.value], "<f8").tobytes()


def pack(raw: bytes) -> bytes:
    """Compress raw rows, at zlib's fastest level."""
    return zlib.compress(raw, 1)


def unpack_bytes(packed: bytes) -> bytes:
    """Undo `pack`, or raise an `InputError` if the bytes are damaged.

    It stops one row beyond `MAX_ROWS`, so that a small file cannot fill the memory.
    """
    stream = zlib.decompressobj()
    try:
        raw = stream.decompress(packed, (MAX_ROWS + 1) * ROW_BYTES)
    except zlib.error as error:
        raise InputError(DAMAGED) from error
    too_many = len(raw) > MAX_ROWS * ROW_BYTES  # the caller refuses that, and names the limit
    if not stream.eof and not too_many:  # it is cut short
        raise InputError(DAMAGED)
    return raw


def unpack(packed: bytes) -> Array:
    """Give packed rows as (rows, 2), or raise an `InputError` if they are damaged."""
    raw = unpack_bytes(packed)
    if len(raw) % ROW_BYTES:
        raise InputError(DAMAGED)
    return np.frombuffer(raw, "<f8").reshape(2, -1).T


def is_intact(digest: str, packed: object) -> bool:
    """Say whether packed rows, or a packed photo, are what was stored under this hash."""
    if not isinstance(packed, bytes):
        return False
    try:
        return sha256(unpack_bytes(packed)).hexdigest() == digest
    except InputError:
        return False


def readings_header(readings: Readings, stage: int | None = None) -> dict[str, Any]:
    """Give all of a set of readings but its rows, as plain data."""
    header: dict[str, Any] = {
        "channel": readings.channel,
        "source": readings.source.encode(errors="replace").decode(),
        "tolerance": float(readings.tolerance),
        "shift_deg": float(readings.shift_deg),
        "direction": int(readings.direction),
        "sign": int(readings.sign),
    }
    if stage is not None:
        header["stage"] = stage
    if readings.built_mm is not None:
        header["built_mm"] = float(readings.built_mm)
    return header


def readings_toml(readings: Readings, stage: int | None = None) -> str:
    """Write a set of readings as a section [[readings]] of a setup file."""
    import tomli_w  # most commands write no TOML

    return f"[[readings]]\n{tomli_w.dumps(readings_header(readings, stage))}{rows_toml(readings)}"


def rows_toml(readings: Readings) -> str:
    """Write the entry `rows` of a set of readings, or `packed` if they are many."""
    if len(readings.value) > MAX_LISTED:
        lines = base64.encodebytes(pack(raw_rows(readings))).decode()
        return f"packed = '''\n{lines}'''\n"
    pairs = np.column_stack([readings.angle_deg, readings.value]).tolist()
    lines = "".join(f"  {pair},\n" for pair in pairs)
    return f"rows = [ # angle in degrees, reading\n{lines}]\n"


def readings_from(table: Mapping[str, Any], machine: Machine) -> Readings:
    """Check and read back a header that has `rows`, or `packed` as bytes or in Base64."""
    channel = machine.channel(str(table.get("channel", "")).strip().lower()).name
    if ("rows" in table) == ("packed" in table):
        raise InputError("Readings need either 'rows' or 'packed'.")
    rows = _packed_rows(table["packed"]) if "packed" in table else _listed_rows(table["rows"])
    if not 0 < len(rows) <= MAX_ROWS:
        raise InputError(f"The readings of {channel} must have from 1 to {MAX_ROWS:,} rows.")
    if not np.isfinite(rows).all():
        raise InputError(f"The readings of {channel} must all be finite numbers.")

    numbers = {key: table[key] for key in HEADER_NUMBERS if key in table}
    for key, number in numbers.items():
        _check_header_number(key, number)
    angle_deg, value = np.array(rows.T, dtype=float, order="C")
    return Readings(channel, angle_deg, value, str(table.get("source", "")), **numbers)


def _check_header_number(key: str, value: Any) -> None:
    allowed, is_allowed = HEADER_NUMBERS[key]
    if is_number(value) and is_allowed(value):
        return
    if isinstance(value, str):
        allowed += " without quotes"
    raise InputError(f"The readings' {key} must be {allowed}, not {quoted(value)}.")


def _packed_rows(packed: Any) -> Array:
    try:
        return unpack(packed if isinstance(packed, bytes) else base64.b64decode(packed))
    except (ValueError, TypeError) as error:
        raise InputError(DAMAGED) from error


def _listed_rows(listed: object) -> Array:
    rows = listed if isinstance(listed, list) else [listed]
    for number, row in enumerate(rows, 1):
        if not (isinstance(row, list) and len(row) == 2 and all(map(is_number, row))):
            raise InputError(
                f"Row {number} of the readings must be [angle, reading], not {quoted(row)}."
            )
    return np.array(rows, dtype=float).reshape(-1, 2)
