"""What a fitter reads off the compensator by hand."""

from kinematics.model.spot_readings import SpotReading

SPOT_READINGS = [
    SpotReading(
        "bar_x_stroke_mm",
        "Set a dial gauge level against the bar, and turn the handwheel once. Subtract the lowest "
        "reading from the highest.",
    ),
]
