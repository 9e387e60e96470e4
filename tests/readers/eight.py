"""The eight readings that the awkward files hold, and ways to write them down."""

from pathlib import Path

import numpy as np

from kinematics.readers import Options, read

AWKWARD = Path(__file__).parent / "awkward"
ANGLES = np.arange(8) * 45.0
MM = np.array([0.40, 1.15, 2.90, 4.65, 5.30, 4.55, 2.80, 1.05])
EIGHT = ANGLES, MM
THERE_AND_BACK = np.r_[ANGLES, ANGLES[::-1]], np.r_[MM, MM[::-1] + 0.03]


def written(head, row, foot="", rows=range(8)):
    """`row` is a format, whose fields are the same reading in several guises."""

    def line(at):
        a, v, other = ANGLES[at], MM[at], MM[(at + 4) % 8]
        fields = {"a": f"{a:g}", "v": f"{v:.2f}", "h": round(v * 100), "um": round(v * 1000)}
        fields |= {"n": at + 1, "t": a / 360, "b": f"{v + 0.03:.2f}", "w": f"{other:.2f}"}
        fields |= {"a2": f"{a + 180:g}", "c": f"{v:.2f}".replace(".", ","), "size": abs(a - 180)}
        fields |= {"i": at, "r": round(v * 100) // 100, "d": round(v * 100) % 100}
        return row(at, fields) if callable(row) else row.format(**fields)

    return "\n".join(filter(None, [head, *map(line, rows), foot])) + "\n"


def understand(text, **options):
    return read(text.encode() if isinstance(text, str) else text, Options(**options))


def assert_reads(text, expected=EIGHT, **options):
    found = understand(text, **options)
    np.testing.assert_allclose([found.angle_deg, found.value], expected, atol=1e-6)
    return found
