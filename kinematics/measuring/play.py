"""The play that readings show, and the joints from which it can come."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers
from kinematics.linkage import FRAME
from kinematics.linkage.forces import Forces, Wrench, force_at
from kinematics.loads.declaration import balance, find_loads
from kinematics.model.channels import Channel
from kinematics.model.machine import machine_of
from kinematics.model.run import Run, State, quiet

LARGE = 0.25
MAX_JOINTS = 6


class Play(NamedTuple):
    """The dead band at the gauge, with half its 95 % interval."""

    channel: Channel
    value: float
    reach: float
    joints: dict[str, float]  # as `joint_shares` gives them, if the play is large


def pull(state: State, channel: Channel) -> list[tuple[str, Wrench]]:
    """The load that does one unit of work as the gauge moves by 1 mm or 1°."""
    if not (seat := channel.gauge_place):
        return []
    load = Wrench(0j, 1 / DEGREE)
    if seat.point:
        load = force_at(state.motion.position(seat.point), seat.way(state))
    return [(seat.link, load), (seat.against, load.times(-1))]


def joint_shares(run: Run, channel: Channel) -> dict[str, float]:
    """How much of 1 mm of play in a joint reaches the gauge, on average over the turn.

    By virtual work that is the joint's reaction to a unit pull at the gauge. Greatest first.
    """
    if run.machine.linkage and run.mechanism.unbalanced:
        return {}
    state, loads = run.turn(72), find_loads(machine_of(run))
    with quiet():
        forces = (
            balance(state, pull(state, channel))
            if loads
            else Forces(state.motion, pull(state, channel))
        )
        named = {pair.label: pair.force(forces) for pair in loads.pairs} if loads else {}
        if not any(np.any(force) for force in named.values()):
            named = _every_joint(run, forces)
    shares = {label: float(np.mean(np.abs(force))) for label, force in named.items()}
    ranked = sorted(shares, key=lambda label: -round(shares[label], 6))
    return {label: shares[label] for label in ranked if shares[label] > 0.02 * shares[ranked[0]]}


def _every_joint(run: Run, forces: Forces) -> dict[str, Numbers]:
    found = {}
    for joint in run.mechanism.linkage.joints:
        if joint.sliding:
            found[f"Guide of the {joint.name}"] = forces.slide(joint.name)
        else:
            kind = "Bearing" if FRAME in joint.links else "Pin"
            found[f"{kind} {joint.name}"] = forces.pin(joint.name, joint.links[-1])
    return found
