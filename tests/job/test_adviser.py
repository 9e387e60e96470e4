"""The adviser at simulated machines, whose true state is known. They are in `benchmarks/`."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import tomli_w

from benchmarks import real_machine as real
from benchmarks.fitter import SimulatedMachine, curves_of
from kinematics import analyse
from kinematics.job.adviser import advise
from kinematics.job.check_sheet import LineState
from kinematics.job.curve_fits import remarks
from kinematics.job.findings import subject_of
from kinematics.job.job_verdict import verdict_of
from kinematics.job.requirements import LineKind
from kinematics.job.steps import (
    CurveStep,
    DoneStep,
    GaugedMove,
    MoveStep,
    SpotStep,
    StopStep,
    ZeroStep,
)
from kinematics.job.visit import JobState, Visit
from kinematics.machines import machine_named
from kinematics.model.handwheel import Handwheel
from kinematics.model.readings import Readings

# The readings as found of the walk-through of release 1.1.0: crank 2 is 6° ahead.
WALKTHROUGH = np.array(
    [0, -1.22, -3.86, -5.76, -6.25, -6.14, -6.1, -5.93, -5.96, -5.75, -4.12, -1.45]
)
WALKTHROUGH_DEG = np.arange(12) * 30.0
MAX_STEPS = 14  # no job here needs more
DWELL_95_PHASE = 3.14  # of crank 2, at which the sinkers dwell for 95°


def machine_with(name, mark=0.0, seed=0, **errors):
    """A machine with the usual errors of a new one, and some settings off by so much more."""
    machine = machine_named(name)
    random = np.random.default_rng(seed)
    settings = real.built(machine, real.TOGETHER.built_mm, random)
    for setting, error in errors.items():
        settings[setting] = settings.get(setting, machine.defaults[setting]) + error
    return SimulatedMachine(machine, settings, mark, real.TOGETHER, random)


def advice_after(standing, *steps, **of_visit):
    return advise(standing.machine, {}, Visit(steps, **of_visit))


def follow(standing, *steps, take=None):
    """Take every advised step, and give the last advice. No advice on the way may be green."""
    visit = Visit(steps)
    while True:
        assert len(visit.steps) <= MAX_STEPS
        advice = advise(standing.machine, {}, visit)
        if isinstance(advice.next, DoneStep | StopStep):
            return advice
        assert state_of(advice) is not JobState.GOOD
        visit = visit.adding((take or standing.take)(advice.next))


def state_of(advice):
    return verdict_of(advice).state


def steps_of(advice, kind):
    return [step for step in advice.findings.taken if isinstance(step, kind)]


def line_of(advice, kind, name):
    return next(line for line in advice.sheet.lines if (line.kind, line.name) == (kind, name))


def true_check(standing, name):
    checks = analyse(standing.machine.name, standing.settings).checks
    return next(check for check in checks if check.name == name)


def exact_curve(standing, channel, handwheel=Handwheel()):  # noqa: B008
    """A curve with no error but its rounding, at every 10° of a plant's handwheel."""
    shaft_deg = handwheel.zero_deg + handwheel.direction * real.DIAL_DEG
    curve = curves_of(standing.machine, standing.settings)[channel]
    value = np.interp(shaft_deg, real.GRID, curve, period=360).round(2)
    return CurveStep(channel, Readings(channel, real.DIAL_DEG, value))


@pytest.mark.parametrize("error", [200, -160])
def test_a_former_200_degrees_out_is_not_green_by_the_driver_and_is_put_right(error):
    head = machine_with("stitcher", former_start_deg=error)
    driver = head.take(CurveStep("driver"))
    advice = advice_after(head, driver)
    assert head.is_bad
    assert state_of(advice) is JobState.PARTLY_CHECKED
    assert line_of(advice, LineKind.PART, "former").state is LineState.NOT_CHECKED
    assert line_of(advice, LineKind.CHECK, "former_down").state is LineState.NOT_CHECKED

    assert state_of(follow(head, driver)) is JobState.GOOD
    assert head.is_good


@pytest.mark.parametrize("dog", ["bottom_x", "bottom_y"])
def test_a_needle_margin_is_not_passed_on_the_reading_of_a_dog(dog):
    feed = machine_with("feed", needle_phase_deg=25)
    assert true_check(feed, "needle_margin").value < 0
    advice = advice_after(feed, feed.take(CurveStep(dog)))
    margin = line_of(advice, LineKind.CHECK, "needle_margin")
    assert (margin.state, margin.found, margin.left) == (LineState.NOT_CHECKED, None, None)
    assert state_of(advice) is JobState.PARTLY_CHECKED


@pytest.mark.parametrize(
    ("name", "mark"), [("compensator", 40), ("winder", -120), ("stitcher", 60), ("sinkers", 180)]
)
def test_a_wrong_zero_is_checked_and_no_screw_is_turned(name, mark):
    standing = machine_with(name, mark)
    advice = follow(standing)
    assert len(steps_of(advice, ZeroStep)) == 1
    assert steps_of(advice, MoveStep) == []
    assert state_of(advice) is JobState.GOOD


def test_a_wrong_zero_beside_a_real_fault_leads_to_no_move_of_a_sound_timing():
    head = machine_with("stitcher", mark=50, hold_deg=-9, crank_mm=3)

    def spare_what_is_sound(step):
        assert not isinstance(step, MoveStep) or step.setting in ("hold_deg", "crank_mm")
        return head.take(step)

    assert state_of(follow(head, take=spare_what_is_sound)) is JobState.GOOD


def test_spot_readings_alone_lead_to_a_move_and_to_done():
    winder = machine_with("winder", crank_mm=-4)

    def without_a_gauge(step):
        if isinstance(step, CurveStep):
            return replace(step, skipped=True)
        return winder.take(replace(step, gauge=None) if isinstance(step, MoveStep) else step)

    advice = follow(winder, take=without_a_gauge)
    first_move = steps_of(advice, MoveStep)[0]
    assert (first_move.setting, first_move.by) == ("crank_mm", pytest.approx(4, abs=0.6))
    assert steps_of(advice, CurveStep) == []
    assert state_of(advice) is JobState.GOOD
    assert winder.is_good


@pytest.mark.parametrize(
    ("name", "mark", "errors"),
    [
        ("compensator", 0, {"crank_mm": 1}),
        ("stitcher", 0, {"hold_deg": -9}),
        ("compensator", 70, {}),
    ],
)
def test_a_skipped_step_is_not_advised_again(name, mark, errors):
    standing = machine_with(name, mark, **errors)
    first = standing.take(advice_after(standing).next)
    skipped = []

    def skip(step):
        skipped.append((type(step), subject_of(step)))
        return replace(step, skipped=True)

    advice = follow(standing, first, take=skip)
    assert len(set(skipped)) == len(skipped) > 0
    assert standing.is_good or state_of(advice) is not JobState.GOOD


@pytest.mark.parametrize("handwheel", [Handwheel(90, 1), Handwheel(130, -1)], ids=str)
def test_a_plants_zero_and_direction_give_the_same_advice_in_its_own_angles(handwheel):
    head = machine_with("stitcher", former_start_deg=8)
    usual = advice_after(head, exact_curve(head, "former"), exact_curve(head, "driver")).next
    curves = [exact_curve(head, part, handwheel) for part in ("former", "driver")]
    own = advice_after(head, *curves, handwheel=handwheel).next
    assert own.setting == usual.setting == "former_start_deg"
    assert own.by == pytest.approx(usual.by, abs=0.3)
    assert own.by == pytest.approx(-8, abs=1)

    # The dial of the true machine moves as is told, at the plant's angle.
    before = curves_of(head.machine, head.settings)[own.gauge.channel]
    after = curves_of(head.machine, {**head.settings, own.setting: 8 + own.by})[own.gauge.channel]
    shaft_deg = handwheel.zero_deg + handwheel.direction * own.gauge.hold_deg
    on_the_dial = np.interp(shaft_deg, real.GRID, after - before, period=360)
    assert own.gauge.by == pytest.approx(on_the_dial, rel=0.05)
    assert (shaft_deg - usual.gauge.hold_deg + 180) % 360 == pytest.approx(180, abs=5)


def test_a_move_and_an_events_angle_are_read_in_the_plants_angles():
    head = machine_with("stitcher")
    handwheel = Handwheel(130, -1)
    push_deg = analyse("stitcher").figures["push_start_deg"]

    def left_after(plant, hold_deg, event_deg):
        move = MoveStep("former_start_deg", -3, GaugedMove("former", hold_deg, -1.9))
        steps = exact_curve(head, "former", plant), move, SpotStep("push_start_deg", event_deg)
        return advice_after(head, *steps, handwheel=plant).findings.now.mean

    usual = left_after(Handwheel(), 50, push_deg)
    assert left_after(handwheel, 80, (130 - push_deg) % 360) == pytest.approx(usual, abs=0.2)


def test_a_wrong_built_dimension_leads_to_a_stop_that_names_it():
    standing = machine_with("sinkers", b_x_mm=15)
    assert standing.is_bad
    advice = follow(standing)
    assert isinstance(advice.next, StopStep)
    assert "b_x_mm" in advice.next.suspects
    assert standing.machine.settings["b_x_mm"].label in advice.next.reason
    assert state_of(advice) is JobState.NEEDS_ADJUSTING


@pytest.mark.parametrize("play", [1.2, 2.5])
def test_large_play_leads_to_a_stop_that_names_it(play):
    standing = machine_with("compensator")
    curve = curves_of(standing.machine, standing.settings)["path"]
    forward = real.with_play(curve, play, at_once=False)
    backward = real.with_play(curve[::-1], play, at_once=False)[::-1]

    def with_play(step):
        if not isinstance(step, CurveStep):
            return standing.take(step)
        passes = [(real.DIAL_DEG, forward)]
        if step.back:
            passes.append((real.DIAL_DEG[::-1], backward))
        angles = np.concatenate([angle for angle, _ in passes])
        values = np.concatenate([np.interp(angle, real.GRID, lagged) for angle, lagged in passes])
        return replace(step, readings=Readings("path", angles, values.round(2)))

    advice = follow(standing, take=with_play)
    assert isinstance(advice.next, StopStep)
    stated = re.search(r"has ([\d.]+) mm ± [\d.]+ mm of play", advice.next.reason)
    assert float(stated[1]) == pytest.approx(play, abs=0.1)
    assert advice.next.suspects
    assert steps_of(advice, MoveStep) == []
    assert state_of(advice) is JobState.NEEDS_ADJUSTING


@pytest.mark.parametrize(
    ("name", "errors"), [("compensator", {"crank_mm": 1}), ("stitcher", {"former_start_deg": 10})]
)
def test_a_move_that_was_not_made_is_found_out(name, errors):
    standing = machine_with(name, **errors)
    forgotten = []

    def forget_the_first_move(step):
        if isinstance(step, MoveStep) and not forgotten:
            forgotten.append(step)
            return step
        return standing.take(step)

    advice = follow(standing, take=forget_the_first_move)
    first, again, *_ = steps_of(advice, MoveStep)
    assert again.setting == first.setting
    assert again.by == pytest.approx(first.by, rel=0.25)
    assert state_of(advice) is JobState.GOOD
    assert standing.is_good


def test_a_move_is_not_green_until_a_reading_confirms_it():
    standing = machine_with("compensator", crank_mm=1)
    *steps, last = follow(standing).findings.visit.steps
    assert isinstance(last, CurveStep | SpotStep)
    moves = [index for index, step in enumerate(steps) if isinstance(step, MoveStep)]
    assert state_of(advice_after(standing, *steps[: moves[-1] + 1])) is not JobState.GOOD


def test_a_reference_shows_a_change_more_closely_than_the_drawing_does():
    """A coarsely built machine hides a change of a length, but not from its own earlier curve."""
    machine = machine_named("sinkers")
    random = np.random.default_rng(0)
    built = real.built(machine, real.HARSH.built_mm, random) | {"throw_2_mm": 5.4}
    standing = SimulatedMachine(machine, built, 0.0, real.TOGETHER, random)
    reference = exact_curve(standing, "sinker").readings
    standing.settings = built | {"throw_2_mm": 5.4 - 0.9}
    today = exact_curve(standing, "sinker")

    alone = advice_after(standing, today)
    referred = advice_after(standing, today, reference=(reference,))
    assert (referred.next.setting, referred.next.by) == ("throw_2_mm", pytest.approx(0.9, abs=0.2))
    assert referred.findings.now.of("throw_2_mm").std() < alone.findings.now.of("throw_2_mm").std()


def test_a_reference_alone_checks_nothing():
    standing = machine_with("compensator")
    advice = advice_after(standing, reference=(exact_curve(standing, "path").readings,))
    assert state_of(advice) is JobState.NOT_MEASURED


def test_a_reading_that_is_left_out_does_not_change_the_advice():
    sinkers = machine_named("sinkers")
    is_mistyped = WALKTHROUGH_DEG == 240
    mistyped = Readings("sinker", WALKTHROUGH_DEG, np.where(is_mistyped, -5.69, WALKTHROUGH))
    deleted = Readings("sinker", WALKTHROUGH_DEG[~is_mistyped], WALKTHROUGH[~is_mistyped])
    with_slip = advise(sinkers, {}, Visit((CurveStep("sinker", mistyped),)))
    without = advise(sinkers, {}, Visit((CurveStep("sinker", deleted),)))
    assert isinstance(without.next, MoveStep)
    assert with_slip.next.setting == without.next.setting == "phase_2_deg"
    assert with_slip.next.by == pytest.approx(without.next.by, abs=0.3)
    assert any("240°" in remark.text for remark in remarks(with_slip.findings))


@pytest.mark.parametrize("seed", range(3))
def test_a_dwell_of_95_degrees_is_never_good(seed):
    """Crank 2 is so little ahead that the sinker is still within its own tolerance."""
    machine = machine_named("sinkers")
    random = np.random.default_rng(seed)
    standing = SimulatedMachine(
        machine, {"phase_2_deg": DWELL_95_PHASE}, 0.0, real.TOGETHER, random
    )
    dwell = true_check(standing, "dwell")
    assert (dwell.value, dwell.limit) == (pytest.approx(95, abs=1), 120)
    assert standing.ratio < 1

    def never_move(step):
        return replace(step, skipped=True) if isinstance(step, MoveStep) else standing.take(step)

    advice = follow(standing, take=never_move)
    assert line_of(advice, LineKind.CHECK, "dwell").state is not LineState.GOOD
    assert state_of(advice) is not JobState.GOOD


def test_a_machine_that_is_meant_to_dwell_95_degrees_is_not_said_to_be_within_tolerance():
    machine = machine_named("sinkers")
    settings = {"phase_2_deg": DWELL_95_PHASE}
    standing = SimulatedMachine(machine, settings, 0.0, real.TOGETHER, np.random.default_rng(0))
    advice = advise(machine, settings, Visit((exact_curve(standing, "sinker"),) * 2))
    assert line_of(advice, LineKind.CHECK, "dwell").state is LineState.OUT
    assert state_of(advice) is not JobState.GOOD


def test_a_machine_with_no_gauge_gets_a_plain_stop():
    advice = advise(machine_named("tensioner"), {}, Visit())
    assert isinstance(advice.next, StopStep)
    assert "no part that a gauge can read" in advice.next.reason
    assert advice.next.suspects == ()
    assert state_of(advice) is JobState.NOT_MEASURED


def test_the_same_job_gets_the_same_advice():
    winder = machine_with("winder", crank_mm=3, pin_mm=-2)
    curve = winder.take(CurveStep("guide"))
    first = advice_after(winder, curve)
    advice_after(winder, curve, SpotStep("crank_mm", 60.0))
    second = advice_after(winder, curve)
    assert (second.next, second.why, second.sheet.lines) == (
        first.next,
        first.why,
        first.sheet.lines,
    )


@pytest.mark.parametrize(
    ("name", "mark", "errors"),
    [("stitcher", 0, {"hold_deg": -9, "crank_mm": 3}), ("compensator", 40, {"arm_mm": 25})],
)
def test_a_script_does_a_whole_job_by_appending_steps(cyclogram, tmp_path, name, mark, errors):
    standing = machine_with(name, mark, **errors)
    assert standing.is_bad
    job = tmp_path / "job.toml"
    content = {"format": 1, "machine": name, "steps": []}

    def ask():
        job.write_text(tomli_w.dumps(content), encoding="utf-8")
        ran = cyclogram("advise", job)
        assert (ran.code, ran.err) == (0, "")
        return json.loads(ran.out, parse_constant=pytest.fail)

    while (step := ask()["next"])["do"] not in ("done", "stop"):
        if step["do"] == "curve":
            readings = standing.take(CurveStep(step["channel"])).readings
            step["file"] = f"{len(content['steps'])}.csv"
            rows = np.column_stack([readings.angle_deg, readings.value])
            np.savetxt(tmp_path / step["file"], rows, "%.2f", ",", header="angle,mm", comments="")
        elif step["do"] == "spot":
            step["value"] = float(standing.take(SpotStep(step["name"])).value)
        elif step["do"] == "move":
            gauge = GaugedMove(**step["gauge"]) if "gauge" in step else None
            standing.take(MoveStep(step["setting"], step["by"], gauge))
        else:
            standing.take(ZeroStep())
        content["steps"].append(step)

    assert step == {"do": "done"}
    assert standing.is_good
    content["steps"].append(step)
    assert ask()["verdict"]["state"] == "good"
