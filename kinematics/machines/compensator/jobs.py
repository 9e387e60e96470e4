"""The searches that the Tune view offers ready-made for the compensator."""

from kinematics.model.jobs import ReadyMadeJob

JOBS = (
    ReadyMadeJob(
        "least-pin-load",
        "Least pin load at a given take-up",
        goal="slot_peak_n",
        held=("path_stroke_mm",),
        free=("crank_mm", "centres_mm", "arm_mm"),
    ),
)
