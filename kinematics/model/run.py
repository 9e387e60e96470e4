"""A machine at one set of settings, or at a column of them. Everything is computed on demand."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from kinematics.arrays import Array, Numbers, unit
from kinematics.jet import Jet
from kinematics.linkage import Mechanism, Motion
from kinematics.linkage.dips import even
from kinematics.linkage.jams import Jam, find_jams
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.settings import Values
from kinematics.model.survey import GRID, Survey

MOST_SHARPENINGS = 8


def quiet() -> np.errstate:
    """NaN is how arrays carry a jam or a missing figure, and both are reported in words."""
    return np.errstate(all="ignore")


@lru_cache(maxsize=4)
def _even_turn(steps: int) -> tuple[Array, Array]:
    """Evenly spaced angles and their unit vectors, which are the same for every machine."""
    vectors = unit(even(steps))
    vectors.flags.writeable = False
    return even(steps), vectors


@lru_cache(maxsize=32)
def _standard(machine: Machine) -> Mechanism | None:
    """The machine at its defaults, which are what its pose shows."""
    return Mechanism(machine.linkage(Values(**machine.defaults))) if machine.linkage else None


class State:
    """The machine at some shaft angles, in radians: one row for all members, or a row each."""

    def __init__(self, run: Run, angle: Array, shaft: Array | None = None) -> None:
        self._shaft = shaft
        self.run = run
        self.values = run.values
        self.angle: Array = angle
        self.memo: dict[object, Any] = {}

    @cached_property
    def motion(self) -> Motion:
        return self.run.mechanism.at(self.angle, self._shaft)

    def channel(self, channel: Channel | str) -> Jet:
        if isinstance(channel, str):
            channel = self.run.machine.channel(channel)
        if channel not in self.memo:
            with quiet():
                self.memo[channel] = channel.read(self)
        jet: Jet = self.memo[channel]
        return jet


class Run:
    """`settings` are already checked. A number that differs by member has the shape (members, 1).

    Ask for motion and figures only if there are no `faults`: `Batch.runs` sees to that.
    """

    def __init__(self, machine: Machine, settings: Mapping[str, Numbers], members: int = 1) -> None:
        self.machine = machine
        self.settings = machine.tie(settings)
        self.values = Values(**self.settings)
        self.members = members
        self.omega = self.values.speed_rpm * (np.pi / 30)
        self._turns: dict[int, State] = {}
        self.memo: dict[object, Any] = {}

    def select(self, members: Array | list[int]) -> Run:
        """The run of some members. A single one has plain numbers for its settings."""

        def chosen(value: Numbers) -> Numbers:
            if not isinstance(value, np.ndarray):
                return value
            return value[members] if len(members) > 1 else value[members].item()

        settings = {name: chosen(value) for name, value in self.settings.items()}
        return Run(self.machine, settings, len(members))

    @cached_property
    def mechanism(self) -> Mechanism:
        if self.machine.linkage is None:
            raise TypeError(f"The {self.machine.name} has no linkage.")
        linkage = self.machine.linkage(self.values)
        return Mechanism(linkage, None if linkage.pose is None else _standard(self.machine))

    @cached_property
    def faults(self) -> dict[int, Jam | str]:
        """Why each member that cannot work does not."""
        faults: dict[int, Jam | str] = {}
        with quiet():
            for rule in self.machine.rules:
                broken = rule.broken(self.values)
                if broken is not False and np.any(broken):
                    for member in np.flatnonzero(self.by_member(broken)).tolist():
                        faults.setdefault(member, rule.explain(self.select([member]).values))
            if self.machine.linkage and len(faults) < self.members:
                faults = {**find_jams(self._scanned().motion, self.members), **faults}
            for veto in self.machine.vetoes:
                if len(faults) < self.members and (vetoed := veto(self)):
                    faults = {**vetoed, **faults}
        return faults

    def at(self, angle: Array) -> State:
        return State(self, angle)

    def turn(self, steps: int) -> State:
        """The machine at evenly spaced angles from 0. It is kept, since many ask for the same."""
        if steps not in self._turns:
            self._turns[steps] = State(self, *_even_turn(steps))
        return self._turns[steps]

    def _scanned(self) -> State:
        """Jams are looked for in a turn that is wanted anyway, if it has the right angles."""
        cells = self.mechanism.cells
        fitting = (steps for steps in self._turns if steps % cells == 0 and steps <= 1440)
        return self.turn(next(fitting, cells))

    @cached_property
    def breaks(self) -> Array:
        """The angles at which the motion is not smooth, a row for each member, padded with NaN."""
        with quiet():
            breaks = self.machine.breaks(self) if self.machine.breaks else ()
        columns = [np.zeros((self.members, 1)) + each for each in breaks]
        return np.hstack([np.empty((self.members, 0)), *columns])

    @cached_property
    def _surveyed(self) -> tuple[Survey, State]:
        survey = Survey(self.members)
        if self.breaks.size:
            survey = survey.around(self.breaks)
        state = self.at(survey.angle) if self.breaks.size else self.turn(GRID.size)
        with quiet():
            for _ in range(MOST_SHARPENINGS):
                sharper = survey.sharpened([state.channel(c).second for c in self.machine.channels])
                if sharper is survey:
                    break
                survey, state = sharper, self.at(sharper.angle)
        return survey, state

    @property
    def survey(self) -> Survey:
        return self._surveyed[0]

    @property
    def surveyed(self) -> State:
        """The machine at the angles of its survey."""
        return self._surveyed[1]

    def forget(self) -> None:
        """Frees the motion now. It points back here, so it would wait for the garbage collector."""
        self.memo.clear()
        self._turns.clear()
        if "mechanism" in self.__dict__:
            self.mechanism.forget()
        self.__dict__.pop("_surveyed", None)

    def by_member(self, values: Numbers) -> Array:
        """One value for each member, from a plain number, a column or a flat array."""
        return np.broadcast_to(np.ravel(values), (self.members,))

    def number(self, name: str) -> Array:
        """A figure or a numeric setting, for each member. NaN where a figure does not exist."""
        if name in self.settings:
            return self.by_member(self.settings[name])
        if name not in self.memo:
            with quiet():
                values = self.by_member(self.machine.figure(name).compute(self))
            self.memo[name] = np.where(np.isfinite(values), values + 0.0, np.nan)
        return np.asarray(self.memo[name])
