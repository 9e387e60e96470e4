"""The limit on all the readings and photos of one setup file, which holds before any is unpacked.

Packed rows may be a thousandth of their real size, so a small file could fill the memory.
"""

import base64
import zlib
from collections.abc import Iterator

from kinematics.errors import InputError
from kinematics.limits import MAX_ROWS
from kinematics.record.setup_readings import ROW_BYTES

PIECE_BYTES = 2**16  # packed rows are measured a piece at a time, and no piece is kept


def check_totals(content: object, max_rows: int) -> None:
    """Raise an `InputError` if the TOML of a setup file holds more than so many rows in all.

    What is malformed is passed over here, and named when its section is read.
    """
    total = 0
    for size in _sizes_in(content):
        total += size
        if total > max_rows * ROW_BYTES:
            raise InputError(
                f"It holds more than {max_rows:,} rows of readings in all, where a photo "
                f"counts as a row for each {ROW_BYTES} bytes. Keep a few turns of each log."
            )


def _sizes_in(entry: object, key: str = "") -> Iterator[int]:
    """The bytes that each set of rows and each photo will take, in whichever section it stands."""
    match key.strip().lower(), entry:
        case "rows", list(rows):
            yield len(rows) * ROW_BYTES
        case "packed", str(text):
            yield _unpacked_size(_from_base64(text))
        case "photo", str(text):
            yield len(_from_base64(text))
        case _, dict(section):
            for inner_key, inner in section.items():
                yield from _sizes_in(inner, inner_key)
        case _, list(sections):
            for inner in sections:
                yield from _sizes_in(inner)


def _from_base64(text: str) -> bytes:
    try:
        return base64.b64decode(text)
    except ValueError:
        return b""


def _unpacked_size(packed: bytes) -> int:
    """It stops where unpacking would stop: at damage, or just past the limit of one set."""
    stream = zlib.decompressobj()
    size = 0
    while size <= MAX_ROWS * ROW_BYTES and not stream.eof:
        try:
            piece = stream.decompress(packed, PIECE_BYTES)
        except zlib.error:
            break
        if not piece:  # it is cut short
            break
        size += len(piece)
        packed = stream.unconsumed_tail
    return size
