"""The fabric tension compensator of a warp-knitting machine.

A crank swings a slotted lever, whose bar takes up the fabric's slack. `lever` has the motion, and
`loads` the forces.
"""

from collections.abc import Sequence
from functools import partial

from kinematics.machines import machine_named
from kinematics.machines.compensator import jobs, lever, loads, spot_readings
from kinematics.model.machine import Machine


def _views() -> Sequence[object]:
    from kinematics.machines.compensator.views import VIEWS  # it loads Plotly

    return VIEWS


MACHINE = Machine(
    "compensator",
    "Fabric tension compensator",
    purpose="A slotted lever swings a bar against the fabric, and takes up its slack.",
    provenance="The layout of the links comes from a published design. All dimensions and loads "
    "are illustrative: they were not measured on a real machine.",
    parts=[lever.PART, loads.PART],
    headline=["path_stroke_mm", "lever_swing_deg", "slot_peak_n", "rms_torque_nm"],
    linkage=lever.linkage,
    channels=lever.CHANNELS,
    phases=lever.phases,
    scenery=lever.scenery,
    jobs=jobs.JOBS,
    working_parts=["path"],
    spot_readings=spot_readings.SPOT_READINGS,
    question="Drive torque",
    views=_views,
    load=partial(machine_named, "compensator"),
)
