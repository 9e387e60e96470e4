"""The compensator against reference values and the geometry of a slotted lever."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kinematics

REFERENCE = Path(__file__).parent / "reference"


@pytest.mark.parametrize(
    ("table", "file"), [("cycle", "compensator.csv"), ("loads", "compensator-loads.csv")]
)
def test_matches_the_reference(cyclogram, table, file):
    expected = pd.read_csv(REFERENCE / file, index_col="angle_deg")
    ran = cyclogram("run", "compensator", "--table", table, "--steps", 360)
    computed = pd.read_csv(io.StringIO(ran.out), index_col="angle_deg").loc[expected.index]
    for name, column in expected.items():
        position = name.endswith(("_mm", "_deg"))
        allowed = 1e-6 * np.ptp(column) if position else 1e-4 * column.abs().max()
        assert (computed[name] - column).abs().max() < allowed, name


@pytest.mark.parametrize("crank", [0.5, 4, 45, 89])
def test_swing_and_take_up_follow_from_the_ends_of_the_swing(crank):
    guides = np.array([400 + 10j, 400 - 30j])
    settings = {"guide_1_x_mm": 400, "guide_1_y_mm": 10, "guide_2_x_mm": 400, "guide_2_y_mm": -30}
    result = kinematics.analyse("compensator", {"crank_mm": crank, **settings}, steps=8)
    half = np.arcsin(crank / 90)
    slack, taut = (np.abs(200j * np.exp(1j * end) - guides).sum() for end in (-half, half))
    assert result.figure("lever_swing_deg") == pytest.approx(np.degrees(2 * half), 1e-4)
    assert result.figure("path_stroke_mm") == pytest.approx(taut - slack, 1e-4)
    takes_up = next(phase for phase in result.phases if phase.label == "Takes up")
    assert takes_up.end_deg - takes_up.start_deg == pytest.approx(180 + np.degrees(2 * half), 1e-4)


def test_the_bar_lies_on_the_line_from_the_pivot_through_the_crank_pin():
    cycle = kinematics.solve("compensator", {"crank_mm": 30, "arm_mm": 170})
    pin = 90j + 30 * np.exp(1j * np.radians(cycle["angle_deg"]))
    place = cycle["bar_x_mm"] + 1j * cycle["bar_y_mm"]
    speed = cycle["bar_x_m_s"] + 1j * cycle["bar_y_m_s"]
    assert place == pytest.approx(170 * pin / abs(pin))
    assert speed == pytest.approx(1j * cycle["lever_rad_s"] * place / 1000)


def test_formulas_know_the_levers_angle_and_speed():
    bare = {"lever_kg": 0, "lever_kg_m2": 0, "fabric_n": 0}
    result = kinematics.analyse("compensator", {**bare, "moment_nm": "-0.4*w + lever"})
    cycle = result.cycle
    moment = -0.4 * cycle["lever_rad_s"] + np.radians(cycle["lever_deg"])
    slot = result.tables["loads"]["slot_n"].to_numpy()
    assert slot == pytest.approx(np.abs(moment) / (cycle["block_mm"] / 1000))


def test_each_pair_is_checked_by_itself(cyclogram):
    summary = json.loads(cyclogram("summary", "compensator", "--set", "force_limit_n=200").out)
    statuses = {check["name"]: check["status"] for check in summary["checks"]}
    assert (statuses["slot_force"], statuses["lever_bearing_force"]) == ("warn", "pass")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["crank_mm=90"], "Centres OC"),
        (["guide_1_x_mm=0", "guide_1_y_mm=200"], "runs through guide G1"),
        (["moment_nm=2*sinn(phi)"], "sinn"),
    ],
)
def test_refusals_name_the_cause(cyclogram, settings, words):
    ran = cyclogram("summary", "compensator", *(f"--set={setting}" for setting in settings))
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err
