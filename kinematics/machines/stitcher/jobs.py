"""The ready-made jobs of the Tune view."""

from kinematics.model.jobs import ReadyMadeJob

JOBS = (
    ReadyMadeJob(
        "least-acceleration",
        "Least acceleration, still in time",
        goal="former_peak_m_s2",
        held=(),
        free=("former_start_deg", "down_deg", "hold_deg", "up_deg"),
    ),
)
