"""A formula as a setting: its values over the turn, its jumps, and its refusals."""

import numpy as np
import pytest

from kinematics.errors import CannotTurnError, InputError
from kinematics.model.batch import Batch
from kinematics.model.channels import Column
from kinematics.model.formulas import Formula
from kinematics.model.machine import Machine, Part
from kinematics.model.result import Result
from kinematics.model.settings import length, speed

PULL = Formula("pull_n", "Pull", variables={"x": "the slider's place, mm"})


def slider(state):
    return {"x": state.values.crank_mm * np.cos(state.angle)}


RIG = Machine(
    "rig",
    "Rig",
    purpose="",
    provenance="",
    headline=(),
    parts=[
        Part(
            settings=[speed(60, (1, 100), 1), length("crank_mm", "Crank", 1), PULL],
            vetoes=[PULL.veto(slider)],
        )
    ],
    columns=[Column("pull_n", "Pull", lambda state: PULL.evaluate(state, **slider(state)))],
)


def pull(text, steps=720):
    return Result(RIG, {"pull_n": text}, steps).cycle["pull_n"]


def test_the_shaft_gives_its_names():
    assert (pull("deg") == np.arange(720) / 2).all()
    assert pull("phi", 8) == pytest.approx(np.arange(8) * np.pi / 4)
    assert pull("t", 8) == pytest.approx(np.arange(8) / 8)
    assert pull("2*x", 8)[[0, 4]] == pytest.approx([2, -2])


def test_a_step_starts_on_its_row():
    assert np.flatnonzero(pull("step(deg - 30)*step(200 - deg)"))[[0, -1]].tolist() == [60, 400]


@pytest.mark.parametrize(("raw", "text"), [(5, "5"), (-2.5, "-2.5"), (" 1 +\n phi", "1 + phi")])
def test_the_value_is_text(raw, text):
    assert PULL.parse(raw) == text


@pytest.mark.parametrize("raw", [None, True, np.nan, np.inf, 10**400, {}, "1e10", "y"], ids=type)
def test_a_refusal_names_the_setting(raw):
    with pytest.raises(InputError, match="“Pull”"):
        PULL.parse(raw)


@pytest.mark.parametrize("steps", [8, 721])
@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("1/(deg - 90)", "90"),
        ("1/(deg - 90.37)", "90.37"),
        ("1/(deg - 90.37)^2", "90.37"),
        ("(deg - 90.37)^-1", "90.37"),
        ("ln(abs(deg - 12.34))", "12.34"),
        ("1/(1 + sin(phi + 1))", "212.7"),
        ("tan(phi)", "90"),
        ("1/cos(phi)", "90"),
        ("1/(x - 0.3)", "72.54"),
        ("sqrt(100 - deg)", "100.5"),
        ("sqrt((deg - 33.3)^2 - 0.0001)", "33.3"),
        ("1/step(abs(deg - 90.2) - 0.1)", "90.1"),
    ],
)
def test_no_finite_value_is_refused_with_its_angle_whatever_the_steps(text, angle, steps):
    with pytest.raises(CannotTurnError, match=f"“Pull” has no finite value at {angle}°"):
        Result(RIG, {"pull_n": text}, steps)


@pytest.mark.parametrize(
    "text",
    [
        "1/(1.0001 + sin(phi))",
        "1/(2*step(deg - 90.2) - 1)",
        "1/(0.00001 + step(deg - 90.2))",
        "sqrt(1 + sin(phi + 1))",
        "abs(sin(phi))^(2 + cos(phi))",
        "asin(sin(phi + 1))",
        "tan(x)",
    ],
)
def test_a_near_miss_is_not_refused(text):
    assert np.isfinite(pull(text)).all()


def test_a_value_past_the_limits_is_refused():
    with pytest.raises(CannotTurnError, match=r"at 21°, which is too large for any machine"):
        pull("exp(deg)")


def test_a_batch_loses_only_the_variants_that_fail():
    batch = Batch(RIG, {"pull_n": "1/(x - 2)", "crank_mm": [1, 4, 1.9, 3]})
    assert list(batch.faults) == [1, 3]
    assert "at 60°" in batch.faults[1]
    assert "at 48.19°" in batch.faults[3]


def test_evaluating_refuses_what_no_search_can_find():
    with pytest.raises(CannotTurnError, match=r"at 0\.1°"):
        pull("1/(deg != 0.1)", 3600)


def test_variables_are_not_worked_out_unless_used():
    def never(state):
        raise AssertionError

    for text in ("3", "step(deg - 9)"):
        assert PULL.veto(never)(Result(RIG, {"pull_n": text}).run) == {}


@pytest.mark.parametrize(
    ("text", "angles"),
    [
        ("3", []),
        ("30*step(deg - 90)*step(200.3 - deg)", [0, 90, 200.3]),
        ("abs(deg - 90.2) < 0.1", [0, 90.1, 90.2, 90.3]),
        ("max(x, 0.5)", [0, 60, 300]),
        ("(deg - 90.2)^2 < 0.01", [0, 90.1, 90.3]),
        ("deg^2 - 0.4*deg + 0.03 < 0", [0, 0.1, 0.3]),
        ("step(0.0001 - (deg - 359.9)^2)", [0, 359.89, 359.91]),
        ("cos((deg - 33.25)*pi/180) > cos(0.05*pi/180)", [0, 33.2, 33.3]),
        ("1/(1 + 1e6*(deg - 7.3)^2) > 0.5", [0, 7.299, 7.301]),
        ("exp(-((deg - 200.2)/0.001)^2) > exp(-4)", [0, 200.198, 200.2, 200.202]),
        ("(deg > 40.1)*(deg - 40.2)^2 > 0.0025", [0, 40.1, 40.1, 40.15, 40.25]),
    ],
)
def test_breaks(text, angles):
    found = PULL.breaks(Result(RIG, {"pull_n": text}).run, slider)
    assert np.sort(np.degrees(np.ravel(found))) == pytest.approx(angles, abs=1e-5)
