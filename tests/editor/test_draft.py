"""The editor's model: what each edit does to the file, and what is said of the result."""

import contextlib
import math
import random
import tomllib

import pytest

from kinematics.cad_import.links import Choices
from kinematics.editor.draft import MachineDraft
from kinematics.editor.text import rewritten
from kinematics.errors import InputError
from kinematics.machine_file import content_of, machine_from, templates
from kinematics.model.result import Result
from tests.cad_import.test_dxf import drawn, saved
from tests.cad_import.test_faulty_files import DRAWINGS


def opened(template):
    draft = MachineDraft()
    draft.open_template(template)
    return draft


def all_tables(draft):
    return [table for tables in draft.tables.values() for table in tables]


def table(draft, key):
    return next(table for table in all_tables(draft) if table.key == key)


def rows(draft, key):
    return table(draft, key).rows(draft.progress.content)


def enter(draft, key, where=None, **cells):
    """Types into the first row that has the cell `where`, or else into a new one."""
    matches = [where in row.values() for row in rows(draft, key)]
    row = matches.index(True) if where else len(matches)
    return [draft.write_cell(key, row, column, text) for column, text in cells.items()][-1]


def figures(draft):
    assert draft.progress.missing == ""
    return Result(machine_from(draft.text), {}).figures


def swing(crank, rod, rocker, frame):
    """By the law of cosines, at the two poses in which the crank and the rod are in line."""
    near, far = (
        math.acos((rocker**2 + frame**2 - reach**2) / (2 * rocker * frame))
        for reach in (rod - crank, rod + crank)
    )
    return math.degrees(far - near)


def test_a_four_bar_is_drawn_roughly_and_measured_with_a_sentence_at_each_step():
    draft = MachineDraft()
    draft.open_blank()
    assert "no link yet" in draft.progress.missing
    draft.draw_link(0j, 18j)
    draft.draw_link("B", 60 + 50j)
    draft.draw_link("C", 70 + 0j)
    assert "No point is fixed" in draft.progress.missing
    draft.toggle_fixed("A")
    assert "the shaft moves: link1." in draft.progress.missing
    enter(draft, "drivers", moves="link link1")
    assert "can still move" in draft.progress.missing
    assert (draft.picture.plays, draft.picture.svg.count("<polyline")) == (False, 3)
    enter(draft, "points", "D", fixed="yes")
    assert "Under Channels" in draft.progress.missing
    assert draft.picture.plays
    enter(draft, "channels", reads="link link3", name="rocker")
    for ends, mm in (("A-B", "20"), ("B-C", "65,5"), ("C-D", "48 mm")):
        enter(draft, "lengths", ends, mm=mm)
    assert figures(draft)["rocker_swing_deg"] == pytest.approx(swing(20, 65.5, 48, 70), rel=1e-5)
    assert draft.picture.points["B"] == pytest.approx(20j)
    assert "D now stands at x 72.5, y 0" in enter(draft, "lengths", "A-D", mm="72.5")
    assert figures(draft)["rocker_swing_deg"] == pytest.approx(swing(20, 65.5, 48, 72.5), rel=1e-5)


def test_a_slider_crank_is_typed_in_the_wrong_order():
    draft = MachineDraft()
    draft.open_blank()
    assert "New: A and N" in enter(draft, "links", name="rod", points="A-N")
    enter(draft, "channels", reads="point N")
    enter(draft, "slides", point="N", angle_deg="90")
    enter(draft, "links", points="O a", name="crank")
    enter(draft, "drivers", moves="link crank", how="-1")
    enter(draft, "links", "frame", points="O")
    for point, y in (("O", "0"), ("A", "15"), ("N", "−33")):
        enter(draft, "points", point, x="0", y=y)
    enter(draft, "adjustments", setting="o_a_mm", label="Throw", low="10", high="20")
    assert figures(draft)["n_stroke_mm"] == pytest.approx(30)
    assert draft.progress.machine.settings["o_a_mm"].usual == (10, 20)
    assert content_of(draft.text)["drivers"] == [{"link": "crank", "ratio": -1}]


def test_a_sketch_becomes_a_machine_and_is_read_again_in_another_unit():
    draft = MachineDraft()
    draft.open_file(saved(drawn()), "Нитепритягиватель 2.DXF")
    assert draft.progress.content["name"] == "нитепритягиватель-2"
    draft.toggle_fixed("A")
    draft.toggle_fixed("E")
    enter(draft, "drivers", moves="link link1")
    enter(draft, "channels", reads="link link3")
    enter(draft, "lengths", "A-B", mm="10")
    expected = swing(10, math.hypot(17, 26), math.hypot(24, 13), math.hypot(32, 25))
    assert figures(draft)["link3_swing_deg"] == pytest.approx(expected, rel=1e-5)
    draft.read_sketch(draft.state.imported._replace(choices=Choices("cm")))
    assert draft.picture.points["B"] == 90 + 120j
    draft.undo()
    assert draft.progress.missing == ""


def test_a_cam_s_sections_are_edited_and_a_crank_becomes_a_cam():
    draft = opened("cam-lever")
    enter(draft, "cam-0", "120", over_deg="100", to="25", law="poly345")
    assert "add up to 340°" in draft.progress.missing
    enter(draft, "cam-0", over_deg="20")
    assert figures(draft)["lever_swing_deg"] == pytest.approx(25)
    draft = opened("crank-rocker")
    enter(draft, "drivers", "link crank", how="cam")
    enter(draft, "channels", reads="link crank", name="input")
    assert figures(draft)["input_swing_deg"] == pytest.approx(10)


@pytest.mark.parametrize("header", ["", "shaft °\tlever °\n"])
def test_a_pasted_table_drives_a_lever_from_its_drawn_pose(header):
    draft = opened("cam-lever")
    lift = (f"{at}\t{41 - 6 * math.cos(math.radians(at)):.3f}" for at in range(0, 361, 15))
    table = "\n".join(lift).replace(".", ",")
    pose = draft.picture.points["A"]
    with pytest.raises(InputError, match="is in µm, and the driver needs the link's angle"):
        draft.take_lift(0, f"angle\tlift, µm\n{table}")
    assert "25 rows used" in draft.take_lift(0, header + table)
    assert figures(draft)["lever_swing_deg"] == pytest.approx(12, abs=0.01)
    assert draft.picture.points["A"] == pytest.approx(pose, abs=0.01)
    enter(draft, "drivers", "By a measured table", how="cam")
    assert figures(draft)["lever_swing_deg"] == pytest.approx(10)


def test_typed_coordinates_are_not_overruled_by_a_template_s_lengths():
    draft = opened("take-up")
    enter(draft, "lengths", "A-N", mm="48")
    shown = draft.picture.points
    assert "The template's A-B, B-C and B-E could not be kept" in enter(
        draft, "points", "B", x="-7"
    )
    assert enter(draft, "points", "E", x="22") == ""
    typed = {"B": complex(-7, shown["B"].imag), "E": complex(22, shown["E"].imag)}
    assert draft.picture.points == pytest.approx(shown | typed)
    assert "N is held by the measured A-N" in enter(draft, "points", "N", y="-40")
    assert table(draft, "slides").columns(draft.progress.content)[0].options["N"] == "N"


def test_events_limits_masses_and_forces_have_tables():
    draft = opened("take-up")
    # The needle is below its middle, −48, while cos φ > r / 2l from the bottom.
    enter(draft, "events", name="deep", channel="needle", when="below", value="-48")
    enter(draft, "limits", of="figure deep_deg", at_most="160")
    enter(draft, "forces", at="point N", size="40", along_deg="90")
    enter(draft, "masses", at="point N", kg="0")
    result = Result(machine_from(draft.text), {})
    assert result.figures["deep_deg"] == pytest.approx(2 * math.degrees(math.acos(15 / 96)), 1e-4)
    assert result.checks[-1].status == "fail"
    assert result.figures["pin_n_peak_n"] == pytest.approx(40 / math.cos(math.asin(15 / 48)), 1e-4)


@pytest.mark.parametrize("template", ["slider-crank", "quick-return", "cam-lever", "guide-bar"])
def test_whatever_is_renamed_the_machine_stays_the_same(template):
    draft = opened(template)
    before = list(figures(draft).values())
    for key in ("points", "links", "channels", "events"):
        for index in range(1 if key == "links" else 0, len(rows(draft, key))):
            name = f"{key[0]}{index}" if key == "channels" else f"Ж {key[0]}{index}"
            draft.write_cell(key, index, "name", name)
    assert list(figures(draft).values()) == pytest.approx(before, abs=1e-6)
    comments = [line.partition("#")[2] for line in templates()[template].splitlines()]
    assert [comment for comment in comments if comment not in draft.text] == []


def test_an_edit_changes_one_line_and_keeps_what_has_no_table():
    extra = (
        '\n# Ann\'s note\n[future]\nwhen = 2026-01-02\nrows = [\n  [1, "#"], # one\n]\n# the end\n'
    )
    draft = MachineDraft()
    draft.open_file((templates()["take-up"] + extra).encode("utf-16"), "mine.txt")
    before = draft.text.splitlines()
    enter(draft, "events", "sewing", value="-51,5")
    after = draft.text.splitlines()
    assert {*before} ^ {*after} == {"below = -52", "below = -51.5"}
    assert draft.picture.plays


def test_any_content_is_written_so_that_it_reads_back():
    odd = ['a "b" \\ #[', "Б′", "x\ny", "'''"]
    content = {
        "title": odd,
        "points": {name: [1e-7, -2.0] for name in odd},
        "a": [{"b": {"c": []}}],
    }
    text = rewritten("", {}, content)
    assert tomllib.loads(text) == content
    assert rewritten(text, content, content) == text


def test_a_template_s_lengths_give_way_to_a_drag_and_measured_ones_do_not():
    draft = opened("take-up")
    assert "The template's B-E could not be kept" in draft.move("E", 25 + 60j)
    assert "B-E" not in draft.text
    assert draft.picture.points["E"] == pytest.approx(25 + 60j, abs=1)
    enter(draft, "lengths", "A-N", mm="48")
    assert draft.move("N", -40j) == "N is held by the measured A-N, so it stands at x 0, y -33."
    assert draft.picture.points["N"] == pytest.approx(-33j)
    draft.move(*draft.held, freed=True)
    assert draft.picture.points["N"] == pytest.approx(-40j)


def test_the_view_stays_put_until_a_point_would_leave_it():
    draft = opened("crank-rocker")
    view, pivot = draft.picture.view, draft.picture.points["C"]
    draft.move("C", pivot + 2)
    assert draft.picture.view == view
    draft.move("C", pivot + 500)
    assert draft.picture.view.scale < view.scale


def test_points_are_pinned_together_and_a_triangle_is_one_link():
    draft = MachineDraft()
    draft.open_blank()
    draft.draw_link(0j, 10 + 0j)
    draft.draw_link(11 + 0j, 20j)
    draft.pin_together("C", "B")
    assert "one link" in draft.draw_link("D", "A")
    assert draft.progress.content["links"] == {"frame": [], "link1": ["A", "B", "D"]}


def test_a_removal_says_what_went_with_it_and_is_undone():
    draft = opened("take-up")
    remark = draft.remove_row("points", 5)
    assert "a guide, the channel needle" in remark and "'Needle rod'" in remark
    draft.undo()
    assert draft.text == templates()["take-up"]
    draft.redo()
    assert "N" not in draft.picture.points
    assert "the point E" not in draft.remove_row("links", 2)  # a channel still reads it
    draft.draw_link(50j, 60j)
    assert "the point F" in draft.remove_row("links", 4)


def test_a_machine_that_turns_is_still_told_what_it_lacks():
    draft = opened("crank-rocker")
    assert draft.progress.advice == ""
    draft.draw_link("O", "C")
    assert "link1 holds only fixed points" in draft.progress.advice


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda draft: enter(draft, "points", "A", x="twelve"), "takes a number"),
        (lambda draft: enter(draft, "points", "A", x="1,250"), "could mean 1.25 or 1250"),
        (lambda draft: enter(draft, "points", "A", x="1e8"), "within 10,000 mm"),
        (lambda draft: enter(draft, "points", "A", x=""), "needs a number"),
        (lambda draft: enter(draft, "points", "A", name="B"), "is taken"),
        (lambda draft: enter(draft, "links", "rod", name="<b>"), "cannot be a name"),
        (lambda draft: enter(draft, "links", "frame", name="bed"), "keeps its name"),
        (lambda draft: enter(draft, "lengths", "A-B", mm="-3"), "must be from"),
        (lambda draft: draft.write_cell("points", 40, "x", "1"), "no longer"),
        (lambda draft: draft.move("Z", 0j), "no longer"),
        (lambda draft: draft.pin_together("A", "B"), "both on lever"),
        (lambda draft: draft.write_heading("name", "Overview"), "Cyclogram's own"),
        (lambda draft: draft.write_heading("speed_rpm", "3.000"), "could mean"),
        (lambda draft: draft.open_file(b"angle,mm\n0,1\n", "log.csv"), "not a machine file"),
        (lambda draft: draft.open_file(b"0\nSECTION\n2\nENTITIES", "cut.dxf"), "cut short"),
    ],
)
def test_a_refused_edit_names_the_cause_and_changes_nothing(edit, message):
    draft = opened("take-up")
    with pytest.raises(InputError, match=message):
        edit(draft)
    assert (draft.text, len(draft.undos)) == (templates()["take-up"], 0)


@pytest.mark.parametrize("text", ["[points", "points = 3", "[points]\nA = [1]", "slides = [1]", ""])
def test_a_text_that_cannot_be_read_is_kept_and_so_is_the_drawing(text):
    draft = opened("sley")
    draft.take_text(text)
    assert draft.text.strip() == text and draft.progress.missing
    assert bool(draft.picture.points) == bool(text)


def test_the_name_follows_the_title_until_it_is_stored_or_typed():
    draft = opened("sley")
    draft.write_heading("title", "Батан <b> №3")
    assert draft.progress.machine.name == "батан-b-3"
    draft.write_heading("title", "Winder")
    draft.saved_as(draft.progress.machine.name, 1)
    draft.write_heading("title", "Other")
    assert (draft.progress.machine.name, draft.started_from) == ("winder-2", 1)
    draft.write_heading("name", "copy")
    assert draft.started_from == 0


def test_a_changed_length_is_no_longer_called_published():
    draft = opened("sley")
    enter(draft, "lengths", "O-A", mm="95")
    settings = draft.progress.machine.settings
    assert (settings["o_a_mm"].published, settings["a_b_mm"].published) == (False, True)


def fumble(draft, generator):
    target = generator.choice(all_tables(draft))
    content = draft.progress.content
    row = generator.randrange(len(target.rows(content)) + 1)
    column = generator.choice(target.columns(content))
    words = ["", "0", "3", "-20", "A", "B, C", "crank", "yes"]
    points = [*content["points"], "Z"]
    place = complex(generator.randrange(-80, 80), generator.randrange(-80, 80))
    typed = generator.choice([*(column.options or words), ""])
    generator.choice(
        [
            *[lambda: draft.write_cell(target.key, row, column.key, typed)] * 6,
            lambda: draft.remove_row(target.key, row),
            lambda: draft.move(generator.choice(points), place),
            lambda: draft.draw_link(generator.choice(points), generator.choice([*points, place])),
            lambda: draft.pin_together(generator.choice(points), generator.choice(points)),
            draft.undo,
        ]
    )()


@pytest.mark.parametrize("seed", range(3))
def test_no_run_of_edits_breaks_the_file_and_all_can_be_undone(seed):
    generator = random.Random(seed)
    template = generator.choice(list(templates()))
    draft = opened(template)
    for _ in range(40):
        with contextlib.suppress(InputError):
            fumble(draft, generator)
        assert draft.progress.content
        assert draft.progress.missing or draft.picture.plays
    while draft.undos:
        draft.undo()
    assert draft.text == templates()[template]


def test_parts_of_a_drawing_are_to_be_picked_and_joined_before_anything_else():
    draft = MachineDraft()
    draft.open_file((DRAWINGS / "plates-laid-apart.dxf").read_bytes(), "plates.dxf")
    imported = draft.state.imported
    for frame in (None, 0, 1):
        draft.read_sketch(imported._replace(choices=Choices(frame=frame)))
        assert "not all joined" in draft.missing
    draft.read_sketch(imported._replace(choices=Choices(parts=())))
    assert "no links yet" in draft.missing
    draft.open_file((DRAWINGS / "plates-assembled.dxf").read_bytes(), "plates.dxf")
    assert "Nothing drives it" in draft.missing
