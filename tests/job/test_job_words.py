"""Sentences of a job that must not mislead: the plant's angles, and readings that do not count."""

from copy import copy

import numpy as np

from kinematics.job.adviser import advise
from kinematics.job.check_sheet import LineState, Measured, SheetLine
from kinematics.job.job_verdict import verdict_of
from kinematics.job.plant_count import check_message, in_plant_count
from kinematics.job.requirements import LineKind
from kinematics.job.steps import CurveStep, ZeroStep
from kinematics.job.visit import JobState, Visit
from kinematics.machines import machine_named
from kinematics.measuring.plan import describe_detectability
from kinematics.model.checks import Check, Status, Verdict, warn_above
from kinematics.model.handwheel import Handwheel
from kinematics.model.readings import Readings

SINKERS = machine_named("sinkers")
PLACE = next(name for name, figure in SINKERS.figures.items() if figure.place)
PLANT = Handwheel(zero_deg=90, direction=-1)


def test_only_a_place_in_the_turn_is_counted_as_the_plant_does():
    found = Measured(30, 1)
    line = SheetLine(LineKind.FIGURE, PLACE, "Place", "°", 100, 2, found, None, LineState.OUT)
    turned = in_plant_count(SINKERS, PLANT, line)
    assert (turned.should_be, turned.tolerance, turned.found) == (350, 2, Measured(60, 1))
    phase = line._replace(kind=LineKind.ADJUSTMENT, name="phase_2_deg")
    assert in_plant_count(SINKERS, PLANT, phase) == phase


def test_a_check_on_a_place_gives_the_angles_of_the_handwheel_too():
    machine = copy(SINKERS)
    check = Check("late", "Late", PLACE, (warn_above("phase_2_deg"),))
    vars(machine)["checks"] = {"late": check}
    verdict = Verdict("late", Status.WARN, 100, 80, "It is late.")
    assert check_message(machine, Handwheel(), verdict) == "It is late."
    message = check_message(machine, PLANT, verdict)
    assert "the value is 350.0° and the limit is 10.0°" in message


def test_a_curve_from_before_the_zero_check_is_not_called_unread():
    values = np.array(
        [0, -1.22, -3.86, -5.76, -6.25, -6.14, -6.1, -5.93, -5.96, -5.75, -4.12, -1.45]
    )
    curve = CurveStep("sinker", readings=Readings("sinker", np.arange(12) * 30.0, values))
    verdict = verdict_of(advise(SINKERS, {}, Visit((curve, ZeroStep()))))
    assert verdict.state is JobState.NOT_MEASURED
    assert "read before you checked the handwheel's zero" in verdict.text


def test_what_readings_can_show_is_not_told_as_a_list_of_faults():
    text = describe_detectability({SINKERS.settings["phase_2_deg"]: 2.0}, [], "would have shown")
    assert text == (
        "Small errors can stay hidden. The smallest error that the readings would have shown is "
        '2° for "Crank 2 phase".'
    )
