"""The timing of a part that goes round, where the file gives no figure by which to read it.

A gauge may count from any zero. So a hook that has slipped on its shaft gives the same curve as one
that has not, and only its true angle at a known place of the turn shows the fault.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from kinematics.arrays import DEGREE, Array, half_turn
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.channels import turns_fully
from kinematics.machine_file.limits import Timing
from kinematics.model.channels import Channel
from kinematics.model.figures import Figure
from kinematics.model.machine import machine_of
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Role, Setting
from kinematics.model.spot_readings import SpotReading

# Each way, in degrees of the part. It is illustrative: a few times what a degree wheel shows.
TOLERANCE_DEG = 5.0
HOW = (
    "Turn the handwheel the way that the machine runs, until it stands as in its drawing. That is "
    "0° on the handwheel, unless your plant counts from another zero. Hold a degree wheel or a "
    'protractor to "{label}", and read the direction {line} as the drawing shows it: 0° is to the '
    "right, and 90° is up. Give it between {low}° and {high}°."
)


def degree_wheel_figures(
    builder: MechanismBuilder, standard: Run, settings: Sequence[Setting], timing: Timing
) -> tuple[list[Figure], list[SpotReading]]:
    """Declare the angle at 0° of each part that needs it, each with its spot reading."""
    figures = []
    spot_readings = []
    for channel in machine_of(standard).channels:
        with quiet():
            goes_round = turns_fully(standard, channel)
        if not goes_round or channel.name in timing.timed_channels:
            continue
        (link,) = channel.links
        if not _can_slip(link, builder, standard, settings):
            continue
        middle_deg = round(float(_start_deg(channel, 0, standard)[0]))
        figure = Figure(
            builder.collector.claim(f"{channel.name}_start", "_deg"),
            f"{channel.label}: angle at 0°",
            partial(_start_deg, channel, middle_deg),
            unit="°",
            help="This is the part's own angle when the shaft is at 0°. It shows the part's "
            "timing.",
        )
        points = builder.layout.links[link]
        line = f"from {points[0]} to {points[1]}" if len(points) > 1 else "of its guide"
        how = HOW.format(
            label=channel.label, line=line, low=middle_deg - 180, high=middle_deg + 180
        )
        figures.append(figure)
        spot_readings.append(SpotReading(figure.name, how, tolerance=TOLERANCE_DEG))
    return figures, spot_readings


def _can_slip(
    link: str, builder: MechanismBuilder, standard: Run, settings: Sequence[Setting]
) -> bool:
    """Whether the phase of any driver that moves a link is an adjustment."""
    plan = standard.mechanism.plan
    movers = plan.drivers_of[plan.step_of[link]]
    phases = [drive.phase for drive in builder.drives if drive.link in movers]
    return any(setting.name in phases and setting.role is Role.ADJUSTMENT for setting in settings)


def _start_deg(channel: Channel, middle_deg: float, run: Run) -> Array:
    """The channel at shaft angle 0, within half a turn of `middle_deg`: (variants,)."""
    angle = run.by_variant(run.at(np.zeros((1, 1))).channel(channel).value)
    return middle_deg + half_turn(angle / DEGREE - middle_deg)
