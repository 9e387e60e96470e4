"""What is too long for an address waits here, and the address holds its ticket."""

import secrets
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from kinematics.model.readings import Readings

Item = TypeVar("Item")
MOST_ENTRIES = 200


class Shelf(Generic[Item]):
    """Shared by all users. The oldest entries make way once the items weigh more than `most`."""

    def __init__(self, weight: Callable[[Item], int], most: int) -> None:
        self._weight, self._most = weight, most
        self._entries: dict[str, tuple[str, dict[str, Item]]] = {}  # by ticket, oldest first
        self._lock = threading.Lock()

    def put(self, machine: str, items: dict[str, Item]) -> str:
        entry = machine, dict(items)
        with self._lock:
            known = (ticket for ticket, kept in self._entries.items() if kept == entry)
            ticket = next(known, None) or secrets.token_urlsafe(9)
            self._entries.pop(ticket, None)
            self._entries[ticket] = entry
            while len(self._entries) > 1 and self._overfull():
                del self._entries[next(iter(self._entries))]
        return ticket

    def get(self, machine: str, ticket: str) -> dict[str, Item] | None:
        owner, items = self._entries.get(ticket, ("", {}))
        return dict(items) if owner == machine else None

    def _overfull(self) -> bool:
        items = (item for _, kept in self._entries.values() for item in kept.values())
        return len(self._entries) > MOST_ENTRIES or sum(map(self._weight, items)) > self._most


READINGS: Shelf[Readings] = Shelf(lambda readings: len(readings.value), most=2_000_000)
DRAFTS: Shelf[str] = Shelf(len, most=2_000_000)
