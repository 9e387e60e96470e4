"""The searches that the Tune view offers ready-made for the sinkers."""

from kinematics.model.jobs import ReadyMadeJob

JOBS = (
    ReadyMadeJob(
        "longest-dwell",
        "Longest dwell at a given stroke",
        goal="dwell_deg",
        held=("sinker_stroke_mm",),
        free=("throw_1_mm", "throw_2_mm", "throw_3_mm", "phase_2_deg", "phase_3_deg"),
        maximise=True,
    ),
)
