"""A job of release 1.1.0, turned into steps for a user who goes on with it."""

from dataclasses import replace

import pytest

from kinematics.errors import InputError
from kinematics.job.adviser import advise
from kinematics.job.old_jobs import visit_from_old_job
from kinematics.job.stages import Job, Stage
from kinematics.job.steps import CurveStep, MoveStep, SpotStep
from kinematics.job.visit import Visit
from kinematics.machines import machine_named
from tests.record.examples import AS_FOUND, AS_LEFT, SINKERS, sinker

FOUND, LEFT = sinker(AS_FOUND), sinker(AS_LEFT)


def steps_of(*stages):
    return visit_from_old_job(SINKERS, {}, Job(stages)).steps


def test_curves_typed_settings_and_moves_become_steps_in_their_order():
    job = Job((Stage((FOUND,), {"throw_2_mm": 5.4}), Stage((LEFT,), moves={"phase_2_deg": -6})))
    visit = visit_from_old_job(SINKERS, {}, job)
    assert visit.steps == (
        SpotStep("throw_2_mm", 5.4),
        CurveStep("sinker", FOUND),
        MoveStep("phase_2_deg", -6),
        CurveStep("sinker", LEFT),
    )
    assert (visit.should_be, visit.signed) == (SINKERS.defaults, None)
    lines = {line.name: line for line in advise(SINKERS, {}, visit).sheet.lines}
    assert lines["phase_2_deg"].found.value == pytest.approx(6, abs=1)
    assert visit_from_old_job(SINKERS, {}, Job()) == Visit()


def test_what_cannot_be_used_is_kept_and_skipped():
    """After a correction of unknown size, earlier readings are of another machine."""
    assert steps_of(Stage((FOUND,)), Stage((LEFT,), align=True)) == (
        CurveStep("sinker", FOUND, skipped=True),
        CurveStep("sinker", LEFT, unplaced=True),
    )
    few = sinker(AS_FOUND[:4])
    assert steps_of(Stage((few,))) == (CurveStep("sinker", few, skipped=True),)


def test_a_copy_of_all_sliders_is_not_taken_for_readings_of_them_all():
    found = Stage(typed=SINKERS.parse({"throw_2_mm": 4.4}))
    read, move = steps_of(found, Stage(typed=SINKERS.defaults))
    assert read == SpotStep("throw_2_mm", 4.4)
    assert (move.setting, move.by) == ("throw_2_mm", pytest.approx(1))


def test_only_a_reference_that_the_old_job_used_is_kept():
    def reference_of(stage):
        return visit_from_old_job(SINKERS, {}, Job(reference=stage)).reference

    good = Stage((LEFT,), SINKERS.defaults)
    assert reference_of(good) == (LEFT,)
    assert reference_of(replace(good, readings=(FOUND,))) == ()
    assert reference_of(replace(good, typed=SINKERS.parse({"throw_2_mm": 4.4}))) == ()


def test_a_wrong_choice_is_not_lost_in_silence():
    stitcher = machine_named("stitcher")
    (other, *_) = stitcher.settings["discs"].options.keys() - {stitcher.defaults["discs"]}
    with pytest.raises(InputError, match="is not as it should be"):
        visit_from_old_job(stitcher, {}, Job((Stage(typed={"discs": other}),)))
