"""DXF files with a fault or an unusual spelling: read rightly and told of, or refused."""

import pickle
import re
from pathlib import Path

import ezdxf
import pytest
from ezdxf.enums import TextEntityAlignment

from kinematics.cad_import.dxf import drawing_in
from kinematics.cad_import.links import Choices, sketch_of
from kinematics.errors import InputError
from tests.cad_import.test_dxf import PIN, SHAFT, draw, drawn, holds, notes_of, saved, xy

DRAWINGS = Path(__file__).parent / "drawings"
PINS = [0, 12.9, 55.75 + 38.6j, 60.8]
PLAIN = (DRAWINGS / "decimal-comma.dxf").read_text(encoding="ascii").replace(",", ".").encode()


def sketch(source, **choices):
    data = source if isinstance(source, bytes) else saved(source)
    return sketch_of(drawing_in(data), Choices(**choices))


def is_the_four_bar(imported):
    places = {
        name: [imported.points[point] for point in held] for name, held in imported.links.items()
    }
    assert len(imported.points) == 4
    assert places == {
        "frame": pytest.approx([PINS[0], PINS[3]]),
        "crank": pytest.approx(PINS[:2]),
        "rod": pytest.approx(PINS[1:3]),
        "rocker": pytest.approx(PINS[2:]),
    }
    return True


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("decimal-comma", "decimal commas"),
        ("note-with-line-break", "line break"),
        ("straight-splines", "60.80 × 38.60 mm"),
        ("on-a-layout", "layout 'Layout1'"),
        ("spline-fit-polyline", "Curved lines (1)"),
    ],
)
def test_the_reported_drawings_give_their_four_pins(name, note):
    imported = sketch((DRAWINGS / f"{name}.dxf").read_bytes())
    assert is_the_four_bar(imported)
    assert note in notes_of(imported)


@pytest.mark.parametrize("spelling", [b"12,9", b"1,29E+01", b" +12,90", b"1.29D+01", b",129e2"])
def test_a_number_keeps_its_decimals_however_it_is_spelt(spelling):
    assert is_the_four_bar(sketch(PLAIN.replace(b"12.9", spelling)))


def test_a_typographic_minus_and_commas_throughout_a_whole_file():
    data = re.sub(rb"(?m)^(-?\d+)\.(\d+(e.\d+)?)$", rb"\1,\2", saved(drawn()))
    assert holds(sketch(data.replace(b"\n-32,0", "\n−32,0".encode())))


@pytest.mark.parametrize("spelling", ["12.9mm", "1.012,9", "12 9", "12_9", "nan", "", "12,900"])
def test_a_doubtful_number_is_refused_with_its_line(spelling):
    with pytest.raises(InputError, match=f"Line 14 of the file has '{re.escape(spelling)}'"):
        sketch(PLAIN.replace(b"12.9", spelling.encode()))


@pytest.mark.parametrize("lost", [b"21\n38.6\n", b"11\n55.75\n21\n38.6\n"])
def test_a_line_without_a_coordinate_does_not_end_at_the_origin(lost):
    with pytest.raises(InputError, match="line 18 of the file lacks a coordinate"):
        sketch(PLAIN.replace(lost, b"", 1))


@pytest.mark.parametrize("note", [b"Lever\n", b"Take-up\nlever\nno. 2", b"Sheet\n2", b"\n\nA\n0"])
def test_a_note_of_several_lines_swallows_no_link(note):
    text = b"0\nTEXT\n10\n500\n20\n0\n1\n" + note + b"\n0\nLINE\n8\nrod"
    imported = sketch(PLAIN.replace(b"0\nLINE\n8\nrod", text))
    assert is_the_four_bar(imported)
    assert "line break" in notes_of(imported)


@pytest.mark.parametrize(
    ("added", "told"),
    [
        (b"0\nINSERT\n2\nlost\n10\n0\n20\n0\n", "a block that the file does not hold"),
        (b"0\nENDSEC\n0\nLINE\n10\n0\n20\n0\n11\n5\n21\n9\n", "Dropped as damaged: lines (1)"),
        (b"0\nPOLYLINE\n66\n1\n0\nSEQEND\n", "other items (1)"),
        (b"0\nTEXT\n10\n0\n20\n0\n40\n1.#INF\n1\nNote\n", "A number could not be read"),
        (b"0\nTEXT\n6\nDASHED\n10\n0\n20\n0\n1\nNote\n", "A line type is missing"),
        (b"0\nTEXT\n62\n999\n10\n0\n20\n0\n1\nNote\n", "A fault was found in the file"),
        (b"0\nENDSEC\n0\nEOF\n0\nLINE\n", "goes on after its end mark"),
        (b"0\nLINE\n67\n1\n10\n0\n20\n0\n11\n5\n21\n9\n", "items on layouts (1)"),
    ],
)
def test_whatever_is_repaired_or_dropped_is_told(added, told):
    imported = sketch(PLAIN.replace(b"0\nENDSEC", added + b"0\nENDSEC"))
    assert is_the_four_bar(imported)
    assert told in notes_of(imported)


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_sound_file_needs_no_repair_and_its_drawing_can_be_pickled(version, form):
    drawing = drawing_in(saved(drawn(0, version), form))
    assert drawing.notes == ()
    assert pickle.loads(pickle.dumps(drawing)) == drawing


def test_the_fullest_layout_is_read_if_the_model_is_empty():
    document = ezdxf.new(units=4)
    document.layout("Layout1").add_line((0, 0), (5, 5))
    draw(document.layouts.new("Sheet 2"))
    imported = sketch(document)
    assert holds(imported)
    assert "'Sheet 2'" in notes_of(imported)
    assert "items on layouts (1)" in notes_of(imported)


def test_justified_text_names_the_point_at_its_alignment_point():
    document = drawn()
    space = document.modelspace()
    text = space.add_text("P").set_placement(xy(PIN + 1), align=TextEntityAlignment.MIDDLE_CENTER)
    text.dxf.insert = xy(SHAFT)  # as programs leave it that do not measure their lettering
    assert sketch(document).points["P"] == PIN


@pytest.mark.parametrize(
    "add_rod",
    [
        lambda space: space.add_lwpolyline([(0, 10, 0.4), (40, 10, 0)], "xyb"),
        lambda space: space.add_polyline2d([(0, 10, -0.4), (40, 10, 0)], "xyb"),
        lambda space: space.add_spline([(0, 10), (15, 25), (40, 10)]),
        lambda space: space.add_arc((20, 10), 20, 0, 180),
        lambda space: space.add_ellipse((20, 10), (20, 0), 0.5, 0, 3.141592653589793),
    ],
)
def test_a_curved_rod_is_a_link_between_its_ends_and_that_is_told(add_rod):
    document = ezdxf.new(units=4)
    space = document.modelspace()
    space.add_line((0, 0), (0, 10))
    space.add_line((40, 10), (45, -9))
    add_rod(space)
    space.add_arc((0, 0), 5, 0, 90)  # marks an angle
    space.add_lwpolyline([(-1, 0, 1), (1, 0, 1)], "xyb", close=True)  # marks a pin
    imported = sketch(document)
    places = sorted(imported.points.values(), key=abs)
    assert places == pytest.approx([0, 10j, 40 + 10j, 45 - 9j])
    assert len(imported.links) == 4
    for told in ("Curved lines (1)", "arcs (1)", "circles (1)"):
        assert told in notes_of(imported)
