"""The top and bottom feed of a sewing machine.

Two toothed dogs grip the fabric from below and from above, and move it one stitch a turn. Start
with `chains`, which describes the linkage, and `feeding`, which finds when each dog grips.
"""

from collections.abc import Sequence
from functools import partial

from kinematics.machines import machine_named
from kinematics.machines.feed import (
    chains,
    drawing,
    feeding,
    jobs,
    loads,
    mismatch,
    settings,
    spot_readings,
    timing,
    transmission,
)
from kinematics.model.machine import Machine


def _views() -> Sequence[object]:
    """Import the views only when they are shown, because they load Plotly."""
    from kinematics.machines.feed.views import VIEWS

    return VIEWS


MACHINE = Machine(
    "feed",
    "Sewing material feed",
    purpose="Two toothed dogs move the fabric from below and above, in time with the needle.",
    provenance="The layout of the links comes from a published design. The needle drive and all "
    "dimensions are illustrative: they were not measured on a real machine.",
    parts=[settings.PART, feeding.PART, mismatch.PART, timing.PART, transmission.PART, loads.PART],
    headline=[
        "stitch_length_mm",
        "feed_ratio",
        "mismatch_mm",
        "needle_margin_deg",
        "dog_height_mm",
    ],
    linkage=chains.linkage,
    channels=chains.CHANNELS,
    breaks=chains.breaks,
    phases=timing.phases,
    scenery=drawing.scenery,
    jobs=jobs.JOBS,
    working_parts=["bottom_x", "top_x", "bottom_y", "top_y", "needle"],
    spot_readings=spot_readings.SPOT_READINGS,
    question="Feed",
    views=_views,
    load=partial(machine_named, "feed"),
)
