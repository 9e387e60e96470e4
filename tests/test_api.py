"""`solve` and `analyse`, and what they say about bad input."""

import re

import numpy as np
import pytest

import kinematics
from kinematics.machines import all_machines
from kinematics.record.presets import presets_of


def test_the_table_has_the_promised_rows_and_columns():
    table = kinematics.solve("sinkers", steps=8).to_frame()
    assert list(table) == ["angle_deg", "time_s", "sinker_mm", "sinker_m_s", "sinker_m_s2"]
    assert table["angle_deg"].tolist() == [0, 45, 90, 135, 180, 225, 270, 315]
    assert table["time_s"][4] == pytest.approx(0.03)


def test_speed_scales_the_rates_alone():
    cycle = kinematics.solve("winder", {"speed_rpm": [10, 30]})
    for column, factor in {"eye_mm": 1, "eye_m_s": 3, "eye_m_s2": 9, "time_s": 1 / 3}.items():
        np.testing.assert_allclose(cycle[column][1], factor * cycle[column][0])


def test_a_batch_lists_the_variants_that_cannot_turn_and_solves_the_rest():
    cycle = kinematics.solve("winder", {"crank_mm": [50, 75, 60]})
    assert cycle["eye_mm"].shape == (3, 720)
    assert np.isnan(cycle["guide_mm"]).all(axis=1).tolist() == [False, True, False]
    assert np.isfinite(cycle["eye_mm"][[0, 2]]).all()
    assert list(cycle.errors) == [1]
    assert "rod and eye" in cycle.errors[1]
    assert cycle.to_frame()["member"].value_counts().tolist() == [720] * 3


def test_a_jammed_variant_leaves_its_neighbours_on_their_assembly():
    cycle = kinematics.solve("sinkers", {"throw_2_mm": [5.4, 60]})
    assert list(cycle.errors) == [1]
    np.testing.assert_allclose(
        cycle["sinker_mm"][0], kinematics.solve("sinkers")["sinker_mm"], atol=1e-8
    )


@pytest.mark.parametrize("typed", ["12,5", "12.5", " 12,5 mm", "1,25e1", "+12,500"])
def test_numbers_are_read_as_people_type_them(typed):
    assert kinematics.analyse("winder", {"pin_mm": typed}).settings["pin_mm"] == 12.5


@pytest.mark.parametrize(
    ("machine", "settings", "said"),
    [
        ("windr", {}, "Did you mean 'winder'"),
        ("winder", {"crank": 50}, "Did you mean 'crank_mm'"),
        ("winder", {"crank_mm": float("nan")}, "(crank_mm) must be a number from 0.01 to 10000 mm"),
        ("winder", {"crank_mm": float("inf")}, "(crank_mm) must be a number from"),
        ("winder", {"crank_mm": "inf"}, "(crank_mm) must be a number from"),
        ("winder", {"crank_mm": -1}, "'-1' is too small"),
        ("winder", {"crank_mm": 10**400}, "(crank_mm) must be"),
        ("winder", {"crank_mm": True}, "(crank_mm) must be"),
        ("winder", {"crank_mm": None}, "(crank_mm) must be"),
        ("winder", {"crank_mm": [50, float("nan")]}, "(crank_mm) must be"),
        ("winder", {"crank_mm": [[50, 60]]}, "(crank_mm) must be"),
        ("winder", {"crank_mm": []}, "1 to 100,000 values"),
        ("winder", {"crank_mm": [50, 55], "rod_mm": [150]}, "crank_mm has 2, rod_mm has 1"),
        ("winder", [1, 2], "by name"),
        ("feed", {"speed_rpm": "3,000"}, "could mean 3 or 3000"),
        ("stitcher", {"down_law": "cycloid"}, "Did you mean 'cycloidal'"),
        ("stitcher", {"hold_deg": 200}, "add up to 390°"),
        ("winder", {"crank_mm": 75}, "from 158.96° to 201.04° of the shaft. A gap of up to 5 mm"),
        ("winder", {"crank_mm": 75}, "shorten Crank radius"),
        ("winder", {"rod_mm": 140}, "dead point"),
        ("winder", {"slot_angle_deg": 0}, "slides run parallel"),
        ("sinkers", {"rod_4_mm": 600}, "link 8 and link 9 cannot be joined at any angle"),
    ],
)
def test_bad_input_names_its_cause(machine, settings, said):
    with pytest.raises(ValueError, match=re.escape(said)):
        kinematics.solve(machine, settings)


@pytest.mark.parametrize("steps", [7, 100_001, 0, -720, 10.5, "many", None, True])
def test_steps_are_limited(steps):
    with pytest.raises(kinematics.InputError, match="from 8 to 100,000"):
        kinematics.solve("winder", steps=steps)


def test_a_jam_between_two_rows_is_refused_in_the_same_words_at_any_steps():
    said = set()
    for steps in (9, 11, 720, 1001):
        with pytest.raises(kinematics.CannotTurnError) as refusal:
            kinematics.solve("winder", {"rod_mm": 139.999}, steps)
        said.add(str(refusal.value))
    assert len(said) == 1
    assert "from 179.67° to 180.33°" in said.pop()  # 180° ∓ acos(59.999 / 60)


def test_unknown_columns_and_tables_suggest_the_nearest():
    result = kinematics.analyse("winder")
    assert "eye" not in result.cycle
    with pytest.raises(ValueError, match="Did you mean 'eye_mm'"):
        result.cycle["eye_nm"]
    with pytest.raises(KeyError, match="Did you mean 'cycle'"):
        result.tables["cycel"]


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_presets_say_where_they_come_from_and_fail_no_check(machine):
    presets = presets_of(machine)
    assert len(presets) >= 3
    assert presets["standard"].settings == machine.defaults
    for name, preset in presets.items():
        assert re.search("illustrative|published", preset.note, re.IGNORECASE)
        if name != "worked-example":
            checks = kinematics.analyse(machine.name, preset=name).checks
            assert [check.message for check in checks if check.status == "fail"] == []
