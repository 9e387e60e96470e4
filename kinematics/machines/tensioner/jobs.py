"""The searches that the Tune view offers ready-made for the tensioner."""

from kinematics.model.jobs import ReadyMadeJob

JOBS = (
    ReadyMadeJob(
        "least-ripple",
        "Least ripple at a given tension",
        goal="ripple_out_percent",
        held=("mean_out_cn",),
        free=("spring_cn", "spring_cn_mm", "depth_mm"),
    ),
)
