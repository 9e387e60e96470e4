"""The pebble game of Jacobs and Hendrickson, which counts freedoms in polynomial time.

A link has three pebbles and a pin two, one for each freedom. Every constraint takes a pebble from
one of its ends, and points away from that end. What can reach no free pebble cannot move.
"""

from collections.abc import Hashable, Iterable


class Pebbles:
    def __init__(self) -> None:
        self._free: dict[Hashable, int] = {}
        self._ends: dict[Hashable, list[Hashable]] = {}

    def add(self, part: Hashable, freedoms: int) -> None:
        self._free.setdefault(part, freedoms)
        self._ends.setdefault(part, [])

    def join(self, part: Hashable, other: Hashable) -> bool:
        """Takes one freedom between two parts. False if they have none left."""
        # Three freedoms are those of the pair as a whole, so a fourth is needed.
        while self._free[part] + self._free[other] < 4:
            if not (self._fetch(part, other) or self._fetch(other, part)):
                return False
        self._free[part] -= 1
        self._ends[part].append(other)
        return True

    def remove(self, part: Hashable) -> None:
        del self._free[part], self._ends[part]
        for other, ends in self._ends.items():
            self._free[other] += ends.count(part)
            self._ends[other] = [end for end in ends if end != part]

    def rigid_sets(self, ground: Hashable, parts: Iterable[Hashable]) -> list[set[Hashable]]:
        """For each of the parts that cannot move on the ground, all that it takes to hold it."""
        while self._fetch(ground, ground):
            pass
        reached = (set(self._paths(part, ground)) for part in parts)
        return [each for each in reached if not any(self._free[part] for part in each)]

    def _paths(self, start: Hashable, avoided: Hashable) -> dict[Hashable, Hashable]:
        """All that can be reached, nearest first, each with the part before it on the way."""
        before, queue = {start: start}, [start]
        for part in queue:
            for end in self._ends[part]:
                if end not in before and end != avoided:
                    before[end] = part
                    queue.append(end)
        return before

    def _fetch(self, start: Hashable, avoided: Hashable) -> bool:
        """Brings a free pebble to `start`, by turning round the constraints on its way."""
        before = self._paths(start, avoided)
        part = next((each for each in before if each != start and self._free[each]), None)
        if part is None:
            return False
        self._free[part] -= 1
        self._free[start] += 1
        while part != start:
            self._ends[before[part]].remove(part)
            self._ends[part].append(before[part])
            part = before[part]
        return True
