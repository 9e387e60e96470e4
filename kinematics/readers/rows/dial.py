"""A dial whose hand starts again at zero: followed by its small hand, or from row to row.

`value` is in mm or degrees, and `numbers` are the same readings as the file has them. A `wrap` is
the number at which the hand starts again. All arrays have the shape (rows,).
"""

import numpy as np

from kinematics.arrays import Array
from kinematics.readers.layouts.table import FileColumn
from kinematics.readers.notation.measures import MM, Kind, Unit
from kinematics.readers.options import UnclearError

# One revolution of a dial: metric ones, and those of 0.1 and 0.05 inch.
USUAL_ROUNDS_MM = 1, 0.5, 2, 0.2, 2.54, 1.27
USUAL_DIVISIONS = 100, 50, 200
USUAL_WRAPS = 0.1, 1, 1000, *USUAL_DIVISIONS  # in inches, mm, µm or divisions
# Readings are far smoother, or rougher, if their roughness differs by this factor. Chosen by trial.
ROUGHNESS_FACTOR = 2


def follow_hand(
    value: Array, unit: Unit, gauge: FileColumn, wrap: float | None
) -> tuple[Array, str]:
    """Unwrap the readings at the user's `wrap`, with a note. Ask if a wrap seems to be missing."""
    numbers = value / unit.scale
    if wrap is None and unit.kind is Kind.LENGTH:
        for likely_wrap in _likely_wraps(numbers, unit, gauge):
            if _seems_to_wrap(numbers, likely_wrap):
                raise UnclearError(
                    f"The readings in {gauge.title} jump as if the dial's hand started again at "
                    f"{likely_wrap:.4g}.",
                    "wrap",
                )
    if not wrap:
        return value, ""
    if np.ptp(numbers) > wrap:
        raise UnclearError(
            f"The readings in {gauge.title} span {np.ptp(numbers):g}, so the dial cannot start "
            f"again at {wrap:g}.",
            "wrap",
        )
    unwrapped = np.unwrap(numbers, period=wrap)
    largest_step = np.abs(np.diff(unwrapped)).max(initial=0)
    note = (
        f"The dial starts again at {wrap:g}, so Cyclogram has counted the turns of its hand. That "
        f"is right only if the hand moved less than {wrap / 2:g} between readings. The largest "
        f"step is read as {largest_step:g}."
    )
    return unwrapped * unit.scale, note


def add_revolutions(
    value: Array,
    revolutions: Array,
    unit: Unit,
    columns: tuple[FileColumn, FileColumn],
    wrap: float | None,
) -> tuple[Array, str]:
    """Add the small hand's count, with a note. `columns` are the large hand's and the small's."""
    gauge, counter = columns
    numbers = value / unit.scale
    size = wrap or 1 / unit.scale  # nearly every metric dial goes round in a millimetre
    totals = numbers + size * revolutions
    is_usual_dial = unit.whole == MM and size in (1, 100) and _fills_dial(numbers, size)
    is_plausible = is_usual_dial and roughness(totals) <= ROUGHNESS_FACTOR * roughness(numbers)
    if not wrap and not is_plausible:
        raise UnclearError(
            f"The dial's revolutions seem to be in {counter.title}, but the file does not say at "
            f"what number {gauge.title} starts again.",
            "wrap",
        )
    note = (
        f"Each count in {counter.title} adds one revolution of the dial, {size:g} in {gauge.title}."
    )
    return totals * unit.scale, note


def _likely_wraps(numbers: Array, unit: Unit, gauge: FileColumn) -> list[float]:
    revolutions = [round(size_mm / abs(unit.scale), 6) for size_mm in USUAL_ROUNDS_MM]
    wraps = [wrap for wrap in revolutions if wrap in USUAL_WRAPS]
    may_be_divisions = not gauge.unit and not (numbers % 1).any()
    if may_be_divisions:
        wraps += USUAL_DIVISIONS
    return wraps


def roughness(values: Array) -> float:
    """Give the root mean square of the second differences."""
    return float(np.sqrt(np.mean(np.diff(values, 2) ** 2))) if len(values) > 3 else 0.0


def _fills_dial(numbers: Array, wrap: float) -> bool:
    """Whether the numbers all lie on a dial, and reach its second half."""
    return bool(numbers.min() >= 0 and wrap / 2 < numbers.max() <= wrap)


def _seems_to_wrap(numbers: Array, wrap: float) -> bool:
    """Whether the readings jump against their motion, and are far smoother once unwrapped."""
    unwrapped = np.unwrap(numbers, period=wrap)
    steps = np.diff(unwrapped)
    jumps = np.flatnonzero(np.abs(np.diff(numbers)) > wrap / 2)
    if len(steps) < 4 or not len(jumps) or not _fills_dial(numbers, wrap):
        return False
    padded = np.pad(steps, 1, "edge")
    before, after = padded[jumps], padded[jumps + 2]
    moves_on = (before * steps[jumps] > 0) & (after * steps[jumps] > 0)
    far_smoother = ROUGHNESS_FACTOR * roughness(unwrapped) < roughness(numbers)
    return bool(moves_on.mean() >= 0.5 and far_smoother)
