"""A dial whose hand starts again at zero: followed by its small hand, or from row to row."""

import numpy as np

from kinematics.arrays import Array
from kinematics.readers.layouts.table import FileColumn
from kinematics.readers.notation.measures import Kind, Unit
from kinematics.readers.options import UnclearError

USUAL_ROUNDS_MM = 1, 0.5, 2, 0.2, 2.54, 1.27
USUAL_DIVISIONS = 100, 50, 200


def _roughness(values: Array) -> float:
    return float(np.sqrt(np.mean(np.diff(values, 2) ** 2))) if len(values) > 3 else 0.0


def _fills(numbers: Array, size: float) -> bool:
    return bool(numbers.min() >= 0 and size / 2 < numbers.max() <= size)


def _seems_to_wrap(numbers: Array, size: float) -> bool:
    """Whether the readings jump against their motion, and are far smoother once followed."""
    followed = np.unwrap(numbers, period=size)
    steps = np.diff(followed)
    jumps = np.flatnonzero(np.abs(np.diff(numbers)) > size / 2)
    if len(steps) < 4 or not len(jumps) or not _fills(numbers, size):
        return False
    around = np.pad(steps, 1, "edge")
    onward = (around[jumps] * steps[jumps] > 0) & (around[jumps + 2] * steps[jumps] > 0)
    return bool(onward.mean() >= 0.5 and _roughness(followed) < 0.5 * _roughness(numbers))


def followed(value: Array, unit: Unit, gauge: FileColumn, wrap: float | None) -> tuple[Array, str]:
    numbers = value / unit.scale
    if wrap is None:
        sizes = [round(size / abs(unit.scale), 6) for size in USUAL_ROUNDS_MM]
        sizes = [size for size in sizes if size in (0.1, 1, 1000, *USUAL_DIVISIONS)]
        sizes += USUAL_DIVISIONS * (not gauge.unit and not (numbers % 1).any())
        for size in sizes if unit.kind is Kind.LENGTH else ():
            if _seems_to_wrap(numbers, size):
                raise UnclearError(
                    f"The readings in {gauge.title} jump as if the dial's hand started again at "
                    f"{size:.4g}.",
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
    return unwrapped * unit.scale, (
        f"The dial's hand is followed past {wrap:g}. That is right only if it moved less than "
        f"{wrap / 2:g} between readings; the most is read as "
        f"{np.abs(np.diff(unwrapped)).max(initial=0):g}."
    )


def with_revolutions(
    value: Array,
    rounds: Array,
    unit: Unit,
    columns: tuple[FileColumn, FileColumn],
    wrap: float | None,
) -> tuple[Array, str]:
    """`columns` are those of the large hand and the small one."""
    numbers, (gauge, counter) = value / unit.scale, columns
    size = wrap or 1 / unit.scale  # nearly every metric dial goes round in a millimetre
    whole = numbers + size * rounds
    usual = unit.whole.name == "mm" and size in (1, 100) and _fills(numbers, size)
    if not wrap and not (usual and _roughness(whole) <= 2 * _roughness(numbers)):
        raise UnclearError(
            f"The dial's revolutions seem to be in {counter.title}, but the file does not say at "
            f"what number {gauge.title} starts again.",
            "wrap",
        )
    return whole * unit.scale, (
        f"Each count in {counter.title} adds one revolution of the dial, {size:g} in {gauge.title}."
    )
