"""Charts, figures and frames as a plant counts, against the machine solved at those angles."""

import json

import numpy as np
import pytest

from kinematics import analyse
from kinematics.errors import InputError
from kinematics.machines import all_machines, machine_named
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Phase
from kinematics.model.result import Result
from kinematics.plots.cycle import cycle_diagram, stacked
from kinematics.plots.headline import headline
from kinematics.plots.packing import packed
from kinematics.plots.plant_angles import in_plant_angles
from kinematics.plots.style import line
from kinematics.plots.timing import Margin, timing_chart
from kinematics.plots.views import views_of
from kinematics.server.frames import make_frame

HANDWHEELS = [Handwheel(90), Handwheel(152.7, -1), Handwheel(0, -1), Handwheel(-30)]


@pytest.mark.parametrize("handwheel", HANDWHEELS)
def test_the_diagram_shows_the_machine_at_the_plants_angles(handwheel):
    result = analyse("winder")
    traces = in_plant_angles(cycle_diagram(result, ["eye"]), handwheel).data
    for order, trace in enumerate(traces):
        assert (trace.x[0], trace.x[-1]) == (0, 360) and np.all(np.diff(trace.x) > 0)
        shaft = np.radians(handwheel.zero_deg + handwheel.direction * trace.x)
        true = result.machine.channel("eye").fill(result.run.at(shaft[None]))[order]
        assert trace.y == pytest.approx(np.ravel(true), abs=1e-3 * np.ptp(true))


def test_the_standard_handwheel_changes_nothing_and_no_chart_is_turned_twice():
    diagram = cycle_diagram(analyse("winder"))
    assert in_plant_angles(diagram, Handwheel(360, 1, "Red mark")) is diagram
    turned = in_plant_angles(diagram, Handwheel(90))
    assert in_plant_angles(turned, Handwheel(90)) is turned


@pytest.mark.parametrize(
    ("handwheel", "spans", "label_deg"),
    [
        (Handwheel(90), {(320, 360), (0, 60)}, 10),
        (Handwheel(200, -1), {(50, 150)}, 100),
    ],
)
def test_bands_and_their_labels_move_with_the_curves(handwheel, spans, label_deg):
    chart = stacked([line([0, 360], [2, 2], "Limit", "red")], ["mm"], [Phase("Hold", 50, 150)])
    turned = in_plant_angles(chart, handwheel)
    assert {(shape.x0, shape.x1) for shape in turned.layout.shapes} == spans
    assert turned.layout.annotations[0].x == label_deg
    assert (min(turned.data[0].x), max(turned.data[0].x), set(turned.data[0].y)) == (0, 360, {2})


def test_an_outline_that_passes_the_new_zero_goes_on_at_the_other_end():
    box = line([50, 150, 150, 50], [0, 0, 1, 1], "Box", "red", fill="toself")
    x = in_plant_angles(stacked([box], ["mm"], []), Handwheel(90)).data[0].x
    np.testing.assert_array_equal(x, [-40, 60, 60, -40, np.nan, 320, 420, 420, 320])


@pytest.mark.parametrize(
    ("handwheel", "span", "gap"),
    [
        (Handwheel(40), "10.0° to 110.0°", [110, 130]),
        (Handwheel(200, -1), "150.0° to 50.0°", [30, 50]),
    ],
)
def test_a_timing_chart_writes_the_plants_angles(handwheel, span, gap):
    chart = timing_chart({"Hold": "#000000"}, [Phase("Hold", 50, 150)], [Margin("Gap", 150, 20)])
    turned = in_plant_angles(chart, handwheel)
    assert [note.text for note in turned.layout.annotations] == [span, "20.0° spare"]
    assert list(turned.data[-1].x) == gap


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_no_chart_of_a_machine_keeps_the_models_axis(machine):
    result = Result(machine, {})
    charts = [chart.draw(result, result) for view in views_of(machine) for chart in view.charts]
    for chart in charts:
        sent = packed(in_plant_angles(chart, Handwheel(152.7, -1))).split(b"\n")[0].decode()
        assert '"shaft angles"' not in sent and '"Shaft angle"' not in sent


def test_a_path_that_is_labelled_with_the_models_angles_says_so():
    feed = analyse("feed")
    paths = views_of(feed.machine)[0].charts[0].draw(feed, None)
    assert "the model's" in in_plant_angles(paths, Handwheel(90)).layout.annotations[-1].text


def test_only_places_in_the_turn_are_counted_anew():
    result = analyse("sinkers")
    names = ["dwell_start_deg", "dwell_deg"]
    start, dwell = headline(result, None, names, Handwheel(300, -1))
    assert start["text"] == f"{300 - result.figure('dwell_start_deg'):.1f}°"
    assert dwell == headline(result, None, names)[1]


def test_a_frame_of_a_drag_is_in_the_plants_angles():
    request = {"settings": {"offset_mm": 0}, "curves": ["eye"], "handwheel": [90, -1]}
    head, doubles = make_frame(machine_named("winder"), request).split(b"\n", 1)
    trace = json.loads(head)["traces"][0]
    x, y = (np.frombuffer(doubles[slice(*trace[axis]["doubles"])]) for axis in "xy")
    cycle = analyse("winder", {"offset_mm": 0}).cycle
    assert x[y.argmax()] % 360 == (90 - cycle["angle_deg"][cycle["eye_mm"].argmax()]) % 360


@pytest.mark.parametrize("handwheel", [[], [0], [0, 2], ["0", 1], [float("nan"), 1], [1e9, 1]])
def test_a_frame_refuses_what_is_no_handwheel(handwheel):
    with pytest.raises(InputError, match="handwheel must hold a zero"):
        make_frame(machine_named("winder"), {"handwheel": handwheel})
