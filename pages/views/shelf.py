"""Readings are too long for an address, so they wait here and the address holds their ticket."""

import secrets
import threading

from kinematics.model.readings import Readings

MOST_SETS = 200
MOST_ROWS = 2_000_000

_shelf: dict[str, tuple[str, dict[str, Readings]]] = {}  # by ticket, oldest first
_lock = threading.Lock()


def put(machine: str, readings: dict[str, Readings]) -> str:
    entry = machine, dict(readings)
    with _lock:
        known = (ticket for ticket, kept in _shelf.items() if kept == entry)
        ticket = next(known, None) or secrets.token_urlsafe(9)
        _shelf.pop(ticket, None)
        _shelf[ticket] = entry
        while len(_shelf) > 1 and (len(_shelf) > MOST_SETS or _rows() > MOST_ROWS):
            del _shelf[next(iter(_shelf))]
    return ticket


def get(machine: str, ticket: str) -> dict[str, Readings] | None:
    owner, readings = _shelf.get(ticket, ("", {}))
    return dict(readings) if owner == machine else None


def _rows() -> int:
    return sum(len(each.value) for _, readings in _shelf.values() for each in readings.values())
