"""Renames and removals follow every name, and a name that is taken is refused."""

from pathlib import Path

import pytest

from kinematics.editor.draft import MachineDraft
from kinematics.errors import InputError
from kinematics.machine_file import content_of, templates
from kinematics.model.result import Result
from tests.editor.test_draft import enter, figures, opened, rows

LOCKSTITCH = (Path(__file__).parents[1] / "machine_file" / "lockstitch.toml").read_text("utf-8")
UP_AND_DOWN = """
[[events]]
name = "up"
channel = "rocker"
moving = "up"
[[events]]
name = "down"
channel = "rocker"
moving = "down"
[[limits]]
figure = "up_deg"
at_least = 100
[[limits]]
figure = "down_deg"
at_least = 120
"""


def draft_of(text):
    draft = MachineDraft()
    draft.open_file(text.encode(), "machine.toml")
    return draft


def verdicts(draft):
    assert draft.progress.missing == ""
    checks = Result(draft.progress.machine, {}).checks
    return [number for check in checks for number in (check.value, check.limit)]


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        ("events", "down", "up"),
        ("events", "down", "UP"),
        ("points", "A", "b"),
        ("points", "A", "В"),  # the Cyrillic letter
        ("links", "rod", "Crank"),
        ("links", "rod", "Frame"),
        ("channels", "arm", "Rocker"),
    ],
)
def test_a_taken_name_is_refused_in_any_letter_case(table, old, new):
    draft = draft_of(templates()["crank-rocker"] + UP_AND_DOWN)
    enter(draft, "channels", reads="link rod", name="arm")
    before = draft.state
    with pytest.raises(InputError, match=f"The name '(?i:{new})' is taken"):
        enter(draft, table, old, name=new)
    assert draft.state == before


def test_a_limit_stays_on_its_figure_when_a_name_gains_or_loses_a_number():
    draft = draft_of(templates()["crank-rocker"] + UP_AND_DOWN)
    before = verdicts(draft)
    enter(draft, "events", "up", name="rocker swing")
    assert content_of(draft.text)["limits"][1]["figure"] == "rocker_swing_2_deg"
    assert verdicts(draft) == before
    enter(draft, "events", "rocker swing", name="down 2")
    enter(draft, "events", "down", name="back")
    limits = content_of(draft.text)["limits"]
    assert [limit["figure"] for limit in limits[1:]] == ["down_2_deg", "back_deg"]


def test_names_are_followed_while_the_machine_cannot_turn():
    force = '[[limits]]\nfigure = "pin_b_peak_n"\nat_most = 90\n'
    draft = draft_of(templates()["slider-crank"] + force)
    before = verdicts(draft)
    enter(draft, "lengths", "A-B", mm="10")
    assert "cannot make a full turn" in draft.progress.missing
    enter(draft, "points", "B", name="X")
    enter(draft, "links", "crank", name="guide")
    enter(draft, "lengths", "A-X", mm="100")
    assert list(draft.progress.content["adjustments"])[1:] == [
        "guide_phase_deg",
        "x_guide_offset_mm",
    ]
    assert verdicts(draft) == pytest.approx(before)


def test_every_name_of_a_sewing_head_is_followed():
    draft = draft_of(LOCKSTITCH)
    enter(draft, "drivers", "link eccentric", how="follows hook", ratio="0.5")
    before = list(figures(draft).values()), verdicts(draft)
    for table, old in (
        *[("points", "E"), ("links", "regulator"), ("channels", "hook"), ("events", "rising")],
        *[("events", "hook_at_needle"), ("figures", "needle_rise")],
    ):
        row = [row["name"] for row in rows(draft, table)].index(old)
        assert draft.write_cell(table, row, "name", f"new {old}") == ""
    assert (list(figures(draft).values()), verdicts(draft)) == before
    assert "new_regulator_angle_deg" in draft.progress.content["adjustments"]


def test_what_names_a_removed_thing_goes_with_it_and_is_listed():
    draft = draft_of(LOCKSTITCH)
    assert draft.remove_row("events", 0) == (
        "That also removed the event hook_at_needle, the figure needle_rise and a limit."
    )
    assert draft.remove_row("points", 6) == "That also removed the channel thread."
    assert draft.progress.missing == ""
    assert "the adjustment 'Stitch regulator'" in draft.remove_row("drivers", 3)


def test_a_removed_link_takes_the_adjustment_of_its_bend_along():
    draft = opened("crank-rocker")
    enter(draft, "points", name="E", x="80", y="0")
    draft.move("E", 2 * draft.picture.points["B"] - 80)
    enter(draft, "links", "rocker", points="C, B, E")
    (bend,) = [name for name in draft.progress.machine.settings if name.count("_") == 3]
    enter(draft, "adjustments", setting=bend)
    assert "the adjustment of B–C–E" in draft.remove_row("links", 3)
    assert list(draft.progress.content["adjustments"]) == ["o_a_mm", "a_b_mm", "crank_phase_deg"]
