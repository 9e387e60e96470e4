"""From the text of a machine file to an ordinary `Machine`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from os import PathLike
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from kinematics.errors import CannotTurnError, InputError, listed
from kinematics.linkage import FRAME, Mechanism
from kinematics.linkage.jams import Jam
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.channels import channels_of, end_figures, turns_fully
from kinematics.machine_file.content import MAX_BYTES, content_of, naming, text_of
from kinematics.machine_file.entries import FileSection
from kinematics.machine_file.events import events_of
from kinematics.machine_file.heading import Heading, heading_of
from kinematics.machine_file.limits import Timing, timing_of
from kinematics.machine_file.loads import loads_of
from kinematics.machine_file.soundness import soundness_of
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine, Part, Phase, machine_of
from kinematics.model.remedy import refuse_faults
from kinematics.model.run import Run, quiet
from kinematics.model.scene import Scene
from kinematics.model.settings import Values

TEMPLATES = (
    "slider-crank", "crank-rocker", "quick-return", "take-up", "cam-lever", "dwell-six-bar",
    "guide-bar", "sley",
)  # fmt: skip
RIGID_SLIDE = (
    'If a piston or a yoke slides without turning, name it in its slide, as link = "yoke".'
)
METHOD = """\
**Motion.** The machine file gives one pose, which links hold which points, and what drives them.
The pose picks the assembly of each group of links, and that is kept through the turn and at all
settings. Groups of two links are solved in closed form, and larger ones by Newton's method. Links
are rigid, joints have no play, and rates are exact derivatives. The only checks are the limits that
the file states."""
SMOOTHED = """ A cam's measured lift is smoothed by a periodic spline, as much as the scatter of its
readings calls for: here by at most {}. Its accelerations are estimates, and round off any
sharp corner."""


def machine_from(text: str, revision: int = 0) -> Machine:
    """One text gives one machine. A file that cannot work raises an `InputError`."""
    if (machine := _in_use.get((text, revision))) is None:
        machine = _in_use.setdefault((text, revision), _machine(text, revision))
    return machine


# A page must know its machine again, however many drafts have passed through the cache since.
_in_use: WeakValueDictionary[tuple[str, int], Machine] = WeakValueDictionary()


def read_machine(path: str | PathLike[str]) -> Machine:
    try:
        with Path(path).open("rb") as opened:
            data = opened.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "that cannot be a path"
        raise InputError(f"Cannot read the machine file {path}: {cause}.") from error
    with naming(Path(path).name):
        return machine_from(_decoded(data))


_decoded = lru_cache(maxsize=8)(text_of)


@cache
def templates() -> dict[str, str]:
    """The text of each machine file that comes with the product, by its name."""
    folder = Path(__file__).with_name("templates")
    return {name: (folder / f"{name}.toml").read_text(encoding="utf-8") for name in TEMPLATES}


def pose_of(text: str) -> dict[str, complex]:
    """Where each point stands at shaft angle 0, once [lengths] have overruled the drawing.

    The file needs no channels yet, and its links need not make a full turn.
    """
    file = FileSection(content_of(text))
    heading = heading_of(file)
    works = MechanismBuilder(file, heading.speed.default)
    run = _assembled(_bare(heading, works), works)
    with quiet():
        motion = run.turn(72).motion
        pose = {name: complex(np.ravel(motion.position(name))[0]) for name in works.layout.holders}
        margins = [np.ravel(motion.placed(step).margin)[0] for _, step in run.mechanism.groups()]
    if not all(margin > -1e-6 for margin in margins) or np.isnan(list(pose.values())).any():
        _refuse_faults(run)
    return works.layout.points | pose


def _bare(heading: Heading, works: MechanismBuilder) -> Machine:
    """The mechanism alone."""
    settings = [heading.speed, *works.dials.settings.values()]
    has_corners = any(drive.follower and drive.follower.lift.breaks() for drive in works.drives)
    return Machine(
        heading.name,
        heading.title,
        purpose=heading.purpose,
        provenance=heading.provenance,
        illustrative=heading.illustrative,
        parts=[Part(settings=settings, rules=works.rules)],
        headline=(),
        linkage=works.linkage,
        breaks=works.breaks if has_corners else None,
    )


def _standard(machine: Machine, mechanism: Mechanism) -> Run:
    """A run at the defaults. All of them share the mechanism, which may be slow to put together."""
    run = Run(machine, machine.defaults)
    run.mechanism = mechanism
    return run


def _assembled(machine: Machine, works: MechanismBuilder) -> Run:
    try:
        mechanism = Mechanism(works.linkage(Values(**machine.defaults)))
    except InputError as error:
        loose = "can still move" in str(error) and works.layout.has_slot_and_block
        raise (InputError(f"{error} {RIGID_SLIDE}") if loose else error) from None
    for step in mechanism.plan.steps:
        if len(step.free) > 2 and not mechanism.plan.drivers_of[step]:
            raise InputError(
                f"No driver moves {listed(step.group.links)}. Pin one of them to a moving link, "
                "or make their points part of the frame."
            )
    return _standard(machine, mechanism)


def _refuse_faults(run: Run) -> None:
    """To find the remedy for a higher group would take seconds."""
    for fault in run.faults.values():
        if isinstance(fault, Jam) and (len(fault.step.free) > 2 or fault.reason):
            raise CannotTurnError(f"{fault} Check those links in [points] and [lengths].")
    refuse_faults(run)


@lru_cache(maxsize=128)
def _machine(text: str, revision: int) -> Machine:
    file = FileSection(content_of(text))
    heading = heading_of(file)
    works = MechanismBuilder(file, heading.speed.default)
    dials, machine = works.dials, _bare(heading, works)
    run = _assembled(machine, works)
    turn = run.turn(360)
    _refuse_faults(run)
    with quiet():
        channels = channels_of(file, works, turn.motion)
        for figure in (figure for channel in channels for figure in channel.figures):
            dials.claim(figure.name, "")
        run = _standard(machine := replace(machine, channels=channels), run.mechanism)
        swinging = [channel for channel in channels if not turns_fully(run, channel)]
        events = events_of(file, dials, run)
    figures = [figure for channel in swinging for figure in end_figures(channel, works)]
    soundness = soundness_of(run, dials)
    smoothed = SMOOTHED.format(listed(works.departures)) if works.departures else ""
    motion = Part(rules=works.rules, figures=figures, method=METHOD + smoothed)
    loads = [part] if (part := loads_of(file, works, run)) else []
    timing = timing_of(file, dials, replace(machine, parts=[motion, soundness, *loads]), events)
    machine = replace(
        machine,
        parts=[replace(motion, settings=dials.finished(heading.speed)), soundness, timing, *loads],
        phases=partial(_phases, timing),
        scenery=partial(_scenery, works),
        question="Timing" if events else "",
        views=_views if events else "",
        load=partial(machine_from, text, revision),
        file=text,
        revision=revision,
        from_file=machine_from,
    )
    machine = replace(machine, headline=_headline(machine, timing, swinging))
    if loads:
        refuse_faults(_standard(machine, run.mechanism))
    return machine


def _views() -> Sequence[object]:
    from kinematics.machine_file.views import VIEWS  # it loads Plotly

    return VIEWS


def _headline(machine: Machine, timing: Timing, swinging: list[Channel]) -> list[str]:
    """Strokes and what the file sets limits on, filled up with the first channel's peaks."""
    peaks = [figure.name for figure in machine.channels[0].figures if not figure.place]
    judged = [check.figure for check in timing.checks]
    names = [
        *(each.figures[0].name for each in swinging[:2]),
        *judged[:2],
        *peaks[:0:-1],
        *machine.figures,
    ]
    return list(dict.fromkeys(names))[: 4 + bool(judged)]


def _phases(timing: Timing, run: Run) -> list[Phase]:
    events = timing.events.values()
    return [Phase(each.label, *span) for each in events for span in each.spans(run).degrees()]


def _scenery(works: MechanismBuilder, scene: Scene) -> None:
    """The path of each point that a channel reads, unless a guide of the frame shows it."""
    straight = {guide.point for guide in works.layout.guides if guide.on == FRAME}
    seats = {
        it.gauge_place.point: it.name
        for it in machine_of(scene.run).channels[::-1]
        if it.gauge_place
    }
    for point, channel in seats.items():
        if point and point not in straight and np.size(scene.state.motion.position(point)) > 1:
            scene.trace(point, channel)
