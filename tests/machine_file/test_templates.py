"""The templates, against an independent solver, closed forms and the built-in twin."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import kinematics
from kinematics.machine_file import machine_from, pose_of, templates
from kinematics.machines import NAMES
from kinematics.model.checks import Status
from kinematics.model.machine import scene_of
from kinematics.plots.drawing import draw
from kinematics.plots.views import views_of
from tests.machine_file.files import result_of

SINKERS = Path(__file__).with_name("sinkers.toml")


def test_the_take_up_gives_the_values_of_an_independent_solver():
    cycle = result_of(templates()["take-up"], 8).cycle
    expected = {
        "eye_mm": [53.7268, 8.8523, 24.3226, 47.2993],
        "needle_mm": [-33, -45.5961, -63, -45.5961],
        "rocker_deg": [28.0269, -7.6107, -30.0897, -11.8381],
    }
    for name, values in expected.items():
        assert cycle[name][::2] == pytest.approx(values, abs=5e-5)


def test_measured_lengths_overrule_the_sketch_and_the_rest_stays():
    pose = pose_of(templates()["take-up"])
    sides = [abs(pose[a] - pose[b]) for a, b in ("AB", "BC", "BE", "AE", "AN")]
    assert sides == pytest.approx([25, 31, 35, abs(20 + 43j), 48])
    assert [pose[name] for name in "OCAN"] == pytest.approx([0, -32 + 25j, 15j, -33j])


@pytest.mark.parametrize(
    ("own", "built_in"),
    [
        ({}, {}),
        ({"crank2_phase_deg": 140, "o1_a1_mm": 5}, {"phase_2_deg": 140, "throw_1_mm": 5}),
    ],
)
def test_the_sinkers_as_a_file_give_the_built_in_curves(own, built_in):
    twin, original = kinematics.analyse(SINKERS, own), kinematics.analyse("sinkers", built_in)
    assert twin.cycle["sinker_mm"] - 126 == pytest.approx(original.cycle["sinker_mm"], abs=1e-7)
    for name in ("sinker_m_s", "sinker_m_s2"):
        assert twin.cycle[name] == pytest.approx(original.cycle[name], rel=1e-6, abs=1e-7)
    for name in ("dwell_deg", "dwell_start_deg", "sinker_stroke_mm"):
        assert twin.figures[name] == pytest.approx(original.figures[name], abs=1e-5)


def test_the_winders_traverse_as_a_file_gives_the_built_in_curves():
    twin, original = kinematics.solve(SINKERS.with_stem("winder")), kinematics.solve("winder")
    for name in ("eye_mm", "eye_m_s", "eye_m_s2"):
        assert twin[name] == pytest.approx(original[name], abs=1e-9)


# For each template: the settings that it and the built-in machine are changed by, and the channels.
TWINS = {
    "winder": (
        {"o_b_mm": 52, "b_c_mm": 170, "b_m_mm": 21, "c_guide_offset_mm": 15},
        {"crank_mm": 52, "rod_mm": 170, "pin_mm": 21, "offset_mm": 65},
        {"eye": 0, "guide": 0, "rod": -360},
    ),
    "sinkers": (
        {"crank2_phase_deg": 14, "crank3_phase_deg": -9, "o2_a2_mm": 5, "o3_a3_mm": 2},
        {"phase_2_deg": 14, "phase_3_deg": -9, "throw_2_mm": 5, "throw_3_mm": 2},
        {"sinker": 126},
    ),
    "compensator": (
        {"c_a_mm": 9, "c_y_mm": 75, "o_s_mm": 230, "g1_x_mm": 120},
        {"crank_mm": 9, "centres_mm": 75, "arm_mm": 230, "guide_1_x_mm": 120},
        {"path": 0, "bar_x": 0, "lever": 0},
    ),
}


@pytest.mark.parametrize("is_changed", [False, True])
@pytest.mark.parametrize("name", TWINS)
def test_a_template_of_a_built_in_machine_moves_as_that_does(name, is_changed):
    own, built_in, zeros = TWINS[name]
    twin = result_of(templates()[name], 720, **(own if is_changed else {}))
    original = kinematics.solve(name, built_in if is_changed else {})
    assert [channel.name for channel in twin.machine.channels] == list(zeros)
    for channel in twin.machine.channels:
        place, *rates = channel.names
        assert twin.cycle[place] - zeros[channel.name] == pytest.approx(original[place], abs=1e-5)
        for rate in rates:
            assert twin.cycle[rate] == pytest.approx(original[rate], rel=1e-5, abs=1e-6)


def test_the_lockstitch_is_the_tested_head_and_no_dial_is_put_on_its_thread():
    template = result_of(templates()["lockstitch"])
    tested = kinematics.analyse(SINKERS.with_stem("lockstitch")).figures
    assert {name: template.figures[name] for name in tested} == pytest.approx(tested)
    assert [part.name for part in template.machine.parts_to_gauge] == ["needle", "eye", "feed"]


def test_the_quick_return_has_the_stroke_and_times_of_its_closed_form():
    figures = result_of(templates()["quick-return"]).figures
    assert figures["ram_stroke_mm"] == pytest.approx(2 * 300 * 60 / 150)
    assert figures["work_deg"] == pytest.approx(180 + 2 * np.degrees(np.arcsin(60 / 150)), abs=0.01)


@pytest.mark.parametrize("name", templates())
def test_a_template_is_a_whole_machine(name):
    text = templates()[name]
    machine, result = machine_from(text), result_of(text)
    assert machine.name == (f"own-{name}" if name in NAMES else name)
    assert pickle.loads(pickle.dumps(machine.load))() is machine is machine_from(text, 0)
    assert "illustrative" in machine.provenance
    assert {
        setting.unit for setting in machine.settings.values() if setting.name.endswith("_mm")
    } == {"mm"}
    assert 4 <= len(machine.headline) <= 5
    missing = [name for name, value in result.figures.items() if value is None]
    assert missing == (["hook_swing_deg"] if name == "lockstitch" else [])  # a hook goes round
    assert all(
        check.status is Status.PASS for check in result.checks if check.name != "change_points"
    )
    assert ">_" not in draw(scene_of(result.run))
    for view in views_of(machine):
        assert view.answer(result)
        assert all(chart.draw(result, result).data for chart in view.charts)


def test_only_the_sleys_crank_and_arm_are_published():
    published = {
        (name, setting.name): setting.default
        for name, text in templates().items()
        for setting in machine_from(text).settings.values()
        if setting.published
    }
    assert published == pytest.approx({("sley", "o_a_mm"): 4 * 25.4, ("sley", "a_b_mm"): 12 * 25.4})
