"""DXF sketches: what becomes a link and a pin, and what is left out or refused."""

import cmath
import io
import random

import ezdxf
import pytest

from kinematics.cad_import.dxf import MAX_BYTES, is_dxf, read_dxf
from kinematics.cad_import.links import Choices, sketch_of
from kinematics.errors import InputError

# A crank-rocker whose coupler carries a point.
SHAFT, PIN, KNEE, PIVOT, EYE = 0j, 9 + 12j, -8 + 38j, -32 + 25j, 20 + 58j
LINKS = [(SHAFT, PIN), (PIN, KNEE, EYE), (PIVOT, KNEE)]


def xy(place):
    return place.real, place.imag


def draw(space, scale=1, **style):
    for corners in LINKS:
        corners = [xy(corner * scale) for corner in corners]
        if len(corners) == 2:
            space.add_line(*corners, dxfattribs=style)
        else:
            space.add_polyline2d(corners, close=True, dxfattribs=style)


def drawn(units=4, version="R2010", scale=1):
    document = ezdxf.new(version, units=units)
    draw(document.modelspace(), scale)
    return document


def saved(document, form="asc"):
    stream = io.StringIO() if form == "asc" else io.BytesIO()
    document.write(stream, form)
    return document.encode(stream.getvalue()) if form == "asc" else stream.getvalue()


def sketch(source, **choices):
    data = source if isinstance(source, bytes) else saved(source)
    return sketch_of(read_dxf(data), Choices(**choices))


def holds(imported, links=LINKS, within=1e-6):
    """Whether these are its moving links, with each shared end one point."""
    moving = [
        [imported.points[point] for point in held] for held in list(imported.links.values())[1:]
    ]
    assert moving == [pytest.approx(list(corners), abs=within) for corners in links]
    assert len(imported.points) == len({corner for corners in links for corner in corners})
    return True


def notes_of(imported):
    return " ".join(imported.notes)


@pytest.mark.parametrize(
    "resave",
    [
        lambda data: data,
        lambda data: data.replace(b"\n", b"\r\n") + b"\r\n\x1a",
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: data.replace(b"\n", b" \n"),
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: data.decode().encode("utf-16"),
        lambda data: saved(drawn(), "bin"),
        lambda data: saved(drawn(0, "R12")),
    ],
)
def test_lines_are_links_and_shared_ends_are_pins(resave):
    data = resave(saved(drawn()))
    assert is_dxf(data, "no ending")
    assert holds(sketch(data))


@pytest.mark.parametrize(("units", "mm"), [(1, 25.4), (5, 10), (6, 1000)])
def test_the_unit_comes_from_the_file(units, mm):
    imported = sketch(drawn(units, scale=1 / mm))
    assert holds(imported)
    assert "52.00 × 58.00 mm" in notes_of(imported)


def test_a_missing_or_absurd_unit_is_taken_as_mm_and_the_user_may_overrule_it():
    assert "names no unit" in notes_of(sketch(drawn(0)))
    assert holds(metres := sketch(drawn(6))) and "read in mm" in notes_of(metres)
    assert holds(sketch(drawn(1), unit="mm"))
    with pytest.raises(InputError, match="52000 × 58000 mm"):
        sketch(drawn(), unit="m")


def test_near_ends_are_joined_and_a_wider_gap_is_pointed_out():
    for gap, points, note in ((0.2, 5, "0.200 mm apart were joined"), (1.2, 6, "drag one onto")):
        document = drawn()
        document.modelspace()[2].dxf.end = xy(KNEE + gap)
        imported = sketch(document)
        assert len(imported.points) == points
        assert note in notes_of(imported)


def test_a_small_eccentric_of_a_large_machine_is_no_gap():
    document = ezdxf.new(units=4)
    links = [(0, 0.6 + 0.6j), (0.6 + 0.6j, 300 + 200j), (300 + 200j, 350 + 0j)]
    for start, end in links:
        document.modelspace().add_line(xy(start), xy(end))
    assert holds(sketch(document), links)


def test_blocks_are_placed_turned_scaled_and_mirrored():
    document = ezdxf.new(units=4)
    draw(document.blocks.new("inner"))
    document.blocks.new("outer").add_blockref("inner", (5, 0), {"xscale": -2, "yscale": 2})
    document.modelspace().add_blockref("outer", (0, 7), {"rotation": 30})
    turn = cmath.rect(1, cmath.pi / 6)
    placed = [[7j + turn * (5 - 2 * corner.conjugate()) for corner in corners] for corners in LINKS]
    assert holds(sketch(document), placed)


def test_a_polyline_drawn_from_behind_and_a_sketch_in_an_upright_plane():
    document = ezdxf.new(units=4)
    behind = {"extrusion": (0, 0, -1)}
    document.modelspace().add_lwpolyline([(1, 2), (30, 40)], dxfattribs=behind)
    assert holds(sketch(document), [(-1 + 2j, -30 + 40j)])
    document = ezdxf.new(units=4)
    document.modelspace().add_line((1, 5, 2), (30, 5, 40))
    assert holds(sketch(document), [(1 + 2j, 30 + 40j)])


@pytest.mark.parametrize("in_lines", [False, True])
def test_a_whole_sheet_gives_only_its_mechanism(in_lines):
    document = drawn()
    space = document.modelspace()
    border = [(-100, -100), (200, -100), (200, 110), (-100, 110)]
    for corners in (border, [(60, -100), (60, -60), (200, -60)], [(120, -100), (120, -60)]):
        line = space.add_lwpolyline(corners, close=corners is border)
        if in_lines:
            line.explode()
    space.add_circle(xy(SHAFT), 3)
    space.add_linear_dim((0, -20), xy(SHAFT), xy(PIVOT)).render()
    space.add_line(xy(PIN), xy(SHAFT))
    space.add_line((3, 3), (3, 3))
    document.linetypes.add("CENTER", [2, 1.25, -0.25, 0.25, -0.25])
    space.add_line((-40, 0), (40, 0), dxfattribs={"linetype": "CENTER"})
    document.layers.add("old").off()
    draw(space, 1.1, layer="old")
    imported = sketch(document)
    assert holds(imported)
    for kind in ("circles (1)", "dimensions (1)", "twice (1)", "centre lines (1)", "border"):
        assert kind in notes_of(imported)


def test_layers_and_letters_give_names_and_fixed_points():
    document = drawn(version="R2000")
    document.encoding = "cp1251"
    space = document.modelspace()
    space[0].dxf.layer = "Кривошип"
    space.add_line(xy(SHAFT), xy(PIVOT), dxfattribs={"layer": "Frame"})
    space.add_text("O1").set_placement(xy(SHAFT + 2))
    space.add_mtext("Б", {"insert": xy(PIN + 2j)})
    space.add_text("Drawn by").set_placement(xy(KNEE))
    imported = sketch(document)
    assert imported.links["кривошип"] == ["O1", "Б"]
    assert sketch(saved(document).decode("cp1251").encode("utf-16")) == imported
    assert [imported.points[point] for point in imported.links["frame"]] == [SHAFT, PIVOT]
    assert holds(sketch(document, layers=("0",)), LINKS[1:])


def test_an_end_on_another_line_is_pinned_unless_the_links_only_overlap():
    document = ezdxf.new(units=4)
    # A crank at its dead centre lies along its rod. The third line ends on the rod's middle.
    for start, end in [(0, 15j), (15j, -33j), (-20j, 30 - 10j)]:
        document.modelspace().add_line(xy(start), xy(end))
    assert holds(sketch(document), [(0, 15j), (15j, -33j, -20j), (-20j, 30 - 10j)])


def test_one_polyline_may_be_several_links_and_a_far_sketch_comes_home():
    document = ezdxf.new(units=4)
    chain = SHAFT, PIN, KNEE, PIVOT
    document.modelspace().add_lwpolyline([xy(corner + 5e5 + 2e6j) for corner in chain])
    assert holds(sketch(document), [chain])
    assert holds(sketch(document, split=True), [chain[:2], chain[1:3], chain[2:]])


def nested(copies, depth):
    document = ezdxf.new()
    draw(document.blocks.new("b0"))
    for level in range(depth):
        block = document.blocks.new(f"b{level + 1}")
        for copy in range(copies):
            block.add_blockref(f"b{level}", (copy * 70, level))
    document.modelspace().add_blockref(f"b{depth}", (0, 0))
    return saved(document)


def only_a_circle():
    document = ezdxf.new()
    document.modelspace().add_circle((0, 0), 5)
    return saved(document)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "not a DXF"),
        (lambda: b"\x89PNG\r\n" + bytes(range(256)), "not a DXF"),
        (lambda: b"AC1032\0\0\0", "DWG"),
        (lambda: saved(drawn()).partition(b"POLYLINE")[0], "cut short"),
        (lambda: b" " * (MAX_BYTES + 1), "at most 2 MB"),
        (lambda: saved(drawn()).replace(b"\n-32.0\n", b"\n1e300\n"), "no proper ends"),
        (only_a_circle, "no lines, only circles"),
        (lambda: nested(30, 1), "91 links and 150 points"),
        (lambda: nested(10, 9), "more than 30,000 items"),
        (lambda: nested(1, 20), "more than 12 deep"),
    ],
)
def test_what_cannot_be_a_sketch_is_refused_in_words(make, message):
    with pytest.raises(InputError, match=message):
        sketch(make())


def test_a_damaged_file_gives_a_sketch_or_a_sentence():
    lines, generator, outcomes = saved(drawn(0, "R12")).splitlines(), random.Random(1), set()
    for _ in range(40):
        damaged = list(lines)
        at = generator.randrange(lines.index(b"ENTITIES"), len(lines))
        damaged[at : at + 1] = generator.choice([[], [b"nan"], [b"-1"], [b"x"], [b"0", b"INSERT"]])
        try:
            outcomes.add(type(sketch(b"\n".join(damaged))).__name__)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"Sketch", "refused"}
