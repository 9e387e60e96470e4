"""Known readings, written in random combinations of the forms, come back right or are refused."""

from random import Random

import numpy as np
import pytest

from kinematics.errors import InputError
from kinematics.readers import read

SHAFTS = "Angle|Angle, deg|Winkel [°]|Угол, град|Crank angle (deg)|Ángulo"
# A header, the mm that one stands for, and the decimals that are written.
GAUGES = [
    *(("Dial", 1, 2), ("Hub [mm]", 1, 2), ("Ход, мкм", 1e-3, 0), ("Lift (in)", 25.4, 5)),
    *(("Ход, сотки", 0.01, 0), ("Hub in Hundertstel", 0.01, 0), ("Dial (mm·10⁻²)", 0.01, 0)),
    *(("Dial (.001 in)", 0.0254, 0), ("Kello, sadasosa mm", 0.01, 0), ("Probe (V)", 2.5, 3)),
]
REMARKS = ["in doubt", "m unsicher", "с трудом", "(check)"]


def angle_cell(angle, style):
    if style == "minutes":
        return f"{int(angle)}°{round(angle % 1 * 60)}'"
    if style == "centre":
        return f"{abs(angle):g} {'BTDC' if angle < 0 else 'ATDC'}"
    return f"{angle:g}°" if style == "sign" else f"{angle:g}"


def quoted_if_needed(cell, gap):
    return f'"{cell}"' if gap == "," and "," in cell else cell


def notebook(random):
    """A file, and its true angles and readings."""
    style = random.choice(["plain", "plain", "sign", "minutes", "centre"])
    shape = random.choice(
        ["down", "down", "numbered", "halves", "across", "pairs", "passes", "log"]
    )
    gap = random.choice(["\t", ";", " ", "  ", ",", " | "])
    header, scale, places = random.choice(GAUGES)
    angles = np.arange(0, 360, random.choice([10, 15, 30, 45]))
    angles = angles + {"minutes": 0.25, "centre": -180}.get(style, 0)
    size, phase = random.uniform(1, 12), random.uniform(0, 6)
    curve = size * (np.sin(np.radians(angles) + phase) + random.choice([0, 1.2]))
    there, back = (np.round(mm / scale, places) for mm in (curve, curve + 0.04))
    mark = random.choice(".," if gap != "," and shape != "log" else ".")
    heads = [random.choice(SHAFTS.split("|")), header]
    rows = [
        [angle_cell(angle, style), *(f"{value:.{places}f}".replace(".", mark) for value in both)]
        for angle, *both in zip(angles, there, back, strict=True)
    ]
    if shape in ("pairs", "passes"):
        angles, there = np.r_[angles, angles[::-1]], np.r_[there, back[::-1]]
    table = [heads, *(row[:2] for row in rows)]
    half = len(rows) // 2
    if shape == "down":
        random.choice(table[1:])[1] += f" {random.choice(REMARKS)}"
    table = {
        "numbered": [[str(index or "No."), *row] for index, row in enumerate(table)],
        "halves": [heads * 2, *(table[1 + row] + table[1 + half + row] for row in range(half))],
        "across": list(zip(*table, strict=True)),
        "pairs": [heads, *([angle, f"{one}/{other}"] for angle, one, other in rows)],
        "passes": [[heads[0], f"Forward {header}", f"Return {header}"], *rows],
    }.get(shape, table)
    lines = [gap.join(quoted_if_needed(cell, gap) for cell in row) for row in table]
    if shape == "log":
        name = header.replace(", ", " (") + ")" if ", " in header else header
        stamp = random.choice(["", "10:15:02.120 -> "])
        lines = [f"{stamp}angle={angle} {name}={value}" for angle, value, _ in rows]
    title = random.choice([[], [], ["Head 2, 12.03.2024", ""], ["# after the repair"]])
    text = random.choice(["\n", "\r\n"]).join([*title, *lines, ""])
    encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp866", "cp1252"])
    fits = text.encode(encoding, "replace").decode(encoding) == text
    return text.encode(encoding if fits else "utf-8"), angles, there * scale


def outcome(seed):
    data, angles, values = notebook(Random(seed))
    try:
        readings = read(data)
    except InputError:
        return False
    np.testing.assert_allclose(readings.angle_deg, angles, atol=1e-6, err_msg=f"seed {seed}")
    np.testing.assert_allclose(readings.value, values, atol=1e-6, err_msg=f"seed {seed}")
    return True


@pytest.mark.parametrize("start", [0, 100, 200])
def test_right_or_refused(start):
    # Two gauges in ten must be asked about, and to refuse everything is no way to pass.
    assert sum(map(outcome, range(start, start + 100))) >= 55
