"""The single values that a fitter can read off a machine by hand."""

from dataclasses import KW_ONLY, dataclass

# The standard deviations of a reading, by its unit. A setting is read with a caliper or off a
# coarse scale. A figure is read with a gauge, with a feeler, on paper or on the handwheel.
SETTING_STD = {"mm": 0.2, "°": 2.0}
FIGURE_STD = {"mm": 0.05, "°": 1.0}


@dataclass(frozen=True)
class SpotReading:
    """A figure or a setting, which `name` names, and a line on `how` to read it.

    With a `tolerance` it must be right for the machine to be good, and has a line of its own on
    the check sheet. That is for what no curve can show, such as a height above the needle plate.

    >>> SpotReading("stitch_length_mm", "Sew ten stitches on paper.", repeats=10).repeats
    10
    """

    name: str
    how: str
    _: KW_ONLY
    tolerance: float | None = None  # each way, in the unit of the figure
    repeats: int = 1  # the fitter measures this many together, as ten stitches in a row
    # For its sketch: the channel on whose part it is read, at its highest (1) or lowest (−1).
    read_at: tuple[str, int] | None = None
