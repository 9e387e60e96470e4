"""The transmission angle, which says how near the feed's chains come to locking."""

import numpy as np

from kinematics.arrays import DEGREE, Array, cross
from kinematics.model.checks import Check, fail_below, warn_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part
from kinematics.model.run import Run
from kinematics.model.settings import limit

# The two links that meet at each joint. Each lies along its own x axis, so the angle between them
# is one product: sweeps cannot afford `Motion.transmission` for seven groups.
JOINTS = {
    "B": ("rod AB", "link CB"),
    "D": ("link BD", "rock shaft"),
    "Q": ("rod PQ", "lift shaft"),
    "R": ("link SR", "feed bar"),
    "G": ("rod F1G", "top rocker"),
    "N": ("rod WN", "lift rocker"),
    "L": ("rod ML", "link KL"),
}


def min_transmission(run: Run) -> Array:
    """The least transmission angle at any joint in a turn: degrees, (variants,)."""
    pose = run.sampled_state.motion.pose
    least_sine = np.ones(run.samples.shape)
    for first, second in JOINTS.values():
        sine = np.abs(cross(pose(first).x_axis, pose(second).x_axis))
        least_sine = np.minimum(least_sine, sine)
    least_in_turn = np.clip(run.samples.lowest(least_sine).value, 0, 1)
    return np.asarray(np.arcsin(least_in_turn) / DEGREE)


PART = Part(
    settings=[
        limit(
            "transmission_warn_deg",
            "Transmission angle: warn below",
            default=40,
            limits=(0, 90),
            unit="°",
        ),
        limit(
            "transmission_fail_deg",
            "Transmission angle: fail below",
            default=20,
            limits=(0, 90),
            unit="°",
        ),
    ],
    figures=[
        Figure(
            "min_transmission_deg",
            "Transmission angle",
            min_transmission,
            unit="°",
            help="This is the sharpest angle between the two links at any of the joints B, D, Q, "
            "R, G, N and L. Near 0°, the links can lock.",
        )
    ],
    checks=[
        Check(
            "transmission",
            "Transmission angle",
            "min_transmission_deg",
            (warn_below("transmission_warn_deg"), fail_below("transmission_fail_deg")),
            advice="Two links almost form a straight line, so play and forces grow quickly. Turn "
            "the stitch regulator towards zero, or check the lengths of the rods.",
        )
    ],
    method="**Transmission angle.** It is the acute angle between the two links at each of "
    "B, D, Q, R, G, N and L. The figure is the least of them over the turn.",
)
