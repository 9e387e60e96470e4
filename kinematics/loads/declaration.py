"""How a machine declares its loads, and the forces that follow at any angles."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.linkage import FRAME
from kinematics.linkage.forces import ContactRule, Forces, Wrench, force_at
from kinematics.linkage.masses import Mass, lumped
from kinematics.model.formulas import Formula
from kinematics.model.machine import Machine, Part, machine_of
from kinematics.model.memo import once
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.samples import CycleSamples
from kinematics.model.senses import THICK, Sense
from kinematics.model.settings import Number
from kinematics.units import UNSTATED, stated_unit

Applied = tuple[str, Wrench]  # a link, and what acts on it
MM_PER_M = 1000
OUTSIDE = "Outside loads"
# Each round may treble the samples, as it does for a formula that swings all round the turn.
MAX_SHARPENINGS = 3


class Pair(NamedTuple):
    """A pin, slide or contact. It gives the column `<name>_n` and the figure `<name>_peak_n`.

    `force` reads its reaction in N, as a complex number. With `polar` it gets a polar diagram.
    """

    name: str
    label: str
    force: Callable[[Forces], Numbers]
    polar: bool = False
    twin: Callable[[Forces], Numbers] | None = None  # at a rod's other pin: the greater counts

    @property
    def reads(self) -> list[Callable[[Forces], Numbers]]:
        """The functions that read its forces, of which the greatest counts."""
        return [self.force, self.twin] if self.twin else [self.force]


def pin(name: str, label: str, point: str, link: str) -> Pair:
    """Declare the force on a link at one of its pins."""
    return Pair(name, label, lambda forces: forces.pin(point, link))


def bearing(name: str, label: str, point: str) -> Pair:
    """Declare a pin in the frame. Its polar diagram shows the force on the frame."""
    return Pair(name, label, lambda forces: forces.pin(point, FRAME), polar=True)


def slide(name: str, label: str, link: str) -> Pair:
    """Declare the force across the guide of a link's slide."""
    return Pair(name, label, lambda forces: forces.slide(link))


class Reading(NamedTuple):
    """A further column of the table `loads`, which `read` gives in `unit`."""

    name: str
    label: str
    read: Callable[[State], Numbers]
    unit: str = UNSTATED

    @property
    def quantity(self) -> Quantity:
        """The column's name, label and unit."""
        return Quantity(self.name, self.label, stated_unit(self.unit, self.name))


class Typed(NamedTuple):
    """A load that the user types as a formula.

    It is a force along `direction` at a `point` of the link, or with no point a moment on it.
    """

    name: str
    label: str
    link: str
    point: str = ""
    direction: complex = 0j
    default: str = "0"

    @property
    def unit(self) -> str:
        """The unit of a force or of a moment."""
        return "N" if self.point else "N·m"


class Variable(NamedTuple):
    """A name that formulas may use. A `rate` changes with the shaft's speed."""

    meaning: str
    read: Callable[[State], Numbers]
    rate: bool = False


def position_and_speed(channel: str) -> dict[str, Variable]:
    """Declare the variables of a linear channel: its own name, and `v`."""
    return {
        channel: Variable("its position in mm", lambda state: state.channel(channel).value),
        "v": Variable(
            f"the {channel}'s speed in m/s",
            lambda state: state.channel(channel).first * (state.run.omega / MM_PER_M),
            rate=True,
        ),
    }


def mass(name: str, label: str, default: float, help: str = "") -> Number:
    """Declare a mass in kg."""
    usual = 0, 3 * default or 1
    sense = Sense("too heavy", "too light")
    return Number(name, label, default, usual, 0.01, (0, 10_000), unit="kg", help=help, sense=sense)


def steady_force(name: str, label: str, default: float, help: str) -> Number:
    """Declare an outside force in N that does not change over the turn."""
    usual = 0, 5 * default
    step = default / 40
    return Number(name, label, default, usual, step, (0, 1e6), unit="N", help=help, group=OUTSIDE)


def section(default: float) -> Number:
    """Declare the cross-section from which the links' masses follow."""
    return Number(
        "section_mm2",
        "Section of the links",
        default,
        (0, 4 * default),
        1,
        (0, 1e6),
        help="The mass of each link is calculated as that of a steel bar with this cross-section.",
        unit="mm²",
        sense=THICK,
    )


@dataclass(frozen=True, kw_only=True)
class Loads(Part):
    """A machine's loads. `loads_part` adds the formulas, table, figures and checks that follow."""

    pairs: Sequence[Pair]
    masses: Callable[[Run], Sequence[Mass]]
    force_limit_n: float
    torque_limit_nm: float
    typed: Sequence[Typed] = ()
    variables: Mapping[str, Variable] = field(default_factory=dict)
    # The machine's own outside loads. They must not depend on its speed.
    applied: Callable[[State], Sequence[Applied]] = lambda state: ()
    breaks: Callable[[Run], Sequence[Numbers]] = lambda run: ()  # where those jump
    contacts: Callable[[State], Mapping[str, ContactRule]] = lambda state: {}
    in_before: Callable[[State], Array | None] = lambda state: None
    one_sided: bool = False  # some contact is chosen by the sign of its force
    readings: Sequence[Reading] = ()
    check_each: bool = False  # a check for each pair, instead of one for the worst
    headline: Sequence[str] = ()  # its own figures for the Loads view
    finding: Callable[[Result], str] = lambda result: ""  # and its own sentences

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        """The settings in which the user types the outside loads, by name."""
        meanings = {name: variable.meaning for name, variable in self.variables.items()}
        return {
            load.name: Formula(
                load.name, load.label, load.default, meanings, unit=load.unit, group=OUTSIDE
            )
            for load in self.typed
        }

    def variables_at(self, state: State) -> dict[str, Numbers]:
        """Give the value of each variable that formulas may use."""
        return {name: variable.read(state) for name, variable in self.variables.items()}

    def typed_at(self, state: State) -> dict[str, Numbers]:
        """Give the value of each formula that is not plain zero, in N or N·m."""
        values = {}
        for name, formula in self.formulas.items():
            text = state.run.settings[name]
            if text != "0":
                used = formula.names(text) & self.variables.keys()
                inputs = {variable: self.variables[variable].read(state) for variable in used}
                values[name] = formula.evaluate(state, **inputs)
        return values

    def depends_on_speed(self, run: Run) -> bool:
        """Say whether any formula uses the time or a speed."""
        timed = {"t", *(name for name, variable in self.variables.items() if variable.rate)}
        return any(
            formula.names(run.settings[name]) & timed for name, formula in self.formulas.items()
        )


def find_loads(machine: Machine) -> Loads | None:
    """Give a machine's loads, or None if it declares none."""
    return next((part for part in machine.parts if isinstance(part, Loads)), None)


def loads_of(machine: Machine) -> Loads:
    """Give the loads of a machine that is known to declare them."""
    if (loads := find_loads(machine)) is None:
        raise TypeError(f"The {machine.name} declares no loads.")
    return loads


class Acting(NamedTuple):
    """All that loads the links at the set speed. Only the inertia grows with its square."""

    static: list[Applied]
    inertial: list[Applied]
    contacts: Mapping[str, ContactRule]
    in_before: Array | None


@once
def acting(state: State) -> Acting:
    """Gather all loads on the links: outside ones, weights and inertia."""
    loads = loads_of(machine_of(state.run))
    motion = state.motion
    static = list(loads.applied(state))
    inertial = []
    for link_mass in lumped(loads.masses(state.run)):
        weight, inertia = link_mass.loads(motion, state.run.omega)
        static.append((link_mass.link, weight))
        inertial.append((link_mass.link, inertia))
    values = loads.typed_at(state)
    for load in loads.typed:
        if load.name not in values:
            continue
        if load.point:
            wrench = force_at(motion.position(load.point), values[load.name] * load.direction)
        else:
            wrench = Wrench(0j, values[load.name] * MM_PER_M)
        static.append((load.link, wrench))
    return Acting(static, inertial, loads.contacts(state), loads.in_before(state))


def balance(state: State, applied: Iterable[Applied]) -> Forces:
    """Give the reactions to some of the loads, or to others."""
    return Forces(state.motion, applied, acting(state).contacts, acting(state).in_before)


@once
def forces(state: State) -> Forces:
    """Give the reactions to all the loads."""
    return balance(state, acting(state).static + acting(state).inertial)


def drive_torque(state: State) -> Numbers:
    """Give the torque that the motor applies, in N·m, as (variants, angles)."""
    return forces(state).torque / MM_PER_M


class Sampled(NamedTuple):
    """Angles that resolve the loads, and the machine at those angles."""

    samples: CycleSamples
    state: State


@once
def sampled(run: Run) -> Sampled:
    """Give the run's samples, with more where an outside load jumps or bends sharply."""
    loads = loads_of(machine_of(run))
    breaks = list(loads.breaks(run))
    for formula in loads.formulas.values():
        breaks += formula.breaks(run, loads.variables_at)
    samples = run.samples
    state = run.sampled_state
    if breaks:
        samples = samples.around(
            np.hstack([np.zeros((run.variants, 1)) + angle for angle in breaks])
        )
        state = run.at(samples.angle)
    for _ in range(MAX_SHARPENINGS):
        typed = list(loads.typed_at(state).values())
        sharper = samples.sharpened(typed) if typed else samples
        if sharper is samples:
            break
        samples = sharper
        state = run.at(samples.angle)
    return Sampled(samples, state)
