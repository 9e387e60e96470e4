"""A description that cannot work is refused at once, in a sentence that names the entry."""

from dataclasses import replace

import numpy as np
import pytest

from kinematics.errors import InputError
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Crank, Link, Linkage, Mechanism, Push, Rock, Slide, bar
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine, Part
from kinematics.model.result import Result
from kinematics.model.settings import speed
from tests.linkage.drawn import drawn, jams, polar, wave

LINKS = [Link(FRAME, {"O": 0}), bar("crank", "O", "A", 15), bar("rod", "A", "B", 48)]
LINKS += [Link("ram", {"B": 0})]
SLIDE = Slide("ram", FRAME, "O")
SOUND = Linkage(LINKS, [Crank("crank")], [SLIDE])
POSE = {"O": 0, "A": 15, "B": 63}
FAULTS = {
    "'rod' is not pinned to the frame": {"drivers": [Crank("crank"), Crank("rod")]},
    "'ram' is not pinned to the frame": {"drivers": [Rock("ram", wave(1))]},
    "'crank' has the ratio '0.5'": {"drivers": [Crank("crank", ratio=0.5)]},
    "'crank' has the ratio 'nan'": {"drivers": [Crank("crank", ratio=np.nan)]},
    "Two drivers move 'crank'": {"drivers": [Crank("crank"), Crank("crank", ratio=2)]},
    "no link 'crnk'. Did you mean 'crank'": {"drivers": [Crank("crnk")]},
    "names the frame": {"drivers": [Crank(FRAME)]},
    "'rod' is pushed, but runs in no guide": {"drivers": [Push("rod", wave(1))]},
    "no link 'lever'": {"drivers": [Push("ram", wave(1), ("lever",))]},
    "Ram cannot be driven": {"drivers": [Push("ram", wave(1), ("ram",))]},
    "Crank, rod and ram can still move while the shaft stands still. Pin one more point": {
        "drivers": []
    },
    "Too many joints hold rod": {"drivers": [Crank("crank"), Push("ram", wave(1))]},
    "'ram' has the side '2'": {"slides": [SLIDE._replace(side=2)]},
    "'ram' has the side '0'": {"slides": [SLIDE._replace(side=0)]},
    "slide of 'rum' cannot be used": {"slides": [SLIDE, Slide("rum", FRAME, "O")]},
    "no link 'bed'": {"slides": [Slide("ram", "bed", "O")]},
    "through 'Q', which is no point of 'frame'": {"slides": [Slide("ram", FRAME, "Q")]},
    "runs on that same link": {"slides": [Slide("ram", "ram", "B")]},
    "Two slides have the runner 'ram'": {"slides": [SLIDE, Slide("ram", "crank", "A")]},
    "Rod and ram can still move": {"slides": []},
    "No link is named 'frame'": {"links": [Link("bed", {"O": 0}), *LINKS[1:]]},
    "Two links are named 'rod'": {"links": [*LINKS, LINKS[2]]},
    "'rod' has no length between A and B": {
        "links": [*LINKS[:2], bar("rod", "A", "B", 0), LINKS[3]]
    },
    "Crank and frame lock each other": {"links": [Link(FRAME, {"O": 0, "A": 15}), *LINKS[1:]]},
    "Left and right lock each other": {
        "links": [*LINKS, *(Link(name, {"P": 0, "Q": 9}) for name in ("left", "right"))]
    },
    "at most 128 links": {"links": [*LINKS, *(Link(f"{n}", {}) for n in range(200))]},
    "lacks the pin 'B'": {"pose": {"O": 0, "A": 15}},
    "give 'B' one finite place": {"pose": {**POSE, "B": np.nan}},
}


@pytest.mark.parametrize(("words", "change"), FAULTS.items(), ids=FAULTS)
def test_a_fault_is_named(words, change):
    with pytest.raises(InputError, match=words):
        Mechanism(replace(SOUND, **change))


def test_links_that_lock_are_named_with_their_miss():
    linkage = drawn({"O": 0, "A": 20, "C": 70}, "frame:OC crank:OA brace:AC")
    words = str(jams(Mechanism(linkage))[0])
    assert words.startswith("Brace, frame and crank lock each other")
    assert "by 40 mm at 180.0°" in words


def test_a_rod_of_no_length_in_a_batch_is_that_variants_fault():
    links = [*LINKS[:2], bar("rod", "A", "B", np.array([[48.0], [0]])), LINKS[3]]
    assert list(jams(Mechanism(replace(SOUND, links=links)), 2)) == [1]


def test_a_long_chain_without_its_driver_is_refused():
    """A trial of every subset would never end here."""
    links = [Link(FRAME, {f"O{n}": 50.0 * n for n in range(30)})]
    links += [bar(f"rocker {n}", f"O{n}", f"A{n}", 40) for n in range(30)]
    links += [bar(f"rod {n}", f"A{n}", f"A{n + 1}", 50) for n in range(29)]
    with pytest.raises(InputError, match=r"Rocker 0, .* and 52 more links can still move"):
        Mechanism(Linkage(links, []))


@pytest.mark.parametrize(
    ("law", "angle"),
    [
        (lambda at: Jet(at.angle % (2 * np.pi), 1.0), "0.0"),
        (lambda at: wave(9)(at) + 0.05 * (np.sin(at.angle - 1) > 0), "57.3"),
    ],
)
def test_a_driver_that_jumps_is_refused(law, angle):
    linkage = Linkage([LINKS[0], LINKS[3]], [Push("ram", law)], [SLIDE])
    assert f"ram would leap at {angle}°" in str(jams(Mechanism(linkage))[0])


def test_a_jam_within_one_short_section_of_a_cam_is_found():
    def spike(at):
        return Jet(40 * np.exp(-(((at.angle - np.radians(92.5)) / 0.01) ** 2)))

    pose = {"O": 0, "A": polar(15, 60), "B": 50}
    linkage = drawn(
        pose, "frame:O crank:OA rod:AB ram:B", [Push("ram", spike)], [("ram", FRAME, 0)]
    )
    ((start, end),) = jams(Mechanism(linkage))[0].spans_deg
    assert 91 < start < 92.5 < end < 94


def test_a_triad_that_snaps_between_two_samples_is_refused():
    pose = {"O": 0, "A": -6.74 + 6.1j, "B": -4.29 - 0.26j, "C": -11.2 - 40.87j}
    pose |= {"P": -4.11 + 74.26j, "Q": -6.83 + 63.28j, "R": -0.15 + 63.87j}
    links = "frame:OC crank:OAB a:AP b:BQ c:CR plate:PQR"
    assert " 175." in str(jams(Mechanism(drawn(pose, links, [Crank("crank", ratio=2)])))[0])


def test_a_triad_on_the_frame_alone_stands_still():
    pose = {"O": 0, "A": 9, "B": 50, "C": 90, "D": 70j, "P": 40 + 50j, "Q": 80 + 40j, "R": 50 + 80j}
    mechanism = Mechanism(drawn(pose, "frame:OBCD crank:OA b:BP c:CQ d:DR plate:PQR"))
    twin = Mechanism(mechanism.linkage, mechanism)
    assert not jams(twin)
    np.testing.assert_allclose(twin.at(np.array([[0.0, 2]])).position("R"), pose["R"])


def angle_channel(name, *arguments):
    return Channel(name, name, lambda state: state.motion.link_angle(*arguments), angular=True)


def test_a_link_that_turns_fully_has_no_swing_and_a_rocker_has_its_own_anywhere():
    pose = {"O": 0, "A": 20j, "C": 70, "B": 30 + 60j}
    linkage = drawn(pose, "frame:OC crank:OA coupler:AB rocker:CB")
    channels = [
        angle_channel("crank", "crank"),
        angle_channel("near", "rocker"),
        angle_channel("far", "rocker", 180),
    ]
    machine = Machine(
        "rig",
        "Rig",
        purpose="",
        provenance="",
        headline=(),
        channels=channels,
        parts=[Part(settings=[speed(60, (1, 100), 1)])],
        linkage=lambda values: linkage,
    )
    figures = Result(machine, {}).figures
    rocker = abs(pose["B"] - 70)
    ends = np.arccos((70**2 + rocker**2 - np.array([30, 70]) ** 2) / (2 * 70 * rocker))
    assert figures["crank_swing_deg"] is None
    for name in ("near_swing_deg", "far_swing_deg"):
        assert figures[name] == pytest.approx(np.degrees(ends[1] - ends[0]), abs=1e-4)
