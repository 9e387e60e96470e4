"""The sewing head beyond its motion: timing, impacts, laws and cams."""

from io import StringIO

import ezdxf
import numpy as np
import pandas as pd
import pytest

from kinematics import analyse, solve
from kinematics.cams.laws import LAW_LABELS
from kinematics.machines import machine_named
from kinematics.machines.stitcher import cam, driver, timing, vibration
from kinematics.model.batch import Batch
from kinematics.model.machine import scene_of
from kinematics.record.presets import presets_of
from kinematics.tuning.request import request_of
from kinematics.tuning.tune import tune

MACHINE = machine_named("stitcher")
PARTS = cam.PART, driver.PART, timing.PART, vibration.PART
FIGURES = [figure.name for part in PARTS for figure in part.figures]
UNDERCUT = {"cam_base_mm": 20, "roller_mm": 30, "up_deg": 40}
OVERSHOOT = {"down_law": "polydyne", "design_rpm": 600, "former_hz": 15}


def stitcher(steps=720, **settings):
    return analyse("stitcher", settings, steps)


def verdict(name, **settings):
    return next(check for check in stitcher(**settings).checks if check.name == name)


def rolled(profile, roller, slide, angle_deg):
    """How far from the axis a roller comes to rest, pushed along its slide against the cam."""
    seen = profile * np.exp(1j * np.radians(angle_deg))[:, None] / slide
    reach = roller**2 - seen.imag**2
    return np.where(reach > 0, seen.real + np.sqrt(np.abs(reach)), -np.inf).max(axis=1)


def assert_gives_back_the_law(profiles, settings):
    result = stitcher(72, **settings)
    angle = result.cycle["angle_deg"]
    travel = result.cycle["former_mm"]
    given = result.settings
    roller = given["roller_mm"]
    least = given["cam_base_mm"] + given["roller_mm"]
    assert rolled(profiles["lower"], roller, -1j, angle) == pytest.approx(least + travel, abs=2e-3)
    lifting = least + given["former_mm"] - travel
    assert rolled(profiles["lift"], roller, 1j, angle) == pytest.approx(lifting, abs=2e-3)


@pytest.mark.parametrize("steps", [8, 720, 997])
def test_the_standard_figures_hold_at_any_number_of_steps(steps):
    figures = stitcher(steps).figures
    expected = {
        "pressure_angle_deg": 25.7,
        "min_curvature_mm": 55.2,
        "push_start_deg": 123.1,
        "down_margin_deg": 23.1,
        "hold_margin_deg": 10,
        "wire_margin_deg": 10,
        "timing_margin_deg": 10,
    }
    assert {name: figures[name] for name in expected} == pytest.approx(expected, abs=0.05)
    assert figures["clearance_mm"] == pytest.approx(8.06, abs=0.005)
    pin_speed = 0.025 * 200 * np.pi / 30
    assert figures["driver_jump_m_s"] == pytest.approx(pin_speed / 2)
    assert figures["push_speed_m_s"] == pytest.approx(pin_speed * np.sin(np.radians(123.1)), 1e-3)


@pytest.mark.parametrize("preset", presets_of(MACHINE))
def test_every_preset_passes_its_checks(preset):
    assert {check.status for check in analyse("stitcher", preset=preset).checks} == {"pass"}


@pytest.mark.parametrize(
    ("name", "settings", "status", "relaxed"),
    [
        ("former_down", {"down_deg": 125, "hold_deg": 95}, "fail", {"down_margin_fail_deg": -5}),
        ("former_hold", {"hold_deg": 105}, "fail", {"hold_margin_fail_deg": -6}),
        ("clearance", {"former_mm": 42}, "fail", {"clearance_fail_mm": -5}),
        ("wire_feed", {"up_deg": 105}, "fail", {"wire_margin_fail_deg": -5}),
        ("pressure_angle", {"cam_base_mm": 40}, "warn", {"pressure_angle_warn_deg": 40}),
        ("undercut", UNDERCUT, "fail", {"cam_base_mm": 90}),
        ("undercut", {"undercut_fail_mm": 50}, "fail", {"undercut_fail_mm": 45}),
    ],
)
def test_each_check_passes_and_trips(name, settings, status, relaxed):
    assert verdict(name).status == "pass"
    tripped = verdict(name, **settings)
    assert tripped.status == status
    assert tripped.message.endswith(MACHINE.checks[name].advice)
    assert verdict(name, **{**settings, **relaxed}).status == "pass"


@pytest.mark.parametrize(("start", "late"), [(30, 30), (-20, -20), (340, -20), (-330, 30)])
def test_a_later_former_trades_one_margin_for_the_other(start, late):
    figures = stitcher(former_start_deg=start).figures
    assert figures["down_margin_deg"] == pytest.approx(23.1 - late, abs=0.01)
    assert figures["hold_margin_deg"] == pytest.approx(10 + late)


@pytest.mark.parametrize("leg", [0.5, 8, 40, 46, 50])
def test_the_push_starts_a_leg_before_the_bottom_in_any_section(leg):
    result = stitcher(7200, leg_mm=leg)
    at = result.figure("push_start_deg")
    cycle = result.cycle
    assert at <= 150
    assert np.interp(at, cycle["angle_deg"], cycle["driver_mm"]) == pytest.approx(50 - leg, 1e-5)
    speed = np.interp(at, cycle["angle_deg"], cycle["driver_m_s"])
    assert result.figure("push_speed_m_s") == pytest.approx(speed, abs=1e-6)


@pytest.mark.parametrize(
    "settings",
    [
        *({"down_law": name, "up_law": name, "former_start_deg": -13.3} for name in LAW_LABELS),
        {"up_law": "cubic", "up_deg": 21.7},
        OVERSHOOT,
    ],
)
def test_figures_agree_with_a_fine_table(settings):
    result = stitcher(36_000, **settings)
    angle = np.radians(result.cycle["angle_deg"])
    travel = result.cycle["former_mm"]
    steepest, sharpest = 0, 0
    for radius in (70 + travel, 102 - travel):
        # From chords of the roller centre's path alone, with no formula for either.
        centre = radius * np.exp(-1j * angle)
        chord = np.roll(centre, -1) - centre
        steepest = max(steepest, np.abs(np.angle(1j * chord / (centre + chord / 2))).max())
        sharpest = max(sharpest, (np.angle(np.roll(chord, 1) / chord) / np.abs(chord)).max())
    assert result.figure("pressure_angle_deg") == pytest.approx(np.degrees(steepest), abs=0.01)
    assert result.figure("min_curvature_mm") == pytest.approx(1 / sharpest, rel=3e-3)

    descending = (result.cycle["angle_deg"] - result.settings["former_start_deg"]) % 360 <= 100
    lead = (result.cycle["driver_mm"] - travel)[descending].max()
    assert result.figure("clearance_mm") == pytest.approx(10 - lead, abs=5e-3)
    miss = np.abs(travel + np.roll(travel, 18_000) - 32).max()
    assert result.figure("one_disc_miss_mm") == pytest.approx(miss, rel=1e-4)


def test_one_disc_serves_when_the_second_half_turn_mirrors_the_first():
    result = stitcher(down_deg=100, hold_deg=80, up_deg=100)
    table = result.tables["cam"]
    assert result.figure("one_disc_miss_mm") == 0
    lower, lift = (table[[f"{n}_x_mm", f"{n}_y_mm"]].to_numpy() for n in ("lower", "lift"))
    assert np.roll(lower, 360, axis=0) == pytest.approx(lift, abs=1e-9)


@pytest.mark.parametrize("name", LAW_LABELS)
def test_a_roller_rolled_over_the_cam_table_gives_back_the_law(cyclogram, name):
    laws = f"--set=down_law={name}", f"--set=up_law={name}"
    table = pd.read_csv(StringIO(cyclogram("run", "stitcher", "--table", "cam", *laws).out))
    assert list(table) == ["angle_deg", "lower_x_mm", "lower_y_mm", "lift_x_mm", "lift_y_mm"]
    profiles = {
        n: (table[f"{n}_x_mm"] + 1j * table[f"{n}_y_mm"]).to_numpy() for n in ("lower", "lift")
    }
    assert_gives_back_the_law(profiles, {"down_law": name, "up_law": name})


def exported(cyclogram, folder, settings):
    changes = [f"--set={name}={value}" for name, value in settings.items()]
    file = folder / "cam.dxf"
    assert (
        cyclogram("run", "stitcher", "--table=cam", "--steps=8", "--output", file, *changes)[0] == 0
    )
    return ezdxf.readfile(file)


@pytest.mark.parametrize("settings", [{}, {"former_start_deg": 17.3, "up_law": "polydyne"}])
def test_the_dxf_holds_two_closed_profiles_in_millimetres(cyclogram, tmp_path, settings):
    drawing = exported(cyclogram, tmp_path, settings)
    assert drawing.units == ezdxf.units.MM
    assert not drawing.audit().has_errors
    shapes = list(drawing.modelspace())
    assert [(shape.dxftype(), shape.closed) for shape in shapes] == [("LWPOLYLINE", True)] * 2
    profiles = {}
    for shape in shapes:
        corners = np.array(shape.get_points("xy")) @ [1, 1j]
        # The roller meets the straight pieces between the corners too.
        pieces = np.linspace(corners, np.roll(corners, -1), 4, endpoint=False)
        profiles[shape.dxf.layer] = pieces.ravel()
    assert_gives_back_the_law(profiles, settings)


@pytest.mark.parametrize("name", LAW_LABELS)
def test_one_disc_stays_one_whatever_else_is_set(name):
    given = {"discs": "one", "down_law": name, "up_law": "cubic", "hold_deg": 7, "up_deg": 150}
    result = stitcher(down_deg=70.1, **given)
    followed = [result.settings[setting] for setting in ("hold_deg", "up_deg", "up_law")]
    assert followed == [109.9, 70.1, name]
    travel = solve("stitcher", {**given, "down_deg": [20, 70.1, 180]})["former_mm"]
    assert travel + np.roll(travel, 360, axis=1) == pytest.approx(32)


def test_both_rollers_run_on_the_one_outline_of_the_dxf_and_the_drawing(cyclogram, tmp_path):
    settings = {"discs": "one", "down_deg": 70, "former_start_deg": 30, "cam_base_mm": 110}
    (shape,) = exported(cyclogram, tmp_path, settings).modelspace()
    corners = np.array(shape.get_points("xy")) @ [1, 1j]
    outline = np.linspace(corners, np.roll(corners, -1), 8, endpoint=False).ravel()
    assert_gives_back_the_law({"lower": outline, "lift": outline}, settings)
    drawn = [scene_of(stitcher(**given).run).shapes for given in (settings, {})]
    assert [sum(shape.spin is not None for shape in shapes) for shapes in drawn] == [1, 2]


def test_a_search_on_one_disc_reports_what_follows_from_its_move():
    start = analyse("stitcher", preset="one-disc")
    request = request_of(start, ["down_deg", "hold_deg"], {"former_peak_m_s": 1.0})
    tuned = tune(MACHINE, start.settings, request).settings
    # A cycloid peaks at 2·S/T, so T is 0.064 s, which is 76.8° at 200 rpm.
    assert tuned == pytest.approx({"down_deg": 76.8, "hold_deg": 103.2, "up_deg": 76.8}, abs=0.08)


def test_the_dxf_of_an_undercut_cam_says_so(cyclogram, tmp_path):
    (text,) = exported(cyclogram, tmp_path, UNDERCUT).modelspace().query("TEXT")
    assert "UNDERCUT" in text.dxf.text


def test_an_undercut_cam_does_not_give_back_the_law():
    result = stitcher(**UNDERCUT)
    table = result.tables["cam"]
    profile = (table.lower_x_mm + 1j * table.lower_y_mm).to_numpy()
    reached = rolled(profile, 30, -1j, table.angle_deg.to_numpy())
    assert np.abs(reached - 50 - result.cycle["former_mm"]).max() > 0.1


def test_impacts_are_the_jumps_of_the_cycle():
    result = stitcher(36_000, arc_deg=70)
    impacts = result.tables["impacts"]
    velocity = result.cycle["driver_m_s"]
    rows = np.flatnonzero(np.abs(velocity - np.roll(velocity, 1)) > 0.01)
    assert impacts.angle_deg.tolist() == pytest.approx([35, 145, 215, 325])
    assert rows.tolist() == [3500, 14_500, 21_500, 32_500]
    assert impacts.before_m_s.tolist() == pytest.approx(velocity[rows - 1], abs=2e-4)
    assert impacts.after_m_s.tolist() == pytest.approx(velocity[rows])
    assert impacts.jump_m_s.tolist() == pytest.approx([-result.figure("driver_jump_m_s")] * 4)
    assert impacts.to_section.tolist() == result.cycle["section"][rows].tolist()
    assert stitcher(arc_deg=0).tables["impacts"].empty


def test_the_sections_and_the_timing_fill_the_turn():
    tables = stitcher(former_start_deg=-20).tables
    sections = tables["sections"]
    phases = tables["timing"].set_index("phase")
    assert sections.start_deg.tolist() == pytest.approx([0, 30, 90, 150, 210, 270, 330])
    assert sections.end_mm.tolist() == pytest.approx(
        [6.699, 28.349, 50, 50, 28.349, 6.699, 0], 1e-4
    )
    assert phases.loc["Former down"].tolist() == [340, 80, 100]
    assert phases.length_deg.iloc[:4].sum() == 360
    assert phases.loc["Dwell"].tolist() == [150, 210, 60]


def test_the_table_of_laws_compares_all_eight():
    result = stitcher(speed_rpm=230)
    laws = result.tables["laws"].set_index("law")
    assert list(laws.index) == list(result.tables["law_curves"].law.unique()) == list(LAW_LABELS)
    seconds = 90 / (6 * 230)
    fixed = laws.drop("polydyne")
    assert fixed.former_peak_m_s2.tolist() == pytest.approx(fixed.peak_c * 0.032 / seconds**2, 1e-4)
    periods = 120 * seconds
    harmonic = 32 * abs(np.cos(np.pi * periods) / (1 - 4 * periods**2))
    assert laws.up_vibration_mm["harmonic"] == pytest.approx(harmonic)
    assert (laws.nearby_vibration_mm >= laws.up_vibration_mm).all()


def test_a_polydyne_is_cut_for_its_design_speed_alone():
    cut = {"down_law": "polydyne", "design_rpm": 430}
    designed, slower = stitcher(speed_rpm=430, **cut), stitcher(speed_rpm=370, **cut)
    assert designed.figure("down_vibration_mm") == 0
    assert slower.figure("down_vibration_mm") > 1e-3
    assert slower.tables["cam"].equals(designed.tables["cam"])
    assert stitcher(**OVERSHOOT).figure("former_stroke_mm") > 40


def test_a_batch_gives_each_variant_its_own_figures():
    lists = {"former_hz": [40, 120, 75], "leg_mm": [4, 8, 45], "down_deg": [60, 100, 111.5]}
    together = Batch(MACHINE, {**lists, "down_law": "polydyne", "speed_rpm": 260}).figures(FIGURES)
    for variant in range(3):
        its_settings = {name: values[variant] for name, values in lists.items()}
        alone = stitcher(down_law="polydyne", speed_rpm=260, **its_settings).figures
        for name in FIGURES:
            assert together[name][variant] == pytest.approx(alone[name], rel=1e-4, abs=1e-9), name


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (["hold_deg=200"], "add up to 390°"),
        (["discs=one", "down_deg=181"], "within half a turn, not in 181°"),
        (["leg_mm=51"], "longer than the driver's stroke of 50 mm"),
        (["up_law=polydyne", "former_hz=3"], "cut through the shaft"),
    ],
)
def test_impossible_settings_get_a_sentence(cyclogram, change, words):
    ran = cyclogram("summary", "stitcher", *(f"--set={assignment}" for assignment in change))
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err
