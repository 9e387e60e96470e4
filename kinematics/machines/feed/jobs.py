"""The ready-made jobs of the Tune view."""

from kinematics.model.jobs import ReadyMadeJob

JOBS = (
    ReadyMadeJob(
        "least-mismatch",
        "Least mismatch at a given stitch",
        goal="mismatch_mm",
        held=("stitch_length_mm",),
        free=("regulator_deg", "top_arm_mm", "lift_phase_deg", "top_lift_phase_deg"),
    ),
)
