"""Visits for the tests of the hall. Each is judged once, however many tests use it."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache

import numpy as np

from kinematics.job.steps import CurveStep, MoveStep
from kinematics.job.visit import Visit
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.record.setups import Setup
from kinematics.record.store import SetupStore
from kinematics.record.summarise import summarise
from tests.record.examples import SINKERS

# Each visit is the phase of crank 2 at each of its curves. It was turned between two of them.
SOUND = (0,)
FAULTY = (-9,)
VERY_FAULTY = (20,)
PUT_RIGHT = (8, 0)


def dial(phase_2_deg):
    """The sinker every 10°, to a hundredth of a millimetre."""
    cycle = Result(SINKERS, {"phase_2_deg": phase_2_deg}, 36).cycle
    return Readings("sinker", np.arange(36) * 10.0, np.round(cycle["sinker_mm"], 2))


def sinker_visit(phases, name="Line 3", who="Olena"):
    steps = [CurveStep("sinker", dial(phases[0]))]
    if len(phases) > 1:
        steps += [
            MoveStep("phase_2_deg", phases[1] - phases[0]),
            CurveStep("sinker", dial(phases[1])),
        ]
    visit = Visit(tuple(steps), should_be=SINKERS.defaults)
    return Setup("sinkers", SINKERS.defaults, name, who=who, made_on=SINKERS, visit=visit)


@cache
def summary_of(phases):
    return summarise(SINKERS, sinker_visit(phases, who=""))


def save_visit(phases, name="Line 3", days_ago=0, who="Olena"):
    day = date.today() - timedelta(days_ago)
    summary = replace(summary_of(phases), measured_at=datetime.combine(day, time.max).astimezone())
    return SetupStore().save(sinker_visit(phases, name, who), visit=summary)
