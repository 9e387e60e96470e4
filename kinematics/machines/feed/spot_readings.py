"""What a mechanic reads off the feed by hand, as service manuals ask for it."""

from kinematics.model.spot_readings import SpotReading

# The tolerances are illustrative. Each is about what the reading can show at the third try.
SPOT_READINGS = [
    SpotReading(
        "dog_height_mm",
        "Lift the foot. Turn the handwheel until the bottom dog is highest, and measure from the "
        "needle plate to the tips of its teeth, with a feeler or a depth gauge.",
        tolerance=0.15,
        read_at=("bottom_y", 1),
    ),
    SpotReading(
        "needle_depth_mm",
        "Turn the needle bar to bottom dead centre. Measure from the top of the needle plate down "
        "to the point of a new needle.",
        tolerance=0.3,
        read_at=("needle", -1),
    ),
    SpotReading(
        "stitch_length_mm",
        "Without thread, sew along a strip of paper by hand. Measure from the first hole to the "
        "eleventh, which is ten stitches.",
        repeats=10,
    ),
    SpotReading(
        "foot_lift_mm",
        "With the fabric in place, turn the handwheel until the foot is highest. Measure from the "
        "needle plate to its sole.",
        read_at=("foot", 1),
    ),
    SpotReading(
        "needle_entry_deg",
        "Turn the handwheel the way it runs, until the needle's point touches the fabric. Read "
        "the angle.",
    ),
]
