"""The velocities and accelerations of a group that is placed, from its Jacobian J.

A cut pin stays closed, so its two ends share their velocity and their acceleration. Let the free
joints stand still: the ends would then part at some velocity v, so the joints' rates are −J⁻¹·v.
Let the joints move steadily at those rates: the ends would then part with some acceleration a, so
the joints' accelerations are −J⁻¹·a. Dyads and higher groups are treated alike.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Numbers, minus
from kinematics.jet import Jet
from kinematics.linkage.bodies import Axis, Pose, Rates
from kinematics.linkage.loops import ByJointAndPin, Loops, closing_weights
from kinematics.linkage.passage import Bridge
from kinematics.linkage.plan import Step


class StepJacobian(NamedTuple):
    """A step linearised as it stands. A driven link has only its axis."""

    axes: list[Axis]  # of the edges
    pins: list[Numbers]  # the positions of the cut pins
    columns: ByJointAndPin  # J
    weights: ByJointAndPin  # −J⁻¹, as `closing_weights` gives it


def linearise(loops: Loops, poses: Mapping[str, Pose], at_change_point: bool) -> StepJacobian:
    """Work out a step's Jacobian and its inverse. `poses` has its links and its roots.

    If some angle is `at_change_point`, J may be singular there, and the weights are then NaN.
    """
    step = loops.step
    axes = loops.axes(poses)
    if step.is_driven_link:
        return StepJacobian(axes, [], [], [])
    pins = loops.closed_pins(poses)
    columns = loops.jacobian(axes, [(pin, pin) for pin in pins])
    free_columns = [columns[index] for index in step.free]
    if at_change_point:
        with np.errstate(all="ignore"):
            weights = [_nan_for_infinity(row) for row in closing_weights(free_columns)]
    else:
        weights = closing_weights(free_columns)
    for index in step.given:  # a cylinder does not give way
        weights.insert(index, [0j] * len(pins))
    return StepJacobian(axes, pins, columns, weights)


def _nan_for_infinity(weights: list[Numbers]) -> list[Numbers]:
    return [np.where(np.isfinite(weight), weight, np.nan) for weight in weights]


def solve_rates(
    step: Step,
    jacobian: StepJacobian,
    root_rates: Mapping[str, Rates],
    cylinders: Mapping[int, Jet],
    bridge: Bridge | None,
) -> tuple[dict[str, Rates], list[Numbers], list[Numbers]]:
    """Give the rates of a group's links by name, and the first and second derivative of each edge.

    `cylinders` has the travel of each driven edge. Near a change point, `bridge` overrules J.
    """
    rates = dict(root_rates)
    cuts = [(*cut.ends, pin) for cut, pin in zip(step.cuts, jacobian.pins, strict=True)]

    # While the joints stand still, each end of a cut pin moves with its root.
    velocity_gaps = [
        minus(rates[first.root].velocity_at(pin), rates[second.root].velocity_at(pin))
        for first, second, pin in cuts
    ]
    joint_rates = _close_gaps(jacobian, velocity_gaps, cylinders, bridge, order=1)
    for edge, axis, joint_rate in zip(step.edges, jacobian.axes, joint_rates, strict=True):
        rates[edge.child] = axis.carry(rates[edge.parent], joint_rate)

    acceleration_gaps = [
        minus(rates[first.link].acceleration_at(pin), rates[second.link].acceleration_at(pin))
        for first, second, pin in cuts
    ]
    joint_accelerations = _close_gaps(jacobian, acceleration_gaps, cylinders, bridge, order=2)
    for edge, path in zip(step.edges, step.paths, strict=True):
        for index in path:
            axis = jacobian.axes[index]
            rates[edge.child] = axis.accelerate(rates[edge.child], joint_accelerations[index])
    return rates, joint_rates, joint_accelerations


def _close_gaps(
    jacobian: StepJacobian,
    gaps: list[Numbers],
    cylinders: Mapping[int, Jet],
    bridge: Bridge | None,
    order: int,
) -> list[Numbers]:
    """Give each edge's derivative of this order, such that these gaps in the rates close."""
    for index, travel in cylinders.items():
        rate = travel.parts[order]
        column = jacobian.columns[index]
        gaps = [gap + rate * entry for gap, entry in zip(gaps, column, strict=True)]

    derivatives = []
    for weights in jacobian.weights:
        total = weights[0] * gaps[0]
        for cut in range(1, len(gaps)):
            total = total + weights[cut] * gaps[cut]
        derivatives.append(total.real)

    for index, travel in cylinders.items():
        derivatives[index] = travel.parts[order]
    if bridge:
        for index, joint in bridge.joints.items():
            derivatives[index] = np.where(bridge.near, joint.parts[order], derivatives[index])
    return derivatives
