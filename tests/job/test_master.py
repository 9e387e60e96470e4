"""Models that are wrong, and masters that put them right, at machines whose truth is known."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks import real_machine as real
from benchmarks.fitter import SimulatedMachine, curves_of, deviation_ratio
from benchmarks.whole_job import follow_the_adviser
from kinematics.errors import InputError
from kinematics.job.adviser import advise
from kinematics.job.calibration import calibrate
from kinematics.job.dimensions import Accuracy
from kinematics.job.job_verdict import verdict_of
from kinematics.job.provenance import Trust, move_warning, provenance_of, what_master_lacks
from kinematics.job.steps import CurveStep, MoveStep, SpotStep
from kinematics.job.survey import survey
from kinematics.job.visit import JobState, Visit
from kinematics.job.wrong_model import is_shown_wrong
from kinematics.machines import machine_named
from kinematics.model.readings import Readings
from kinematics.record.setups import Setup, parse_setup, setup_bytes
from kinematics.reports.survey_sheet import survey_html

SINKERS = machine_named("sinkers")
FEED = machine_named("feed")


def true_type(machine, seed):
    """Every length is wrong in the model, by σ 0.5 mm."""
    return real.built(machine, 0.5, np.random.default_rng(seed))


RIGHT = true_type(SINKERS, 3)


def standing(machine, right, seed=0, **errors):
    settings = dict(right)
    for name, error in errors.items():
        settings[name] = settings.get(name, machine.defaults[name]) + error
    random = np.random.default_rng(seed)
    return SimulatedMachine(machine, settings, 0.3, real.TOGETHER, random, right)


@cache
def master_visit():
    return Visit((standing(SINKERS, RIGHT, seed=1).take(CurveStep("sinker")),))


@cache
def sinkers_master():
    return calibrate(SINKERS, {}, master_visit(), "Line 1", 2, "2026-03-14")


def test_a_calibrated_model_follows_the_true_curve_which_the_model_missed():
    assert deviation_ratio(SINKERS, {}, RIGHT) > 2
    assert deviation_ratio(SINKERS, dict(sinkers_master().dimensions), RIGHT) < 0.6


def test_a_calibration_does_not_claim_to_know_what_one_curve_cannot_show():
    master = sinkers_master()
    stds = np.array([np.linalg.norm(row) for row in master.uncertainty])
    truth = [RIGHT.get(name, SINKERS.defaults[name]) for name in master.dimensions]
    errors = np.array(list(master.dimensions.values())) - truth
    assert np.median(stds) > 0.3
    assert (np.abs(errors) < 3.5 * stds).all()


def test_a_faulty_sister_ends_as_good_as_its_master():
    sister = standing(SINKERS, RIGHT, phase_2_deg=12)
    assert not sister.is_good
    visit, done, _ = follow_the_adviser(sister, Visit(master=sinkers_master()))
    assert done
    assert sister.is_good
    assert {step.setting for step in visit.steps if isinstance(step, MoveStep)} == {"phase_2_deg"}


def test_a_sound_sister_is_left_alone_though_it_is_far_from_the_model():
    visit, done, _ = follow_the_adviser(standing(SINKERS, RIGHT), Visit(master=sinkers_master()))
    assert done
    assert not any(isinstance(step, MoveStep) for step in visit.steps)


def test_rough_dimensions_ask_for_a_master_and_close_ones_do_not():
    rough = advise(SINKERS, {}, replace(master_visit(), accuracy=Accuracy(1.5)))
    assert rough.next.wants_master
    assert "master" in rough.why
    assert verdict_of(rough).state is JobState.PARTLY_CHECKED

    as_drawn = standing(SINKERS, {}, throw_2_mm=0.9)
    _, done, _ = follow_the_adviser(as_drawn, Visit(accuracy=Accuracy(0.05)))
    assert done
    assert as_drawn.is_good


def test_the_readings_of_a_feed_show_a_wrong_model_and_not_a_mere_fault():
    def advice_on(feed):
        steps = [feed.take(CurveStep(part)) for part in ("top_y", "top_x")]
        return advise(FEED, {}, Visit(tuple(steps)))

    wrong = advice_on(standing(FEED, true_type(FEED, 1)))
    assert is_shown_wrong(wrong.findings)
    assert not isinstance(wrong.next, MoveStep)
    assert not is_shown_wrong(advice_on(standing(FEED, {}, top_lift_phase_deg=9)).findings)


def test_a_master_needs_a_curve_that_some_machine_could_give():
    with pytest.raises(InputError, match="no curve"):
        calibrate(SINKERS, {}, Visit((SpotStep("throw_2_mm", 5.4),)))
    zigzag = Readings("sinker", real.DIAL_DEG, 3 * np.sin(np.radians(7 * real.DIAL_DEG)))
    with pytest.raises(InputError, match="Read that part again"):
        calibrate(SINKERS, {}, Visit((CurveStep("sinker", zigzag),)))


def test_a_changed_adjustment_counts_from_the_master_and_a_built_dimension_does_not():
    master = sinkers_master()
    built = next(name for name in master.dimensions if SINKERS.settings[name].role == "built")
    changes = {"phase_2_deg": master.settings["phase_2_deg"] + 5, built: master.settings[built] + 1}
    target = Visit(master=master).target_settings(SINKERS, changes)
    assert target["phase_2_deg"] == pytest.approx(master.dimensions["phase_2_deg"] + 5)
    assert target[built] == master.dimensions[built]


def test_each_provenance_says_which_it_is_and_only_an_illustrative_one_warns():
    visits = {
        "illustrative": Visit(),
        "except for 1 that was measured": Visit(accuracy=Accuracy(None, {"throw_2_mm": 0.1})),
        "measured to ± 0.2 mm": Visit(accuracy=Accuracy(0.2)),
        'master "Line 1" (revision 2 of 2026-03-14)': Visit(master=sinkers_master()),
    }
    for words, visit in visits.items():
        assert words in provenance_of(SINKERS, visit).sentence
    trusts = [provenance_of(SINKERS, visit).trust for visit in visits.values()]
    assert trusts == [Trust.ILLUSTRATIVE, Trust.ILLUSTRATIVE, Trust.MEASURED, Trust.VERIFIED]
    warns = [bool(move_warning(SINKERS, visit)) for visit in visits.values()]
    assert warns == [True, True, False, False]


def test_a_master_that_was_read_in_part_says_what_it_lacks():
    only_needle = Visit((standing(FEED, {}).take(CurveStep("needle")),))
    master = calibrate(FEED, {}, only_needle)
    assert {"top_y", "dog_height_mm"} <= set(master.unread)
    assert "needle" not in master.unread
    assert '"Top dog level"' in what_master_lacks(FEED, master)
    assert '"Top dog level"' in provenance_of(FEED, Visit(master=master)).sentence


def saved_file():
    visit = Visit(accuracy=Accuracy(0.5, {"throw_2_mm": 0.1}), master=sinkers_master())
    visit = replace(visit, is_master=True)
    return visit, setup_bytes(Setup("sinkers", SINKERS.defaults, made_on=SINKERS, visit=visit))


def test_a_master_and_an_accuracy_outlast_a_file_a_worker_and_a_visit():
    visit, file = saved_file()
    assert parse_setup(file, SINKERS, "s.toml").visit == visit
    assert pickle.loads(pickle.dumps(visit)) == visit
    assert visit.next_visit() == visit


@pytest.mark.parametrize("damage", [b'"nan ', b'"x', b'"1 '])
def test_a_damaged_calibration_is_refused(damage):
    head, tail = saved_file()[1].split(b"[visit.master.uncertainty]")
    file = head + b"[visit.master.uncertainty]" + tail.replace(b'"', damage, 1)
    with pytest.raises(InputError, match="damaged"):
        parse_setup(file, SINKERS, "s.toml")


def test_the_survey_gives_true_effects_and_its_accuracies_are_enough():
    lines = survey(FEED, {}, {})
    assert [line.use for line in lines] == sorted((line.use for line in lines), reverse=True)
    # The needle's crank changes the depth by twice its own error: the top is clamped.
    crank = next(line for line in lines if line.setting.name == "needle_crank_mm")
    assert (crank.tells_on.name, crank.effect) == ("needle_depth_mm", pytest.approx(2, rel=0.02))

    first = lines[0]
    part = first.tells_on.name
    moved = curves_of(FEED, {first.setting.name: first.value + 0.05})[part]
    change = moved - curves_of(FEED, {})[part]
    assert np.abs(change - change.mean()).max() / 0.05 == pytest.approx(first.effect, rel=0.1)

    random = np.random.default_rng(0)
    for _ in range(5):
        measured = {
            line.setting.name: line.value + random.normal(0, line.measure_to / 3) for line in lines
        }
        assert deviation_ratio(FEED, measured) < 1


def test_the_survey_sheet_lists_the_ranking_with_sketches_and_keeps_a_name_as_text():
    visit = Visit(master=replace(sinkers_master(), name="<b>Line</b>"))
    sheet = survey_html(SINKERS, {}, visit).decode()
    assert sheet.count("<tr><td") == len(survey(SINKERS, {}, {}))
    assert sheet.count("<figure") > 1
    assert "<b>" not in sheet
