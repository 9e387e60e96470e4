"""Linkages that their pose puts together: well-known ones, and those with cams and cylinders."""

from dataclasses import replace

import numpy as np
import pytest

from kinematics.arrays import cross
from kinematics.linkage import FRAME, Crank, Link, Linkage, Mechanism, Push, Rock, Slide, bar
from tests.linkage.drawn import PHI, assert_balanced, assert_sound, drawn, polar, turning, wave


def meet(first, near, second, far, side):
    """Where two circles meet, to the left (1) or the right (−1) of first → second."""
    span = abs(second - first)
    angle = np.arccos((near**2 + span**2 - far**2) / (2 * near * span))
    return first + (second - first) / span * near * np.exp(1j * side * angle)


def jansen(crank):
    """Theo Jansen's leg, with his published lengths."""
    pose = {"O": 0, "C": -38 - 7.8j, "A": crank}
    pose["B"] = meet(pose["A"], 50, pose["C"], 41.5, -1)
    pose["D"] = meet(pose["A"], 61.9, pose["C"], 39.3, 1)
    pose["E"] = meet(pose["B"], 55.8, pose["C"], 40.1, -1)
    pose["F"] = meet(pose["E"], 39.4, pose["D"], 36.7, -1)
    pose["G"] = meet(pose["F"], 65.7, pose["D"], 49, -1)
    return pose


def peaucellier():
    a = 30 + polar(30, 10)
    b, d = (meet(0, 90, a, 40, side) for side in (1, -1))
    return {"O": 0, "C": 30, "A": a, "B": b, "D": d, "P": b + d - a}


FOUR_BAR = {"O": 0, "C": 70, "A": 20j, "B": 60 + 50j}
TRIAD = {"O": 0, "B": 70 + 10j, "D": 100 + 30j, "E": 130 + 70j, "P": 95 - 30j, "Q": 190 + 40j}
KNOWN = {
    "crank-rocker": drawn(FOUR_BAR, "frame:OC crank:OA coupler:AB rocker:CB"),
    "crossed": drawn({**FOUR_BAR, "B": 35 - 40j}, "frame:OC crank:OA rocker:BC coupler:BA"),
    "drag link": drawn({"O": 0, "C": 15, "A": 40j, "B": 50 + 30j}, "frame:OC crank:OA a:AB b:CB"),
    "Jansen": drawn(jansen(15), "frame:OC crank:OA j:AB k:AD c:CD top:CBE f:EF foot:DFG"),
    "Jansen of bars": drawn(
        jansen(15j), "frame:OC crank:OA h:FG i:DG g:DF f:EF e:BE d:CE b:CB c:CD j:AB k:AD"
    ),
    "Peaucellier": drawn(
        peaucellier(), "frame:OC arm:CA a:OB b:OD c:AB d:AD e:BP f:DP", [Rock("arm", wave(0.7))]
    ),
    "Stephenson from its far rocker": drawn(
        {**TRIAD, "A": 8j}, "frame:OPQ crank:OA rod:AB plate:BDE left:PD right:QE",
    ),
    "class four": drawn(
        {"O": 0, "A": 5j, "B": 40 + 50j, "C": 50 - 20j, "D": 110 + 30j, "E": 100 - 40j,
         "P": 150 + 60j},
        "frame:OP crank:OA near:ABC top:BD bottom:CE far:DEP",
    ),
    "a leg of Klann's kind": drawn(
        {"O": 0, "A": 11, "B": -17.5 + 4j, "C": -26.6 - 6j, "D": -26.6 + 13.2j, "E": -39 + 12j,
         "F": -42 + 25j, "G": -52 - 30j},
        "frame:OCD crank:OA rod:ABE lower:CB upper:DF leg:FEG", [Rock("crank", wave(0.5))],
    ),
    "a bracket and a coupler of bars": drawn(
        {**FOUR_BAR, "P": 40 - 30j, "Q": 90 - 40j, "E": 10 + 60j, "F": 50 + 80j},
        "frame:OPQ crank:OA a:PC b:QC rocker:CB c:AB d:AE e:BE f:EF g:BF",
    ),
    "Scotch yoke": drawn(
        {"O": 0, "A": 20, "Y": 60},
        "frame:O crank:OA yoke:Y block:A", guides=[("yoke", FRAME, 0), ("block", "yoke", 90)],
    ),
    "Scotch yoke in two bushes": drawn(
        {"O": 0, "A": 20, "Y": 60, "Z": -60},
        "frame:O crank:OA yoke:YZ block:A y:Y z:Z",
        guides=[("y", FRAME, 0), ("z", FRAME, 180), ("block", "yoke", 90)],
    ),
    "Whitworth": drawn(
        {"O": 0, "C": -15j, "A": 40j, "B": -45j, "R": -110 - 15j},
        "frame:OC crank:OA lever:CB block:A rod:BR ram:R",
        guides=[("block", "lever", -90), ("ram", FRAME, 0)],
    ),
    "cam and lever": drawn(FOUR_BAR, "frame:OC lever:OA a:AB b:CB", [Rock("lever", wave(0.8))]),
    "pushed slider": drawn(
        {"C": 70, "A": 20j, "B": 60 + 50j}, "frame:C ram:A rod:AB rocker:CB",
        [Push("ram", wave(15))], [("ram", FRAME, 30)],
    ),
    "cylinder": drawn(
        FOUR_BAR, "frame:OC barrel:O piston:B boom:CBA",
        [Push("piston", wave(15))], [("piston", "barrel", 35)],
    ),
    "cylinder upside down": drawn(
        FOUR_BAR, "frame:OC boom:CBA barrel:B piston:O",
        [Push("piston", wave(15))], [("piston", "barrel", 35)],
    ),
    "cylinder as a coupler": drawn(
        FOUR_BAR, "frame:OC crank:OA barrel:A piston:B rocker:CB",
        [Push("piston", wave(6, 1)), Crank("crank")], [("piston", "barrel", 20)],
    ),
    "telescope on a slider": drawn(
        {"O": 0, "B": 80 + 30j, "M": 40 + 15j}, "frame:O barrel:O middle:M piston:B ram:B",
        [Push("piston", wave(6, 1)), Push("middle", wave(9))],
        [("middle", "barrel", 20), ("piston", "middle", 25), ("ram", FRAME, 0)],
    ),
    "cylinder in a triad": drawn(
        TRIAD, "frame:OPQ barrel:O piston:B plate:BDE left:PD right:QE",
        [Push("piston", wave(5))], [("piston", "barrel", 10)],
    ),
}  # fmt: skip


@pytest.mark.parametrize("linkage", KNOWN.values(), ids=KNOWN)
def test_a_known_linkage_moves_from_its_pose_and_balances_its_loads(linkage):
    mechanism = turning(linkage)
    assert_sound(mechanism)
    assert_balanced(mechanism)


def test_jansens_foot_is_where_his_lengths_put_it():
    foot = turning(KNOWN["Jansen"]).at(PHI).position("G")
    np.testing.assert_allclose(foot, jansen(15 * np.exp(1j * PHI))["G"], atol=1e-9)


def test_peaucelliers_point_runs_straight():
    point = turning(KNOWN["Peaucellier"]).at(PHI).position("P")
    np.testing.assert_allclose(point.real, (90**2 - 40**2) / 60, atol=1e-9)
    assert np.ptp(point.imag) > 50


def test_a_cylinder_lifts_a_boom_by_the_law_of_cosines():
    links = [Link(FRAME, {"O": 0, "C": 80}), bar("boom", "C", "B", 60)]
    links += [Link("barrel", {"O": 0}), Link("piston", {"B": 0})]
    push, stroke = Push("piston", lambda motion: wave(20)(motion) + 90), 90 + 20 * np.sin(PHI)
    pose = {"O": 0, "C": 80, "B": 70 - 50j}
    motion = turning(Linkage(links, [push], [Slide("piston", "barrel", "O")], pose=pose)).at(PHI)
    expected = np.pi + np.arccos((80**2 + 60**2 - stroke**2) / (2 * 80 * 60))
    np.testing.assert_allclose(motion.link_angle("boom", 270).value, expected)


@pytest.mark.parametrize(
    "name", ["crossed", "Jansen", "Stephenson from its far rocker", "class four"]
)
def test_a_rough_pose_picks_the_same_assembly(name):
    exact, random = KNOWN[name], np.random.default_rng(1)
    rough = {point: place + random.normal(size=2) @ [2, 2j] for point, place in exact.pose.items()}
    motions = [turning(linkage).at(PHI) for linkage in (exact, replace(exact, pose=rough))]
    for point in exact.pose:
        np.testing.assert_allclose(*(motion.position(point) for motion in motions), atol=1e-7)


@pytest.mark.parametrize("name", ["drag link", "Whitworth", "Stephenson from its far rocker"])
def test_a_crank_that_is_turned_on_its_shaft_only_shifts_the_motion(name):
    standard, phases = turning(KNOWN[name]), np.array([[0.0], [100], [-170]])
    turned = Mechanism(replace(KNOWN[name], drivers=[Crank("crank", phases)]), standard)
    expected = standard.at(PHI + np.radians(phases)).position("B")
    np.testing.assert_allclose(turned.at(PHI).position("B"), expected, atol=1e-7)


def test_the_standards_assembly_holds_when_a_guide_is_turned_right_round():
    def needle(degrees):
        links = [Link(FRAME, {"O": 0}), bar("crank", "O", "A", 15), bar("rod", "A", "N", 48)]
        slide = Slide("bar", FRAME, "O", degrees)
        pose = {"O": 0, "A": 15, "N": -45j}
        return Linkage([*links, Link("bar", {"N": 0})], [Crank("crank")], [slide], pose=pose)

    degrees = np.arange(90.0, 450, 30)[:, None]
    motion = Mechanism(needle(degrees), Mechanism(needle(90))).at(PHI)
    assert (motion.travel("bar").value < 0).all()
    assert np.abs(cross(polar(1, degrees), motion.position("N"))).max() < 1e-9
