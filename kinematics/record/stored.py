"""A setup as a database holds it: JSON, and apart from that the rows of its readings.

Rows are kept under their hash, so a long log is stored once for all that have it.
"""

from collections.abc import Callable
from hashlib import sha256
from typing import Any

from kinematics.model.machine import Machine
from kinematics.record.setup_readings import raw_rows, readings_header
from kinematics.record.setups import Setup, settings_content, settings_from


def split_setup(setup: Setup) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Split a setup into content for JSON, and the raw rows of its readings by their hash.

    Its name, who saved it and its note are in neither.
    """
    headers = []
    rows_by_hash = {}
    for readings, stage in setup.staged:
        raw = raw_rows(readings)
        digest = sha256(raw).hexdigest()
        rows_by_hash[digest] = raw
        headers.append({**readings_header(readings, stage), "sha256": digest})
    return {**settings_content(setup), "readings": headers}, rows_by_hash


def join_setup(
    content: dict[str, Any], packed: Callable[[str], bytes] | None, machine: Machine
) -> Setup:
    """Check and join what `split_setup` gave.

    `packed` gives the packed rows of a hash. Without it the readings are left out.
    """
    tables = []
    if packed is not None:
        for header in content["readings"]:
            table = dict(header)
            table["packed"] = packed(table.pop("sha256"))
            tables.append(table)
    return settings_from(content | {"readings": tables}, machine)
