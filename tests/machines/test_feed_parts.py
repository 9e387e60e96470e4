"""The feed with a real machine's guide, slot and teeth, on elastic fabric, and with heavy rods."""

import numpy as np
import pytest
from scipy.optimize import fsolve

from kinematics import CannotTurnError, analyse
from kinematics.machines import machine_named
from kinematics.model.batch import Batch

G = 9.80665
ODD = {
    "top_guide_offset_mm": 3,
    "top_guide_angle_deg": 92,
    "slot_angle_deg": 88,
    "dog_pitch_mm": 8,
    "dog_pitch_extra_mm": 5,
    "top_pitch_extra_mm": -2,
}
SOFT = {"fabric_mm": 3, "fabric_give_mm_n": 0.015, "preload_n": 40, "spring_n_mm": 8}


def turned(vector, degrees):
    return vector / abs(vector) * np.exp(1j * np.radians(degrees))


def top_dog_and_foot(given, g, m, bed):
    """T2 and the sole's height from the distances alone, by a general root finder."""

    def teeth(foot, lean, travel):
        k = 20 + 1j * (foot + 70)
        down = turned(g - 150j, -given["top_guide_angle_deg"])
        h = 150j + given["top_guide_offset_mm"] * turned(g - 150j, 0) + travel * down
        spaces = np.array([-6, 0, 6 + given["top_pitch_extra_mm"]])
        off_slot = ((h - k) / turned(1, lean + given["slot_angle_deg"])).imag
        return h + down * (70 + 1j * spaces), abs(k + 20 * turned(1, lean) - m) - 50, off_slot

    def misses(unknown, on_dog):
        tips, *open_loops = teeth(*unknown)
        spring = given["preload_n"] + given["spring_n_mm"] * unknown[0]
        face = bed + given["fabric_mm"] - given["fabric_give_mm_n"] * spring
        return [*open_loops, (tips.imag.min() if on_dog else unknown[0]) - face]

    both = [fsolve(misses, [2, 90, 78], (on_dog,), xtol=1e-11) for on_dog in (False, True)]
    solution = max(both, key=lambda unknown: unknown[0])  # the foot cannot sink into the fabric
    return teeth(*solution)[0][1], solution[0]


@pytest.mark.parametrize("settings", [ODD, SOFT, ODD | SOFT])
def test_the_top_dog_and_the_foot_match_a_solution_by_distances(settings):
    result = analyse("feed", settings, 36)
    given = result.settings
    cycle = result.cycle
    place = cycle.state.motion.position
    ahead = turned(place("F") - place("R"), 0)[0]
    middle = cycle["bottom_x_mm"] + 1j * cycle["bottom_y_mm"]
    pitch, extra = given["dog_pitch_mm"], given["dog_pitch_extra_mm"]
    ends = middle - pitch * ahead, middle + (pitch + extra) * ahead
    bed = np.maximum(np.imag(ends).max(axis=0), 0)
    rows = zip(place("G")[0], place("M")[0], bed, strict=True)
    top, foot = np.transpose([top_dog_and_foot(given, *row) for row in rows])
    assert cycle["top_x_mm"] + 1j * cycle["top_y_mm"] == pytest.approx(top, abs=1e-7)
    assert cycle["foot_mm"] == pytest.approx(foot.real, abs=1e-7)
    assert 90 < result.figure("top_grip_deg") < 270, "both structures were met"


def test_the_needle_meets_the_fabric_as_thick_as_it_is_then():
    """Out of time, so that the needle enters with the foot lifted and the spring at its hardest."""
    result = analyse("feed", SOFT | {"needle_phase_deg": 90}, 7200)
    cycle = result.cycle
    spring = result.tables["loads"]["spring_n"]
    inside = cycle["needle_mm"] < 3 - 0.015 * spring
    span = result.tables["timing"].set_index("phase").length_deg["Needle in fabric"]
    assert span == pytest.approx(inside.sum() / 20, abs=0.1)


def test_soft_and_rigid_fabric_share_a_batch():
    lists = {"fabric_give_mm_n": [0, 0.015, 0.06, 0.015], "ml_mm": [50, 50, 50, 5]}
    batch = Batch(machine_named("feed"), SOFT | lists)
    names = ["foot_lift_mm", "top_feed_mm"]
    together = batch.figures(names)
    assert list(batch.faults) == [2, 3]
    for variant in (0, 1):
        alone = analyse("feed", SOFT | {name: lists[name][variant] for name in lists})
        for name in names:
            assert together[name][variant] == pytest.approx(alone.figure(name), 1e-6)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (SOFT | {"fabric_give_mm_n": 0.06}, r"thin the fabric by 3\.\d+ mm, and it is only 3 mm"),
        ({"dog_pitch_extra_mm": -10}, "V2 and V3 would be 0 mm apart.*dog_pitch_extra_mm"),
        ({"top_pitch_extra_mm": -7}, "T2 and T3 would be -1 mm apart.*top_pitch_extra_mm"),
    ],
)
def test_impossible_fabric_and_teeth_are_refused(settings, words):
    with pytest.raises(CannotTurnError, match=words):
        analyse("feed", settings)


def test_the_needle_bar_loads_its_rod_as_in_a_slider_crank():
    table = analyse("feed", {"needle_bar_kg": 0.05}, 360).tables["loads"]
    swing = 0.0155 * (100 * np.pi) ** 2
    ratio = 15.5 / 48
    # The rod stands upright at the dead centres, 90° at the top and 270° at the bottom.
    expected = 0.05 * np.array([swing * (1 - ratio) - G, swing * (1 + ratio) + G])
    for column in ("needle_rod_n", "bearing_o7_n"):
        assert table[column][[90, 270]].to_numpy() == pytest.approx(expected)
    lean = np.tan(np.arcsin(ratio))  # with the crank level, the bar gains r·ω²·tan of the lean
    assert table["needle_guide_n"][0] == pytest.approx(0.05 * abs(G - swing * lean) * lean)


def test_a_heavy_rod_reports_its_more_loaded_pin():
    settings = {"section_mm2": 40, "needle_bar_kg": 0.05, "speed_rpm": 0.001}
    table = analyse("feed", settings, 360).tables["loads"]
    # At rest the lower pin carries the bar, and the upper one the rod as well.
    assert table["needle_rod_n"][270] == pytest.approx((0.05 + 48 * 40 * 7.85e-6) * G)


def test_with_heavy_rods_the_highest_speed_just_reaches_the_limit():
    heavy = {"section_mm2": 60, "needle_bar_kg": 0.2}
    rpm = analyse("feed", heavy).figure("max_speed_rpm")
    assert rpm < analyse("feed").figure("max_speed_rpm")
    peak = analyse("feed", heavy | {"speed_rpm": rpm}).figure("peak_force_n")
    assert peak == pytest.approx(500, 2e-4)
