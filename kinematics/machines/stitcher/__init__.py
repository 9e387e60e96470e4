"""The head of a wire-stitching machine.

A cam moves the former, which bends wire into a staple and carries it to the stack. A crank pin in
a shaped slot moves the driver, which pushes the staple through. The travel of both is measured
downwards from the top. Start with `former` and `driver`; `head` joins them.
"""

from collections.abc import Sequence
from functools import partial

from kinematics.machines import machine_named
from kinematics.machines.stitcher import (
    cam,
    drawing,
    driver,
    former,
    head,
    jobs,
    loads,
    spot_readings,
    timing,
    vibration,
)
from kinematics.model.machine import Machine


def _views() -> Sequence[object]:
    """Import the views only when they are shown, because they load Plotly."""
    from kinematics.machines.stitcher.views import VIEWS

    return VIEWS


MACHINE = Machine(
    "stitcher",
    "Cam-type sewing head",
    purpose="A cam moves the former, which bends the wire into a staple. A crank moves the driver, "
    "which pushes the staple through the stack.",
    provenance="The formulas come from a published source. The standard dimensions are "
    "illustrative: they were not measured on a real machine.",
    parts=[former.PART, driver.PART, timing.PART, cam.PART, vibration.PART, loads.PART],
    headline=[
        "timing_margin_deg",
        "driver_jump_m_s",
        "push_speed_m_s",
        "former_peak_m_s2",
        "pressure_angle_deg",
    ],
    linkage=head.linkage,
    channels=head.CHANNELS,
    columns=[*driver.COLUMNS, *former.COLUMNS],
    breaks=head.breaks,
    tied=former.tied,
    phases=timing.phases,
    scenery=drawing.scenery,
    jobs=jobs.JOBS,
    spot_readings=spot_readings.SPOT_READINGS,
    question="Timing",
    views=_views,
    load=partial(machine_named, "stitcher"),
)
