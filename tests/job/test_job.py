"""A job and what it shows, with no page."""

import itertools
from dataclasses import replace

import pytest

from kinematics.job.moves import setting_moves
from kinematics.job.stages import Job, Stage
from kinematics.job.summary import JobSummary, ReferenceUse
from kinematics.job.verdict import HEADLINES, StageReason
from kinematics.machines import machine_named
from kinematics.model.checks import Status
from kinematics.record.commissioning import Record
from kinematics.record.setups import Setup, parse_setup, setup_bytes
from tests.measuring.examples import gauge
from tests.record.examples import AS_FOUND, AS_LEFT, SINKERS, WINDER, sinker

OFF, RIGHT = Stage((sinker(AS_FOUND),)), Stage((sinker(AS_LEFT),))
PHASE = "phase_2_deg"


def summary_of(*stages, machine=SINKERS, reference=None, **wanted):
    return JobSummary(machine, machine.parse(wanted), Job(stages, reference))


def test_found_moved_and_left():
    summary = summary_of(OFF, RIGHT)
    assert summary.found.values[PHASE] == pytest.approx(6, abs=0.1)
    assert summary.left.values[PHASE] == pytest.approx(0, abs=0.1)
    assert summary.verdict[:2] == (Status.PASS, "Nothing needs adjusting")
    assert setting_moves(summary) == [
        ("Crank 2 phase", "0°", "6.0° ± 0.8°", "-6.0°", "0.0° ± 0.9°")
    ]
    assert summary.stages[0].advised == {PHASE: -6}


def test_no_order_of_steps_turns_a_job_round():
    """A machine is off until it is corrected. Its fitter takes the steps in every order."""
    for steps in itertools.product(["read", "correct", "take back", "remove"], repeat=6):
        job = Job()
        for step in steps:
            read = (RIGHT if len(job.stages) > 1 else OFF).readings
            job = {
                "read": job.with_readings(read),
                "correct": job.corrected(),
                "take back": job.uncorrected(),
                "remove": job.with_readings(()),
            }[step]
        assert all(stage.known for stage in job.stages[:-1])
        assert job.stages[0].readings in ((), OFF.readings)


@pytest.mark.parametrize(
    ("stages", "status", "title"),
    [
        ([OFF], Status.FAIL, "The machine needs adjusting"),
        ([OFF, Stage()], Status.WARN, "Not measured again"),
        ([RIGHT, OFF], Status.FAIL, "The machine needs adjusting"),
        ([OFF, Stage((sinker(AS_LEFT[:3]),))], Status.WARN, "The readings cannot judge it"),
        ([Stage((sinker(["0", "3"] * 6),))], Status.FAIL, "The readings do not fit"),
        ([OFF, Stage(typed={PHASE: 0.0})], None, "Set as it should be"),
        ([Stage(typed={PHASE: 2.0})], Status.FAIL, "The machine needs adjusting"),
        # A zeroed gauge hardly sees the sinker's arm.
        ([Stage(typed={"sinker_arm_deg": -88.0}), RIGHT], Status.WARN, "Not shown to be right"),
        ([Stage()], None, "Not measured"),
    ],
)
def test_only_a_machine_that_was_measured_right_is_green(stages, status, title):
    assert summary_of(*stages).verdict[:2] == (status, title)


def test_readings_of_another_part_do_not_clear_a_fault():
    found = Stage((gauge("stitcher", "former", {"former_mm": 29}),))
    summary = summary_of(
        found, Stage((gauge("stitcher", "driver"),)), machine=machine_named("stitcher")
    )
    assert summary.verdict.status is Status.WARN and "cannot show whether" in summary.verdict.text
    assert "former_mm" not in summary.left.values
    assert setting_moves(summary)[0][3:] == ("not known", "not known")


def test_readings_that_fit_nothing_give_no_values():
    summary = summary_of(Stage((sinker(["0", "3"] * 6),)), RIGHT)
    assert PHASE not in summary.found.values and summary.verdict.status is Status.PASS


def test_the_next_visit_finds_what_has_moved_since():
    visit = Job((OFF, RIGHT)).next_visit(SINKERS.defaults).with_readings(OFF.readings)
    summary = JobSummary(SINKERS, SINKERS.defaults, visit)
    assert summary.verdict.text.startswith("Since the reference: Crank 2 phase is 6.")
    # Once the machine should be otherwise, the rightful move must not count as a fault.
    summary = JobSummary(SINKERS, SINKERS.parse({PHASE: 6}), visit)
    assert (
        summary.verdict.status is Status.PASS
        and "changed since it was read: Crank 2 phase" in summary.reference_note
    )


def test_a_machine_that_was_left_off_is_no_reference():
    visit = Job((OFF,)).next_visit(SINKERS.defaults).with_readings(OFF.readings)
    summary = JobSummary(SINKERS, SINKERS.defaults, visit)
    assert (
        summary.verdict.status is Status.FAIL
        and "do not show that the machine was right" in summary.reference_note
    )


def test_a_job_with_no_readings():
    summary = summary_of(
        Stage(typed={"crank_mm": 62.0}), Stage(typed={"crank_mm": 60.0}), machine=WINDER
    )
    assert setting_moves(summary) == [("Crank radius OB", "60 mm", "62 mm", "-2 mm", "60 mm")]


def test_format_1_with_a_fit_in_its_settings_is_not_reported_backwards():
    before = Setup("sinkers", SINKERS.defaults, "Before the fit")
    old = Setup("sinkers", SINKERS.parse({PHASE: 6.02}), readings=OFF.readings, baseline=before)
    record = Record(SINKERS, old)
    assert record.values[0][PHASE] == pytest.approx(6, abs=0.1)
    assert record.account.wanted[PHASE] == 0 and record.account.verdict.status is Status.FAIL


def test_a_setup_file_that_is_cut_anywhere_is_refused():
    worn = replace(RIGHT.readings[0], built_mm=0.2)
    data = setup_bytes(Setup("sinkers", SINKERS.defaults, readings=(worn,), job=Job((OFF, RIGHT))))
    assert parse_setup(data, SINKERS, "a").job.now.readings[0].built_mm == 0.2
    for end in range(len(data.rstrip())):
        if data[end - 1 : end] == b"\n" or end % 17 == 0:
            with pytest.raises(ValueError, match="Cannot use the setup"):
                parse_setup(data[:end], SINKERS, "cut.toml")


def winder_stage(changes=None, channel="eye", tolerance=0.05, **fields):
    return Stage((replace(gauge("winder", channel, changes), tolerance=tolerance),), **fields)


def compensator_stage(tolerance):
    """The lever's swing does not tell the crank from the centres."""
    return Stage((replace(gauge("compensator", "lever", {"crank_mm": 5}), tolerance=tolerance),))


COMPENSATOR = machine_named("compensator")
ZIGZAG = Stage((sinker(["0", "3"] * 6),))
REASONS = [
    ("NOT_MEASURED", WINDER, [Stage()]),
    ("TYPED_RIGHT", WINDER, [Stage(typed={"crank_mm": 60.0})]),
    ("TYPED_OFF", WINDER, [Stage(typed={"crank_mm": 62.0})]),
    ("TYPED_OFF", WINDER, [winder_stage(typed={"crank_mm": 62.0})]),
    ("REFUSED", SINKERS, [Stage((sinker(AS_LEFT[:3]),))]),
    ("UNEXPLAINED", SINKERS, [ZIGZAG]),
    ("UNSETTLED_OUTSIDE_TOLERANCE", COMPENSATOR, [compensator_stage(0.05)]),
    ("UNSETTLED_WITHIN_TOLERANCE", COMPENSATOR, [compensator_stage(50)]),
    ("OFF_OUTSIDE_TOLERANCE", WINDER, [winder_stage({"crank_mm": 64}, typed={"crank_mm": 62.0})]),
    ("OFF_WITHIN_TOLERANCE", WINDER, [winder_stage({"crank_mm": 64}, tolerance=50)]),
    ("NOTHING_OFF", WINDER, [winder_stage()]),
    ("NOT_MEASURED_AGAIN", SINKERS, [OFF, Stage()]),
    ("NOT_SHOWN_RIGHT", SINKERS, [Stage(typed={"sinker_arm_deg": -88.0}), RIGHT]),
]


@pytest.mark.parametrize(("reason", "machine", "stages"), REASONS)
def test_each_reason_gives_its_verdict(reason, machine, stages):
    summary = summary_of(*stages, machine=machine)
    assert summary.reason is StageReason[reason]
    assert summary.verdict[:2] == HEADLINES[summary.reason][:2]
    assert summary.verdict.text or summary.reason is StageReason.NOT_MEASURED


def test_a_sound_machine_outside_the_tolerance_is_not_green(monkeypatch):
    monkeypatch.setattr("kinematics.measuring.comparison_result.Comparison.within", False)
    summary = summary_of(winder_stage(), machine=WINDER)
    assert summary.reason is StageReason.SOUND_OUTSIDE_TOLERANCE
    assert summary.verdict.text.startswith("The readings show no wrong adjustment.")


@pytest.mark.parametrize(
    ("reference", "use", "reason"),
    [
        (None, "ABSENT", "NOTHING_OFF"),
        (winder_stage(), "USED", "NOTHING_MOVED"),
        (winder_stage(typed={"crank_mm": 62.0}), "OTHER_SETTINGS", "NOTHING_OFF"),
        (winder_stage({"crank_mm": 64}), "NOT_SHOWN_RIGHT", "NOTHING_OFF"),
    ],
)
def test_each_use_of_a_reference(reference, use, reason):
    summary = summary_of(winder_stage(), machine=WINDER, reference=reference)
    assert (summary.reference_use, summary.reason) == (ReferenceUse[use], StageReason[reason])
    assert bool(summary.reference_note) == (use not in ("ABSENT", "USED"))


def test_every_reason_has_a_headline():
    assert set(HEADLINES) == set(StageReason)
