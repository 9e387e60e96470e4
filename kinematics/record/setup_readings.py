"""The readings within a setup: listed in a file if they are few, and otherwise packed."""

import base64
import zlib
from collections.abc import Mapping
from hashlib import sha256
from typing import Any

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted
from kinematics.limits import MAX_ROWS
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings

# TOML arrays parse at a few microseconds a character, and nobody edits a logger's rows by hand.
MAX_LISTED = 2000
ROW_BYTES = 16
MOUNTING = ("tolerance", "shift_deg", "direction", "sign", "built_mm")
READINGS_KEYS = ("channel", "stage", "source", *MOUNTING, "rows", "packed")


def raw_rows(readings: Readings) -> bytes:
    """All the angles and then all the values, as little-endian doubles."""
    return np.array([readings.angle_deg, readings.value], "<f8").tobytes()


def pack(raw: bytes) -> bytes:
    return zlib.compress(raw, 1)


def unpack(packed: bytes) -> Array:
    """The rows, of the shape (n, 2)."""
    stream = zlib.decompressobj()
    try:
        raw = stream.decompress(packed, (MAX_ROWS + 1) * ROW_BYTES)
    except zlib.error:
        raw = b""
    too_many = len(raw) > MAX_ROWS * ROW_BYTES  # refused by the caller, with the limit
    if not (stream.eof or too_many) or len(raw) % ROW_BYTES:
        raise InputError("The packed readings are damaged.")
    return np.frombuffer(raw, "<f8").reshape(2, -1).T


def is_whole(digest: str, packed: object) -> bool:
    """Whether packed rows are those that were stored under this hash."""
    try:
        rows = unpack(packed) if isinstance(packed, bytes) else None
    except InputError:
        return False
    return rows is not None and sha256(rows.T.tobytes()).hexdigest() == digest


def heading(readings: Readings, stage: int | None = None) -> dict[str, Any]:
    """All but the rows, in plain types."""
    optional = {"stage": stage, "built_mm": readings.built_mm and float(readings.built_mm)}
    return {
        "channel": readings.channel,
        "source": readings.source.encode(errors="replace").decode(),
        "tolerance": float(readings.tolerance),
        "shift_deg": float(readings.shift_deg),
        "direction": int(readings.direction),
        "sign": int(readings.sign),
        **{key: value for key, value in optional.items() if value is not None},
    }


def readings_toml(readings: Readings, stage: int | None = None) -> str:
    import tomli_w

    if len(readings.value) > MAX_LISTED:
        rows = f"packed = '''\n{base64.encodebytes(pack(raw_rows(readings))).decode()}'''\n"
    else:
        pairs = np.column_stack([readings.angle_deg, readings.value]).tolist()
        rows = "rows = [ # angle in degrees, reading\n" + "".join(f"  {row},\n" for row in pairs)
        rows += "]\n"
    return f"[[readings]]\n{tomli_w.dumps(heading(readings, stage))}{rows}"


def readings_from(table: Mapping[str, Any], machine: Machine) -> Readings:
    """Checked readings, from a `heading` with `rows`, or with `packed` as bytes or Base64."""
    channel = machine.channel(str(table.get("channel", "")).strip().lower()).name
    rows = _rows(table)
    if not 0 < len(rows) <= MAX_ROWS:
        raise InputError(f"The readings of {channel} must have from 1 to {MAX_ROWS:,} rows.")
    if not np.isfinite(rows).all():
        raise InputError(f"The readings of {channel} must all be finite numbers.")
    mounting = {key: table[key] for key in MOUNTING if key in table}
    for key, value in mounting.items():
        if key in ("direction", "sign"):
            allowed, fits = "1 or -1", _is_number(value) and value in (1, -1)
        elif key == "tolerance":
            allowed, fits = "a number from 0 up", _is_number(value) and value >= 0
        elif key == "built_mm":
            allowed, fits = "a number from 0.0001 to 5", _is_number(value) and 1e-4 <= value <= 5
        else:
            allowed, fits = "a number", _is_number(value)
        if not fits:
            allowed += " without quotes" * isinstance(value, str)
            raise InputError(f"The readings' {key} must be {allowed}, not {quoted(value)}.")
    angle_deg, value = np.array(rows.T, dtype=float, order="C")
    return Readings(channel, angle_deg, value, str(table.get("source", "")), **mounting)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and -1e300 < value < 1e300


def _rows(table: Mapping[str, Any]) -> Array:
    if ("rows" in table) == ("packed" in table):
        raise InputError("Readings need either 'rows' or 'packed'.")
    if "packed" in table:
        packed = table["packed"]
        try:
            return unpack(packed if isinstance(packed, bytes) else base64.b64decode(packed))
        except (ValueError, TypeError) as error:
            raise InputError("The packed readings are damaged.") from error
    rows = table["rows"] if isinstance(table["rows"], list) else [table["rows"]]
    for number, row in enumerate(rows, 1):
        if not (isinstance(row, list) and len(row) == 2 and all(map(_is_number, row))):
            raise InputError(
                f"Row {number} of the readings must be [angle, reading], not {quoted(row)}."
            )
    return np.array(rows, dtype=float).reshape(-1, 2)
