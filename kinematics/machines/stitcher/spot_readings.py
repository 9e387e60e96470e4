"""What a fitter reads off the sewing head by hand."""

from kinematics.model.spot_readings import SpotReading

SPOT_READINGS = [
    SpotReading("driver_stroke_mm", "Measure the driver at its highest and at its lowest."),
    SpotReading("former_stroke_mm", "Measure the former at its highest and at its lowest."),
    SpotReading(
        "push_start_deg",
        "Turn the handwheel the way it runs, until the driver touches the staple. Read the angle.",
    ),
]
