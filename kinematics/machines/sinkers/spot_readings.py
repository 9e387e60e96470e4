"""What a fitter reads off the sinker drive by hand."""

from kinematics.model.spot_readings import SpotReading

SPOT_READINGS = [
    SpotReading(
        "sinker_stroke_mm",
        "Set a dial gauge on the sinker bar, and turn the handwheel once. Subtract the lowest "
        "reading from the highest.",
    ),
]
