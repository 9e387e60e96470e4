"""The work of searching a formula grows with its length only."""

import numpy as np
import pytest

import kinematics
from kinematics.errors import CannotTurnError
from kinematics.formula.parser import parse
from kinematics.formula.search import find_breaks


def evaluations_to_search(text):
    calls = []

    def evaluate(tree, angle):
        calls.append(tree)
        return tree.evaluate({"phi": angle}) + 0 * angle

    find_breaks(parse(text, ("phi",)), evaluate)
    return len(calls)


def nested(levels):
    powers = "+".join(f"sin(phi+{shift})^2" for shift in range(levels))
    return "abs(" * levels + powers + ")" * levels


def test_twice_the_powers_within_twice_the_switches_take_twice_the_evaluations():
    assert evaluations_to_search(nested(16)) <= 2.2 * evaluations_to_search(nested(8))


def test_the_slow_formula_has_the_result_of_its_short_form():
    slow = "abs(" * 20 + "+".join(["v^2"] * 99) + ")" * 20
    columns = [
        kinematics.solve("sinkers", {"force_x_n": formula}, steps=36).to_frame().to_numpy()
        for formula in (slow, "99*v^2")
    ]
    np.testing.assert_allclose(*columns, rtol=1e-9, atol=1e-9)


def test_a_formula_with_too_much_fine_detail_is_refused_by_name():
    fine = "abs(" * 28 + "sin(340*phi)+v+9" + ")" * 28
    with pytest.raises(CannotTurnError, match=r"\(force_x_n\) has too much fine detail"):
        kinematics.solve("winder", {"force_x_n": fine})


def test_a_table_of_pieces_that_fills_the_whole_length_is_taken():
    pieces = "+".join(f"{piece}*({12 * piece}<deg<{12 * piece + 9})" for piece in range(30))
    assert len(pieces) > 470
    tension = kinematics.solve("tensioner", {"tension_in_cn": pieces}, steps=360)["tension_in_cn"]
    assert tension[4::12].tolist() == list(range(30))
