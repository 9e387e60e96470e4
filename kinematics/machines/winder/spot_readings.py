"""What a fitter reads off the winder by hand."""

from kinematics.model.spot_readings import SpotReading

SPOT_READINGS = [
    SpotReading(
        "eye_stroke_mm",
        "Mark both ends of the eye's travel on its slide. Measure between the marks.",
    ),
    SpotReading(
        "guide_stroke_mm", "Mark both ends of the guide's travel. Measure between the marks."
    ),
]
