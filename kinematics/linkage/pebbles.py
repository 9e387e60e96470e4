"""The pebble game of Jacobs and Hendrickson, which counts degrees of freedom in polynomial time.

The parts are links and pins. A link has three pebbles and a pin two, one for each freedom. Every
constraint takes a pebble from one of its two parts, and is an arrow that points away from that
part. A part from which no arrows lead to a free pebble cannot move.
"""

from collections.abc import Hashable, Iterable

BODY_FREEDOMS = 3  # of a rigid body in the plane: x, y and its angle
PIN_FREEDOMS = 2


class PebbleGame:
    """The state of one game: each part's free pebbles, and the arrows that leave it."""

    def __init__(self) -> None:
        self._free_pebbles: dict[Hashable, int] = {}
        self._arrows: dict[Hashable, list[Hashable]] = {}

    def add(self, part: Hashable, freedoms: int) -> None:
        """Bring a part into the game, with a pebble for each of its freedoms."""
        self._free_pebbles.setdefault(part, freedoms)
        self._arrows.setdefault(part, [])

    def join(self, part: Hashable, other: Hashable) -> bool:
        """Add one constraint between two parts. Give False if it is redundant, and leave it out."""
        # The pair keeps the freedoms of one body in any case, so it needs a pebble more than that.
        while self._free_pebbles[part] + self._free_pebbles[other] <= BODY_FREEDOMS:
            if not (self._fetch_pebble(part, other) or self._fetch_pebble(other, part)):
                return False
        self._free_pebbles[part] -= 1
        self._arrows[part].append(other)
        return True

    def remove(self, part: Hashable) -> None:
        """Take a part and its constraints out, and give the others their pebbles back."""
        del self._free_pebbles[part]
        del self._arrows[part]
        for other, targets in self._arrows.items():
            self._free_pebbles[other] += targets.count(part)
            self._arrows[other] = [target for target in targets if target != part]

    def rigid_sets(self, ground: Hashable, parts: Iterable[Hashable]) -> list[set[Hashable]]:
        """For each of the parts that cannot move on the ground, give all the parts that hold it."""
        # The ground takes its own pebbles back, so any other free pebble is a motion against it.
        while self._fetch_pebble(ground, ground):
            pass
        rigid = []
        for part in parts:
            reached = set(self._search(part, ground))
            if not any(self._free_pebbles[other] for other in reached):
                rigid.append(reached)
        return rigid

    def _search(self, start: Hashable, avoided: Hashable) -> dict[Hashable, Hashable]:
        """Follow the arrows breadth first. Give each part reached, with the one before it."""
        previous = {start: start}
        queue = [start]
        for part in queue:
            for target in self._arrows[part]:
                if target not in previous and target != avoided:
                    previous[target] = part
                    queue.append(target)
        return previous

    def _fetch_pebble(self, start: Hashable, avoided: Hashable) -> bool:
        """Bring the nearest free pebble to `start`, by reversing the arrows on the way to it."""
        previous = self._search(start, avoided)
        donors = (part for part in previous if part != start and self._free_pebbles[part])
        part = next(donors, None)
        if part is None:
            return False
        self._free_pebbles[part] -= 1
        self._free_pebbles[start] += 1
        while part != start:
            self._arrows[previous[part]].remove(part)
            self._arrows[part].append(previous[part])
            part = previous[part]
        return True
