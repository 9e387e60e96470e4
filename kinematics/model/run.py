"""A machine at one set of settings, or at a column of them. Everything is computed on demand.

A declaration's figures and channels are functions of a run. So this module lies below them, and
states in `Runnable` the little that a run needs of its machine.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, Protocol

import numpy as np

from kinematics.arrays import Array, Numbers, unit
from kinematics.jet import Jet
from kinematics.linkage import Linkage, Mechanism, Motion
from kinematics.linkage.jam_search import find_jams
from kinematics.linkage.jams import Jam
from kinematics.linkage.margins import even_angles
from kinematics.model.rules import Rule
from kinematics.model.samples import GRID, CycleSamples
from kinematics.model.settings import Setting, Value, Values

# Each round cuts the rough cells in three, so eight rounds resolve a bend of 0.0002°.
MAX_SHARPENINGS = 8
# To look for jams in a finer turn would cost more than to solve a coarse one for them.
MAX_JAM_SEARCH_STEPS = 1440


class Readable(Protocol):
    """A channel, as a run sees it."""

    @property
    def read(self) -> Callable[[State], Jet]:
        """Gives the part's motion."""


class Computable(Protocol):
    """A figure, as a run sees it."""

    @property
    def unit(self) -> str:
        """The unit of the figure."""

    @property
    def compute(self) -> Callable[[Run], Numbers]:
        """Gives one value for each variant."""


class Runnable(Protocol):
    """What a run needs of a `Machine`. For the rest, call `machine_of(run)`."""

    @property
    def name(self) -> str:
        """The machine's name."""

    @property
    def settings(self) -> Mapping[str, Setting]:
        """Its settings by name."""

    @property
    def defaults(self) -> Mapping[str, Value]:
        """The standard value of each setting."""

    @property
    def linkage(self) -> Callable[[Values], Linkage] | None:
        """Builds its linkage."""

    @property
    def breaks(self) -> Callable[[Run], Sequence[Numbers]] | None:
        """Gives the angles where its motion is not smooth."""

    @property
    def channels(self) -> Sequence[Readable]:
        """The motions that it shows."""

    @property
    def rules(self) -> Sequence[Rule]:
        """Its refusals that need only the settings."""

    @property
    def vetoes(self) -> Sequence[Callable[[Run], Mapping[int, str]]]:
        """Its refusals that need the motion."""

    def channel(self, name: str) -> Readable:
        """Find a channel by its name."""

    def figure(self, name: str) -> Computable:
        """Find a figure by its name."""

    def __hash__(self) -> int: ...

    def tie(self, settings: Mapping[str, Numbers]) -> dict[str, Numbers]:
        """Bring the settings that follow from others into line."""


def quiet() -> np.errstate:
    """Silence NumPy's warnings. NaN carries a jam or a missing figure, and both are reported."""
    return np.errstate(all="ignore")


@lru_cache(maxsize=4)
def _even_turn(steps: int) -> tuple[Array, Array]:
    """Evenly spaced angles and their unit vectors, which are the same for every machine."""
    vectors = unit(even_angles(steps))
    vectors.flags.writeable = False
    return even_angles(steps), vectors


@lru_cache(maxsize=32)
def _standard_mechanism(machine: Runnable) -> Mechanism | None:
    """The machine at its defaults, which are what its pose shows."""
    return Mechanism(machine.linkage(Values(**machine.defaults))) if machine.linkage else None


class State:
    """The machine at some shaft angles.

    `angle` is in radians. Its shape is (1, angles) if all variants share the angles, and else
    (variants, angles). `shaft` is the unit vector of each angle, if that is at hand.
    """

    def __init__(self, run: Run, angle: Array, shaft: Array | None = None) -> None:
        self._shaft = shaft
        self.run = run
        self.values = run.values
        self.angle: Array = angle
        self.memo: dict[object, Any] = {}

    @cached_property
    def motion(self) -> Motion:
        """The positions and rates of all links at these angles."""
        return self.run.mechanism.at(self.angle, self._shaft)

    def channel(self, channel: Readable | str) -> Jet:
        """Give a channel's motion in mm or radians, with its derivatives by shaft angle."""
        if isinstance(channel, str):
            channel = self.run.machine.channel(channel)
        if channel not in self.memo:
            with quiet():
                self.memo[channel] = channel.read(self)
        jet: Jet = self.memo[channel]
        return jet


class Run:
    """A machine at settings that are already checked, for one variant or several.

    A setting that differs between the variants has the shape (variants, 1). Ask for motion and
    figures only if there are no `faults`: `Batch.runs` sees to that.
    """

    def __init__(
        self, machine: Runnable, settings: Mapping[str, Numbers], variants: int = 1
    ) -> None:
        self.machine = machine
        self.settings = machine.tie(settings)
        self.values = Values(**self.settings)
        self.variants = variants
        self.omega = self.values.speed_rpm * (np.pi / 30)  # the shaft's speed in rad/s
        self._turns: dict[int, State] = {}
        self.memo: dict[object, Any] = {}

    def select(self, variants: Array | list[int]) -> Run:
        """Make the run of some variants. A single one has plain numbers for its settings."""

        def chosen(value: Numbers) -> Numbers:
            if not isinstance(value, np.ndarray):
                return value
            return value[variants] if len(variants) > 1 else value[variants].item()

        settings = {name: chosen(value) for name, value in self.settings.items()}
        return Run(self.machine, settings, len(variants))

    @cached_property
    def mechanism(self) -> Mechanism:
        """The linkage at these settings, assembled as at the standard ones."""
        if self.machine.linkage is None:
            raise TypeError(f"The {self.machine.name} has no linkage.")
        linkage = self.machine.linkage(self.values)
        standard = None if linkage.pose is None else _standard_mechanism(self.machine)
        return Mechanism(linkage, standard)

    @cached_property
    def faults(self) -> dict[int, Jam | str]:
        """Why each variant that cannot work does not: a broken rule, or else a jam, or a veto."""
        with quiet():
            faults: dict[int, Jam | str] = {**self._broken_rules()}
            if self.machine.linkage and len(faults) < self.variants:
                faults = {**find_jams(self._turn_for_jams().motion, self.variants), **faults}
            for veto in self.machine.vetoes:
                if len(faults) < self.variants:
                    faults = {**veto(self), **faults}
        return faults

    def _broken_rules(self) -> dict[int, str]:
        """The first rule that each variant breaks, in words."""
        reasons: dict[int, str] = {}
        for rule in self.machine.rules:
            broken = rule.broken(self.values)
            if broken is not False and np.any(broken):
                for variant in np.flatnonzero(self.by_variant(broken)).tolist():
                    reasons.setdefault(variant, rule.explain(self.select([variant]).values))
        return reasons

    def at(self, angle: Array) -> State:
        """Give the machine at any angles, in radians: (1, angles) or (variants, angles)."""
        return State(self, angle)

    def turn(self, steps: int) -> State:
        """Give the machine at evenly spaced angles from 0. It is kept, as many ask for the same."""
        if steps not in self._turns:
            self._turns[steps] = State(self, *_even_turn(steps))
        return self._turns[steps]

    def _turn_for_jams(self) -> State:
        """A turn that is wanted anyway, if it holds the angles at which jams are looked for."""
        cells = self.mechanism.cells
        for steps in self._turns:
            if steps % cells == 0 and steps <= MAX_JAM_SEARCH_STEPS:
                return self.turn(steps)
        return self.turn(cells)

    @cached_property
    def breaks(self) -> Array:
        """The angles where the motion is not smooth: radians, (variants, n), padded with NaN."""
        with quiet():
            breaks = self.machine.breaks(self) if self.machine.breaks else ()
        columns = [np.zeros((self.variants, 1)) + angle for angle in breaks]
        return np.hstack([np.empty((self.variants, 0)), *columns])

    @cached_property
    def _sampled(self) -> tuple[CycleSamples, State]:
        samples = CycleSamples(self.variants)
        if self.breaks.size:
            samples = samples.around(self.breaks)
            state = self.at(samples.angle)
        else:
            state = self.turn(GRID.size)
        with quiet():
            for _ in range(MAX_SHARPENINGS):
                accelerations = [state.channel(channel).second for channel in self.machine.channels]
                sharper = samples.sharpened(accelerations)
                if sharper is samples:
                    break
                samples = sharper
                state = self.at(samples.angle)
        return samples, state

    @property
    def samples(self) -> CycleSamples:
        """The angles from which figures are worked out. They do not depend on a table's rows."""
        return self._sampled[0]

    @property
    def sampled_state(self) -> State:
        """The machine at the angles of `samples`."""
        return self._sampled[1]

    def forget(self) -> None:
        """Free the motion now. It points back here, so it would wait for the garbage collector."""
        self.memo.clear()
        self._turns.clear()
        if "mechanism" in self.__dict__:
            self.mechanism.forget()
        self.__dict__.pop("_sampled", None)

    def by_variant(self, values: Numbers) -> Array:
        """Give the shape (variants,) to a plain number, a column or a flat array."""
        return np.broadcast_to(np.ravel(values), (self.variants,))

    def number(self, name: str) -> Array:
        """Give a figure or a numeric setting, as (variants,). NaN where a figure does not exist."""
        if name in self.settings:
            return self.by_variant(self.settings[name])
        if name not in self.memo:
            with quiet():
                values = self.by_variant(self.machine.figure(name).compute(self))
            self.memo[name] = np.where(np.isfinite(values), values + 0.0, np.nan)  # no −0.0
        return np.asarray(self.memo[name])


class CoarseRun(Run):
    """A run whose figures come from a few even samples: quick, and good to a few digits."""

    STEPS = 72

    @cached_property
    def _sampled(self) -> tuple[CycleSamples, State]:
        state = self.turn(self.STEPS)
        return CycleSamples(self.variants, state.angle), state
