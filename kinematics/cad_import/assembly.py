"""Moves rigid parts until the holes that share a pin lie on each other.

The gaps at the pins are brought to zero by least squares, from several seeded starts. A mechanism
can move, so there are many answers. Those that are furthest from a dead centre come first.
"""

from itertools import permutations

import numpy as np

from kinematics.arrays import Array

# A body gives the place of each of its pins, by the pin's number. Places are complex.
Body = dict[int, complex]

START_COUNT = 12
MAX_EVALUATIONS = 80
CLOSED = 2e-5  # a pin is closed if its gap is this share of the longest body, or less
SPACING = 0.4  # between groups that are not joined to each other, as a share of the longest body


class OpenPinError(ValueError):
    """The bodies cannot be put together. `gap` is the widest that is left at a pin."""

    def __init__(self, gap: float) -> None:
        super().__init__(gap)
        self.gap = gap


def assemble(bodies: list[Body], pose: int = 0, as_drawn: bool = False) -> Body:
    """Give the place of each pin. The first body keeps its direction, and its first pin is at 0.

    `pose` picks one of the answers. With `as_drawn`, the first is that nearest to how the bodies
    lie. Groups that are not joined to the first body are laid out below it.

    >>> pins = assemble([{0: 0, 1: 5}, {0: 9j, 2: 3 + 9j}, {1: 20j, 2: 4 + 20j}])
    >>> round(pins[2].real, 6), round(abs(pins[2].imag), 6)
    (1.8, 2.4)
    """
    size = max(abs(a - b) for body in bodies for a in body.values() for b in body.values()) or 1.0
    pins: Body = {}
    for group in joined_groups(bodies):
        placed = _assemble_group([bodies[index] for index in group], size, pose, as_drawn)
        shift = 0j
        if pins:
            floor = min(place.imag for place in pins.values()) - SPACING * size
            left = min(place.real for place in placed.values())
            shift = complex(-left, floor - max(place.imag for place in placed.values()))
        pins |= {pin: place + shift for pin, place in placed.items()}
    return pins


def joined_groups(bodies: list[Body]) -> list[list[int]]:
    """Give the indices of the bodies, in groups that hang together by pins."""
    groups = []
    waiting = list(range(len(bodies)))
    while waiting:
        group = [waiting.pop(0)]
        for member in group:  # which grows meanwhile
            neighbours = [index for index in waiting if bodies[index].keys() & bodies[member]]
            group += neighbours
            waiting = [index for index in waiting if index not in neighbours]
        groups.append(group)
    return groups


def _assemble_group(bodies: list[Body], size: float, pose: int, as_drawn: bool) -> Body:
    gaps = _PinGaps(bodies, size)
    if len(bodies) == 1:
        return gaps.pins(np.zeros(0))
    turns = np.random.default_rng(0).uniform(-np.pi, np.pi, (START_COUNT, len(bodies) - 1))
    turns[0] = 0
    answers = [gaps.closed_from(start) for start in turns]
    closed = [gaps.pins(answer) for answer in answers if gaps.widest(answer) <= CLOSED]
    if not closed:
        raise OpenPinError(size * min(map(gaps.widest, answers)))
    kept = 1 if as_drawn else 0
    closed[kept:] = sorted(closed[kept:], key=lambda pins: -_openness(bodies, pins))
    return closed[pose % len(closed)]


def _openness(bodies: list[Body], pins: Body) -> float:
    """The least sine of the angles between a body and the lines from its ends to other pins.

    It is 0 at a dead centre, and where a pin lies in line with a link that it does not belong to.
    """
    places = np.array(list(pins.values()))
    sines = [1.0]
    for body in bodies:
        others = places[[pin not in body for pin in pins]]
        for start, end in permutations([pins[pin] for pin in body][:2], 2):
            angles = np.angle((others - start) * (end - start).conjugate())
            sines.append(np.abs(np.sin(angles)).min(initial=1.0))
    return float(min(sines))


class _PinGaps:
    """The gaps at the pins of one group, in shares of `size`.

    The unknowns are the x, then the y, then the turn in radians, of all bodies but the first.
    """

    def __init__(self, bodies: list[Body], size: float) -> None:
        self.size = size
        self.pin_of_hole = [pin for body in bodies for pin in body]
        local = [np.array(list(body.values()), dtype=complex) for body in bodies]
        self.local = np.concatenate([places - places[0] for places in local]) / size
        body_of_hole = [index for index, body in enumerate(bodies) for _ in body]
        self.moved_by = np.eye(len(bodies))[body_of_hole, 1:]  # (holes, moving bodies)
        # Each further hole of a pin, less its first: (gaps, holes).
        holes = np.eye(len(self.pin_of_hole))
        differences = holes - holes[[self.pin_of_hole.index(pin) for pin in self.pin_of_hole]]
        self.differences = differences[differences.any(axis=1)]

    def _arms(self, unknowns: Array) -> Array:
        """From the first hole of each body to each of its holes."""
        turns = np.split(unknowns, 3)[2]
        return np.asarray(self.local * np.exp(1j * (self.moved_by @ turns)))

    def _places(self, unknowns: Array) -> Array:
        x, y, _ = np.split(unknowns, 3)
        return np.asarray(self.moved_by @ (x + 1j * y) + self._arms(unknowns))

    def _residuals(self, unknowns: Array) -> Array:
        gaps = self.differences @ self._places(unknowns)
        return np.concatenate([gaps.real, gaps.imag])

    def _jacobian(self, unknowns: Array) -> Array:
        by_turn = 1j * self._arms(unknowns)[:, None] * self.moved_by
        slopes = self.differences @ np.hstack([self.moved_by, 1j * self.moved_by, by_turn])
        return np.vstack([slopes.real, slopes.imag])

    def closed_from(self, turns: Array) -> Array:
        """Give the unknowns that close the gaps best, starting from these turns."""
        from scipy.optimize import least_squares  # slow to import

        start = np.concatenate([np.zeros(2 * len(turns)), turns])
        by_shift = self._jacobian(start)[:, : 2 * len(turns)]
        start[: 2 * len(turns)] = np.linalg.lstsq(by_shift, -self._residuals(start))[0]
        found = least_squares(
            self._residuals, start, self._jacobian, xtol=1e-14, gtol=1e-13, max_nfev=MAX_EVALUATIONS
        )
        return np.asarray(found.x)

    def widest(self, unknowns: Array) -> float:
        """Give the widest gap."""
        return float(np.abs(self.differences @ self._places(unknowns)).max())

    def pins(self, unknowns: Array) -> Body:
        """Give the place of each pin, which is that of its first hole."""
        places = (self._places(unknowns) * self.size).tolist()
        return {pin: places[self.pin_of_hole.index(pin)] for pin in self.pin_of_hole}
