"""The latex thread winder."""

from kinematics.machines.winder import loads, traverse
from kinematics.model.machine import Machine

MACHINE = Machine(
    "winder",
    "Latex thread winder",
    purpose="A traverse with two eyes lays covered latex thread on a bobbin.",
    provenance="The traverse's standard dimensions are published; all else is illustrative.",
    parts=[traverse.PART, loads.PART],
    headline=["eye_stroke_mm", "guide_stroke_mm", "time_ratio", "min_transmission_deg"],
    linkage=traverse.linkage,
    channels=traverse.CHANNELS,
    phases=traverse.phases,
    scenery=traverse.scenery,
)
