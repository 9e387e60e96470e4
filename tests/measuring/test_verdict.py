"""Each reason for a verdict, and the sentence that follows from it."""

from dataclasses import replace

import numpy as np
import pytest

from kinematics.inference.detectability import Detectability
from kinematics.inference.ranking import Fault
from kinematics.measuring.diagnosis import diagnose
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.fit_result import Fit
from kinematics.measuring.verdict import Shortlist, VerdictReason, choose_verdict
from kinematics.model.settings import Role
from tests.measuring.examples import ANGLES, gauge, standard

PHASE, THROW = "phase_2_deg", "throw_1_mm"
SETTINGS = standard("sinkers")[0].settings
SEES_ALL = Detectability([PHASE, THROW], np.eye(2), {PHASE: 1, THROW: 0.2})
RIVAL = Fault((THROW,), 0.3, None)


def part(probability):
    return [Fault(("rocker_11_mm",), probability, None)]


def decide(name=PHASE, move=6, half_width=0.1, detectability=SEES_ALL, **doubts):
    """The verdict on one clear fault, or with no `name` on a sound machine, but for the doubts."""
    estimates = {}
    if name:
        wanted = SETTINGS[name].default
        estimates[name] = Estimate(SETTINGS[name], wanted, wanted + move, half_width)
    fit = Fit(estimates, None, None, doubts.pop("explained", True), doubts.pop("unique", True), [])
    shortlist = Shortlist(Fault(tuple(estimates), 1.0, None), [], [], [])
    return choose_verdict(shortlist._replace(**doubts), fit, detectability)


RULES = [
    ({}, "adjust", "CLEAR_FAULT"),
    ({"move": 120}, "adjust", "CLEAR_FAULT"),  # a timing can slip to anywhere
    ({"wrong_parts": part(0.9)}, "adjust", "CLEAR_FAULT"),
    ({"wrong_parts": part(0.96)}, "unexplained", "WRONG_PART"),
    ({"name": None, "wrong_parts": part(0.6)}, "unexplained", "WRONG_PART"),
    ({"explained": False, "unsure": [PHASE]}, "unexplained", "POOR_FIT"),
    ({"name": None}, "nothing_off", "SOUND"),
    ({"name": None, "detectability": Detectability([], None, {})}, "cannot_tell", "NO_ADJUSTMENTS"),
    (
        {"name": None, "detectability": Detectability([PHASE], None, {})},
        "cannot_tell",
        "NOTHING_DETECTABLE",
    ),
    ({"unsure": [PHASE], "rivals": [RIVAL]}, "cannot_tell", "RIVAL_FAULTS"),
    ({"unsure": [PHASE]}, "cannot_tell", "WEAK_EVIDENCE"),
    ({"unique": False}, "cannot_tell", "OTHER_VALUES"),
    ({"half_width": 7}, "cannot_tell", "MOVE_UNCLEAR"),
    ({"name": THROW, "move": 50}, "cannot_tell", "IMPLAUSIBLE_VALUE"),
]


@pytest.mark.parametrize(("case", "verdict", "reason"), RULES)
def test_each_rule(case, verdict, reason):
    assert decide(**case) == (verdict, VerdictReason[reason])


def test_every_reason_has_a_case():
    assert {reason for _, _, reason in RULES} == set(VerdictReason.__members__)


@pytest.mark.parametrize(
    ("machine", "channel", "off", "align", "reason", "words"),
    [
        ("sinkers", "sinker", {PHASE: 6}, False, "CLEAR_FAULT", "turn it clockwise"),
        ("sinkers", "sinker", {}, False, "SOUND", "Nothing needs adjusting"),
        ("compensator", "lever", {"crank_mm": 5}, False, "RIVAL_FAULTS", "; or "),
        ("feed", "needle", {}, True, "NOTHING_DETECTABLE", "gauge on another part"),
        ("stitcher", "former", {"former_mm": 62}, False, "IMPLAUSIBLE_VALUE", "is not certain"),
        (
            "sinkers",
            "sinker",
            {"rod_5_mm": 104},
            False,
            "WRONG_PART",
            "no pair of wrong adjustments",
        ),
    ],
)
def test_readings_give_the_reason_and_its_sentence(machine, channel, off, align, reason, words):
    diagnosis = diagnose(*standard(machine), gauge(machine, channel, off), align)
    assert diagnosis.reason is VerdictReason[reason]
    assert words in diagnosis.finding
    assert diagnosis.fit.trusted == (diagnosis.verdict in ("adjust", "nothing_off"))


def test_readings_that_fit_nothing_are_a_poor_fit():
    readings = gauge("sinkers", "sinker")
    wavy = replace(readings, value=readings.value + 0.3 * np.sin(np.radians(5 * ANGLES)))
    assert diagnose(*standard("sinkers"), wavy).reason is VerdictReason.POOR_FIT


def test_a_machine_with_no_adjustments_is_not_called_sound(monkeypatch):
    def only_built(machine, *roles):
        return ["crank_mm", "rod_mm"] if Role.BUILT in roles else []

    monkeypatch.setattr("kinematics.inference.trials.fittable", only_built)
    machine, settings = standard("winder")
    # A speed of its own keeps this machine's cached trials apart from those of other tests.
    diagnosis = diagnose(machine, {**settings, "speed_rpm": 123.456}, gauge("winder", "eye"))
    assert diagnosis.reason is VerdictReason.NO_ADJUSTMENTS
    assert "names no adjustment" in diagnosis.finding
