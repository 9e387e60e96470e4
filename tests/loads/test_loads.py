"""The loads that users read: tables, peaks, speeds, checks and the view."""

import json

import numpy as np
import pytest

import kinematics
from kinematics.loads.declaration import loads_of
from kinematics.machines import machine_named
from kinematics.model.batch import Batch
from kinematics.model.settings import Number
from kinematics.plots.loads import answer, loads_view
from kinematics.plots.views import views_of
from kinematics.record.presets import presets_of

G = 9.80665
MACHINES = ["winder", "sinkers", "feed", "stitcher", "compensator"]
PULSE = "300*step(deg - 90.3)*step(200.7 - deg)"
FORCE = {
    "winder": "force_y_n",
    "sinkers": "force_x_n",
    "feed": "top_force_n",
    "stitcher": "former_force_n",
    "compensator": "force_x_n",
}


def figure(machine, name, **settings):
    return kinematics.analyse(machine, settings).figure(name)


def verdicts(machine, **settings):
    return {check.name: check for check in kinematics.analyse(machine, settings).checks}


@pytest.mark.parametrize("formula", ["0", PULSE, "deg + 200*sin(25*phi)"])
@pytest.mark.parametrize("machine", MACHINES)
def test_figures_agree_with_a_fine_table(machine, formula):
    result = kinematics.analyse(machine, {FORCE[machine]: formula}, steps=18_000)
    table = result.tables["loads"]
    for pair in loads_of(result.machine).pairs:
        column = table[f"{pair.name}_n"]
        assert result.figure(f"{pair.name}_peak_n") == pytest.approx(column.max(), 1e-3, 1e-9)
        row = round(result.figure(f"{pair.name}_peak_at_deg") * 50)
        beside = column[np.arange(row - 1, row + 2) % len(table)]
        assert beside.max() == pytest.approx(column.max(), 2e-3, 1e-9)
    torque = table["drive_torque_nm"]
    assert result.figure("peak_torque_nm") == pytest.approx(torque.abs().max(), 1e-3)
    assert result.figure("rms_torque_nm") == pytest.approx(np.sqrt((torque**2).mean()), 1e-3)


@pytest.mark.parametrize(
    ("machine", "settings"),
    [
        *((machine, {}) for machine in MACHINES),
        ("winder", {"speed_rpm": 0.001}),
        ("sinkers", {"speed_rpm": 100_000}),
        ("feed", {"foot_force_n": "5*sin(phi)"}),
        ("compensator", {"moment_nm": "-4*w"}),
        ("compensator", {"moment_nm": "-4*w", "speed_rpm": 5000}),
        ("compensator", {"moment_nm": "-w*abs(w)", "lever_kg": 0, "lever_kg_m2": 0}),
        ("compensator", {"force_x_n": "100*step(t - 0.02)*step(0.03 - t)"}),
        ("winder", {"force_y_n": "-900*v"}),
        ("stitcher", {"former_force_n": PULSE, "speed_rpm": 4000}),
    ],
)
def test_the_highest_speed_just_reaches_the_limit(machine, settings):
    result = kinematics.analyse(machine, settings)
    rpm, limit = result.figure("max_speed_rpm"), result.settings["force_limit_n"]
    at, above = (
        figure(machine, "peak_force_n", **{**settings, "speed_rpm": rpm * k}) for k in (1, 1.01)
    )
    assert at == pytest.approx(limit, 2e-4)
    assert above > limit


def test_inertia_may_relieve_a_pair_that_is_overloaded_at_rest():
    """A moment that stands in for the lever's inertia cancels it at one speed."""
    settings = {"fabric_n": 0, "lever_kg": 0, "lever_kg_m2": 0.03, "force_limit_n": 30}
    settings["moment_nm"] = "-120*(lever - pi/2)"
    assert figure("compensator", "peak_force_n", **settings, speed_rpm=1) > 30
    rpm = figure("compensator", "max_speed_rpm", **settings)
    assert figure("compensator", "peak_force_n", **settings, speed_rpm=rpm) == pytest.approx(
        30, 1e-3
    )
    assert figure("compensator", "peak_force_n", **settings, speed_rpm=0.97 * rpm) < 30


@pytest.mark.parametrize("formula", ["1000*step(w - 4)", "0*sqrt(4 - w)"])
def test_the_highest_speed_stops_where_a_formula_jumps_or_ends(formula):
    # The lever's greatest speed in this direction is ω·r ÷ (d + r).
    rpm = 4 * 94 / 4 * 30 / np.pi
    assert figure("compensator", "max_speed_rpm", moment_nm=formula) == pytest.approx(rpm, 1e-3)


@pytest.mark.parametrize("moment", ["0", "0*w"])
def test_no_speed_or_any_speed_is_said_in_words(moment):
    overloaded = kinematics.analyse("compensator", {"force_limit_n": 50, "moment_nm": moment})
    assert overloaded.figure("max_speed_rpm") == 0
    assert "Slowing down does not" in answer(overloaded)
    light = kinematics.analyse(
        "compensator", {"lever_kg": 0, "lever_kg_m2": 0, "moment_nm": moment}
    )
    assert light.figure("max_speed_rpm") is None
    assert "No speed up to 100,000 rpm" in answer(light)


@pytest.mark.parametrize(
    ("machine", "lists", "shared"),
    [
        ("winder", {"crank_mm": [40, 500, 55], "eye_kg": [0, 1, 2]}, {"force_y_n": PULSE}),
        ("sinkers", {"plate_mm": [0, 5, 9], "force_limit_n": [1, 500, 1e9]}, {}),
        ("feed", {"preload_n": [0, 30, 70], "fabric_give_mm_n": [0, 0.5, 0.004]}, {}),
        ("stitcher", {"leg_mm": [4, 8, 12], "speed_rpm": [50, 300, 3000]}, {}),
        ("compensator", {"crank_mm": [2, 90, 7]}, {"moment_nm": "-0.4*w + 0*sqrt(9 - w)"}),
    ],
)
def test_a_batch_gives_what_its_variants_give_alone(machine, lists, shared):
    declared = machine_named(machine)
    names = [figure.name for figure in loads_of(declared).figures if not figure.place]
    batch = Batch(declared, {**lists, **shared})
    together = batch.figures(names)
    for variant in set(range(3)) - set(batch.faults):
        own = {name: values[variant] for name, values in lists.items()}
        alone = kinematics.analyse(machine, {**own, **shared})
        expected = np.array([alone.figure(name) for name in names], dtype=float)
        found = [together[name][variant] for name in names]
        assert found == pytest.approx(expected, 1e-4, 1e-9, nan_ok=True)


@pytest.mark.parametrize("machine", MACHINES)
def test_presets_pass_and_tight_limits_warn(machine):
    declared = machine_named(machine)
    names = {check.name for check in loads_of(declared).checks}
    for preset in presets_of(declared):
        checks = kinematics.analyse(machine, preset=preset).checks
        assert {check.status for check in checks if check.name in names} == {"pass"}
    tight = verdicts(machine, force_limit_n=1, torque_limit_nm=0.01)
    assert {tight[name].status for name in names - {"contact"}} == {"warn"}


def test_the_force_check_names_the_worst_pair():
    check = verdicts("winder", force_x_n="2000", offset_mm=0)["force"]
    assert check.status == "warn"
    assert check.value == pytest.approx(2000, 0.01)
    assert check.message.startswith("Eye's slide")


@pytest.mark.parametrize("machine", MACHINES)
def test_the_view_draws_at_the_ends_of_every_load_setting(machine):
    declared = machine_named(machine)
    loads, standard = loads_of(declared), kinematics.analyse(machine)
    assert views_of(declared)[-1].title == "Loads"
    numbers = [setting for setting in loads.settings if isinstance(setting, Number)]
    for end in (0, 1):
        settings = {
            number.name: number.limits[end] for number in numbers if "give" not in number.name
        }
        result = kinematics.analyse(machine, settings)
        assert np.isfinite(result.tables["loads"]).all().all()
        assert result.figure("peak_force_n") is not None
        assert all(check.value is not None for check in result.checks)
        assert "most loaded joint is" in answer(result)
        for chart in loads_view(loads).charts:
            assert json.loads(chart.draw(result, standard).to_json())["data"]


@pytest.mark.parametrize("machine", MACHINES)
def test_a_typed_force_is_plotted_and_a_bad_one_refused(machine):
    name = FORCE[machine]
    result = kinematics.analyse(machine, {name: "2,5*cos(phi)^2"})
    drawn = loads_view(loads_of(result.machine)).charts[0].draw(result, None)
    (curve,) = (trace for trace in drawn.data if trace.meta == name)
    assert curve.y == pytest.approx(2.5 * np.cos(np.radians(curve.x)) ** 2)
    with pytest.raises(ValueError, match=f"{name}.* at 90°"):
        kinematics.analyse(machine, {name: "1/(deg - 90)"})


@pytest.mark.parametrize("machine", MACHINES)
def test_no_two_curves_of_a_row_look_alike(machine):
    result = kinematics.analyse(machine)
    drawn = loads_view(loads_of(result.machine)).charts[0].draw(result, None).data
    assert len({(trace.yaxis, trace.line.color, trace.line.dash) for trace in drawn}) == len(drawn)


def test_the_winders_drag_takes_its_work_from_the_motor():
    result = kinematics.analyse("winder", {"drag_n": 5}, steps=3600)
    work = result.tables["loads"]["drive_torque_nm"].mean() * 2 * np.pi
    assert work == pytest.approx(5 * 2 * 0.15293, 1e-4)


def test_the_stitchers_pin_and_rollers_press_square_to_their_tracks():
    result = kinematics.analyse("stitcher", steps=360)
    table, omega = result.tables["loads"], 200 * np.pi / 30
    # Straight slot, while piercing. Then the arc, where the pin leans by the shaft angle.
    along = 200 - 0.4 * G + 0.4 * 0.025 * omega**2 * np.cos(np.radians(140))
    assert table.loc[140, ["crank_pin_n", "driver_guide_n"]].tolist() == pytest.approx([along, 0])
    along, lean = 0.4 * (0.05 * omega**2 * np.cos(np.radians(20)) - G), np.radians(20)
    assert table.loc[20, "crank_pin_n"] == pytest.approx(along / np.cos(lean))
    assert table.loc[20, "driver_guide_n"] == pytest.approx(along * np.tan(lean))
    # A quarter of the way down the former gains speed fastest, and at rest it hangs.
    span = np.radians(100)
    along = 0.6 * (0.032 * 2 * np.pi * (omega / span) ** 2 - G)
    slope = 32 / span / (70 + 32 * (0.25 - 1 / (2 * np.pi)))
    rollers = table[["lower_roller_n", "lift_roller_n"]]
    assert rollers.loc[25].tolist() == pytest.approx([along * np.hypot(1, slope), 0])
    assert rollers.loc[340].tolist() == pytest.approx([0, 0.6 * G])


def test_the_stitchers_impulses():
    result = kinematics.analyse("stitcher", {"driver_kg": 0.5})
    impulse = 0.5 * 0.025 * 200 * np.pi / 30 * 0.5
    assert result.figure("driver_impulse_n_s") == pytest.approx(impulse)
    table = result.tables["impulses"]
    assert table["angle_deg"].tolist() == pytest.approx([30, 150, 210, 330])
    assert table["impulse_n_s"].tolist() == pytest.approx([-impulse] * 4)
    assert "knocks" not in answer(kinematics.analyse("stitcher", {"arc_deg": 0}))


def test_the_feeds_spring_and_landing_speeds():
    result = kinematics.analyse("feed", {"preload_n": 40, "spring_n_mm": 3}, steps=36_000)
    cycle, table = result.cycle, result.tables["loads"]
    assert table["spring_n"].to_numpy() == pytest.approx(40 + 3 * cycle["foot_mm"])
    assert result.figure("spring_peak_n") == pytest.approx(40 + 3 * 4.541, 1e-4)
    # Both land on fabric that lies still on the plate, so their own speed is the closing speed.
    assert result.figure("foot_landing_at_deg") == pytest.approx(180.59, abs=0.01)
    assert result.figure("foot_landing_m_s") == pytest.approx(-cycle["foot_m_s"][18_058], 1e-3)
    assert result.figure("top_dog_landing_at_deg") == pytest.approx(359.63, abs=0.01)
    assert result.figure("bottom_dog_landing_at_deg") == pytest.approx(0.95, abs=0.01)
    motion = result.run.at(np.radians([[359.61, 359.62]])).motion
    lowest = np.minimum(motion.position("T1").imag, motion.position("T3").imag)[0]
    speed = -np.diff(lowest)[0] / 1000 / (0.01 / 360 / 50)
    assert result.figure("top_dog_landing_m_s") == pytest.approx(speed, 1e-3)
    assert figure("feed", "foot_landing_m_s", top_bar_mm=60) is None


@pytest.mark.parametrize("formula", ["0", "100*t"])
def test_the_feed_loses_its_grip_where_the_force_on_the_fabric_ends(formula):
    rpm = figure("feed", "grip_lost_rpm", foot_force_n=formula)
    slower, faster = (
        verdicts("feed", speed_rpm=rpm * k, foot_force_n=formula)["contact"] for k in (0.999, 1.001)
    )
    assert (slower.status, faster.status) == ("pass", "fail")


def test_a_foot_that_rides_the_bottom_dog_leaves_it_when_inertia_beats_the_spring():
    settings = {"top_bar_mm": 60, "top_dog_kg": 0, "foot_kg": 0.2}
    result = kinematics.analyse("feed", settings, steps=7200)
    foot, falling = result.cycle["foot_mm"], -result.cycle["foot_m_s2"]
    ratio = (0.2 * falling / (60 + 2 * foot + 0.2 * G)).max()
    assert result.figure("grip_lost_rpm") == pytest.approx(3000 / np.sqrt(ratio), 1e-3)
    assert figure("feed", "grip_lost_rpm", foot_force_n="100") == 0


def test_the_fabric_gives_under_the_spring():
    result = kinematics.analyse("feed", {"fabric_mm": 2, "fabric_give_mm_n": 0.01})
    resting = result.cycle["foot_mm"].min()
    assert 2 - resting == pytest.approx(0.01 * result.tables["loads"]["spring_n"].min())
    with pytest.raises(ValueError, match=r"only 1 mm thick.*fabric_give_mm_n"):
        kinematics.analyse("feed", {"fabric_give_mm_n": 0.02})


def test_the_rms_torque_holds_for_a_very_short_move():
    settings = {"down_deg": 5, "down_law": "cubic"}
    torque = kinematics.analyse("stitcher", settings, 72_000).tables["loads"]["drive_torque_nm"]
    figure = kinematics.analyse("stitcher", settings).figure("rms_torque_nm")
    assert figure == pytest.approx(np.sqrt(np.mean(torque**2)), rel=1e-3)
