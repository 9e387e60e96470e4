"""Assur groups from the joints: the sinkers' published cases, and textbook linkages."""

import random

import pytest

import kinematics
from kinematics.linkage.structure import Joint, decompose, mobility
from kinematics.machines.sinkers.structure import (
    as_driven,
    joints_of,
    numbered,
    simplest_leaders,
    structures_by_leader,
)
from kinematics.machines.sinkers.structure_views import boxes, coloured_scene, palette

RESULT = kinematics.analyse("sinkers")
JOINTS = joints_of(RESULT)


def joints(text):
    """Each word is a joint of the links that it names; 0 is the frame. A final ~ makes a slide."""
    return [Joint(word, tuple(word.strip("~")), word.endswith("~")) for word in text.split()]


def test_the_running_sinkers_are_of_class_three():
    assert as_driven(JOINTS).mobility == 3
    assert RESULT.tables["structure"].to_dict("list") == {
        "order": [1, 2],
        "links": ["4, 5, 6, 7, 8, 9", "10, 11"],
        "class": [3, 2],
        "group_order": [4, 2],
    }


# Each group, with the one that it must follow.
@pytest.mark.parametrize(
    ("crank", "leader", "assur_class", "follows"),
    [
        (1, 6, 2, {"5, 8": "0, 6", "7, 9": "5, 8", "10, 11": "7, 9", "1, 4": "7, 9"}),
        (1, 5, 2, {"6, 8": "0, 5", "7, 9": "6, 8", "10, 11": "7, 9", "1, 4": "7, 9"}),
        (2, 4, 2, {"7, 9": "0, 4", "10, 11": "7, 9", "6, 8": "7, 9", "2, 5": "6, 8"}),
        (3, 4, 2, {"7, 9": "0, 4", "10, 11": "7, 9", "5, 8": "7, 9", "3, 6": "5, 8"}),
        (2, 6, 3, {"4, 7, 8, 9": "0, 6", "2, 5": "4, 7, 8, 9", "10, 11": "4, 7, 8, 9"}),
        (3, 5, 3, {"4, 7, 8, 9": "0, 5", "3, 6": "4, 7, 8, 9", "10, 11": "4, 7, 8, 9"}),
    ],
)
def test_every_published_case_of_two_held_cranks(crank, leader, assur_class, follows):
    structure = structures_by_leader(JOINTS, crank)[leader]
    assert (structure.mobility, structure.assur_class) == (1, assur_class)
    order = [f"0, {leader}", *(numbered(group.links) for group in structure.groups)]
    assert set(order[1:]) == set(follows)
    assert all(order.index(first) < order.index(then) for then, first in follows.items())
    arrows = {(order[at], order[n]) for n, box in enumerate(boxes(structure)) for at in box.after}
    assert arrows == {(first, then) for then, first in follows.items()}


def test_any_link_on_the_frame_or_a_held_crank_can_lead_and_the_simplest_tie():
    leaders = [list(structures_by_leader(JOINTS, crank)) for crank in (1, 2, 3)]
    assert leaders == [[1, 5, 6, 9, 11], [2, 4, 6, 9, 11], [3, 4, 5, 9, 11]]
    assert [simplest_leaders(JOINTS, crank) for crank in (1, 2, 3)] == [[5, 6], [4, 9], [4, 9]]
    table = RESULT.tables["leading_links"]
    assert len(table) == 15
    assert table["simplest"].equals(table["class"] == 2)
    assert table["formula"][0] == "I(0, 1) → III(4, 5, 6, 7, 8, 9) → II(10, 11)"


def test_each_group_has_its_own_colour_on_the_drawing():
    structure = structures_by_leader(JOINTS, 2)[4]
    parts, colours = coloured_scene(RESULT.run, structure).colours, palette(structure)
    worn = {}
    for link, part in parts.items():
        worn.setdefault(colours[part], []).append(link)
    assert set(map(numbered, worn.values())) == {"4", "7, 9", "10, 11", "6, 8", "2, 5"}


STEPHENSON = "01 12 23 30 24 45 50"
LINKAGES = {
    "four-bar": ("01 12 23 30", "1", {("23", 2, 2)}),
    "slider-crank": ("01 12 23 30~", "1", {("23", 2, 2)}),
    "five-bar with two cranks": ("01 12 23 34 40", "14", {("23", 2, 2)}),
    "shaper": ("01 12 23~ 30 34 45 50~", "1", {("23", 2, 2), ("45", 2, 2)}),
    "knee press with a double pin": ("01 12 234 30 45 50~", "1", {("23", 2, 2), ("45", 2, 2)}),
    "Stephenson from its crank": (STEPHENSON, "1", {("23", 2, 2), ("45", 2, 2)}),
    "Stephenson from its far rocker": (STEPHENSON, "5", {("1234", 3, 3)}),
    "loop of four": ("01 12 23 24 35 45 50", "1", {("2345", 4, 2)}),
    "loop of four, then two links": ("01 12 23 24 35 45 50 36 67 70", "1",
                                     {("2345", 4, 2), ("67", 2, 2)}),
    "loop of five": ("01 12 23 34 45 56 62 40 57 70", "1", {("234567", 5, 3)}),
    "loop of six": ("01 12 23 34 45 56 67 72 40 60", "1", {("234567", 6, 3)}),
}  # fmt: skip


@pytest.mark.parametrize(("text", "leading", "expected"), LINKAGES.values(), ids=LINKAGES)
def test_other_linkages_in_any_order_of_their_joints(text, leading, expected):
    given = joints(text)
    assert mobility(given) == len(leading)
    for seed in range(5):
        random.Random(seed).shuffle(given)
        groups = list(decompose(given, ["0", *leading]))
        assert {("".join(sorted(g.links)), g.assur_class, g.order) for g in groups} == expected


def test_the_winder_is_two_groups_of_two_links():
    given = kinematics.analyse("winder").run.mechanism.linkage.joints
    groups = [set(group.links) for group in decompose(given, ["frame", "crank"])]
    assert groups == [{"rod", "eye"}, {"carriage", "block"}]


def test_a_loose_linkage_and_a_locked_one_are_refused():
    with pytest.raises(ValueError, match="add a driver"):
        list(decompose(joints("01 12 23 34 40"), ["0", "1"]))
    with pytest.raises(ValueError, match="Too many joints"):
        list(decompose(joints("01 12 20"), ["0", "1"]))
