"""A unit comes from what a quantity is, whatever the user's names make its name look like."""

import pytest

from kinematics.machine_file import machine_from
from tests.machine_file.files import changed, written


def test_a_channel_of_the_point_n_is_in_mm():
    channels = [{"name": "point N", "point": "N"}]
    machine = machine_from(changed("take-up", channels=channels, events=None, limits=None))
    assert machine.quantity("point_n_mm").title == "Point N (mm)"
    assert machine.quantity("point_n_m_s").title == "Point N velocity (m/s)"


@pytest.mark.parametrize("word", ["spring", "rate", "stiff"])
def test_a_length_is_in_mm_although_its_name_reads_as_a_stiffness(word):
    text = written(
        {"O": 0, word: 15j, "N": -33j},
        {"frame": "O", "crank": f"O {word}", "rod": f"{word} N"},
        [{"name": f"{word} N", "point": "N"}],
        slides=[{"point": "N", "angle_deg": 90}],
        events=[{"name": f"{word} N", "channel": f"{word} N", "below": -50}],
        limits=[{"figure": f"{word}_n_stroke_mm", "at_most": 40}],
    )
    machine = machine_from(text)
    assert machine.settings[f"{word}_n_mm"].unit == "mm"
    assert machine.settings[f"{word}_n_level_mm"].unit == "mm"
    assert machine.settings[f"{word}_n_stroke_at_most_mm"].unit == "mm"
    assert machine.quantity(f"{word}_n_mm").unit == "mm"
    assert list(machine.checks) == [f"{word}_n_stroke"]


@pytest.mark.parametrize(
    ("figure", "setting", "unit"),
    [
        ("eye_peak_m_s2", "eye_peak_at_least_m_s2", "m/s²"),
        ("rocker_peak_rad_s", "rocker_peak_at_least_rad_s", "rad/s"),
        ("sewing_deg", "sewing_at_least_deg", "°"),
    ],
)
def test_a_limit_has_the_unit_of_its_figure(figure, setting, unit):
    machine = machine_from(changed("take-up", limits=[{"figure": figure, "at_least": 1}]))
    assert machine.settings[setting].unit == unit


def test_a_second_setting_of_one_name_has_its_number_before_its_unit():
    masses = [{"link": "rod", "kg": 1, "kg_m2": 0.1}] * 2
    settings = machine_from(changed("slider-crank", masses=masses)).settings
    assert (settings["rod_2_kg"].unit, settings["rod_2_kg_m2"].unit) == ("kg", "kg·m²")
