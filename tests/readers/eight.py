"""The eight readings that the awkward files hold, and ways to write them down."""

from pathlib import Path

import numpy as np

from kinematics.readers import Options, read

AWKWARD = Path(__file__).parent / "awkward"
ANGLES = np.arange(8) * 45.0
MM = np.array([0.40, 1.15, 2.90, 4.65, 5.30, 4.55, 2.80, 1.05])
EIGHT = ANGLES, MM
THERE_AND_BACK = np.r_[ANGLES, ANGLES[::-1]], np.r_[MM, MM[::-1] + 0.03]


def guises(index):
    """One reading in all the ways that a row's format may ask for, by their short names."""
    angle, mm = ANGLES[index], MM[index]
    hundredths = round(mm * 100)
    return {
        "i": index,
        "n": index + 1,  # the row's number
        "a": f"{angle:g}",  # the angle
        "a2": f"{angle + 180:g}",  # that of the second half of the table
        "size": abs(angle - 180),  # the degrees from a dead centre
        "t": angle / 360,  # the time at 60 rpm
        "v": f"{mm:.2f}",  # the value in mm
        "c": f"{mm:.2f}".replace(".", ","),  # with a decimal comma
        "h": hundredths,
        "um": round(mm * 1000),
        "r": hundredths // 100,  # the dial's revolutions
        "d": hundredths % 100,  # and its divisions
        "b": f"{mm + 0.03:.2f}",  # on the way back
        "w": f"{MM[(index + 4) % 8]:.2f}",  # half a turn on, or on another gauge
    }


def written(head, row, foot="", rows=range(8)):
    """`row` is a format with the fields of `guises`, or a function of the index and those."""

    def line(index):
        return row(index, guises(index)) if callable(row) else row.format(**guises(index))

    return "\n".join(filter(None, [head, *map(line, rows), foot])) + "\n"


def understand(text, **options):
    return read(text.encode() if isinstance(text, str) else text, Options(**options))


def assert_reads(text, expected=EIGHT, **options):
    readings = understand(text, **options)
    np.testing.assert_allclose([readings.angle_deg, readings.value], expected, atol=1e-6)
    return readings
