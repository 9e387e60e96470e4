"""A setup as a database holds it: JSON, and apart from that its readings, photos and report.

These *blobs* are kept under their hash, so a long log is stored once for all that have it.
"""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from hashlib import sha256
from typing import Any

from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.record.papers import KeptReport
from kinematics.record.setup_readings import raw_rows, readings_header, unpack_bytes
from kinematics.record.setup_visit import visit_content
from kinematics.record.setups import Setup, settings_content, settings_from


def split_setup(setup: Setup) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Split a setup into content for JSON, and its blobs by their hash.

    Its name, who saved it and its note are in neither.
    """
    blobs = {}

    def keep(blob: bytes) -> str:
        digest = sha256(blob).hexdigest()
        blobs[digest] = blob
        return digest

    def keep_rows(readings: Readings) -> dict[str, Any]:
        return {"sha256": keep(raw_rows(readings))}

    headers = [
        readings_header(readings, stage) | keep_rows(readings) for readings, stage in setup.staged
    ]
    content = {**settings_content(setup), "readings": headers}
    if setup.visit:
        content["visit"] = visit_content(setup.visit, keep_rows, keep)
    if setup.report:
        parts = setup.report._asdict()
        content["report"] = {part: keep(blob) for part, blob in parts.items() if blob}
    return content, blobs


def join_setup(
    content: dict[str, Any], packed: Callable[[str], bytes] | None, machine: Machine
) -> Setup:
    """Check and join what `split_setup` gave.

    `packed` gives the packed blob of a hash. Without it the readings, the visit and the report
    are left out.
    """
    content = deepcopy(content)
    if packed is None:
        content["readings"] = []
        content.pop("visit", None)
        return settings_from(content, machine)
    for header in _readings_headers(content):
        header["packed"] = packed(header.pop("sha256"))
    for fitting in _fittings_with_photos(content):
        fitting["photo"] = unpack_bytes(packed(fitting["photo"]))
    setup = settings_from(content, machine)
    if "report" not in content:
        return setup
    parts = {part: unpack_bytes(packed(digest)) for part, digest in content["report"].items()}
    return replace(setup, report=KeptReport(**parts))


def hashes_in(content: dict[str, Any]) -> set[str]:
    """Give the hashes of all the blobs that belong to what `split_setup` gave."""
    rows = {header["sha256"] for header in _readings_headers(content)}
    photos = {fitting["photo"] for fitting in _fittings_with_photos(content)}
    return rows | photos | set(content.get("report", {}).values())


def _readings_headers(content: dict[str, Any]) -> Iterator[dict[str, Any]]:
    visit = content.get("visit", {})
    yield from content["readings"]
    yield from visit.get("reference", [])
    yield from (step["readings"] for step in visit.get("steps", []) if "readings" in step)


def _fittings_with_photos(content: dict[str, Any]) -> list[dict[str, Any]]:
    fittings = content.get("visit", {}).get("fittings", {})
    return [fitting for fitting in fittings.values() if "photo" in fitting]
