"""There is one pose: that of the drawing, of the table of points, and of the saved machine."""

import cmath
import math

import pytest

from kinematics.editor.draft import MachineDraft
from kinematics.errors import InputError
from kinematics.machine_file import content_of, templates
from kinematics.model.result import Result
from tests.editor.test_draft import enter, figures, opened, rows, swing

LENGTHS = {"O-A": "30", "A-B": "110", "B-C": "70", "O-C": "120"}
# Where circles of 110 round (30, 0) and of 70 round (120, 0) meet.
B = complex(115, math.sqrt(70**2 - 5**2))


def measured():
    draft = opened("crank-rocker")
    for ends, mm in LENGTHS.items():
        enter(draft, "lengths", ends, mm=mm)
    return draft


def in_table(draft):
    return {row["name"]: complex(float(row["x"]), float(row["y"])) for row in rows(draft, "points")}


def boxes(draft):
    return {row["ends"]: row["mm"] for row in rows(draft, "lengths") if row["mm"]}


def test_typed_lengths_move_the_points_in_the_table_and_in_the_file():
    draft = measured()
    assert draft.picture.points["B"] == pytest.approx(B, abs=1e-8)
    assert in_table(draft)["B"] == pytest.approx(B, abs=1e-4)
    assert complex(*content_of(draft.text)["points"]["B"]) == pytest.approx(B, abs=1e-8)
    assert boxes(draft) == LENGTHS
    assert figures(draft)["rocker_swing_deg"] == pytest.approx(swing(30, 110, 70, 120), rel=1e-5)


@pytest.mark.parametrize("length", [80, 40])
def test_a_link_that_is_drawn_from_a_moved_point_is_built_as_drawn(length):
    draft = measured()
    draft.draw_link("B", draft.picture.points["B"] - length)
    enter(draft, "slides", point="D", angle_deg="0")
    enter(draft, "channels", reads="point D")
    assert draft.progress.machine.defaults["b_d_mm"] == pytest.approx(length, abs=1e-5)

    def slider(reach):
        """With crank and rod in line, and the slider to the left of B."""
        x = (reach**2 - 70**2 + 120**2) / (2 * 120)
        return x - math.sqrt(length**2 - (math.sqrt(reach**2 - x**2) - B.imag) ** 2)

    assert figures(draft)["d_stroke_mm"] == pytest.approx(slider(140) - slider(80), abs=1e-3)


def test_a_coupler_point_stays_where_it_is_typed():
    draft = measured()
    enter(draft, "points", name="E", x="60", y="70")
    enter(draft, "links", "rod", points="A, B, E")
    assert (draft.progress.missing, draft.question) == ("", "")
    assert draft.picture.points["E"] == pytest.approx(60 + 70j)


def test_a_typed_coordinate_keeps_the_measured_lengths_and_says_so():
    draft = measured()
    assert "B is held by the measured A-B and B-C" in enter(draft, "points", "B", x="100")
    assert boxes(draft) == LENGTHS and in_table(draft)["B"] == pytest.approx(B, abs=1e-4)
    assert "The measured A-B and B-C could not be kept" in draft.move(*draft.held, freed=True)
    assert in_table(draft)["B"] == pytest.approx(complex(100, B.imag), abs=1e-4)

    draft = measured()
    assert "To keep the measured O-C, C went to x 115.2, y 33.6" in enter(
        draft, "points", "C", y="33.6"
    )
    enter(draft, "points", "A", x="18", y="24")
    assert boxes(draft) == LENGTHS and draft.picture.points["A"] == pytest.approx(18 + 24j)


def test_the_ground_s_length_and_the_crank_s_direction_leave_the_other_links_as_they_are():
    draft = opened("quick-return")
    lengths = draft.progress.machine.defaults
    enter(draft, "lengths", "O-A", direction="135")
    enter(draft, "lengths", "O-C", mm="6 1/2 in")
    points = draft.picture.points
    assert [points["A"], points["C"]] == pytest.approx([cmath.rect(60, 0.75 * math.pi), -165.1j])
    for name in ("o_a_mm", "c_d_mm", "d_r_mm"):
        assert draft.progress.machine.defaults[name] == pytest.approx(lengths[name])
    expected = 2 * math.degrees(math.asin(60 / 165.1))
    assert figures(draft)["lever_swing_deg"] == pytest.approx(expected, rel=1e-5)


def test_a_slot_and_a_centre_of_mass_turn_with_their_link():
    """The file's own reader, which works from the rough sketch, must find the same machine."""
    text = templates()["quick-return"].replace('through = "C"', "angle_deg = 60")
    text += '[[masses]]\nlink = "lever"\nkg = 2\ncentre = [70, -20]\nkg_m2 = 0.01\n'
    draft = MachineDraft()
    draft.open_file(text.encode(), "slot.toml")
    enter(draft, "lengths", "O-A", mm="45")
    reference = MachineDraft()
    reference.open_file(text.replace("C-D = 300", "C-D = 300\nO-A = 45").encode(), "slot.toml")
    assert content_of(draft.text)["slides"][0]["angle_deg"] > 63
    assert figures(draft) == pytest.approx(figures(reference), rel=1e-6, abs=1e-6)


def test_a_template_s_range_and_tick_give_way_to_measurements():
    draft = opened("crank-rocker")
    enter(draft, "lengths", "O-A", mm="30")
    assert "'Rod length' now follows the new size" in enter(draft, "lengths", "A-B", mm="75")
    assert draft.progress.machine.settings["a_b_mm"].usual == (37.5, 112.5)
    assert draft.progress.machine.illustrative
    assert draft.advice.startswith("B-C and O-C are still the template's")

    draft = measured()
    assert not draft.progress.machine.illustrative and draft.advice == ""
    enter(draft, "adjustments", "a_b_mm", low="100", high="120")
    enter(draft, "lengths", "A-B", mm="112")
    assert draft.progress.machine.settings["a_b_mm"].usual == (100, 120)


def test_typed_links_ask_for_the_ground_line_and_the_crank_s_direction():
    draft = MachineDraft()
    draft.open_blank()
    for name, points in (("crank", "O A"), ("rod", "A B"), ("rocker", "B C")):
        enter(draft, "links", name=name, points=points)
    enter(draft, "links", "frame", points="O C")
    enter(draft, "drivers", moves="link crank")
    enter(draft, "channels", reads="link rocker")
    for ends, mm in LENGTHS.items():
        enter(draft, "lengths", ends, mm=mm)
    enter(draft, "points", "C", name="Q")
    assert "the direction of O-Q" in draft.question
    enter(draft, "lengths", "O-Q", direction="0")
    assert "the direction of O-A" in draft.question
    enter(draft, "lengths", "O-A", direction="0")
    assert draft.question == ""
    shown = draft.picture.points["B"]
    assert complex(shown.real, abs(shown.imag)) == pytest.approx(B, abs=1e-5)
    draft.undo()
    assert "the direction of O-A" in draft.question
    with pytest.raises(InputError, match="A direction needs a number"):
        enter(draft, "lengths", "O-A", direction="")


def test_a_limit_that_the_measurements_break_fails():
    draft = measured()
    enter(draft, "lengths", "O-A", mm="50")
    failing = [
        check for check in Result(draft.progress.machine, {}).checks if check.status == "fail"
    ]
    at_nearest = math.degrees(math.acos((110**2 + 70**2 - (120 - 50) ** 2) / (2 * 110 * 70)))
    assert [check.value for check in failing] == pytest.approx([at_nearest], abs=1e-3)
