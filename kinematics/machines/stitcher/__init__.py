"""The head of a wire-stitching machine."""

from kinematics.machines.stitcher import driver, former, head, loads
from kinematics.model.machine import Machine

MACHINE = Machine(
    "stitcher",
    "Cam-type sewing head",
    purpose="A cam-driven former bends the staple, and a slotted driver pushes it home.",
    provenance="The formulas are published; every dimension is illustrative.",
    parts=[former.PART, driver.PART, loads.PART],
    headline=["driver_stroke_mm", "driver_jump_m_s", "former_stroke_mm", "former_peak_m_s2"],
    linkage=head.linkage,
    channels=head.CHANNELS,
    columns=[*driver.COLUMNS, *former.COLUMNS],
    breaks=head.breaks,
    phases=head.phases,
    scenery=head.scenery,
)
