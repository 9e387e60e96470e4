"""A degree wheel or an encoder on a part that goes round, which counts from 0° to 360°."""

import json

import numpy as np
import pytest

from kinematics.commands import main
from tests.machine_file.files import written

SHAFT_DEG = {
    "there and back": np.r_[0:361:10, 350:-1:-10],
    "from another start": np.arange(90, 450, 10),
    "a log of four turns": np.arange(0.3, 1440, 0.7),
}
DRAG_LINK = written(
    {"O": 0, "C": 10, "A": 40j, "B": 45 + 30j},
    {"frame": "O C", "crank": "O A", "rod": "A B", "out": "C B"},
    [{"name": "out", "link": "out"}],
    adjustments={"c_x_mm": {"range": [5, 15]}},
)


def follower_deg(shaft_deg, pivot_mm):
    """The driven crank of a drag link, by the law of cosines."""
    span = 40j * np.exp(1j * np.radians(shaft_deg)) - pivot_mm
    arm, rod = abs(35 + 30j), abs(45 - 10j)
    corner = np.arccos((arm**2 + abs(span) ** 2 - rod**2) / (2 * arm * abs(span)))
    return np.degrees(np.angle(span) - corner)


@pytest.mark.parametrize("pivot_mm", [10, 12])
@pytest.mark.parametrize("way", SHAFT_DEG)
def test_a_drag_link_is_diagnosed_with_no_false_warning(way, pivot_mm, tmp_path, capfd):
    shaft_deg = SHAFT_DEG[way]
    noise = np.random.default_rng(0).normal(0, 0.03, len(shaft_deg))
    rows = np.c_[shaft_deg, (follower_deg(shaft_deg, pivot_mm) + 77 + noise) % 360]
    machine, readings = tmp_path / "drag.toml", tmp_path / "wheel.csv"
    machine.write_text(DRAG_LINK, encoding="utf-8")
    np.savetxt(readings, rows, "%.2f", ",", header="angle_deg,out_deg", comments="")
    main(["fit", str(machine), str(readings), "--channel", "out", "--free", "auto"])
    found = json.loads(capfd.readouterr().out)
    assert found["verdict"] == ("nothing_off" if pivot_mm == 10 else "adjust")
    assert found["candidates"][0]["value"] == pytest.approx(pivot_mm, abs=0.15)
    assert found["warnings"] == []
