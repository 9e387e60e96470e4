"""The play that readings show, and the joints from which it can come."""

import math
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers
from kinematics.errors import listed
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior
from kinematics.inference.goodness_of_fit import explains_readings
from kinematics.inference.hypothesis import TermKind
from kinematics.linkage import FRAME
from kinematics.linkage.forces import Forces, Wrench, force_at
from kinematics.loads.declaration import balance, find_loads
from kinematics.measuring.estimates import HALF_WIDTH_SIGMAS
from kinematics.model.channels import Channel
from kinematics.model.machine import machine_of
from kinematics.model.run import Run, State, quiet
from kinematics.units import with_unit

# Play is large above this, in mm or degrees, where a sound machine has about 0.1. It must also be
# this many half widths, so that a vague estimate sends nobody looking for a worn joint.
LARGE_PLAY = 0.25
LARGE_HALF_WIDTHS = 1.5
# Real play is never quite of either form that the model knows. This share of it is added to its
# standard deviation for that. It was chosen by trial.
FORM_ERROR_SHARE = 0.06
SHARP_HALF_WIDTH = 0.05  # with a wider interval, a pass back is advised

TURN_STEPS = 72  # over which a joint's share is averaged
MIN_JOINT_SHARE = 0.02  # of the greatest share; joints with less are not listed
MAX_JOINTS = 6  # in the sentence


class Play(NamedTuple):
    """The dead band at the gauge, in the channel's unit."""

    channel: Channel
    value: float
    half_width: float  # of its 95 % interval
    joints: dict[str, float]  # as `joint_shares` gives them; empty unless the play is large


def estimate_play(model: ErrorModel, posterior: Posterior, run: Run, index: int) -> Play:
    """State the play at the gauge `index`. `run` is the machine as it is set."""
    channel = model.gauges[index].channel
    value = max(posterior.hypothesis.weight(TermKind.PLAY, index), 0.0)
    std = math.hypot(posterior.std_of((TermKind.PLAY, index)), FORM_ERROR_SHARE * value)
    half_width = HALF_WIDTH_SIGMAS * std
    is_large = value > max(LARGE_PLAY, LARGE_HALF_WIDTHS * half_width)
    if is_large and explains_readings(model, posterior):
        return Play(channel, value, half_width, joint_shares(run, channel))
    return Play(channel, value, half_width, {})


def describe_play(play: Play) -> str:
    """Tell the fitter how much play there is, and if it is large, where to look."""
    label, unit = play.channel.label, play.channel.unit
    amount = f"{play.value:.2f} ± {with_unit(f'{play.half_width:.2f}', unit)}"
    if play.joints:
        joints = [f"{joint} ({share:.2g})" for joint, share in play.joints.items()]
        return (
            f"The play at {label} is large: {amount}. Check these joints: "
            f"{listed(joints[:MAX_JOINTS])}. Each number says what 1 mm of play in that joint "
            f"adds at the gauge, in {unit}."
        )
    text = f"The play at {label} is {amount}."
    if play.half_width > SHARP_HALF_WIDTH:
        text += " For a more exact value, read the curve there and back."
    return text


def unit_pull(state: State, channel: Channel) -> list[tuple[str, Wrench]]:
    """Give the loads, by link, that do one unit of work as the gauge moves by 1 mm or 1°."""
    place = channel.gauge_place
    if not place:
        return []
    if place.point:
        load = force_at(state.motion.position(place.point), place.way(state))
    else:
        load = Wrench(0j, 1 / DEGREE)
    return [(place.link, load), (place.against, load.times(-1))]


def joint_shares(run: Run, channel: Channel) -> dict[str, float]:
    """Give how much of 1 mm of play in each joint reaches the gauge, on average over the turn.

    By virtual work that is the joint's reaction to a unit pull at the gauge. Greatest first.
    """
    if run.machine.linkage and run.mechanism.unbalanced:
        return {}
    with quiet():
        reactions = _reactions_to_pull(run, channel)
    shares = {label: float(np.mean(np.abs(force))) for label, force in reactions.items()}
    # Rounded, so that joints with equal shares keep their order.
    ranked = sorted(shares, key=lambda label: -round(shares[label], 6))
    return {
        label: shares[label]
        for label in ranked
        if shares[label] > MIN_JOINT_SHARE * shares[ranked[0]]
    }


def _reactions_to_pull(run: Run, channel: Channel) -> dict[str, Numbers]:
    """The forces by label: in the joints that the machine's loads name, or else in every joint."""
    state = run.turn(TURN_STEPS)
    loads = find_loads(machine_of(run))
    if not loads:
        return _every_joint(run, Forces(state.motion, unit_pull(state, channel)))
    forces = balance(state, unit_pull(state, channel))
    named = {pair.label: pair.force(forces) for pair in loads.pairs}
    if any(np.any(force) for force in named.values()):
        return named
    return _every_joint(run, forces)


def _every_joint(run: Run, forces: Forces) -> dict[str, Numbers]:
    reactions = {}
    for joint in run.mechanism.linkage.joints:
        if joint.sliding:
            reactions[f"Guide of the {joint.name}"] = forces.slide(joint.name)
        else:
            kind = "Bearing" if FRAME in joint.links else "Pin"
            reactions[f"{kind} {joint.name}"] = forces.pin(joint.name, joint.links[-1])
    return reactions
