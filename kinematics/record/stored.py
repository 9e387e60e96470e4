"""A setup as a database holds it: JSON, and apart from that the rows of its readings.

Rows are kept under their hash, so a long log is stored once for all that have it.
"""

from collections.abc import Callable
from hashlib import sha256
from typing import Any

from kinematics.model.machine import Machine
from kinematics.record.setup_readings import heading, raw_rows
from kinematics.record.setups import Setup, settings_content, settings_from


def taken_apart(setup: Setup) -> tuple[dict[str, Any], dict[str, bytes]]:
    rows, headings = {}, []
    for readings, stage in setup.staged:
        raw = raw_rows(readings)
        rows[digest := sha256(raw).hexdigest()] = raw
        headings.append({**heading(readings, stage), "sha256": digest})
    return {**settings_content(setup), "readings": headings}, rows


def put_together(
    content: dict[str, Any], packed: Callable[[str], bytes] | None, machine: Machine
) -> Setup:
    """`packed` gives the rows of a hash. Without it the readings are left out."""
    tables = [dict(each) for each in content["readings"] if packed]
    for table in tables:
        table["packed"] = packed and packed(table.pop("sha256"))
    return settings_from(content | {"readings": tables}, machine)
