"""The sentences in which the adviser says why a step comes next."""

import math
from collections.abc import Sequence

import numpy as np

from kinematics.errors import listed
from kinematics.job.check_sheet import (
    MAX_RISK,
    MIN_WARNING_OUT,
    CheckSheet,
    LineState,
    Measured,
    summary_of,
)
from kinematics.job.findings import Findings, subject_of
from kinematics.job.next_move import stuck
from kinematics.job.next_reading import ReadingChoice
from kinematics.job.plant_count import check_message
from kinematics.job.requirements import LineKind, Requirement
from kinematics.job.steps import MoveStep
from kinematics.job.wear import Wear
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.spot_readings import SETTING_STD
from kinematics.units import exact, with_unit

MAX_NAMED = 3  # in one sentence
MAX_CHECKS_NAMED = 12  # in effect all, but a signed verdict must fit a setup file
MIN_SUSPECT_SHARE = 0.4  # of the likeliest dimension's effect

FOR_ZERO = (
    "The handwheel's zero may be wrong, or its numbers may run in the other direction. In the "
    "readings, that looks just like a timing fault. So check the zero before you turn a screw."
)
ZERO_NOT_CHECKED = (
    "The curves have the right shape, but they come at the wrong angles. The handwheel's zero may "
    "be wrong. Check the zero, or sign the job as not finished."
)
USE_A_MASTER = (
    "Take readings on a machine of this type that runs well, and make it the master. Then choose "
    "that master for this job. You keep the readings that you have taken here."
)
WRONG_MODEL = (
    "The readings show that this machine's dimensions differ from those in the settings. Another "
    f"move could make the machine worse. {USE_A_MASTER}"
)
ROUGH_MODEL = (
    "The dimensions in the settings are not exact enough to find a small fault. Another move "
    f"could make the machine worse. {USE_A_MASTER}"
)
MAY_BE_THE_MODEL = (
    "The dimensions in the settings may be wrong, because they are not verified. To be sure, use "
    "a machine that runs well as the master."
)
BEFORE_MOVING_BACK = (
    "The readings now say that an earlier move should be undone. So the dimensions in the "
    "settings may be wrong. Read this part before you turn that screw again."
)
TOO_LONG = (
    "This job has no room for more steps, and the readings still do not show that the machine is "
    "good. Look for a clamp that slips. Then save this job, and start another."
)


def amount(measured: Measured, unit: str) -> str:
    """Write a value with its uncertainty, to as many decimals as that allows.

    >>> amount(Measured(6.04, 0.31), "°"), amount(Measured(0.812, 0.044), "mm")
    ('6.0° ± 0.4°', '0.81 mm ± 0.05 mm')
    """
    decimals = min(max(-math.floor(math.log10(max(measured.half_width, 1e-3))), 1), 3)
    half_width = math.ceil(measured.half_width * 10**decimals) / 10**decimals
    value = f"{round(measured.value, decimals) + 0.0:.{decimals}f}"
    return f"{with_unit(value, unit)} ± {with_unit(f'{half_width:.{decimals}f}', unit)}"


def label_of(machine: Machine, name: str) -> str:
    """Give the label of a setting, a figure or a channel."""
    named = machine.settings.get(name) or machine.figures.get(name) or machine.channel(name)
    return named.label


def can_be_measured(machine: Machine, name: str) -> bool:
    """Say whether a setting is a length or an angle, which a caliper or a protractor can take."""
    return machine.settings[name].unit in SETTING_STD


def _quoted_list(labels: Sequence[str], last: str = "and") -> str:
    """Labels may hold commas, so each stands in quotes."""
    return listed([f'"{label}"' for label in labels[:MAX_NAMED]], last)


def _labels_in(sheet: CheckSheet, state: LineState) -> list[str]:
    states = sheet.states.items()
    return list(dict.fromkeys(required.label for required, own in states if own is state))


def _checks_named(labels: Sequence[str]) -> str:
    """Such as 'the check "Dwell"'."""
    names = [f'"{label}"' for label in dict.fromkeys(labels)]
    if unnamed := names[MAX_CHECKS_NAMED:]:
        names = [*names[:MAX_CHECKS_NAMED], f"{len(unnamed)} more"]
    return f"the {'check' if len(names) == 1 else 'checks'} {listed(names)}"


def _first_in(sheet: CheckSheet, state: LineState) -> Requirement | None:
    return next((required for required, own in sheet.states.items() if own is state), None)


def _is_out(required: Requirement) -> str:
    """A check has a limit, and no tolerance."""
    if required.bound:
        return f'The check "{required.label}" does not pass'
    return f'"{required.label}" is out of tolerance'


def _off_by(findings: Findings, name: str) -> str:
    """Such as "6.0° ± 0.3° ahead"."""
    setting = findings.trials.number(name)
    deviation = summary_of(findings.now.of(name))
    word = setting.sense.above if deviation.value > 0 else setting.sense.below
    return f"{amount(deviation._replace(value=abs(deviation.value)), setting.unit)} {word}"


def for_reading(sheet: CheckSheet, choice: ReadingChoice) -> str:
    """Say what a reading is for."""
    findings = sheet.findings
    subject = subject_of(choice.step)
    label = label_of(findings.machine, subject)
    if choice.confirms:
        moved = _quoted_list([label_of(findings.machine, name) for name in choice.confirms])
        return f"You have moved {moved}. This reading shows whether the machine is right now."
    is_new = all(subject_of(step) != subject for step in findings.readings_since(0))
    others = [other for other in choice.settles if other != label]
    shows = (
        f" This reading shows whether {_quoted_list(others, 'or')} needs adjusting."
        if others
        else ""
    )
    if out := _first_in(sheet, LineState.OUT):
        shows = shows or " This reading helps to find the cause."
        return f"{_is_out(out)}, and the cause is not known yet.{shows}"
    if is_new:
        return f'"{label}" has not been checked yet.{shows}'
    if (near := _first_in(sheet, LineState.NOT_CHECKED)) and near.bound:
        return f'The readings so far do not show whether the check "{near.label}" passes.{shows}'
    doubtful = _quoted_list(_labels_in(sheet, LineState.NOT_CHECKED)[:1] or [label])
    return f"The readings so far do not show whether {doubtful} is within its tolerance.{shows}"


def for_reading_again(part: Channel) -> str:
    """Say why a curve that fits nothing is to be read again."""
    return (
        f'No wrong adjustment can explain the curve that you read on "{part.label}". Check that '
        "the gauge is on that part, that it is not loose, and that the unit is right. Then read "
        "the curve again."
    )


def for_second_look(findings: Findings, name: str) -> str:
    """Say why a very large fault is to be confirmed."""
    return (
        f'"{label_of(findings.machine, name)}" seems to be {_off_by(findings, name)}. That is a '
        "very large error, and only one reading shows it. Measure it before you move it."
    )


def for_move(sheet: CheckSheet, step: MoveStep) -> str:
    """Say how far a setting is off and, if the sheet does not have it as out, why it is moved."""
    findings, name = sheet.findings, step.setting
    text = f'"{label_of(findings.machine, name)}" is {_off_by(findings, name)}.'
    if sheet.adjustment_state(name) is LineState.OUT:
        return text
    if name not in sheet.surely_off:
        text += " That is within its tolerance."
    at_risk = [
        required
        for required, bearing in sheet.requirements.bearing.items()
        if name in bearing and findings.now.probability_beyond(required) > MAX_RISK
    ]
    if parts := [required.label for required in at_risk if not required.bound]:
        return f"{text} The move is needed to bring {_quoted_list(parts)} well within tolerance."
    if at_risk:
        checks = _checks_named([required.label for required in at_risk])
        return f"{text} The move is needed to help the machine pass {checks}."
    return text


def for_trim(sheet: CheckSheet, step: MoveStep) -> str:
    """Say why a setting is moved that is not surely off."""
    label = label_of(sheet.findings.machine, step.setting)
    near = _first_in(sheet, LineState.NOT_CHECKED)
    if out := _first_in(sheet, LineState.OUT):
        state = _is_out(out)
    elif near and near.bound:
        state = f'The check "{near.label}" is at the edge of its limit'
    else:
        subject = f'"{near.label}"' if near else "The machine"
        state = f"{subject} is at the edge of its tolerance"
    text = (
        f'{state}, and no single adjustment is clearly the cause. A small move of "{label}" '
        "helps most."
    )
    off = sheet.findings.now.mean[step.setting]
    if abs(off + step.by) > abs(off):
        text += ' It then stands further from its value under "Should be", and that is intended.'
    return text


def for_measuring_a_part(findings: Findings, name: str) -> str:
    """Say why a built dimension is to be measured."""
    return (
        "No wrong adjustment explains the readings. A part may have the wrong size, and "
        f'"{label_of(findings.machine, name)}" is a likely cause.'
    )


def for_reading_both_ways(wear: Wear) -> str:
    """Say why a curve is to be read there and back."""
    return (
        f'"{wear.part.label}" seems to have {amount(wear.play, wear.part.unit)} of play. To '
        "measure the play, read the gauge while you turn forwards, and again while you turn back."
    )


def for_done(sheet: CheckSheet) -> str:
    """Say that the machine is good, and name every check that the readings cannot show."""
    text = "Every working part and every adjustment has been checked, and is within its tolerance."
    unchecked = [
        line.label
        for line in sheet.lines
        if line.kind is LineKind.CHECK and line.state is LineState.NOT_CHECKED
    ]
    if not unchecked:
        return text
    mended = [
        required.label
        for required, state in sheet.states.items()
        if required.bound
        and required.label in unchecked
        and state is LineState.GOOD
        and sheet.findings.found.probability_beyond(required) >= MIN_WARNING_OUT
    ]
    if mended:
        text += f" The readings no longer show a fault in {_checks_named(mended)}."
    return (
        f"{text} But the readings cannot show whether the machine passes "
        f"{_checks_named(unchecked)}. So watch the machine in a trial run."
    )


def worn(wear: Wear) -> str:
    """Say that a part has too much play, and where to look."""
    where = f" Look first at {_quoted_list(wear.joints)}." if wear.joints else ""
    return (
        f'"{wear.part.label}" has {amount(wear.play, wear.part.unit)} of play, which is more than '
        f"its tolerance. A joint is worn or loose, and no adjustment can correct that.{where}"
    )


def built_wrong(findings: Findings) -> str:
    """Say which built dimension is wrong."""
    name, *others = findings.wrong_dimensions
    setting = findings.trials.number(name)
    should_be = findings.trials.value(name)
    value = amount(summary_of(should_be + findings.now.of(name)), setting.unit)
    labels = [label_of(findings.machine, other) for other in others]
    also = (
        f" An error in {_quoted_list(labels, 'or')} would give the same readings." if others else ""
    )
    return (
        f'A part is worn, bent or built wrong: "{setting.label}" is {value}, and should be '
        f"{with_unit(exact(should_be), setting.unit)}.{also} Replace the part. If the part is "
        "right as it is, correct that dimension in the settings."
    )


def nothing_fits(findings: Findings, part: Channel | None) -> str:
    """Say that the readings fit no machine of this type."""
    if findings.wrong_dimensions:
        return built_wrong(findings)
    subject = f'the curve of "{part.label}"' if part else "these readings"
    return (
        f"No wrong adjustment and no single wrong dimension can explain {subject}. A part may be "
        "loose or broken, or the dimensions in the settings are not those of this machine. Check "
        "both."
    )


def settings_fail(findings: Findings) -> str:
    """Say that the machine is as it should be, and that this fails a check."""
    message = check_message(findings.machine, findings.visit.handwheel, findings.tripped_checks[0])
    return (
        "The machine is set as the settings say, but those settings do not pass a check. "
        f"{message} Correct the settings. Then you can go on with the job."
    )


def nothing_helps(sheet: CheckSheet) -> tuple[str, tuple[str, ...]]:
    """Say why the job ends though the machine is not shown to be good, and name the suspects."""
    findings = sheet.findings
    if not sheet.requirements.parts and not sheet.surely_off:
        return (
            "This machine has no part that a gauge can read, so Cyclogram cannot check it.",
            (),
        )
    if off := stuck(sheet):
        label = label_of(findings.machine, off[0])
        return (
            f'"{label}" is still {_off_by(findings, off[0])}. The move was skipped, or the part '
            "has slipped back. Check that its clamp is tight."
        ), tuple(off)
    if out := _first_in(sheet, LineState.OUT):
        suspects = _likely_dimensions(sheet)
        labels = [label_of(findings.machine, name) for name in suspects]
        where = f" Measure {_quoted_list(labels)} first." if suspects else ""
        return (
            f"{_is_out(out)}, and no adjustment can correct that. "
            f"The parts are worn, or differ from the dimensions in the settings.{where}"
        ), suspects
    unchecked = [line.label for line in sheet.counted if line.state is LineState.NOT_CHECKED]
    unchecked = unchecked or _labels_in(sheet, LineState.NOT_CHECKED)
    skipped = any(step.skipped for step in findings.visit.steps)
    remedy = (
        "Take a reading that was skipped"
        if skipped
        else "Use a more exact gauge or a wider tolerance"
    )
    return (
        f"No further reading can show whether {_quoted_list(unchecked[:1])} is within its "
        f"tolerance. {remedy}, or sign the job as partly checked."
    ), ()


def _likely_dimensions(sheet: CheckSheet) -> tuple[str, ...]:
    """The built dimensions whose estimated errors do most to the requirements that are out."""
    findings = sheet.findings
    mean = findings.now.mean
    names = [name for name in mean if name not in findings.adjustments]
    if not names:
        return ()
    evaluation = findings.requirements.evaluate([mean, *({**mean, name: 0.0} for name in names)])
    out = [required for required, state in sheet.states.items() if state is LineState.OUT]
    use = np.max([evaluation.use(requirement) for requirement in out], axis=0)
    gains = dict(zip(names, use[0] - use[1:], strict=True))
    ranked = sorted(names, key=lambda name: -gains[name])[:MAX_NAMED]
    return tuple(name for name in ranked if gains[name] > MIN_SUSPECT_SHARE * gains[ranked[0]] > 0)
