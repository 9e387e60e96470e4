"""Parallelograms and their kin pass smoothly, and redundant links must fit."""

from dataclasses import replace

import numpy as np
import pytest

from kinematics.errors import InputError
from kinematics.linkage import FRAME, Crank, Mechanism, Rock
from kinematics.linkage.forces import Forces, force_at
from tests.linkage.drawn import PHI, assert_sound, drawn, jams, polar, turning, wave

FOUR_BAR = "frame:OC crank:OA coupler:AB rocker:CB"
THREE_CRANKS = "frame:OCD crank:OA bar:ABE second:CB third:DE"
# From right on a change point to well clear of it, and either side of every bridge's end.
NEAR = np.r_[0, np.logspace(-12, -0.7, 200), -np.logspace(-12, -0.7, 200)]


def parallel(degrees, throw=30, ground=100, third=None):
    pivots = {"O": 0, "C": ground} | ({} if third is None else {"D": third})
    ends = zip("ABE", pivots.values(), strict=False)
    return pivots | {end: pivot + polar(throw, degrees) for end, pivot in ends}


def around(mechanism):
    angles = np.radians([point.angle_deg for point in mechanism.change_points])
    return np.r_[PHI[0], (angles[:, None] + NEAR).ravel()][None]


def assert_parallel(mechanism, point="B", slack=1e-5):
    motion = mechanism.at(around(mechanism))
    follower = motion.point(point)
    crank = motion.point("A")
    shift = mechanism.linkage.pose[point] - mechanism.linkage.pose["A"]
    for part, expected in zip((follower - shift).parts, crank.parts, strict=True):
        np.testing.assert_allclose(part, expected, atol=slack)


@pytest.mark.parametrize("degrees", [45, 90, -120, 2.5, 179, 33.3])
@pytest.mark.parametrize("ground", [100, 30, 30.0003, 12, polar(500, 20)])
def test_a_parallelogram_stays_one_with_exact_rates(degrees, ground):
    mechanism = turning(drawn(parallel(degrees, ground=ground), FOUR_BAR))
    flat = (np.angle(ground, deg=True) - degrees) % 180
    assert [point.angle_deg for point in mechanism.change_points] == pytest.approx(
        [flat, flat + 180], abs=1e-3
    )
    assert {point.links for point in mechanism.change_points} == {("coupler", "rocker")}
    assert_parallel(mechanism, slack=1e-4)


def test_lengths_that_match_only_to_six_decimals_still_pass():
    linkage = drawn(parallel(45), FOUR_BAR, moved={("coupler", "B"): 6e-7})
    assert_parallel(turning(linkage), slack=0.001 * 30)


def test_a_crossed_parallelogram_stays_crossed():
    a = polar(30, 60)
    mirror = (100 - a) / abs(100 - a)
    pose = {"O": 0, "C": 100, "A": a, "B": 100 + (a / mirror).conjugate() * mirror}
    mechanism = turning(drawn(pose, FOUR_BAR))
    assert_sound(mechanism)
    motion = mechanism.at(around(mechanism))
    # The ratio of two equal elliptical gears.
    expected = -(100**2 - 30**2) / abs(100 - motion.position("A")) ** 2
    np.testing.assert_allclose(motion.link_angle("rocker").first, expected, atol=1e-7)


def test_a_slider_crank_with_a_rod_as_long_as_its_crank_has_a_stroke_of_four_cranks():
    pose = {"O": 0, "A": polar(25, 30), "B": 50 * np.cos(np.pi / 6)}
    mechanism = turning(drawn(pose, "frame:O crank:OA rod:AB ram:B", guides=[("ram", FRAME, 0)]))
    angle = around(mechanism)
    expected = [50 * np.cos(angle + np.pi / 6 + k * np.pi / 2) for k in range(3)]
    np.testing.assert_allclose(mechanism.at(angle).point("B").parts, expected, atol=1e-5)


def test_a_lever_whose_pivot_is_on_the_crank_circle_turns_at_half_speed():
    pose, links = {"O": 0, "C": -20, "A": 20}, "frame:OC crank:OA lever:C block:A"
    once = drawn(pose, links, guides=[("block", "lever", 0)])
    assert "back only after two turns" in str(jams(Mechanism(once))[0])
    mechanism = turning(replace(once, drivers=[Crank("crank", ratio=2)]))
    angle = around(mechanism)
    expected = [1j**k * np.exp(1j * angle) for k in range(3)]
    np.testing.assert_allclose(mechanism.at(angle).direction("lever").parts, expected, atol=1e-6)


def test_a_kite_that_is_drawn_on_its_change_point_is_decided_by_its_pose():
    for side in (1, -1):
        pose = {"O": 0, "C": 20, "A": 20, "B": 20 + side * 50}
        assert_sound(turning(drawn(pose, FOUR_BAR, [Crank("crank", ratio=2)])))


def test_a_rocking_parallelogram_passes_flat_out_and_back():
    mechanism = turning(drawn(parallel(20), FOUR_BAR, [Rock("crank", wave(0.6))]))
    passed = np.degrees(np.arcsin(np.radians(20) / 0.6))
    assert [point.angle_deg for point in mechanism.change_points] == pytest.approx(
        [180 + passed, 360 - passed], abs=1e-3
    )
    assert_parallel(mechanism)


def test_a_parallelogram_that_stops_where_it_lies_flat_is_refused():
    linkage = drawn(parallel(20), FOUR_BAR, [Rock("crank", wave(np.radians(20)))])
    assert "dead point" in str(jams(Mechanism(linkage))[0])


def test_parallelograms_in_a_row_pass_together():
    pose = parallel(45, third=170)
    assert_parallel(turning(drawn(pose, "frame:OCD crank:OA a:AB b:CB c:BE d:DE")), "E")


def test_a_phase_may_put_the_change_point_at_angle_zero():
    standard = drawn(parallel(45), FOUR_BAR)
    phases = np.array([[-45.0], [135], [180], [-44.9], [-45.1]])
    mechanism = Mechanism(replace(standard, drivers=[Crank("crank", phases)]), Mechanism(standard))
    assert not jams(mechanism, len(phases))
    assert_parallel(mechanism)


def test_a_flat_parallelogram_decides_nothing():
    with pytest.raises(InputError, match="coupler and rocker at a dead point"):
        Mechanism(drawn(parallel(0), FOUR_BAR))


def test_one_length_that_is_a_hair_off_is_refused_and_a_true_crank_rocker_is_not():
    off = np.array([[0], [0.01], [-0.01], [1e-4], [0.5], [20]])
    linkage = drawn(parallel(90), FOUR_BAR, moved={("rocker", "B"): 1j * off})
    jammed = jams(Mechanism(linkage, Mechanism(drawn(parallel(90), FOUR_BAR))), len(off))
    assert sorted(jammed) == [1, 2, 3, 4]
    for variant, jam in jammed.items():
        assert jam.miss_mm == pytest.approx(abs(off[variant, 0]), rel=1e-3)
        assert "only while the lengths match exactly" in str(jam)


@pytest.mark.parametrize(("link", "shift"), [("rocker", 0.004j), ("coupler", 0.004)])
def test_a_parallelogram_that_rounding_has_spoilt_is_refused(link, shift):
    linkage = drawn(parallel(90), FOUR_BAR, moved={(link, "B"): shift})
    assert "off by 0.004 mm" in str(jams(Mechanism(linkage))[0])


@pytest.mark.parametrize("degrees", [60, 0, 180])
@pytest.mark.parametrize("third", [50 + 40j, 200])
def test_a_bar_on_three_cranks_moves_parallel_even_if_drawn_flat(degrees, third):
    mechanism = turning(drawn(parallel(degrees, third=third), THREE_CRANKS))
    assert_sound(mechanism)
    assert_parallel(mechanism, "E")
    np.testing.assert_allclose(mechanism.at(around(mechanism)).link_angle("third").first, 1)


def test_a_third_crank_of_another_length_is_refused_by_how_much():
    linkage = drawn(parallel(90, third=50 + 40j), THREE_CRANKS, moved={("third", "E"): 0.25j})
    assert "third has more joints than it needs. It misses one of them by 0.25 mm" in str(
        jams(Mechanism(linkage))[0]
    )


@pytest.mark.parametrize("links", ["a:PB b:QD c:RE rod:AF", "rod:AF a:PB b:QD c:RE"])
def test_a_bar_on_three_rockers_is_pushed_by_a_rod(links):
    pose = {"O": 0, "A": 10j, "F": 80 + 10j, "P": 100 - 60j, "Q": 150 - 70j, "R": 200 - 60j}
    pose |= {end: pose[pivot] + polar(60, 80) for end, pivot in ("BP", "DQ", "ER")}
    mechanism = turning(drawn(pose, f"frame:OPQR crank:OA bar:BDEF {links}"))
    assert_sound(mechanism)
    assert np.abs(mechanism.at(PHI).link_angle("bar").value).max() < 1e-9


def test_a_trammel_with_a_crank_draws_an_ellipse():
    a = polar(20, 30)
    pose = {"O": 0, "A": a, "X": 2 * a.real, "Y": 2j * a.imag, "P": a + 2 * a.conjugate()}
    guides = [("x", FRAME, 0), ("y", FRAME, 90)]
    mechanism = turning(drawn(pose, "frame:O crank:OA bar:AXYP x:X y:Y", guides=guides))
    assert_sound(mechanism)
    point = mechanism.at(PHI).position("P")
    np.testing.assert_allclose((point.real / 60) ** 2 + (point.imag / 20) ** 2, 1)


def towed(degrees, moved=None):
    """A plate on two parallel cranks, towed round by a rod: a drag link, but of class III."""
    pose = {"O": 0, "A": 45j, "P": -40, "Q": 60}
    pose |= {end: pose[pivot] + polar(40, degrees) for end, pivot in ("BP", "DQ")}
    pose["F"] = pose["B"] + 50 + 5j
    return drawn(pose, "frame:OPQ crank:OA rod:AF plate:BDF left:PB right:QD", moved=moved)


@pytest.mark.parametrize("degrees", [20, 31.7, -8])
def test_a_parallelogram_within_a_higher_group_passes_too(degrees):
    mechanism = turning(towed(degrees))
    assert [len(point.links) for point in mechanism.change_points] == [4, 4]
    assert_sound(mechanism)
    motion = mechanism.at(around(mechanism))
    assert np.abs(motion.link_angle("plate").parts).max() < 1e-6
    turned = replace(mechanism.linkage, drivers=[Crank("crank", np.array([[0.0], [130]]))])
    batch = Mechanism(turned, mechanism)
    assert not jams(batch, 2)
    assert np.abs(batch.at(PHI).link_angle("plate").parts).max() < 1e-6


@pytest.mark.parametrize("off", [1e-4, -1e-4, -0.01])
def test_a_higher_group_that_is_a_hair_off_is_refused(off):
    assert jams(Mechanism(towed(20, {("right", "D"): polar(off, 20)})))


@pytest.mark.parametrize("third", [None, 50 + 40j])
def test_the_torque_is_given_where_the_joint_forces_cannot_be(third):
    pose = parallel(90, third=third) | {"R": 190 + 60j}
    links = f"{THREE_CRANKS if third else FOUR_BAR} rod:BR ram:R"
    motion = turning(drawn(pose, links, guides=[("ram", FRAME, 0)])).at(PHI)
    forces = Forces(motion, [("ram", force_at(motion.position("R"), -10))])
    np.testing.assert_allclose(forces.torque, 10 * motion.travel("ram").first, atol=1e-9)
    np.testing.assert_allclose(forces.pin("R", "ram").real, 10)
    pins = [("O", FRAME), ("C", FRAME), ("A", "crank")]
    if third:
        pins.append(("D", FRAME))
    for point, link in pins:
        assert np.isnan(forces.pin(point, link)).all()


def test_needless_bars_in_a_bracket_and_a_coupler_change_nothing():
    pose = {"O": 0, "A": 20j, "B": 60 + 50j, "C": 70, "P": 40 - 30j, "Q": 90 - 40j}
    pose |= {"E": 10 + 60j, "F": 50 + 80j}
    links = "frame:OPQ crank:OA a:PC b:QC c:OC rocker:CB twin:CB d:AB e:AE f:BE g:EF h:BF i:AF"
    mechanism = turning(drawn(pose, links))
    assert len(mechanism.plan.redundant) == 3
    assert_sound(mechanism)
