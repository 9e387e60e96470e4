"""Made-up readings for trying a job, which tell one story from its first step to its last."""

from dataclasses import replace

from kinematics.bounds.allowance import JOB
from kinematics.bounds.workers import run_apart
from kinematics.job.findings import Findings
from kinematics.job.steps import CurveStep
from kinematics.measuring.example import example_readings
from kinematics.model.result import Result
from pages.session.machine import MachineSession


def example_curve(session: MachineSession, channel_name: str) -> CurveStep:
    """Make up a curve: at first with one adjustment off, and then as the steps so far suggest."""
    channel = session.machine.channel(channel_name)
    findings = _findings_so_far(session)
    if findings:
        readings = example_readings(_likely_machine(findings), channel, sound=True)
    else:
        # Choosing the fault takes several diagnoses, which would hold up other users' pages.
        should_be = Result(session.machine, session.should_be)
        readings = run_apart(JOB, example_readings, should_be, channel)
    plant_deg = session.visit.handwheel.plant_angle(readings.angle_deg)
    return CurveStep(channel_name, replace(readings, angle_deg=plant_deg))


def example_value(session: MachineSession, name: str) -> float:
    """Make up a spot reading, as the steps so far suggest it."""
    machine = session.machine
    findings = _findings_so_far(session)
    result = _likely_machine(findings) if findings else Result(machine, session.should_be)
    if name in machine.settings:
        return round(float(result.settings[name]), 2)
    value = result.figure(name) or 0.0
    if machine.figure(name).place:
        value = session.visit.handwheel.plant_angle(value)
    return round(value, 2)


def _findings_so_far(session: MachineSession) -> Findings | None:
    advice = session.advice
    if isinstance(advice, str) or not advice.findings.readings_since(0):
        return None
    return advice.findings


def _likely_machine(findings: Findings) -> Result:
    trials = findings.trials
    deviations = findings.now.mean
    actual = {name: trials.value(name) + deviation for name, deviation in deviations.items()}
    return Result(findings.machine, {**trials.settings, **actual})
