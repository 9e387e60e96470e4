"""The letters and the zoom of a drawing, and the frames of a drag."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

from kinematics import analyse
from kinematics.errors import InputError
from kinematics.machines import all_machines, machine_named
from kinematics.model.machine import scene_of
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.drawing import BESIDE_PX, beside_diagram, draw
from kinematics.plots.focus import adjusted_points
from kinematics.plots.sketch import gauge_sketch
from kinematics.plots.zooming import NO_ZOOM, Zoom, zoom_of
from kinematics.server.frames import make_frame

PIVOTS = {"O1", "O2", "O3", "O4", "O5", "O6", "O7", "C"}


@pytest.fixture(scope="module")
def feed():
    return analyse("feed")


def letters(svg, weight=None):
    texts = ElementTree.fromstring(svg).findall("{*}g/{*}text")
    return {text.text for text in texts if weight in (None, text.get("font-weight"))}


def ringed_places(svg):
    groups = ElementTree.fromstring(svg).findall("{*}g/{*}circle[@r='6']/..")
    pairs = (group.get("transform").removeprefix("translate(")[:-1].split(",") for group in groups)
    return [complex(float(x), float(y)) for x, y in pairs]


def frame_of(machine, **request):
    head, doubles = make_frame(machine_named(machine), request).split(b"\n", 1)

    def unpack(entry):
        return np.frombuffer(doubles[slice(*entry["doubles"])]) if "doubles" in entry else entry

    return json.loads(head, object_hook=unpack)


@pytest.mark.parametrize(
    ("setting", "points"),
    [
        ("regulator_deg", {"C"}),
        ("ab_mm", {"A", "B"}),
        ("advance_phase_deg", {"O1", "A"}),
        ("top_lift_phase_deg", {"O5", "W"}),
        ("slot_angle_deg", {"K", "H"}),
        ("o6_x_mm", {"O6"}),
        ("speed_rpm", set()),
    ],
)
def test_a_setting_has_the_points_of_its_part(setting, points):
    assert adjusted_points(machine_named("feed"), setting) == points


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_every_setting_names_only_points_of_the_linkage(machine):
    points = set(analyse(machine.name).run.mechanism.holder) if machine.linkage else set()
    assert all(adjusted_points(machine, name) <= points for name in machine.settings)


def test_a_crowded_machine_letters_its_pivots_and_the_part_in_hand(feed):
    scene = scene_of(feed.run)
    assert letters(beside_diagram(scene, 0, 0)) == PIVOTS
    svg = frame_of("feed", drawing=0, adjusting="ab_mm")["drawing"]
    assert letters(svg) == PIVOTS | {"A", "B"} and letters(svg, "bold") == {"A", "B"}
    assert "T2" in letters(gauge_sketch(feed, feed.machine.channel("top_x")).svg, "bold")
    assert letters(draw(scene)) > PIVOTS | set("ABDFGHKLMNPQRSUWZ")  # a report cannot be zoomed
    assert letters(beside_diagram(scene_of(analyse("winder").run), 0, 0)) >= set("OBCMK")


def test_a_zoom_magnifies_about_its_place_and_brings_the_letters_back(feed):
    scene = scene_of(feed.run)
    (before,) = ringed_places(beside_diagram(scene, 0, 0, focus=["O2"]))
    width, height = BESIDE_PX
    svg = beside_diagram(scene, 0, 0, Zoom(4, 0.1, 0.35), ["O2"])
    (after,) = ringed_places(svg)
    assert after == pytest.approx(4 * (before - complex(0.1 * width, 0.35 * height)), abs=0.4)
    assert letters(svg) >= {"B", "D", "F", "F1", "V2"} and "O7" not in letters(svg)


@pytest.mark.parametrize(
    "given", [[0, 0, 0], [10**400, 0, 0], [2, float("nan"), 0], [2, "0", 0], 2]
)
def test_a_zoom_that_makes_no_sense_shows_the_whole(given):
    assert zoom_of(given) == NO_ZOOM


def test_the_feeds_frame_has_the_curves_and_the_jumps_of_the_page():
    settings = {"regulator_deg": 11}
    fine = analyse("feed", settings, steps=1440)  # whose rows are not among the figures' samples
    traces = frame_of("feed", settings=settings, curves=["top_y"])["traces"]
    for trace, expected in zip(traces, cycle_diagram(fine, ["top_y"]).data, strict=True):
        rows = np.abs(expected.x[:, None] - trace["x"]).argmin(axis=0)
        assert trace["x"] == pytest.approx(expected.x[rows], abs=1e-9)
        assert trace["y"] == pytest.approx(expected.y[rows], abs=1e-6)
        assert len(trace["x"]) - 180 == len(expected.x) - 1440
    assert len(traces[1]["x"]) > 180  # the velocity jumps


def test_the_drive_torque_has_a_view_that_follows_a_drag():
    frame = frame_of("compensator", settings={"crank_mm": 7}, view="Drive torque")
    (torque,) = (trace["y"] for trace in frame["traces"])
    assert torque.mean() == pytest.approx(0, abs=1e-9)  # nothing is lost in a turn
    assert f"reaches {np.abs(torque).max():.2f}"[:-1] in frame["answer"]
    assert f"steady torque of {np.sqrt(np.mean(torque**2)):.3f} N·m" in frame["answer"]
    with pytest.raises(InputError, match="'Loads'"):
        frame_of("compensator", view="Loads")


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_a_drag_draws_the_pose_that_the_page_does(machine):
    def corners(svg):
        lines = ElementTree.fromstring(svg).findall("{*}polyline[@stroke-width='3.5']")
        text = " ".join(line.get("points") for line in lines)
        return np.array(text.replace(",", " ").split(), dtype=float)

    on_page = beside_diagram(scene_of(analyse(machine.name).run), 0, pose=70)
    dragged = frame_of(machine.name, drawing=0, angle=280)["drawing"]
    assert corners(dragged) == pytest.approx(corners(on_page), abs=0.5)
