"""A job and what it shows, with no page."""

import itertools
from dataclasses import replace

import pytest

from kinematics.job.moves import moves
from kinematics.job.stages import Job, Stage
from kinematics.job.summary import JobSummary
from kinematics.machines import machine_named
from kinematics.model.checks import Status
from kinematics.record.commissioning import Record
from kinematics.record.setups import Setup, parse_setup, setup_bytes
from tests.measuring.examples import gauge
from tests.record.examples import AS_FOUND, AS_LEFT, SINKERS, WINDER, sinker

OFF, RIGHT = Stage((sinker(AS_FOUND),)), Stage((sinker(AS_LEFT),))
PHASE = "phase_2_deg"


def account(*stages, machine=SINKERS, reference=None, **wanted):
    return JobSummary(machine, machine.parse(wanted), Job(stages, reference))


def test_found_moved_and_left():
    job = account(OFF, RIGHT)
    assert job.found.values[PHASE] == pytest.approx(6, abs=0.1)
    assert job.left.values[PHASE] == pytest.approx(0, abs=0.1)
    assert job.ruling[:2] == (Status.PASS, "Nothing is off")
    assert moves(job) == [("Crank 2 phase", "0°", "6.0° ± 0.8°", "-6.0°", "0.0° ± 0.9°")]
    assert job.stages[0].advised == {PHASE: -6}


def test_no_order_of_steps_turns_a_job_round():
    """A machine is off until it is corrected. Its fitter takes the steps in every order."""
    for steps in itertools.product(["read", "correct", "take back", "remove"], repeat=6):
        job = Job()
        for step in steps:
            read = (RIGHT if len(job.stages) > 1 else OFF).readings
            job = {
                "read": job.holding(read),
                "correct": job.corrected(),
                "take back": job.uncorrected(),
                "remove": job.holding(()),
            }[step]
        assert all(stage.known for stage in job.stages[:-1])
        assert job.stages[0].readings in ((), OFF.readings)


@pytest.mark.parametrize(
    ("stages", "status", "title"),
    [
        ([OFF], Status.FAIL, "The machine is off"),
        ([OFF, Stage()], Status.WARN, "Not measured again"),
        ([RIGHT, OFF], Status.FAIL, "The machine is off"),
        ([OFF, Stage((sinker(AS_LEFT[:3]),))], Status.WARN, "The readings cannot judge it"),
        ([Stage((sinker(["0", "3"] * 6),))], Status.FAIL, "The readings do not fit"),
        ([OFF, Stage(typed={PHASE: 0.0})], None, "Set as it should be"),
        ([Stage(typed={PHASE: 2.0})], Status.FAIL, "The machine is off"),
        # A zeroed gauge hardly sees the sinker's arm.
        ([Stage(typed={"sinker_arm_deg": -88.0}), RIGHT], Status.WARN, "Not shown to be right"),
        ([Stage()], None, "Not measured"),
    ],
)
def test_only_a_machine_that_was_measured_right_is_green(stages, status, title):
    assert account(*stages).ruling[:2] == (status, title)


def test_readings_of_another_part_do_not_clear_a_fault():
    found = Stage((gauge("stitcher", "former", {"former_mm": 29}),))
    job = account(found, Stage((gauge("stitcher", "driver"),)), machine=machine_named("stitcher"))
    assert job.ruling.status is Status.WARN and "cannot show it" in job.ruling.text
    assert "former_mm" not in job.left.values
    assert moves(job)[0][3:] == ("not known", "not known")


def test_readings_that_fit_nothing_give_no_values():
    job = account(Stage((sinker(["0", "3"] * 6),)), RIGHT)
    assert PHASE not in job.found.values and job.ruling.status is Status.PASS


def test_the_next_visit_finds_what_has_moved_since():
    visit = Job((OFF, RIGHT)).next_visit(SINKERS.defaults).holding(OFF.readings)
    job = JobSummary(SINKERS, SINKERS.defaults, visit)
    assert job.ruling.text.startswith("Since the reference: Crank 2 phase is 6.")
    # Once the machine should be otherwise, the rightful move must not count as a fault.
    job = JobSummary(SINKERS, SINKERS.parse({PHASE: 6}), visit)
    assert job.ruling.status is Status.PASS and "another Crank 2 phase" in job.reference_fault


def test_a_machine_that_was_left_off_is_no_reference():
    visit = Job((OFF,)).next_visit(SINKERS.defaults).holding(OFF.readings)
    job = JobSummary(SINKERS, SINKERS.defaults, visit)
    assert job.ruling.status is Status.FAIL and "not shown to be right" in job.reference_fault


def test_a_job_with_no_readings():
    job = account(Stage(typed={"crank_mm": 62.0}), Stage(typed={"crank_mm": 60.0}), machine=WINDER)
    assert moves(job) == [("Crank radius OB", "60 mm", "62 mm", "-2 mm", "60 mm")]


def test_format_1_with_a_fit_in_its_settings_is_not_reported_backwards():
    before = Setup("sinkers", SINKERS.defaults, "Before the fit")
    old = Setup("sinkers", SINKERS.parse({PHASE: 6.02}), readings=OFF.readings, baseline=before)
    record = Record(SINKERS, old)
    assert record.values[0][PHASE] == pytest.approx(6, abs=0.1)
    assert record.account.wanted[PHASE] == 0 and record.account.ruling.status is Status.FAIL


def test_a_setup_file_that_is_cut_anywhere_is_refused():
    worn = replace(RIGHT.readings[0], built_mm=0.2)
    data = setup_bytes(Setup("sinkers", SINKERS.defaults, readings=(worn,), job=Job((OFF, RIGHT))))
    assert parse_setup(data, SINKERS, "a").job.now.readings[0].built_mm == 0.2
    for end in range(len(data.rstrip())):
        if data[end - 1 : end] == b"\n" or end % 17 == 0:
            with pytest.raises(ValueError, match="Cannot use the setup"):
                parse_setup(data[:end], SINKERS, "cut.toml")
