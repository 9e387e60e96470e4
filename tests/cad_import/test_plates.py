"""Parts that are drawn as plates with holes: how they are found, picked and joined."""

import cmath
import json
import math
import tomllib
from itertools import combinations, pairwise

import ezdxf
import numpy as np
import pytest
from ezdxf.math import rational_bspline_from_arc

from kinematics.cad_import import stored
from kinematics.cad_import.choices import Choices
from kinematics.cad_import.dxf import drawing_in
from kinematics.errors import InputError
from kinematics.machine_file import machine_from
from kinematics.model.result import Result
from tests.cad_import.test_dxf import drawn, holds, notes_of, xy
from tests.cad_import.test_faulty_files import DRAWINGS, sketch

LAID_APART = DRAWINGS / "plates-laid-apart.dxf"
JOINS = ("4a", "3a"), ("3b", "2a"), ("2b", "1a"), ("1b", "4b")
FOUR_BAR = [(0, 120), (0, 30j), (30j, 90 + 70j), (90 + 70j, 120)]
FOUR_LENGTHS = [30, math.hypot(30, 70), math.hypot(90, 40), 120]


def ends_and_sides(a, b, radius):
    side = 1j * radius * (b - a) / abs(b - a)
    angle = math.degrees(cmath.phase(side))
    return [(a, angle), (b, angle + 180)], [(a + side, b + side), (a - side, b - side)]


def in_lines_and_arcs(space, a, b, radius, gap=0):
    ends, sides = ends_and_sides(a, b, radius)
    for centre, angle in ends:
        space.add_arc(xy(centre), radius, angle, angle + 180)
    for start, end in sides:
        space.add_line(xy(start + gap), xy(end))


def with_gaps(space, a, b, radius):
    in_lines_and_arcs(space, a, b, radius, gap=0.05)


def drawn_twice(space, a, b, radius):
    in_lines_and_arcs(space, a, b, radius)
    in_lines_and_arcs(space, a, b, radius)


def bulged_corners(a, b, radius):
    _, (left, right) = ends_and_sides(a, b, radius)
    return [(*xy(right[0]), 0), (*xy(right[1]), 1), (*xy(left[1]), 0), (*xy(left[0]), 1)]


def in_a_bulged_polyline(space, a, b, radius):
    space.add_lwpolyline(bulged_corners(a, b, radius), "xyb", close=True)


def seen_from_behind(space, a, b, radius):
    corners = bulged_corners(-a.conjugate(), -b.conjugate(), radius)
    space.add_polyline2d(corners, "xyb", close=True, dxfattribs={"extrusion": (0, 0, -1)})


def in_splines(space, a, b, radius):
    ends, sides = ends_and_sides(a, b, radius)
    for centre, angle in ends:
        arc = rational_bspline_from_arc(xy(centre), radius, angle, angle + 180)
        space.add_spline().apply_construction_tool(arc)
    for start, end in sides:
        space.add_open_spline([xy(place) for place in np.linspace(start, end, 4)])


def in_one_spline(space, a, b, radius):
    along = radius * (b - a) / abs(b - a)
    corners = [a - along, a + 1j * along, b + 1j * along, b + along, b - 1j * along, a - 1j * along]
    space.add_spline([xy(corner) for corner in [*corners, corners[0]]])


def as_a_bar(space, a, b, radius):
    along = radius * (b - a) / abs(b - a)
    _, (left, right) = ends_and_sides(a - along, b + along, radius)
    for start, end in pairwise([*left, *right[::-1], left[0]]):
        space.add_line(xy(start), xy(end))


def circle(space, centre):
    space.add_circle(xy(centre), 3)


def two_arcs(space, centre):
    space.add_arc(xy(centre), 3, 20, 200)
    space.add_arc(xy(centre), 3, 200, 20)


def two_bulges(space, centre):
    space.add_lwpolyline([(*xy(centre - 3), 1), (*xy(centre + 3), 1)], "xyb", close=True)


def round_spline(space, centre):
    space.add_spline().apply_construction_tool(rational_bspline_from_arc(xy(centre), 3, 0, 360))


def polygon(space, centre):
    corners = [xy(centre + cmath.rect(3, step * math.tau / 16)) for step in range(16)]
    space.add_lwpolyline(corners, close=True)


def keyed_bore(space, centre):
    space.add_arc(xy(centre), 3, 20, 340)
    mouth = cmath.rect(3, math.radians(20))
    keyway = [mouth, mouth + 1, mouth.conjugate() + 1, mouth.conjugate()]
    space.add_lwpolyline([xy(centre + corner) for corner in keyway])


def counterbore(space, centre):
    space.add_circle(xy(centre), 3)
    space.add_circle(xy(centre), 5)
    space.add_line(xy(centre - 4), xy(centre + 4))


def plates(links, outline=in_lines_and_arcs, hole=circle, one_circle_a_pin=False):
    document = ezdxf.new(units=4)
    space = document.modelspace()
    for index, (a, b) in enumerate(links):
        outline(space, complex(a), complex(b), 10 - index % 4)
    centres = [complex(centre) for link in links for centre in link]
    for centre in dict.fromkeys(centres) if one_circle_a_pin else centres:
        hole(space, centre)
    return document


def lengths(imported):
    pairs = [pair for held in imported.links.values() for pair in combinations(held, 2)]
    return sorted(abs(imported.points[a] - imported.points[b]) for a, b in pairs)


def test_assembled_plates_are_pinned_where_their_holes_coincide():
    imported = sketch((DRAWINGS / "plates-assembled.dxf").read_bytes())
    places = {
        name: {imported.points[point] for point in held} for name, held in imported.links.items()
    }
    names = "frame", "crank", "rod", "rocker"
    assert places == {name: set(link) for name, link in zip(names, FOUR_BAR, strict=True)}
    assert len(imported.points) == 4
    assert sorted(imported.lengths.values()) == pytest.approx(FOUR_LENGTHS[:3])


def test_plates_that_are_laid_apart_are_links_to_be_joined():
    imported = sketch(LAID_APART.read_bytes())
    assert lengths(imported) == pytest.approx([30, 82, 97, 120])
    assert len(imported.points) == 8
    assert "not all joined" in notes_of(imported)


OUTLINES = [in_a_bulged_polyline, seen_from_behind, in_splines, in_one_spline, as_a_bar, with_gaps]
HOLES = [two_arcs, two_bulges, round_spline, polygon, keyed_bore, counterbore]


@pytest.mark.parametrize(
    ("outline", "hole"), [*zip(OUTLINES, HOLES, strict=True), (drawn_twice, circle)]
)
@pytest.mark.parametrize("one_circle_a_pin", [False, True])
def test_every_kind_of_outline_and_hole_on_one_layer(outline, hole, one_circle_a_pin):
    imported = sketch(plates(FOUR_BAR, outline, hole, one_circle_a_pin))
    assert lengths(imported) == pytest.approx(FOUR_LENGTHS)
    assert len(imported.points) == 4


@pytest.mark.parametrize(("crank", "one_circle_a_pin"), [(30, False), (30, True), (2, True)])
def test_a_plate_that_only_passes_over_a_pin_is_not_pinned_there(crank, one_circle_a_pin):
    # The crank lies along the frame, so its pin is over the frame's plate.
    links = [(0, 120), (0, crank), (crank, 90 + 80j), (90 + 80j, 120)]
    imported = sketch(plates(links, one_circle_a_pin=one_circle_a_pin))
    assert lengths(imported) == pytest.approx(sorted(abs(b - a) for a, b in links))


def add_rectangle(space, low, high):
    corners = [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]
    space.add_lwpolyline([xy(corner) for corner in corners], close=True)


@pytest.mark.parametrize("one_circle_a_pin", [False, True])
def test_a_border_is_no_part_of_an_assembly(one_circle_a_pin):
    document = plates(FOUR_BAR, one_circle_a_pin=one_circle_a_pin)
    add_rectangle(document.modelspace(), -50 - 50j, 250 + 150j)
    circle(document.modelspace(), 200 - 30j)
    assert lengths(sketch(document)) == pytest.approx(FOUR_LENGTHS)


def test_a_base_plate_has_only_the_holes_that_are_drawn_for_it():
    document = plates(FOUR_BAR[1:])
    space = document.modelspace()
    add_rectangle(space, -50 - 50j, 250 + 150j)
    circle(space, 0)
    circle(space, 120)
    assert lengths(sketch(document)) == pytest.approx(FOUR_LENGTHS)


def test_an_eccentric_disc_is_a_link_from_its_bore_to_its_centre():
    document = ezdxf.new(units=4)
    space = document.modelspace()
    space.add_circle((0, 0), 5)
    space.add_circle((0, 4), 14)
    in_lines_and_arcs(space, 4j, 90 + 4j, 18)
    space.add_circle((0, 4), 14)
    circle(space, 90 + 4j)
    imported = sketch(document)
    assert lengths(imported) == pytest.approx([4, 90])
    assert len(imported.points) == 3


def test_blocks_are_parts_with_their_names_and_holes_a_little_apart_are_one():
    document = ezdxf.new(units=4)
    for name, (a, b) in zip(("Frame", "Crank", "Main rod", "Rocker"), FOUR_BAR, strict=True):
        block = document.blocks.new(name)
        as_a_bar(block, 0j, complex(abs(b - a)), 8)
        circle(block, 0)
        circle(block, abs(b - a))
        turn = {"rotation": math.degrees(cmath.phase(b - a))}
        document.modelspace().add_blockref(name, xy(a + (0.05 if name == "Rocker" else 0)), turn)
    imported = sketch(document)
    assert set(imported.links) == {"frame", "crank", "main_rod", "rocker"}
    assert lengths(imported) == pytest.approx(FOUR_LENGTHS, abs=0.051)
    assert "Holes up to 0.0500 mm apart" in notes_of(imported)


def test_a_sketch_in_lines_stays_one_with_pin_circles_a_wheel_and_a_border():
    document = drawn()
    space = document.modelspace()
    for centre in (0, 9 + 12j, -8 + 38j, -32 + 25j):
        space.add_circle(xy(centre), 1)
    space.add_circle((0, 0), 20)
    add_rectangle(space, -100 - 100j, 200 + 110j)
    assert holds(sketch(document))


def test_a_sketch_in_lines_stays_one_with_compass_circles_and_holes_in_its_coupler():
    document = drawn()
    space = document.modelspace()
    for centre, radius in ((0, 15), (9 + 12j, 31), (-32 + 25j, 60), (5 + 35j, 1), (8 + 40j, 1)):
        space.add_circle(xy(centre), radius)
    assert holds(sketch(document))


def test_plates_with_open_outlines_are_pointed_out():
    document = plates(FOUR_BAR)
    for line in document.modelspace().query("LINE")[::2]:
        line.destroy()
    assert "close their outlines" in notes_of(sketch(document))


def test_a_full_sheet_asks_for_a_pick_and_gives_only_what_is_picked():
    links = [(-25j * row, -25j * row + 30 + row) for row in range(70)]
    document = plates(links, in_a_bulged_polyline)
    space = document.modelspace()
    add_rectangle(space, -20 - 1800j, 200 + 20j)
    add_rectangle(space, 10 - 2j, 20 + 2j)
    space.add_text("Feed crank").set_placement((8, 4))
    with pytest.raises(InputError, match="Pick only the parts"):
        sketch(document)
    imported = sketch(document, parts=(1, 41))
    assert lengths(imported) == pytest.approx([30, 70])
    assert list(imported.links) == ["frame", "feed_crank", "part41"]
    assert "parts (68)" in notes_of(imported)


def test_joined_plates_keep_their_lengths_in_both_assemblies():
    sides = set()
    for pose in range(6):
        imported = sketch(LAID_APART.read_bytes(), frame=4, joins=JOINS, pose=pose)
        assert lengths(imported) == pytest.approx([30, 82, 97, 120], abs=1e-7)
        assert [imported.points[point] for point in imported.links["frame"]] == [0, 120]
        pin, knee = (imported.points[point] for point in imported.links["part2"])
        sides.add(((knee - pin) / (120 - pin)).imag > 0)
    assert sides == {False, True}


def test_a_drawing_and_the_choices_outlast_a_reload():
    drawing = drawing_in((DRAWINGS / "plates-assembled.dxf").read_bytes())
    choices = Choices(parts=(1, 2, 3, 4), frame=4, joins=JOINS)
    text = json.dumps([stored.drawing_to_stored(drawing), stored.choices_to_stored(choices)])
    stored_drawing, stored_choices = json.loads(text)
    assert stored.drawing_from_stored(stored_drawing) == drawing
    assert stored.choices_from_stored(stored_choices) == choices


def test_a_part_that_is_turned_over_changes_hands():
    document = ezdxf.new(units=4)
    space = document.modelspace()
    space.add_lwpolyline([(-10, -10), (70, -10), (5, 55)], close=True)
    for centre in (0, 10 + 30j, 40):
        circle(space, centre)
    for flipped, shape in (((), 0.25 + 0.75j), ((1,), 0.25 - 0.75j)):
        first, apex, last = sketch(document, flipped=flipped).points.values()
        assert (apex - first) / (last - first) == pytest.approx(shape)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"joins": (("4a", "3a"), ("3b", "1a"), ("1b", "4b"))}, "cannot be put together"),
        ({"joins": (("4a", "3a"), ("3a", "4b"))}, "two holes of part 4"),
        ({"joins": (("4a", "3c"),)}, "no hole '3c'"),
        ({"parts": (1, 9)}, "no part 9"),
        ({"parts": (1, 2), "frame": 4}, "no part 4"),
        ({"parts": ()}, "No part is picked"),
    ],
)
def test_a_pick_or_a_join_that_cannot_be_is_refused(choices, message):
    with pytest.raises(InputError, match=message):
        sketch(LAID_APART.read_bytes(), **choices)


def test_the_command_prints_the_start_of_a_machine_that_turns(cyclogram):
    joins = [f"--join={first}={second}" for first, second in JOINS]
    code, text, notes = cyclogram("machines", "--sketch", LAID_APART, "--frame", 4, *joins)
    assert code == 0
    assert "Part 3: 30.00 mm, with 3a at (0, 25) and 3b at (30, 25)." in notes
    content = tomllib.loads(text)
    assert len(content["points"]) == 4
    assert sorted(content["lengths"].values()) == [30, 82, 97]
    text += '[[drivers]]\nlink = "part3"\n[[channels]]\nname = "rocker"\nlink = "part1"\n'

    def rocker_angle(reach):  # by the law of cosines, with the crank and the rod in line
        return math.degrees(math.acos((120**2 + 82**2 - reach**2) / (2 * 120 * 82)))

    swing = Result(machine_from(text), {}).figures["rocker_swing_deg"]
    assert swing == pytest.approx(rocker_angle(97 + 30) - rocker_angle(97 - 30), rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--sketch", "none.dxf"], "Cannot read none.dxf"),
        (["--sketch", __file__], "not a DXF file"),
        (["--sketch", LAID_APART, "--join", "1a"], "such as 1a=2b"),
        (["--sketch", LAID_APART, "--parts", "rod"], "such as 1,2,3"),
        (["--sketch", LAID_APART, "--layers", "cut"], "no layer 'cut'"),
        (["--parts", "1"], "need --sketch"),
    ],
)
def test_the_command_refuses_bad_input_in_words(cyclogram, arguments, message):
    code, text, notes = cyclogram("machines", *arguments)
    assert (code, text) == (2, "")
    assert message in notes
