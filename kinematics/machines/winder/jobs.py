"""The searches that the Tune view offers ready-made for the winder."""

from kinematics.model.jobs import ReadyMadeJob

JOBS = (
    ReadyMadeJob(
        "flattest-bobbin",
        "Flattest bobbin at a given width",
        goal="edge_ratio",
        held=("package_width_mm",),
        free=("crank_mm", "rod_mm", "offset_mm", "free_length_mm"),
    ),
)
