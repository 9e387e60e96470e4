"""Tracing over a photograph, and what the autosave keeps of a draft."""

import cmath
import json
from io import BytesIO

import pytest
from PIL import Image

from kinematics.cad_import.links import Choices
from kinematics.editor.draft import MachineDraft
from kinematics.editor.snapshot import join_snapshots, split_snapshots
from kinematics.errors import InputError
from tests.cad_import.test_dxf import drawn, saved
from tests.editor.test_draft import enter, figures, opened, swing

PINS = {"O": 0, "A": 30j, "B": 88 + 66j, "C": 120}


def photo():
    """With a note in it that must never be served."""
    file = BytesIO()
    Image.new("RGB", (800, 600), "white").save(file, "JPEG", comment=b"<script>")
    return file.getvalue() + b"<script>"


def click(draft, pin):
    """The machine is shown at 4 pixels to the mm, and tilted by 0.1 rad."""
    return draft.state.backdrop.place_of(150 - 450j + PINS[pin] * cmath.rect(4, 0.1))


def traced():
    draft = MachineDraft()
    draft.open_photo(photo())
    draft.mark_known_distance(click(draft, "O"), click(draft, "C"))
    draft.scale_photo(120, 0)
    draft.draw_link(click(draft, "O"), click(draft, "A"))
    draft.draw_link("B", click(draft, "B"))
    draft.draw_link("C", click(draft, "C"))
    return draft


def test_a_tilted_photograph_is_traced_to_scale_and_scaled_again():
    draft = traced()
    assert list(draft.picture.points.values()) == pytest.approx(list(PINS.values()), abs=1e-6)
    assert b"script" not in draft.state.backdrop.jpeg
    assert "the points have moved with it" in draft.scale_photo(240, 0)
    assert draft.picture.points["C"] == pytest.approx(2 * PINS["B"], abs=1e-5)
    for pivot in "AD":
        draft.toggle_fixed(pivot)
    enter(draft, "drivers", moves="link link1")
    enter(draft, "channels", reads="link link3")
    expected = swing(30, abs(PINS["B"] - 30j), abs(PINS["B"] - 120), 120)
    assert figures(draft)["link3_swing_deg"] == pytest.approx(expected, rel=1e-5)


def test_nothing_is_traced_before_the_picture_has_a_scale():
    draft = MachineDraft()
    draft.open_photo(photo())
    with pytest.raises(InputError, match="no scale yet"):
        draft.draw_link(0j, 20j)
    with pytest.raises(InputError, match="First click both ends"):
        draft.scale_photo(120)
    with pytest.raises(InputError, match="too close together"):
        draft.mark_known_distance(0j, 1j)
    with pytest.raises(InputError, match="not a JPEG, PNG or WebP"):
        draft.set_photo(b"<svg xmlns='http://www.w3.org/2000/svg'/>")
    assert "no scale yet" in draft.question and not draft.undos


def test_a_picture_behind_a_machine_is_laid_on_its_first_pivot_and_moves_no_point():
    draft = opened("crank-rocker")
    text = draft.text
    draft.set_photo(photo())
    draft.mark_known_distance(click(draft, "O"), click(draft, "C"))
    assert "stay where they were" in draft.scale_photo(120, 0)
    assert click(draft, "B") == pytest.approx(PINS["B"]) and draft.text == text


def test_a_zoomed_view_stays_until_all_is_shown():
    draft = traced()
    whole = draft.picture.view
    draft.zoom_in(30j)
    draft.add_point(31j)
    assert draft.picture.view == whole._replace(centre=30j, scale=2 * whole.scale)
    draft.show_all()
    assert draft.picture.view == whole


def test_the_autosave_keeps_pictures_sketches_and_guesses_and_each_large_thing_once():
    draft = traced()
    enter(draft, "links", name="rod", points="C, N")
    draft.open_file(saved(drawn()), "lever.dxf")
    draft.read_sketch(draft.state.imported._replace(choices=Choices("cm", ("0",))))
    states = [*draft.undos, draft.state]
    rows, blobs = split_snapshots(states)
    assert join_snapshots(json.loads(json.dumps(rows)), blobs.get) == states
    assert len(blobs) == 2 and any(state.guesses for state in states)
    assert join_snapshots([["text", "sley", "a", 2]], blobs.get)[0].based_on == ("a", 2)
