"""A lockstitch head: held levers, thread paths, instants and figures, against circle geometry."""

import json
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from scipy.optimize import brentq

import kinematics
from kinematics.commands import main
from kinematics.errors import InputError
from kinematics.machine_file import content_of, machine_from
from kinematics.machine_file.lengths import millimetres_of
from kinematics.model.checks import Status
from kinematics.model.machine import scene_of
from kinematics.model.move_direction import main_crank, move_direction
from kinematics.plots.views import views_of
from tests.machine_file.files import changed, result_of

FILE = Path(__file__).with_name("lockstitch.toml")
TEXT = FILE.read_text(encoding="utf-8")
DRAWN = {name: complex(*place) for name, place in content_of(TEXT)["points"].items()}
MEASURED = {"AB": 25, "CB": 31, "BE": 35}
HOOK_DRAWN_DEG = np.angle(DRAWN["P"] - DRAWN["K"], deg=True)


def turned(point, pivot, degrees):
    return DRAWN[pivot] + (DRAWN[point] - DRAWN[pivot]) * np.exp(1j * np.radians(degrees))


def meet(places, point, first, second):
    """Where two circles cross, on the side on which the point is drawn."""
    near, far = (
        MEASURED.get(centre + point, abs(DRAWN[point] - DRAWN[centre]))
        for centre in (first, second)
    )
    base = places[second] - places[first]
    side = np.sign(((DRAWN[point] - DRAWN[first]) / (DRAWN[second] - DRAWN[first])).imag)
    angle = np.arccos((near**2 + abs(base) ** 2 - far**2) / (2 * near * abs(base)))
    return places[first] + near * base / abs(base) * np.exp(1j * side * angle)


def solved(shaft_deg, regulator_deg=0, eccentric_deg=0):
    """The needle, the feed and the thread in mm, with nothing of Cyclogram's solver."""
    at = DRAWN | {
        "A": turned("A", "O", shaft_deg),
        "F": turned("F", "O", shaft_deg + eccentric_deg),
        "R": turned("R", "Q", regulator_deg),
    }
    for point, first, second in ("BAC", "EAB", "GFR", "HGW"):
        at[point] = meet(at, point, first, second)
    needle = at["A"].imag - np.sqrt(48**2 - at["A"].real ** 2)
    feed = (at["W"] + (at["H"] - at["W"]) * 50 / 30).real
    thread = abs(at["E"] - at["T"]) + abs(at["E"] - 1j * needle)
    return {"needle": needle, "feed": feed, "thread": thread}


def arrival_deg(hook_deg):
    """The hook turns twice as fast, and is to be at 90° between 180° and 360° of the shaft."""
    return 180 + (90 - HOOK_DRAWN_DEG - hook_deg) % 360 / 2


def rise_mm(hook_deg):
    return solved(arrival_deg(hook_deg))["needle"] + 63


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new)


@pytest.mark.parametrize(("regulator", "eccentric"), [(0, 0), (-35, 20), (12, -90)])
def test_the_curves_and_their_rates_are_those_of_an_independent_solver(regulator, eccentric):
    settings = {"regulator_angle_deg": regulator, "eccentric_phase_deg": eccentric}
    cycle = kinematics.solve(FILE, settings, steps=72)
    step_deg = 0.01
    seconds = step_deg / (6 * 3000)
    before, now, after = (
        solved(cycle["angle_deg"] + shift, regulator, eccentric)
        for shift in (-step_deg, 0, step_deg)
    )
    for name, place in now.items():
        speed = (after[name] - before[name]) / (2 * seconds) / 1000
        acceleration = (after[name] - 2 * place + before[name]) / seconds**2 / 1000
        assert cycle[f"{name}_mm"] == pytest.approx(place, abs=1e-7)
        assert cycle[f"{name}_m_s"] == pytest.approx(speed, abs=1e-4)
        assert cycle[f"{name}_m_s2"] == pytest.approx(acceleration, abs=0.05)


@pytest.mark.parametrize("hook_deg", [0, -12, 5, 54, 56, 200])
def test_the_needle_s_rise_is_taken_as_the_hook_arrives_on_the_way_up(hook_deg):
    result = result_of(TEXT, hook_phase_deg=hook_deg)
    assert result.figures["hook_at_needle_deg"] == pytest.approx(arrival_deg(hook_deg), abs=1e-5)
    assert result.figures["needle_rise_mm"] == pytest.approx(rise_mm(hook_deg), abs=1e-5)
    assert [check.status for check in result.checks] == [Status.FAIL if hook_deg else Status.PASS]


def test_a_hook_that_passes_at_both_dead_centres_counts_once():
    figures = result_of(edited("P = [69.83, -133.12]", "P = [60, -128]")).figures
    assert figures["hook_at_needle_deg"] == pytest.approx(180, abs=1e-4)
    assert figures["needle_rise_mm"] == pytest.approx(0, abs=1e-6)


def test_a_figure_is_swept_and_tuned(capfd):
    main(["sweep", str(FILE), "--vary", "hook_phase_deg=-20:20:3"])
    header, *rows = (line.split(",") for line in capfd.readouterr().out.splitlines())
    swept = [float(row[header.index("needle_rise_mm")]) for row in rows]
    assert swept == pytest.approx(rise_mm(np.array([-20, 0, 20])), abs=1e-5)
    main(["tune", str(FILE), "--free", "hook_phase_deg", "--target", "needle_rise_mm=2.35"])
    tuned = json.loads(capfd.readouterr().out)["settings"]["hook_phase_deg"]
    assert tuned == pytest.approx(brentq(lambda hook: rise_mm(hook) - 2.35, -20, 20), abs=0.05)


def test_other_figures_and_a_margin_from_an_instant():
    content = content_of(TEXT)
    content["events"].append(
        {"name": "in", "channel": "needle", "passes": "-2 in", "during": "rising"}
    )
    content["figures"] = [
        {"name": "drop_mm", "channel": "needle", "at": "hook_at_needle", "from": "highest"},
        {"name": "slack", "channel": "thread", "at": "rising starts", "how": "Use a rule."},
        {"name": "point", "channel": "hook", "at": "rising ends"},
    ]
    content["limits"] = [{"first": "hook_at_needle", "then": "in", "at_least": 10}]
    result = result_of(tomli_w.dumps(content), hook_phase_deg=-40)
    out_deg = brentq(lambda shaft: solved(shaft)["needle"] + 50.8, 180, 360)
    expected = {
        "drop_mm": 30 - rise_mm(-40),
        "slack_mm": solved(180)["thread"],
        "point_deg": HOOK_DRAWN_DEG - 40,  # with no leap to 355°
        "in_deg": out_deg,
        "hook_at_needle_to_in_deg": out_deg - arrival_deg(-40),
    }
    assert {name: result.figures[name] for name in expected} == pytest.approx(expected, abs=1e-4)
    assert result.machine.spot_readings[1].how == "Use a rule."


def test_an_instant_that_does_not_come_leaves_its_figure_empty_and_its_check_unmet():
    text = edited('channel = "hook"\npasses = 90', 'channel = "needle"\npasses = -60.9')
    result = result_of(text, o_a_mm=12)
    assert result.figures["hook_at_needle_deg"] is result.figures["needle_rise_mm"] is None
    assert result.checks[0].status is not Status.PASS


def test_the_page_draws_the_thread_and_the_instant_and_turns_the_regulator():
    result = result_of(TEXT)
    scene = scene_of(result.run)
    (thread,) = (shape for shape in scene.shapes if shape.part == "thread")
    assert np.abs(np.diff(thread.points[0])).sum() == pytest.approx(solved(0)["thread"])
    assert "T" in [mark.label for mark in scene.marks]
    timing = next(view for view in views_of(result.machine) if view.title == "Timing")
    notes = timing.charts[0].draw(result, None).layout.annotations
    assert "at 207.5°" in [note.text for note in notes]
    turn = move_direction(result.run, result.machine.settings["regulator_angle_deg"], -5)
    assert (turn.pin, turn.pivot, turn.sense, turn.running) == ("R", "Q", -1, 0)
    assert main_crank(result.run).link == "crank"


def test_a_job_times_the_hook_by_the_needle_s_rise(tmp_path, capfd):
    hook_deg = -12.0
    steps = []
    for _ in range(8):
        job = {"format": 1, "machine": str(FILE), "steps": steps}
        (tmp_path / "job.toml").write_text(tomli_w.dumps(job), encoding="utf-8")
        main(["advise", str(tmp_path / "job.toml")])
        advice = json.loads(capfd.readouterr().out)
        step = advice["next"]
        if step["do"] == "curve":
            angles = np.arange(0, 360, 10)
            rows = np.c_[angles, solved(angles)[step["channel"]]]
            step["file"] = f"{len(steps)}.csv"
            np.savetxt(tmp_path / step["file"], rows, "%.2f", ",", header="deg,mm", comments="")
        elif step["do"] == "spot":
            assert step["name"] == "needle_rise_mm"
            assert "lowest position" in advice["instruction"]["sentences"][0]
            step["value"] = round(float(rise_mm(hook_deg)), 2)
        elif step["do"] == "move":
            assert step["setting"] == "hook_phase_deg"
            hook_deg += step["by"]
        else:
            break
        steps.append(step)
    assert step["do"] == "done"
    assert 2.1 < rise_mm(hook_deg) < 2.3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("held = true", "held = true\nratio = 1", "is held, so it does not move"),
        ("held = true", 'held = "yes"', "true or false"),
        ('["T", "E", "N"]', '["T"]', "a list of 2 to 20 points"),
        ('["T", "E", "N"]', '["T", "E", "E"]', "no length from E to E"),
        ('["T", "E", "N"]', '["T", "X"]', "no point 'X'"),
        ('["T", "E", "N"]', '["T", "O", "K"]', "its length never changes"),
        ('during = "rising"', "", r"is at 27.5° and 207.5°. Name under 'during'"),
        ('during = "rising"', 'during = "hook_at_needle"', "no lasting event"),
        ('channel = "needle"\nmoving = "up"', "from_deg = 40\nto_deg = 90", "none of those"),
        ('"hook"\npasses', '"needle"\npasses', "never passes 90 mm.*-63.00 mm and -33.00 mm"),
        ("passes = 90", 'passes = "2 in"', "'passes' must be a number"),
        ('at = "hook_at_needle"', 'at = "rising"', '"starts" or "ends"'),
        ('"needle"\nat =', '"hook"\nat =', "turns fully, so it has no lowest"),
        ('name = "needle_rise"', 'name = "needle_stroke"', "is taken"),
        ("A-B = 25", 'A-B = "9/16"', "9/16 in"),
        ("A-B = 25", 'A-B = "1/0 in"', "'A-B' must be"),
        ("A-B = 25", 'A-B = "1,000 in"', "'A-B' must be"),
    ],
)
def test_a_faulty_entry_is_refused_with_its_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        machine_from(edited(old, new))


def test_a_machine_whose_drivers_are_all_held_is_refused():
    with pytest.raises(InputError, match="The shaft moves nothing"):
        machine_from(changed("take-up", drivers=[{"link": "crank", "held": True}]))


@pytest.mark.parametrize(
    ("text", "mm"),
    [
        ("9/16 in", 14.2875),
        ("0.5625 in", 14.2875),
        ("14.29 mm", 14.29),
        ("1 1/2 IN", 38.1),
        ('-1-1/2"', -38.1),
        ("2,5cm", 25),
    ],
)
def test_a_length_with_its_unit(text, mm):
    assert millimetres_of(text) == [mm]


def test_any_length_of_a_file_may_be_in_inches():
    text = edited("A = [0, 15]", 'A = [0, "9/16 in"]').replace("A-B = 25", 'A-B = "1 in"')
    machine = machine_from(text.replace("at_most = 2.4", 'at_most = "3/32 in"'))
    expected = {"o_a_mm": 14.2875, "a_b_mm": 25.4, "needle_rise_at_most_mm": 2.38125}
    assert {name: machine.defaults[name] for name in expected} == pytest.approx(expected)
