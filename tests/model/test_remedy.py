"""What a refusal says will free a jam does free it."""

import re

import pytest

import kinematics
from kinematics.errors import CannotTurnError
from kinematics.machine_file import machine_from, templates
from kinematics.machines import machine_named
from kinematics.model.batch import Batch
from kinematics.model.mentions import code_names

ROCKER = templates()["crank-rocker"]
REMEDY = re.compile(
    r"(shorten|lengthen|reduce|increase) .*?\((\w+)\) by ([\d.]+)\D*, to (-?[\d.]*\d)"
)


def remedies(action):
    with pytest.raises(CannotTurnError) as refusal, code_names():
        action()
    return REMEDY.findall(str(refusal.value))


@pytest.mark.parametrize(
    ("machine", "settings"),
    [
        ("winder", {"crank_mm": 75}),
        ("winder", {"rod_mm": 140}),
        ("winder", {"rod_mm": 100, "crank_mm": 65}),
        ("feed", {"fr_mm": 255}),
    ],
)
def test_each_remedy_frees_the_jam_and_says_which_way_and_how_far(machine, settings):
    present = machine_named(machine).defaults | settings
    offered = remedies(lambda: kinematics.solve(machine, settings))
    assert offered
    for verb, name, by, to in offered:
        sign = 1 if verb in ("lengthen", "increase") else -1
        assert present[name] + sign * float(by) == pytest.approx(float(to))
        assert not Batch(machine_named(machine), settings | {name: [float(to)]}).faults


def test_a_crank_is_not_blamed_for_a_rod_that_no_crank_can_make_up_for():
    """Rod and rocker must span crank and frame, 100 mm. Without any crank they lack 10 mm."""
    ((verb, name, _, to),) = remedies(lambda: machine_from(ROCKER.replace("B = 70", "B = 20")))
    assert (verb, name) == ("lengthen", "a_b_mm")
    assert 100 - 50 < float(to) < 53


def test_nothing_is_offered_where_one_change_is_not_enough():
    with pytest.raises(
        CannotTurnError, match=r"No single change .* Check what you changed: Rod A–B"
    ):
        kinematics.solve("feed", {"ab_mm": 120, "fr_mm": 255})
