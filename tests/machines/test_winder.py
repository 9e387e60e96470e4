"""The winder's thread and bobbin, against quoted values, identities and plain slow models."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.ndimage import gaussian_filter1d

import kinematics
from kinematics.errors import InputError
from kinematics.machines.winder import MACHINE, bobbin, covering, laying
from kinematics.machines.winder.views import VIEWS
from kinematics.model.batch import Batch
from kinematics.record.presets import presets_of

PARTS = (covering.PART, laying.PART, bobbin.PART)
FIGURES = [figure.name for part in PARTS for figure in part.figures]
QUOTED = {
    "eye_stroke_mm": "152.93",
    "guide_stroke_mm": "67.70",
    "min_transmission_deg": "21.0",
    "lower_twist_m": "600",
    "upper_twist_m": "500",
    "thread_tex": "143.1",
    "output_kg_month": "4122",
    "package_width_mm": "149.55",
    "winding_angle_deg": "14.0",
    "package_diameter_mm": "111.5",
    "edge_ratio": "1.09",
    "fill_hours": "2.91",
    "span_change_percent": "12.6",
}
BOBBINS = [
    {},
    {"levelling": 0, "spread_mm": 0.5},
    {"levelling": 0.98, "spread_mm": 8, "offset_mm": -60},
    {"speed_rpm": 477.465},
    {"spread_mm": 60, "package_g": 2000},
    {"rod_mm": 141, "free_length_mm": 10, "density_g_cm3": 0.3},
    {"rod_mm": 66, "offset_mm": 2, "tube_mm": 20},
]


def winder(steps=720, **settings):
    return kinematics.analyse("winder", settings, steps)


def statuses(result):
    return {verdict.name: verdict.status for verdict in result.checks}


def integrated_landing(settings, seconds):
    """The landing point at these times of a turn, by stepping through many turns from rest."""
    omega = settings["speed_rpm"] * np.pi / 30
    rate = settings["take_up_ratio"] * settings["delivery_m_min"] / 0.06
    rate /= settings["free_length_mm"]
    crank, rod, offset = (settings[f"{name}_mm"] for name in ("crank", "rod", "offset"))

    def slope(time, z):
        across = offset - crank * np.cos(omega * time)
        return rate * (crank * np.sin(omega * time) - np.sqrt(rod**2 - across**2) - z)

    turn = 2 * np.pi / omega
    settled = np.ceil(16 / rate / turn) * turn
    run = solve_ivp(slope, (0, settled + turn), [-rod], "DOP853", dense_output=True, rtol=1e-9)
    return run.sol(settled + seconds)[0]


def test_the_standard_gives_the_quoted_figures():
    figures = winder().figures
    for name, text in QUOTED.items():
        last_digit = 10.0 ** -len(text.partition(".")[2])
        assert figures[name] == pytest.approx(float(text), abs=0.51 * last_digit), name


def test_figures_and_the_bobbin_do_not_move_with_steps():
    coarse, fine = winder(8), winder(3001)
    assert coarse.figures == fine.figures
    for table in ("package", "ribbons"):
        assert coarse.tables[table].equals(fine.tables[table])


@pytest.mark.parametrize("settings", [*BOBBINS, {"levelling": 1}, {"spread_mm": 0.1}])
def test_the_bobbins_volume_gives_back_its_mass(settings):
    result = winder(**settings)
    z, diameter = result.tables["package"][["z_mm", "diameter_mm"]].to_numpy().T
    given = result.settings
    volume_cm3 = np.trapezoid(np.pi / 4 * (diameter**2 - given["tube_mm"] ** 2), z) / 1000
    assert volume_cm3 * given["density_g_cm3"] == pytest.approx(given["package_g"], rel=2e-4)
    reach = result.figures["package_width_mm"] / 2 + 4 * given["spread_mm"]
    assert z == pytest.approx(np.linspace(-reach, reach, len(z)))
    assert diameter.max() <= result.figures["package_diameter_mm"] * (1 + 1e-7)


@pytest.mark.parametrize("settings", BOBBINS)
def test_the_bobbin_agrees_with_stepping_and_binning(settings):
    result = winder(**settings)
    given = result.settings
    samples = 72_000
    z = integrated_landing(given, np.arange(samples) * 60 / given["speed_rpm"] / samples)
    width = np.ptp(z)
    z = z - (z.max() + z.min()) / 2
    bins = int(max(25 * width / given["spread_mm"], 101)) | 1  # odd, so that one is at mid-width
    cell = width / bins
    level = given["levelling"]
    share = (1 - level) * np.histogram(z, bins)[0] / samples + level / bins
    blurred = gaussian_filter1d(share, given["spread_mm"] / cell, mode="constant", truncate=6)
    area = blurred / cell * given["package_g"] / given["density_g_cm3"] * 1000
    diameter = np.sqrt(given["tube_mm"] ** 2 + 4 * area / np.pi)
    across = np.abs(np.diff(z, append=z[0])).sum() * given["speed_rpm"] / 1000
    along = given["take_up_ratio"] * given["delivery_m_min"]

    expected = {
        "package_width_mm": width,
        "package_diameter_mm": diameter.max(),
        "edge_ratio": diameter.max() / diameter[bins // 2],
        "winding_angle_deg": np.degrees(np.arctan(across / along)),
    }
    assert {name: result.figures[name] for name in expected} == pytest.approx(expected, rel=5e-4)
    assert result.tables["thread_path"]["z_mm"].to_numpy() == pytest.approx(z[::100], abs=0.01)


def test_the_textbook_traverse_winds_at_its_angle():
    drum_m_min = np.pi * 0.075 * 3250
    result = winder(
        crank_mm=80,
        offset_mm=0,
        free_length_mm=0.01,
        speed_rpm=650,
        take_up_ratio=1,
        delivery_m_min=drum_m_min,
    )
    assert result.figures["package_width_mm"] == pytest.approx(160)
    assert round(result.figures["winding_angle_deg"], 1) == 15.2


def test_the_thread_lies_at_the_slope_of_its_path():
    path = winder(3600).tables["thread_path"]
    slope = np.gradient(path["z_mm"], path["along_mm"])
    assert np.tan(np.radians(path["lay_deg"]))[1:-1].tolist() == pytest.approx(
        slope[1:-1], abs=1e-4
    )
    assert path["along_mm"][1800] == pytest.approx(18_000 / 15 / 2)
    assert np.ptp(path["span_mm"]) / path["span_mm"].mean() == pytest.approx(0.126, abs=5e-4)


def test_ribbons_are_the_whole_and_half_ratios_from_tube_to_full():
    result = winder()
    diameter, ratio = result.tables["ribbons"][["diameter_mm", "wind_ratio"]].to_numpy().T
    assert ratio.tolist() == [7.5, 7, 6.5, 6, 5.5, 5, 4.5, 4, 3.5]
    assert np.pi * diameter * ratio * 15 == pytest.approx(18_000)
    assert result.figures["ribbon_count"] == 9
    assert winder(tube_mm=1200 / np.pi / 7).tables["ribbons"]["wind_ratio"][0] == 7
    assert winder(speed_rpm=477.465).tables["ribbons"].empty


def test_too_many_ribbons_get_a_sentence():
    with pytest.raises(InputError, match="far too slow"):
        winder(speed_rpm=0.001, delivery_m_min=5000).tables["ribbons"]


def test_the_months_output_is_the_bobbins_that_are_filled():
    figures = winder(positions=12, hours_month=100, package_g=800).figures
    assert figures["output_kg_month"] == pytest.approx(12 * 100 / figures["fill_hours"] * 0.8)


def test_covers_that_do_not_turn_add_just_their_count():
    figures = winder(lower_spindle_rpm=0, upper_spindle_rpm=0, core_draft=5).figures
    assert figures["thread_tex"] == pytest.approx(55 + 33 + 33)


def test_a_batch_gives_each_variant_its_own_figures():
    names = {name for settings in BOBBINS for name in settings}
    variants = [MACHINE.defaults | settings for settings in BOBBINS]
    lists = {name: [settings[name] for settings in variants] for name in names}
    batch = Batch(MACHINE, lists).figures(FIGURES)
    for variant, settings in enumerate(BOBBINS):
        alone = winder(**settings)
        for name in FIGURES:
            assert batch[name][variant] == pytest.approx(alone.figure(name), rel=1e-4), name


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("crank_mm", 50, 52), ("spread_mm", 2.9, 3.1), ("free_length_mm", 38, 42)],
)
def test_the_bobbin_is_smooth_in_its_settings(name, low, high):
    values = np.linspace(low, high, 41)
    names = ["package_width_mm", "package_diameter_mm", "edge_ratio"]
    for figure in Batch(MACHINE, {name: values}).figures(names).values():
        fitted = np.polynomial.Polynomial.fit(values, figure, 4)
        assert fitted(values) == pytest.approx(figure, rel=1e-6)


@pytest.mark.parametrize(
    ("check", "settings", "status", "advice", "mended"),
    [
        ("transmission", {}, "warn", "Lengthen the rod", {"rod_mm": 200}),
        ("transmission", {"rod_mm": 145}, "fail", "Lengthen the rod", {"rod_mm": 200}),
        ("transmission", {}, "warn", "40°", {"transmission_warn_deg": 21}),
        ("draft", {"core_draft": 6.1}, "warn", "Lower the draft", {"core_draft": 6}),
        ("draft", {"core_draft": 7.1}, "fail", "of 7.", {"draft_warn": 8, "draft_fail": 9}),
        ("package_width", {"crank_mm": 68}, "fail", "Shorten the crank", {"crank_mm": 60}),
        ("package_width", {"tube_length_mm": 149}, "fail", "longer", {"tube_length_mm": 150}),
        ("edge_ratio", {"levelling": 0.4}, "warn", "Wind less", {"package_g": 100}),
        ("edge_ratio", {"levelling": 0.4}, "warn", "thicker tube", {"tube_mm": 110}),
        ("edge_ratio", {"levelling": 0.4}, "warn", "1.25", {"edge_ratio_warn": 1.5}),
        ("winding_angle", {"speed_rpm": 8}, "warn", "Raise the shaft", {"speed_rpm": 9}),
        ("winding_angle", {"speed_rpm": 32}, "warn", "raise the delivery", {"delivery_m_min": 30}),
        ("winding_angle", {"speed_rpm": 32}, "warn", "25°", {"winding_angle_high_deg": 30}),
    ],
)
def test_each_check_objects_and_can_be_satisfied(check, settings, status, advice, mended):
    (verdict,) = (verdict for verdict in winder(**settings).checks if verdict.name == check)
    assert verdict.status == status
    assert advice in verdict.message
    assert statuses(winder(**settings | mended))[check] == "pass"


@pytest.mark.parametrize("preset", presets_of(MACHINE))
def test_only_the_published_presets_warn(preset):
    expected = {"standard": {"transmission"}, "worked-example": {"transmission", "winding_angle"}}
    status_of = statuses(kinematics.analyse("winder", preset=preset))
    assert {name for name in status_of if status_of[name] != "pass"} == expected.get(preset, set())
    assert "fail" not in status_of.values()


def test_zero_delivery_gets_a_sentence(cyclogram):
    ran = cyclogram("summary", "winder", "--set", "delivery_m_min=0")
    assert (ran.code, ran.out) == (2, "")
    assert "Delivery (delivery_m_min) must be a number from 0.01" in ran.err


@pytest.mark.parametrize(
    "setting",
    [MACHINE.settings["speed_rpm"], *(setting for part in PARTS for setting in part.settings)],
    ids=lambda setting: setting.name,
)
def test_every_figure_and_view_exists_at_the_hard_limits(setting):
    for value in setting.limits:
        result = winder(8, **{setting.name: value})
        assert None not in [result.figure(name) for name in FIGURES]
        assert result.figure("edge_ratio") >= 1
        for view in VIEWS:
            assert "nan" not in view.answer(result)
            assert all(chart.draw(result, None).data for chart in view.charts)
