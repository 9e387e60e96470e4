"""Each step of a job in a fitter's terms: what to do, and one line on what was done.

Angles are those of the plant's handwheel. Directions are as the drawing shows the machine.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kinematics.job.directions import name_dead_centre, name_direction, name_sense
from kinematics.job.move_words import (
    TOOLS,
    as_sentence,
    change_text,
    move_sentences,
    place_the_gauge,
    size_text,
)
from kinematics.job.steps import (
    CurveStep,
    DoneStep,
    JobStep,
    MoveStep,
    NextStep,
    SpotStep,
    StopStep,
    ZeroStep,
)
from kinematics.job.visit import Fitting, Visit
from kinematics.model.dead_centres import dead_centres
from kinematics.model.figures import Figure
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.move_direction import link_turn, main_crank, state_at
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Number, Setting, Value

MAX_LANDMARKS = 2  # dead centres that are named to check the handwheel by
RUN_UP_DEG = 30  # to turn back after passing an angle: far more than the play of a drive


class Instruction(NamedTuple):
    """What the fitter is to do, as a heading and as whole sentences in their order."""

    title: str
    sentences: list[str]


def instruction(
    machine: Machine, settings: Mapping[str, Value], visit: Visit, step: NextStep
) -> Instruction:
    """Tell a step. `settings` say what the machine should be, unless the visit holds that itself.

    The text is plain, and may hold the plant's own words.

    >>> from kinematics.machines import machine_named
    >>> told = instruction(machine_named("sinkers"), {}, Visit(), MoveStep("throw_2_mm", 0.4))
    >>> told.title, told.sentences[3]
    ('Move "Crank 2 throw"', 'Change "Crank 2 throw": lengthen it by 0.4 mm.')
    """
    run = Result(machine, visit.target_settings(machine, settings)).run
    match step:
        case CurveStep():
            title = f'Read "{machine.channel(step.channel).label}" over one turn'
            return Instruction(title, list(_curve_sentences(machine, run, visit, step)))
        case SpotStep():
            title = f'Measure "{_measured(machine, step.name).label}"'
            return Instruction(title, list(_spot_sentences(machine, visit, step.name)))
        case MoveStep():
            setting = machine.setting(step.setting)
            assert isinstance(setting, Number)  # `check_step` lets no other be moved
            sentences = move_sentences(run, visit, setting, step)
            return Instruction(f'Move "{setting.label}"', list(sentences))
        case ZeroStep():
            return Instruction("Check the handwheel's zero", _zero_sentences(run, visit.handwheel))
        case DoneStep():
            return Instruction(
                "The job is done",
                ["Remove the gauges, and check that all clamps are tight.", "Then sign the job."],
            )
        case StopStep():
            return _stop(step)


def _measured(machine: Machine, name: str) -> Setting | Figure:
    return machine.settings.get(name) or machine.figure(name)


def _curve_sentences(machine: Machine, run: Run, visit: Visit, step: CurveStep) -> Iterator[str]:
    handwheel = visit.handwheel
    yield place_the_gauge(run, machine.channel(step.channel))
    yield "The gauge may count up or down. You need not set it to zero."
    is_first = not any(isinstance(taken, CurveStep) and taken.readings for taken in visit.steps)
    if is_first and (landmarks := zero_landmarks(run, handwheel)):
        yield f"To find 0°, look at the machine as the drawing shows it. {landmarks[0]}"
    way = "the same as" if handwheel.direction > 0 else "against"
    yield (
        f"Start with the handwheel at 0°. Turn it so that its numbers rise. This is {way} the "
        "machine's running direction."
    )
    every = size_text(step.every_deg, "°")
    yield (
        f"Read the gauge every {every}. If you turn too far, turn back about {RUN_UP_DEG}°, and "
        "come to that angle again."
    )
    if step.back:
        yield f"After the whole turn, turn back to 0°, and read the gauge every {every} again."


def _spot_sentences(machine: Machine, visit: Visit, name: str) -> Iterator[str]:
    measured = _measured(machine, name)
    declared = next((spot for spot in machine.spot_readings if spot.name == name), None)
    if words := visit.fittings.get(name, Fitting()).words.strip():
        yield f"Your plant's note: {as_sentence(words)}"
    if declared:
        yield declared.how
    elif isinstance(measured, Figure) and measured.place:
        yield (
            "Turn the handwheel in the machine's running direction. Read the handwheel's angle "
            f'for "{measured.label}".'
        )
    else:
        tool = TOOLS.get(measured.unit, "on the machine")
        yield f'Measure "{measured.label}" {tool}. Do not adjust it.'
    if measured.help and not declared:
        yield f'About "{measured.label}": {as_sentence(measured.help)}'
    if isinstance(measured, Number) and measured.timing:
        yield from _how_a_timing_counts(visit.handwheel)
    if declared and declared.repeats > 1:
        yield f"Measure all {declared.repeats} together."


def _how_a_timing_counts(handwheel: Handwheel) -> Iterator[str]:
    if not handwheel.is_standard:
        model_zero = size_text(round(handwheel.plant_angle(0.0), 1), "°")
        yield (
            "This setting does not count from your handwheel's 0°. It counts from Cyclogram's 0°, "
            f"which is at {model_zero} on your handwheel."
        )


def zero_landmarks(run: Run, handwheel: Handwheel) -> list[str]:
    """Say how the machine stands at the handwheel's 0°, and at its clearest dead centres."""
    sentences = []
    crank = main_crank(run)
    if crank:
        turn = link_turn(state_at(run, handwheel.zero_deg), crank.link, crank.ratio)
        if turn.pin:
            sentences.append(
                f"At 0°, the crank points {name_direction(turn.way)}, from its centre "
                f"{turn.pivot} to its pin {turn.pin}."
            )
    readings = [
        (round(float(handwheel.plant_angle(centre.shaft_deg))) % 360, centre)
        for centre in dead_centres(run)
    ]
    # A right angle is the easiest to find, and 0° most of all.
    readings.sort(key=lambda reading: (reading[0] != 0, reading[0] % 90 != 0))
    for plant_deg, centre in readings[:MAX_LANDMARKS]:
        sentences.append(f"At {plant_deg}°, {name_dead_centre(run, centre)}.")
    return sentences


def how_it_turns(run: Run, handwheel: Handwheel) -> str:
    """Say which way the shaft runs, and how the handwheel's numbers go as it does."""
    numbers = f"the handwheel's numbers {'rise' if handwheel.direction > 0 else 'fall'}"
    crank = main_crank(run)
    if not crank:
        return f"When the machine runs, {numbers}."
    return (
        f"When the machine runs, {numbers}. Seen as in the drawing, the shaft turns "
        f"{name_sense(crank.ratio)}."
    )


def _zero_sentences(run: Run, handwheel: Handwheel) -> list[str]:
    note = [f"Your plant's note: {as_sentence(handwheel.words)}"] if handwheel.words.strip() else []
    return [
        *note,
        "Turn the handwheel to 0°. The parts must now be in the same position as in the drawing.",
        *zero_landmarks(run, handwheel),
        how_it_turns(run, handwheel),
        (
            "If the pointer or the scale has slipped, correct it. If your plant uses another zero "
            'or the other direction, enter that under "This machine\'s handwheel and adjustments".'
        ),
    ]


def _stop(step: StopStep) -> Instruction:
    """The reason stands beside this as the step's "why", so it is not said again."""
    if step.wants_master:
        sentences = ["Turn no more screws until this job has a master."]
        return Instruction("Stop: this job needs a master", sentences)
    if step.is_faulty:
        sentences = [
            "Turn no more screws.",
            "Sign the job as it is. Then ask for the machine to be repaired.",
        ]
        return Instruction("Stop: the machine needs repair", sentences)
    return Instruction("The job cannot go on as it is", ["You can sign the job as it is."])


def describe(machine: Machine, visit: Visit, step: JobStep) -> str:
    """Say in one line what was done in a step. Its angles are already those of the `visit`.

    >>> from kinematics.machines import machine_named
    >>> describe(machine_named("sinkers"), Visit(), SpotStep("throw_2_mm", 4.6))
    'Measured "Crank 2 throw": 4.6 mm'
    """
    match step:
        case CurveStep():
            return _describe_curve(machine, step)
        case SpotStep():
            measured = _measured(machine, step.name)
            if step.skipped or step.value is None:
                return f'Skipped: measuring "{measured.label}"'
            return f'Measured "{measured.label}": {size_text(step.value, measured.unit)}'
        case MoveStep():
            return _describe_move(machine, step)
        case ZeroStep():
            return f"{'Skipped: checking' if step.skipped else 'Checked'} the handwheel's zero"


def _describe_curve(machine: Machine, step: CurveStep) -> str:
    label = machine.channel(step.channel).label
    if step.skipped or step.readings is None:
        return f'Skipped: reading "{label}" over one turn'
    both_ways = ", there and back" if step.back else ""
    return f'Read "{label}" over one turn{both_ways}: {len(step.readings.value):,} readings'


def _describe_move(machine: Machine, step: MoveStep) -> str:
    setting = machine.setting(step.setting)
    move = f'"{setting.label}" by {change_text(step.by, setting.unit)}'
    if step.skipped:
        return f"Skipped: moving {move}"
    if not step.gauge:
        return f"Moved {move}"
    part = machine.channel(step.gauge.channel)
    on_dial = change_text(step.gauge.by, part.unit)
    hold = size_text(step.gauge.hold_deg, "°")
    return f'Moved {move}, until "{part.label}" had moved {on_dial} at {hold}'
