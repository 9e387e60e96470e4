"""What a reading is: the model's curve, and every error that a real machine and gauge add to it.

    reading = zero + sign·(1 + gain)·curve(angle + mark + scale; settings + built errors + moves)
              − play/2·(direction of the last motion) + smooth patterns + noise

Each error is a `Term`: known shapes with unknown weights, whose usual size is stated here.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, half_turn
from kinematics.inference.observations import Observations
from kinematics.inference.trials import Moves, Trials
from kinematics.readers.rows.speed import MIN_TURNS

FINE_DEG = np.arange(360.0)
BUILT, BEFORE, MOVE = ("built",), ("before",), "move"
Key = tuple[object, ...]


class ErrorPrior(NamedTuple):
    """A standard deviation, as firmly known as from `firmness` earlier cases, and its bound.

    The readings may show it to be other than `usual`, so each error has Student's long tails.
    """

    usual: float
    firmness: float = 1e6
    most: float = np.inf
    mean: float = 0.0


BUILT_MM = ErrorPrior(0.1, 3, 0.22)
SMALL_MM, SMALL_SHARE = 10, 0.65  # a small part is made more closely
DEGREES_A_MM = 2.0  # an angle is made about as well as a length on an arm of 30 mm
# Of the usual range. A timing can slip to anywhere in the turn, so its tails are longer.
FAULT, SLIP, ANYWHERE = ErrorPrior(0.09, 7), ErrorPrior(0.09, 2), ErrorPrior(1, 2)
PLAY = ErrorPrior(0.06, 2, 1.5, mean=0.1)
TILT = ErrorPrior(
    0.005, 5, 0.015, mean=-0.007
)  # a dial 5° to 10° off the line of motion reads short
SENSOR_GAIN = ErrorPrior(0.02, 5, 0.04)
MARK_DEG, OWN_MARK_DEG = ErrorPrior(0.65, 12, 1.3), ErrorPrior(0.35, 6, 1.0)


class Term(NamedTuple):
    size: ErrorPrior
    shapes: Array  # (points, weights); for noise, the share of it at each point


class Mounting(NamedTuple):
    shift_deg: float
    direction: int
    sign: int


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """Which settings are off and how each gauge was mounted, with the weight of every term."""

    names: tuple[str, ...]
    mountings: tuple[Mounting, ...]
    weights: Mapping[Key, Array] = field(default_factory=dict)

    def weight(self, *key: object, absent: float = 0.0) -> float:
        return float(self.weights[key][0]) if key in self.weights else absent

    @property
    def moves(self) -> dict[str, float]:
        return {name: self.weight(MOVE, name) for name in self.names}


class Expected(NamedTuple):
    """The readings that an explanation expects, for all gauges end to end."""

    value: Array
    terms: dict[Key, Term]  # but for the settings'
    noises: dict[Key, Term]
    shaft_deg: Array


class ErrorModel:
    """With `exact`, settings may be anywhere and no error leans one way, so that values come out
    unbiased. Without, explanations are weighed by what is usual."""

    def __init__(
        self,
        trials: Trials,
        gauges: Sequence[Observations],
        align: bool = False,
        exact: bool = False,
    ) -> None:
        self.trials, self.gauges, self.align, self.exact = trials, gauges, align, exact
        self.channels = list(dict.fromkeys(gauge.channel for gauge in gauges))
        self.names = trials.shaping(self.channels)
        ends = np.cumsum([len(gauge.value) for gauge in gauges])
        self.rows = [slice(end - len(it.value), end) for it, end in zip(gauges, ends, strict=True)]
        self.value = np.concatenate([it.value - np.median(it.value) for it in gauges])
        self.stopped = np.concatenate([gauge.stopped for gauge in gauges])
        self.now = np.concatenate([np.full(len(it.value), not it.earlier) for it in gauges])
        self.referred = not self.now.all()
        stated = [it.readings.built_mm for it in gauges if it.readings.built_mm is not None]
        self.built = ErrorPrior(max(*stated, 1e-4), 40) if stated else BUILT_MM
        per_mm = {"mm": 1.0, "°": DEGREES_A_MM}
        self.made = np.array([per_mm.get(trials.number(name).unit, 0) for name in self.names])
        if not stated:
            small = [np.abs(trials.number(name).usual).max() <= SMALL_MM for name in self.names]
            self.made = self.made * np.where(small, SMALL_SHARE, 1)
        self._tolerance_mm = self.built.usual * (3 if stated else 2)
        self.spans = np.array([trials.span(name) for name in self.names])
        self._set = self.spans * [name in trials.adjustments for name in self.names]

    def _size(self, size: ErrorPrior) -> ErrorPrior:
        if not self.exact:
            return size
        return size._replace(usual=float(np.hypot(size.usual, size.mean)), mean=0.0)

    def _made(self, told: Hypothesis) -> Array:
        """A move includes the setting's built error, unless a reference has that too."""
        return np.asarray(self.made * [self.referred or it not in told.names for it in self.names])

    def freeing(self, told: Hypothesis, names: tuple[str, ...]) -> Hypothesis:
        """The same machine, with these settings counted as off and any others as badly made."""
        weights, own = dict(told.weights), told.moves
        if not self.referred:
            own = dict(self._moves(told, earlier=False))
            made = [own[name] * (name not in names) for name in self.names]
            weights[BUILT] = np.array(made) / np.where(self.made, self.made, np.inf)
        weights |= {(MOVE, name): np.array([own.get(name, 0.0)]) for name in names}
        return Hypothesis(names, told.mountings, weights)

    def _moves(self, told: Hypothesis, earlier: bool) -> Moves:
        errors = self._made(told) * told.weights.get(BUILT, 0.0)
        errors = errors + self._set * told.weights.get(BEFORE, 0.0)
        own = {} if earlier else told.moves
        return {it: error + own.get(it, 0.0) for it, error in zip(self.names, errors, strict=True)}

    def off(self, told: Hypothesis) -> Moves:
        """How far the adjustments now stand from the settings, a reference's share included."""
        before = zip(self.names, self._set * told.weights.get(BEFORE, 0.0), strict=True)
        return {name: move + told.moves.get(name, 0.0) for name, move in before}

    def least(self, name: str) -> float:
        """The smallest move worth making: beyond the making tolerance, and large enough to set."""
        made = 0 if self.referred else self.made[self.names.index(name)] * self._tolerance_mm
        return float(max(made, self.trials.number(name).step / 2))

    def setting_terms(self, told: Hypothesis, slopes: Array) -> dict[Key, Term]:
        terms: dict[Key, Term] = {BUILT: Term(self.built, slopes * self._made(told))}
        if self.referred:
            terms[BEFORE] = Term(ErrorPrior(0.02, 2), slopes * self._set)
        for name in told.names:
            size = ANYWHERE if self.exact else SLIP if self.trials.number(name).timing else FAULT
            size = size._replace(usual=size.usual * self.trials.span(name))
            terms[MOVE, name] = Term(size, (slopes[:, self.names.index(name)] * self.now)[:, None])
        return terms

    def slopes(self, told: Hypothesis, expected: Expected) -> Array:
        """Of the expected readings, by each setting that shapes them."""
        slopes = np.zeros((len(self.value), len(self.names)))
        for earlier in {gauge.earlier for gauge in self.gauges}:
            moves, own = self._moves(told, earlier), self.now != earlier
            angles, where = np.unique(expected.shaft_deg[own] % 360, return_inverse=True)
            places = np.zeros(len(own), dtype=int)
            places[own] = where
            # Towards the middle of the usual range, and so never past a limit.
            middles = [np.mean(self.trials.number(name).usual) for name in self.names]
            values = [self.trials.value(name, moves[name]) for name in self.names]
            steps = 1e-5 * self.spans * np.where(np.less(values, middles), 1, -1)
            base = {n: v - self.trials.value(n) for n, v in zip(self.names, values, strict=True)}
            nudged = [
                {**base, n: base[n] + step} for n, step in zip(self.names, steps, strict=True)
            ]
            curves = self.trials.curves(self.channels, [base, *nudged], angles)
            for index, gauge in enumerate(self.gauges):
                if gauge.earlier == earlier:
                    curve = curves[gauge.channel][:, places[self.rows[index]]].T
                    found = np.nan_to_num(curve[:, 1:] - curve[:, :1]) / steps
                    gain = told.mountings[index].sign * (1 + told.weight("gain", index))
                    slopes[self.rows[index]] = gain * (found - found.mean(axis=0))
        return slopes

    def expect(self, told: Hypothesis) -> Expected:
        count = len(self.value)
        expected = Expected(np.zeros(count), {}, {}, np.zeros(count))
        for earlier in {gauge.earlier for gauge in self.gauges}:
            curves = self.trials.curves(self.channels, [self._moves(told, earlier)], FINE_DEG)
            for index, gauge in enumerate(self.gauges):
                if gauge.earlier == earlier:
                    self._expect(told, index, curves[gauge.channel][0], expected)
        return expected

    def _expect(self, told: Hypothesis, index: int, curve: Array, into: Expected) -> None:
        gauge, rows = self.gauges[index], self.rows[index]
        shift, direction, sign = told.mountings[index]

        def add(key: Key, size: ErrorPrior, shapes: Array, scale: Array | float = 1.0) -> Array:
            """Enters a term, and gives what it comes to."""
            shapes = shapes.reshape(len(gauge.value), -1)
            whole = np.zeros((len(self.value), shapes.shape[1]))
            term = into.terms.setdefault(key, Term(self._size(size), whole))
            term.shapes[rows] = shapes * np.reshape(scale, (-1, 1))
            return np.asarray(shapes @ told.weights.get(key, np.zeros(shapes.shape[1])))

        turned = list(self._angle_errors(index))
        shaft = direction * gauge.angle_deg + shift + sum(add(*term) for term in turned)
        before, at, after = (_at(sign * curve, shaft + step) for step in (-1, 0, 1))
        gain, slope = 1 + told.weight("gain", index), (after - before) / 2
        for term in turned:
            add(*term, gain * slope)
        centred, stroke = at - at.mean(), np.ptp(curve)
        play = max(told.weight("play", index, absent=PLAY.mean), 0.02)
        at_once, waiting, longer, resting = _lag(sign * curve, shaft, direction * gauge.way, play)
        # A sensor's errors are smooth and grow with its range, so more rows do not lessen them.
        coarse = stroke * gauge.logged
        pattern = ErrorPrior(0.006 + 0.001 * coarse, 2, 0.08 + 0.02 * coarse)
        waves = _waves(direction * gauge.angle_deg + shift, 12 if gauge.logged else 8)
        value = centred + add(("zero", index), ErrorPrior(1e4), np.ones(len(at)))
        value += add(("gain", index), SENSOR_GAIN if gauge.logged else TILT, centred)
        # The truth lies between the two forms of play. The second is not linear in it.
        forms = np.column_stack([at_once - waiting, resting]) * play / 4
        share = 0.5 + told.weight("play's form", index) / 2
        growing = 11 * longer - 10 * waiting
        value += add(("play", index), PLAY, -((1 - share) * at_once + share * growing) / 2)
        value += share * (growing - waiting) * play / 2
        value += add(("play's form", index), ErrorPrior(1), forms) - forms[:, 0] * (2 * share - 1)
        value += add(("pattern", gauge.channel.name, index * self.align), pattern, waves)
        if gauge.logged and stroke != 0:
            bends = np.polynomial.legendre.legvander(
                2 * (at - (sign * curve).min()) / stroke - 1, 5
            )
            value += add(
                ("bend", index), ErrorPrior(0.002 * stroke, 2, 0.03 * stroke), bends[:, 2:]
            )
        if gauge.channel.angular and stroke > 180:
            apart = self.value[rows] - value
            value += apart - apart[0] - half_turn(apart - apart[0])
        into.value[rows], into.shaft_deg[rows] = value, shaft

        steep = ((after - at) ** 2 + (at - before) ** 2) / 2
        noises = {
            "gauge": (ErrorPrior(np.hypot(0.01 + 3e-4 * coarse, gauge.floor), 2), 1.0),
            "handwheel": (ErrorPrior(0.15 if gauge.logged else 0.6, 2, 1.6), steep),
            "reversal": (ErrorPrior(play / 2), 1 - at_once**2),
        }
        for name, (size, share) in noises.items():
            into.noises[name, index] = Term(size, np.zeros(len(self.value)))
            into.noises[name, index].shapes[rows] = share

    def _angle_errors(self, index: int) -> Iterator[tuple[Key, ErrorPrior, Array]]:
        gauge = self.gauges[index]
        angle, everywhere = gauge.angle_deg, np.ones(len(gauge.value))
        yield ("mark",), MARK_DEG, everywhere
        yield ("shift", index), ErrorPrior(100) if self.align else OWN_MARK_DEG, everywhere
        if not gauge.logged:
            yield ("scale", index * self.align), ErrorPrior(0.12, 2, 1), _waves(angle, 1)
            return
        yield ("ripple", index), ErrorPrior(0.3, 2, 4), _waves(angle, 3)
        if np.ptp(gauge.row_deg) < 360 * MIN_TURNS:
            yield ("speed", index), ErrorPrior(0.01, 3, 0.03), angle - angle.min()


def _at(curve: Array, angle_deg: Array) -> Array:
    below = np.floor(angle_deg).astype(int)
    start, end = curve[below % 360], curve[(below + 1) % 360]
    return np.asarray(start + (end - start) * (angle_deg - below))


def _waves(angle_deg: Array, count: int) -> Array:
    orders = np.arange(1, count + 1)
    phases = angle_deg[:, None] * DEGREE * orders
    return np.hstack([np.cos(phases) / orders, np.sin(phases) / orders])


def _lag(curve: Array, shaft_deg: Array, way: Array, play: float) -> tuple[Array, ...]:
    """At each point, as shares of half the play: the lag if the play is crossed at once as the
    motion reverses; if the part waits until it is taken up, and that for 10 % more play; and how
    far the part may settle back in a dwell."""
    forms = np.zeros((4, len(way)))
    for each in (each for each in (1, -1) if each in way):
        path = np.nan_to_num(np.tile(np.roll(curve[::each], each < 0), 2))
        steps = np.diff(path, prepend=path[-1])
        moving = np.abs(steps) > 1e-7
        at_once = np.sign(steps)[np.maximum.accumulate(moving * np.arange(len(path)))]
        waiting, half = np.zeros((2, len(path))), np.array([[0.5], [0.55]]) * play
        for run in np.split(np.arange(1, len(path)), np.flatnonzero(np.diff(at_once[1:])) + 1):
            gap = waiting[:, run[:1] - 1] * half + path[run] - path[run[0] - 1]
            waiting[:, run] = np.clip(gap / half, -1, 1)
        # Near a reversal it is not sure which way the part moved last.
        blurred = np.convolve(np.append(at_once, at_once[360]), np.ones(7) / 7, "valid")[-360:]
        grids = blurred, *waiting[:, 360:], (at_once * ~moving)[360:]
        along = each * shaft_deg[way == each]
        forms[:, way == each] = [_at(grid, along) for grid in grids]
    return tuple(forms)
