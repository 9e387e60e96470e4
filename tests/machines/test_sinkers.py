"""The sinkers' dwell, links, contributions and harmonics."""

import numpy as np
import pytest

import kinematics
from kinematics.machines.sinkers import MACHINE
from kinematics.machines.sinkers.dwell_views import dwell_answer
from kinematics.machines.sinkers.views import VIEWS, cranks_answer
from kinematics.model.batch import Batch
from kinematics.record.presets import presets_of

SKEWED = {"phase_2_deg": 17, "phase_3_deg": -25, "throw_1_mm": 6, "throw_3_mm": 3}
STILL = {"throw_1_mm": 0, "throw_2_mm": 0, "throw_3_mm": 0}
RATIOS = {1: 1, 2: -2, 3: 3}
OMEGA = 1000 * np.pi / 30


def sinkers(steps=720, **settings):
    return kinematics.analyse("sinkers", settings, steps)


def test_the_standard_gives_the_quoted_figures():
    assert round(sinkers().figure("sinker_stroke_mm"), 3) == 6.139
    dwells = [sinkers(phase_2_deg=phase).figure("dwell_deg") for phase in (0, 1, 1.5)]
    assert np.round(dwells).tolist() == [162, 160, 114]


def test_figures_and_harmonics_do_not_move_with_steps():
    coarse, fine = sinkers(8), sinkers(1001)
    assert coarse.figures == fine.figures
    assert coarse.tables["harmonics"].equals(fine.tables["harmonics"])


@pytest.mark.parametrize("settings", [{}, {"phase_2_deg": 1.5}, {"dwell_window_deg": 171}])
def test_dwell_and_ripple_agree_with_counting_rows(settings):
    result = sinkers(7200, **settings)
    angle, x = result.cycle["angle_deg"], result.cycle["sinker_mm"]
    edges = angle[1:][np.diff(x <= x.min() + 0.15)].reshape(-1, 2)
    start, end = edges[np.diff(edges).argmax()]
    assert result.figure("dwell_start_deg") == pytest.approx(start, abs=0.05)
    assert result.figure("dwell_end_deg") == pytest.approx(end, abs=0.05)
    window = np.abs(angle - 180) <= result.settings["dwell_window_deg"] / 2 + 1e-9
    assert result.figure("dwell_ripple_mm") == pytest.approx(np.ptp(x[window]), rel=1e-4)


@pytest.mark.parametrize("settings", [{}, SKEWED])
def test_contributions_add_up_to_the_total(settings):
    result = sinkers(**settings)
    table = result.tables["contributions"]
    figures = result.figures
    velocities = [f"crank_{crank}_m_s" for crank in RATIOS]
    accelerations = [*(f"crank_{crank}_m_s2" for crank in RATIOS), "cross_m_s2"]
    assert list(table) == ["angle_deg", *velocities, *accelerations]
    for names, total in ((velocities, "sinker_m_s"), (accelerations, "sinker_m_s2")):
        assert table[names].sum(axis=1).to_numpy() == pytest.approx(result.cycle[total], abs=1e-9)
    for ending in ("_velocity_percent", "_acceleration_percent"):
        assert sum(figures[name] for name in figures if name.endswith(ending)) == pytest.approx(100)
    assert figures["cross_peak_m_s2"] == pytest.approx(table["cross_m_s2"].abs().max(), rel=1e-3)


def test_contributions_agree_with_nudging_one_crank_and_two():
    """Uses positions alone. Turning the shaft and taking that out of both phases moves crank 1."""
    step_deg = 0.25
    rows = np.arange(0, 1440, 40)

    def sinker_m(*nudges):
        first, second, third = nudges
        phases = {
            "phase_2_deg": SKEWED["phase_2_deg"] + RATIOS[2] * step_deg * (second - first),
            "phase_3_deg": SKEWED["phase_3_deg"] + RATIOS[3] * step_deg * (third - first),
        }
        return kinematics.solve("sinkers", SKEWED | phases, 1440)["sinker_mm"][rows + first] / 1000

    table = sinkers(36, **SKEWED).tables["contributions"]
    seconds = np.radians(step_deg) / OMEGA
    here = sinker_m(0, 0, 0)
    alone = np.eye(3, dtype=int)
    for crank, nudge in zip(RATIOS, alone, strict=True):
        ahead, behind = sinker_m(*nudge), sinker_m(*-nudge)
        velocity = (ahead - behind) / 2 / seconds
        acceleration = (ahead - 2 * here + behind) / seconds**2
        assert table[f"crank_{crank}_m_s"].to_numpy() == pytest.approx(velocity, abs=1e-4)
        assert table[f"crank_{crank}_m_s2"].to_numpy() == pytest.approx(acceleration, abs=0.01)
    mixed = sum(
        one * other * sinker_m(*(one * alone[first] + other * alone[first - 1]))
        for first in range(3)
        for one in (1, -1)
        for other in (1, -1)
    )
    assert table["cross_m_s2"].to_numpy() == pytest.approx(mixed / 2 / seconds**2, abs=0.01)
    assert table["cross_m_s2"].abs().max() > 5


def test_a_crank_that_works_alone_leaves_no_cross_term():
    figures = sinkers(throw_1_mm=0, throw_3_mm=0).figures
    assert figures["crank_2_acceleration_percent"] == pytest.approx(100)
    assert figures["cross_peak_m_s2"] == pytest.approx(0, abs=1e-9)
    assert [figures["harmonic_1_mm"], figures["harmonic_3_mm"]] == pytest.approx([0, 0], abs=1e-9)


def test_the_harmonics_give_back_the_motion():
    result = sinkers(phase_2_deg=17, phase_3_deg=-25)
    table = result.tables["harmonics"]
    x = result.cycle["sinker_mm"]
    turn = np.outer(result.cycle["angle_deg"], table["harmonic"]) + table["phase_deg"].to_numpy()
    waves = np.cos(np.radians(turn))
    assert waves @ table["amplitude_mm"] == pytest.approx(x - x.mean(), abs=1e-4)
    assert -waves @ table["amplitude_m_s2"] == pytest.approx(result.cycle["sinker_m_s2"], abs=0.1)
    assert table["frequency_hz"][2] == pytest.approx(50)


def test_the_links_angles_close_the_loops_and_their_rates_are_their_slopes():
    result = sinkers(3600, **SKEWED)
    table = result.tables["links"]
    turn = {n: np.exp(1j * np.radians(table[f"link_{n}_deg"].to_numpy())) for n in range(1, 12)}
    c = 6 * turn[1] + 150 * turn[4] + 115 * turn[7]
    assert c == pytest.approx(90 + 5.4 * turn[2] + 130 * turn[5] + (25 + 20j) * turn[8])
    assert c == pytest.approx(140 + 3 * turn[3] + 130 * turn[6] - (25 - 20j) * turn[8])
    assert c == pytest.approx(-74 + 150j + 120 * turn[9] + 69 * turn[7])
    assert c + (-69 + 20j) * turn[7] + 100 * turn[10] == pytest.approx(126 + 270j + 80 * turn[11])
    for link in turn:
        angle, spin, rate = (table[f"link_{link}_{end}"] for end in ("deg", "rad_s", "rad_s2"))
        assert link in RATIOS or np.abs(np.diff(angle)).max() < 1
        for curve, slope in ((np.unwrap(np.radians(angle)), spin), (spin, rate)):
            expected = np.gradient(curve, result.cycle["time_s"], edge_order=2)
            assert np.abs(slope - expected).max() < 1e-4 * np.abs(slope).max() + 1e-6


def test_the_best_trial_move_does_what_it_says():
    result = sinkers(phase_2_deg=6)
    moved = sinkers(phase_2_deg=5.5)
    assert "Crank 2 phase to 5.5°" in dwell_answer(result)
    (row,) = result.tables["trials"].query("value == 5.5").to_dict("records")
    for name in ("dwell_ripple_mm", "dwell_deg", "sinker_stroke_mm"):
        assert row[name] == pytest.approx(moved.figure(name))
    assert row["dwell_ripple_mm"] < result.figure("dwell_ripple_mm")


def test_a_batch_gives_each_variant_its_own_figures():
    batch = Batch(MACHINE, {"phase_2_deg": [0, 12], "speed_rpm": [1000, 300]})
    second_variant = {
        name: values[1] for name, values in batch.figures(list(MACHINE.figures)).items()
    }
    assert second_variant == pytest.approx(sinkers(phase_2_deg=12, speed_rpm=300).figures, rel=1e-6)


@pytest.mark.parametrize(
    ("check", "settings", "mended"),
    [
        ("dwell", {"phase_2_deg": 1.5}, {"phase_2_deg": 1}),
        ("dwell", {"phase_2_deg": 1.5}, {"dwell_warn_deg": 110}),
        ("transmission", {"rod_10_mm": 50}, {"rod_10_mm": 100}),
        ("transmission", {"transmission_warn_deg": 30}, {"transmission_warn_deg": 20}),
    ],
)
def test_each_check_warns_and_can_be_satisfied(check, settings, mended):
    def status(given):
        return next(verdict.status for verdict in sinkers(**given).checks if verdict.name == check)

    assert (status(settings), status(settings | mended)) == ("warn", "pass")


@pytest.mark.parametrize("preset", presets_of(MACHINE))
def test_every_preset_passes(preset):
    checks = kinematics.analyse("sinkers", preset=preset).checks
    assert {check.status for check in checks} == {"pass"}


def test_a_sinker_that_stands_still_has_no_shares():
    result = sinkers(**STILL)
    assert result.figure("crank_1_velocity_percent") is None
    assert "stands still" in cranks_answer(result)
    assert "never leaves" in dwell_answer(result)
    assert result.tables["trials"]["value"].min() == -0.5
    assert len(result.tables["trials"]) == 7  # no throw can be shortened


@pytest.mark.parametrize(
    "settings", [STILL, SKEWED, {"phase_2_deg": 360, "dwell_band_mm": 100, "dwell_window_deg": 1}]
)
def test_every_view_draws(settings):
    result, baseline = sinkers(8, **settings), sinkers(8)
    for view in VIEWS:
        assert "nan" not in view.answer(result)
        for chart in view.charts:
            drawn = chart.draw(result, baseline)
            assert drawn.data or drawn.layout.annotations
