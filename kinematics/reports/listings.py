"""The readings of a report, each set as it was given."""

from kinematics.arrays import Array
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.reports.document import ReadingsListing
from kinematics.reports.numbers import decimals_in
from kinematics.units import exact, shown

MAX_PRINTED = 360  # readings of one set: one for each degree of a turn
READINGS_A_ROW = 12
MAX_DECIMALS = 4  # of a printed reading
MAX_SOURCE = 200  # characters of a file's name


def listing(
    title: str, channel: Channel, readings: Readings, left_out: Array, remarks: list[str]
) -> ReadingsListing:
    """List a set of readings. `left_out` is (rows,), and true for those that were not used."""
    notes = [*_about(readings), *remarks]
    cells = []
    if len(readings.value) > MAX_PRINTED:
        notes.append("There are too many to print. The saved setup holds them all.")
    else:
        if left_out.any():
            notes.append("The readings in brackets were not used.")
        angles = _as_typed(readings.angle_deg.tolist())
        values = _as_typed(readings.value.tolist())
        cells = list(zip(angles, values, left_out.tolist(), strict=True))

    starts = range(0, len(cells), READINGS_A_ROW)
    return ReadingsListing(
        title=f"{title}: {channel.label}",
        about=" ".join(filter(None, notes)),
        unit=channel.unit,
        rows=[cells[start : start + READINGS_A_ROW] for start in starts],
    )


def _about(readings: Readings) -> list[str]:
    """How many there are, where they come from, and how they were aligned."""
    source = f", from {readings.source[:MAX_SOURCE]}" if readings.source else ""
    sentences = [f"There are {len(readings.value):,} readings{source}."]
    if readings.shift_deg:
        sentences.append(f"Their angles are shifted by {shown(readings.shift_deg, '°')}.")
    if readings.direction < 0:
        sentences.append("Their angles count the other way round.")
    if readings.sign < 0:
        sentences.append("The gauge counts in the opposite direction to the diagram.")
    return sentences


def _as_typed(numbers: list[float]) -> list[str]:
    """All with the decimals of the finest, so that 6.10 does not become 6.1."""
    decimals = max(decimals_in(exact(round(number, MAX_DECIMALS))) for number in numbers)
    return [f"{number + 0.0:.{decimals}f}" for number in numbers]
