"""The feed's and the sewing head's own views, as a fitter uses them."""

import re
from io import StringIO

import ezdxf


def test_a_fitter_reads_the_feeds_timing_and_creep(visit):
    user = visit("feed?needle_phase_deg=20")
    assert user.figure("Needle margin") == "-6.00°"
    user.view("Timing", "Feed")
    assert "6.00° too early" in user.text
    assert "6.00° short" in user.text
    user.subview("Mismatch")
    assert user.figure("Velocity mismatch") == "0.533 mm/rad"
    user.subview("Dogs")
    assert "lets go 178.7°" in user.text
    user.type("Bottom dog raise (mm), exact value", "-2")
    assert "The bottom dog never grips" in user.text


def test_a_fitter_times_the_head_and_takes_its_cams(visit):
    user = visit("stitcher?hold_deg=100")
    user.view("Timing")
    assert "The head is out of time" in user.text
    assert "10.0° short" in user.text
    user.subview("Laws")
    user.choose("Law going down", "Polydyne")
    assert "Polydyne (set)" in user.text
    user.subview("Cams")
    name, content = user.download("Download cam DXF")
    shapes = ezdxf.read(StringIO(content.decode())).modelspace()
    assert name.endswith(".dxf")
    assert [(shape.dxf.layer, shape.closed) for shape in shapes] == [
        ("lower", True),
        ("lift", True),
    ]
    user.page.set_viewport_size({"width": 1366, "height": 1100})  # a scroll would shut the list
    user.choose("Cam discs", "One, between")
    user.type(re.compile("^Down"), "72")
    assert "Hold angle: 108°" in user.text and "Law going up: Polydyne" in user.text
    assert "One disc serves both rollers" in user.text
