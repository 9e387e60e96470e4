"""Drivers that follow a channel, and the masses of links with marked points."""

import numpy as np
import pytest

from kinematics.errors import CannotTurnError, InputError
from kinematics.machine_file import machine_from, pose_of
from kinematics.model.move_direction import move_direction
from tests.machine_file.files import result_of, written

POINTS = {"O": 0, "A": 15j, "N": -33j, "K": 40, "P": 50, "L": 90, "Q": 90 + 10j, "S": -60}
LINKS = {"frame": "O K L", "crank": "O A", "rod": "A N", "pinion": "K P", "wheel": "L Q"}
CHANNELS = [
    {"name": "needle", "point": "N"},
    {"name": "bar", "slide": "N"},
    {"name": "reach", "path": ["O", "N"]},
    *({"name": link, "link": link} for link in ("crank", "pinion", "wheel")),
]
GUIDE = {"point": "N", "angle_deg": 90}


def geared(pinion, wheel=None, **more):
    """A slider-crank and two wheels, of which the first in the file may follow the second."""
    drivers = [
        {"link": "wheel", **(wheel or {"held": True})},
        {"link": "pinion", **pinion},
        {"link": "crank"},
    ]
    return written(POINTS, LINKS, CHANNELS, drivers, **{"slides": [GUIDE]} | more)


def racked(rack):
    drivers = [{"link": "crank"}, {"slide": "S", **rack}]
    links = {"frame": "O", "crank": "O A", "rod": "A N", "rack": "S"}
    channels = [CHANNELS[0], CHANNELS[3], {"name": "rack", "slide": "S"}]
    return written(POINTS, links, channels, drivers, slides=[GUIDE, {"point": "S", "angle_deg": 0}])


@pytest.mark.parametrize("settings", [{}, {"crank_phase_deg": 70, "pinion_phase_deg": 11}])
def test_a_pinion_on_a_rack_swings_through_several_turns_and_drives_a_wheel(settings):
    text = geared({"follows": "needle", "ratio": 30}, {"follows": "Pinion", "ratio": -0.25})
    result = result_of(text, **settings)
    cycle = result.cycle
    shaft = np.radians(cycle["angle_deg"] + settings.get("crank_phase_deg", 0))
    travel = 15 * np.cos(shaft) - np.sqrt(48**2 - (15 * np.sin(shaft)) ** 2) + 33
    pinion = 30 * travel + settings.get("pinion_phase_deg", 0)
    assert cycle["pinion_deg"] == pytest.approx(pinion, abs=1e-7)
    assert cycle["wheel_deg"] == pytest.approx(90 - pinion / 4, abs=1e-7)
    assert cycle["pinion_rad_s2"] == pytest.approx(np.radians(30_000) * cycle["needle_m_s2"])
    assert result.figures["pinion_swing_deg"] == pytest.approx(900)


def test_a_gear_counts_from_the_pose_that_the_measured_lengths_give():
    text = geared({"follows": "needle", "ratio": 2}, lengths={"A-N": 55})
    assert result_of(text).cycle["pinion_deg"][[0, 180]] == pytest.approx([0, -60])
    assert pose_of(text)["P"] == pytest.approx(50)


def test_a_belt_from_a_turning_link_is_a_crank():
    text = geared({"follows": "crank", "ratio": -3}, {"follows": "pinion", "ratio": 0.3333})
    cycle = result_of(text, crank_phase_deg=10).cycle
    assert cycle["pinion_deg"] == pytest.approx(-3 * (cycle["angle_deg"] + 10))
    assert cycle["wheel_deg"] == pytest.approx(80 - cycle["angle_deg"])


def test_a_move_of_a_geared_link_names_that_link_and_not_one_that_follows_it():
    result = result_of(geared({"follows": "needle", "ratio": 2}, {"follows": "pinion", "ratio": 1}))
    turn = move_direction(result.run, result.machine.settings["pinion_phase_deg"], -3)
    assert (turn.pin, turn.pivot, turn.sense) == ("P", "K", -1)


def test_a_slide_is_geared_or_held():
    cycle = result_of(racked({"follows": "needle", "ratio": -0.5})).cycle
    assert cycle["rack_mm"] == pytest.approx(-0.5 * (cycle["needle_mm"] + 33))
    assert result_of(racked({"held": True}), s_rest_mm=4).cycle["rack_mm"] == pytest.approx(4)


@pytest.mark.parametrize("channel", ["needle", "bar", "reach"])
def test_a_moment_on_a_pinion_loads_the_links_as_the_force_of_its_rack_would(channel):
    pitch_radius_m = 0.001 / np.radians(3)
    ratio = -3 if channel == "reach" else 3  # that path shortens as the needle rises
    pinion = {"follows": channel, "ratio": ratio}
    moment = result_of(geared(pinion, forces=[{"link": "pinion", "moment_nm": 2}]))
    on_needle = {"point": "N", "along_deg": 90, "force_n": 2 / pitch_radius_m}
    force = result_of(geared(pinion, forces=[on_needle]))
    assert force.figures["pin_a_peak_n"] > 2 / pitch_radius_m
    for name, values in force.tables["loads"].items():
        assert np.asarray(moment.tables["loads"][name]) == pytest.approx(values, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (geared({"follows": "pinion", "ratio": 1}), "'pinion' follows the channel 'pinion'"),
        (
            geared({"follows": "wheel", "ratio": 1}, {"follows": "pinion", "ratio": 1}),
            "(?=.*'pinion' follows the channel 'wheel')(?=.*'wheel' follows the channel 'pinion')",
        ),
        (geared({"follows": "crank", "ratio": 1.5}), "1.5 turns for one of the shaft"),
        (geared({"follows": "neddle", "ratio": 1}), "Did you mean 'needle'"),
        (geared({"follows": "needle"}), "'ratio' is missing"),
        (geared({"follows": "needle", "ratio": 0}), "would not move"),
        (racked({"follows": "crank", "ratio": 1}), "would never come back"),
    ],
    ids=range(7),
)
def test_a_gear_that_cannot_work_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        machine_from(text)


def test_a_gear_that_moves_its_channel_through_other_links_is_refused_with_both_names():
    drivers = [{"link": "crank", "follows": "needle", "ratio": 1}, {"link": "pinion"}]
    text = written(POINTS, LINKS, CHANNELS, [*drivers, {"link": "wheel"}], slides=[GUIDE])
    with pytest.raises(InputError, match=r"'crank' follows the channel 'needle'.*own motion"):
        machine_from(text)


def test_a_jam_before_a_gear_is_told_as_a_jam():
    with pytest.raises(CannotTurnError, match="rod"):
        machine_from(geared({"follows": "needle", "ratio": 1}, lengths={"A-N": 10}))


def slider_crank(rod, **marks):
    points = {"O": 0, "A": 30, "B": 130} | marks
    text = written(
        points,
        {"frame": "O", "crank": "O A", "rod": rod},
        "B",
        speed_rpm=1000,
        slides=[{"point": "B", "angle_deg": 0}],
        masses=[{"link": "rod", "kg": 0.15}],
    )
    return result_of(text).figures["guide_b_peak_n"]


@pytest.mark.parametrize("marks", [{}, {"M": 80}, {"M": 45, "W": 120}])
def test_a_point_that_marks_a_place_on_a_rod_changes_no_mass(marks):
    assert slider_crank(" ".join([*marks, "A", "B"]), **marks) == pytest.approx(10.652, abs=5e-4)


def test_a_point_within_a_plate_changes_no_mass():
    plate = slider_crank("A B C", C=60 + 40j)
    assert slider_crank("A B C M", C=60 + 40j, M=100 + 8j) == pytest.approx(plate)
    assert plate != pytest.approx(10.652, abs=0.1)
