"""The core on textbook mechanisms that are none of the machines."""

import numpy as np
import pytest
from scipy.optimize import brentq

from kinematics.arrays import TURN
from kinematics.linkage import FRAME, Crank, Link, Linkage, Mechanism, Slide, bar
from kinematics.linkage.jam_search import SCAN_ANGLES, find_jams
from kinematics.linkage.systems import solve_in_place
from kinematics.model.run import quiet

PHI = np.linspace(0.01, TURN, 97)[None]
CRANK = bar("crank", "O", "A", 20)


def crank_and(*links, frame=None, **more):
    links = [Link(FRAME, {"O": 0, **(frame or {})}), CRANK, *links]
    return Mechanism(Linkage(links, [Crank("crank")], **more))


def four_bar(coupler, rocker, ground=70, left_of=("A", "D")):
    links = bar("coupler", "A", "B", coupler), bar("rocker", "D", "B", rocker)
    return crank_and(*links, frame={"D": ground}, left_of={"B": left_of})


def jams(mechanism, variants=1):
    with quiet():
        return find_jams(mechanism.at(SCAN_ANGLES), variants)


def assert_follows(jet, formula):
    """The jet has the formula's value, and its derivatives by differences."""
    h = 1e-4
    low, middle, high = formula(PHI - h), formula(PHI), formula(PHI + h)
    expected = middle, (high - low) / (2 * h), (high - 2 * middle + low) / h**2
    for part, value, slack in zip(jet.parts, expected, (1e-9, 1e-5, 1e-4), strict=True):
        np.testing.assert_allclose(part, value, atol=slack)


@pytest.mark.parametrize(("left_of", "sign"), [(("A", "D"), -1), (("D", "A"), 1)])
def test_three_pins_follow_the_law_of_cosines_in_both_assemblies(left_of, sign):
    def rocker(phi):
        diagonal = 20 * np.exp(1j * phi) - 70
        cosine = (50**2 + abs(diagonal) ** 2 - 60**2) / (2 * 50 * abs(diagonal))
        return np.angle(diagonal) % TURN + sign * np.arccos(cosine)

    motion = four_bar(60, 50, left_of=left_of).at(PHI)
    assert_follows(motion.link_angle("rocker", around_deg=180), rocker)
    cosine = (60**2 + 50**2 - abs(20 * np.exp(1j * PHI) - 70) ** 2) / (2 * 60 * 50)
    np.testing.assert_allclose(motion.transmission("rocker"), np.arccos(abs(cosine)), atol=1e-6)


@pytest.mark.parametrize("side", [1, -1])
def test_a_rod_and_slider_with_an_offset_pin(side):
    slide = Slide("piston", on=FRAME, through="O", side=side)
    mechanism = crank_and(bar("rod", "A", "B", 60), Link("piston", {"B": 3 + 7j}), slides=[slide])
    assert_follows(
        mechanism.at(PHI).travel("piston"),
        lambda phi: 20 * np.cos(phi) + side * np.sqrt(60**2 - (20 * np.sin(phi) - 7) ** 2) - 3,
    )


@pytest.mark.parametrize("lever_first", [True, False])
def test_a_slotted_lever_with_an_offset_slot(lever_first):
    lever, block = Link("lever", {"D": 0, "slot": 5j}), Link("block", {"A": 0})
    frame = {"D": -50j}
    links = [Link(FRAME, {"O": 0, **frame}), CRANK, lever, block]
    if not lever_first:
        links = [CRANK, block, lever, links[0]]
    motion = Mechanism(Linkage(links, [Crank("crank")], [Slide("block", "lever", "slot")])).at(PHI)

    def reach(phi):
        return 20 * np.exp(1j * phi) + 50j

    assert_follows(motion.travel("block"), lambda phi: np.sqrt(abs(reach(phi)) ** 2 - 25))
    assert_follows(
        motion.link_angle("lever"),
        lambda phi: np.angle(reach(phi)) - np.arcsin(5 / abs(reach(phi))),
    )


def test_a_scotch_yoke_with_a_slanted_slot():
    slides = [Slide("yoke", FRAME, "O"), Slide("block", "yoke", "Y", angle_deg=60)]
    motion = crank_and(Link("block", {"A": 0}), Link("yoke", {"Y": 0}), slides=slides).at(PHI)
    assert_follows(motion.travel("yoke"), lambda phi: 20 * (np.cos(phi) - np.sin(phi) / np.sqrt(3)))
    assert_follows(motion.travel("block"), lambda phi: 40 * np.sin(phi) / np.sqrt(3))


def test_two_slides_pinned_together_give_a_tangent():
    mechanism = crank_and(
        Link("lever", {"D": 0}),
        Link("block", {"A": 0}),
        Link("runner", {"T": 0}),
        Link("ram", {"T": 0}),
        frame={"D": -50j, "rail": 40j},
        slides=[
            Slide("block", "lever", "D"),
            Slide("runner", "lever", "D"),
            Slide("ram", FRAME, "rail"),
        ],
    )
    shaper = mechanism.at(PHI).travel("ram")
    assert_follows(shaper, lambda phi: 90 * 20 * np.cos(phi) / (50 + 20 * np.sin(phi)))


def triad(throw):
    """A plate on two parallel rockers, which cannot turn, pushed by a rod."""
    links = [
        Link(FRAME, {"O": 0, "P": 100 - 80j, "Q": 160 - 80j}),
        bar("crank", "O", "A", throw),
        bar("rod", "A", "B", 90),
        bar("left", "P", "C", 60, near_deg=90),
        bar("right", "Q", "D", 60, near_deg=90),
        Link("plate", {"B": -10 + 20j, "C": 0, "D": 60}),
    ]
    return Mechanism(Linkage(links, [Crank("crank")]))


@pytest.mark.parametrize("throw", [5, 30, 50])
def test_a_class_three_group_moves_like_its_equivalent_four_bar(throw):
    def rocker(phi):
        diagonal = throw * np.exp(1j * phi) - (90 - 60j)
        cosine = (60**2 + abs(diagonal) ** 2 - 90**2) / (2 * 60 * abs(diagonal))
        return np.angle(diagonal) % TURN - np.arccos(cosine)

    mechanism = triad(throw)
    jammed = jams(mechanism)
    if throw + abs(90 - 60j) < 150:
        assert not jammed
        assert_follows(mechanism.at(PHI).link_angle("left", around_deg=90), rocker)
        return

    def spare(phi):
        return 150 - abs(throw * np.exp(1j * phi) - (90 - 60j))

    farthest = np.angle(-90 + 60j)
    expected = [brentq(spare, farthest, farthest + step) for step in (-2, 2)]
    assert jammed[0].spans_deg[0] == pytest.approx(np.degrees(expected), abs=0.05)


def test_geared_cranks_turn_at_their_ratio():
    links = [Link(FRAME, {"O": 0}), CRANK]
    motion = Mechanism(Linkage(links, [Crank("crank", 30, ratio=-3)])).at(PHI)
    assert_follows(motion.point("A"), lambda phi: 20 * np.exp(1j * (np.pi / 6 - 3 * phi)))


@pytest.mark.parametrize("miss", [5, 0.01, 1e-4])
def test_a_jam_is_jammed_however_narrow(miss):
    ground = 70 * np.exp(0.2345j)  # puts the jam between any two usual rows
    (jam,) = jams(four_bar(50, 40 - miss, ground)).values()
    half = np.arccos(((90 - miss) ** 2 - 70**2 - 20**2) / (2 * 70 * 20))
    assert jam.spans_deg[0] == pytest.approx(
        np.degrees(np.pi + 0.2345 + np.array([-half, half])), abs=0.02
    )
    assert jam.miss_mm == pytest.approx(miss, rel=0.01)
    assert "coupler and rocker" in str(jam)


def test_only_the_variants_that_jam_are_named():
    rockers = np.array([[60], [39.9], [40.001], [40], [5]])
    assert set(jams(four_bar(50, rockers), variants=5)) == {1, 3, 4}


def test_a_description_that_decides_nothing_is_refused():
    with pytest.raises(ValueError, match="Loose can still move"):
        crank_and(bar("loose", "A", "B", 10))


def test_stacked_systems_agree_with_lapack():
    system = np.random.default_rng(0).normal(size=(6, 8, 3, 5))
    matrices = np.moveaxis(system, (0, 1), (-2, -1)).copy()
    solution, determinant = solve_in_place(system)
    expected = np.linalg.solve(matrices[..., :6], matrices[..., 6:])
    np.testing.assert_allclose(np.moveaxis(solution, (0, 1), (-2, -1)), expected, atol=1e-9)
    np.testing.assert_allclose(determinant, np.linalg.det(matrices[..., :6]), atol=1e-9)
