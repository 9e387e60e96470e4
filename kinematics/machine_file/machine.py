"""From the text of a machine file to an ordinary `Machine`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from os import PathLike
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from kinematics.errors import CannotTurnError, InputError, UnderconstrainedError, listed
from kinematics.linkage import FRAME, Mechanism
from kinematics.linkage.jams import Jam
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.channels import channels_of, end_figures, turns_fully
from kinematics.machine_file.content import MAX_BYTES, content_of, naming, text_of
from kinematics.machine_file.degree_wheel import degree_wheel_figures
from kinematics.machine_file.entries import FileSection
from kinematics.machine_file.events import events_of
from kinematics.machine_file.gearing import connect_gears
from kinematics.machine_file.heading import Heading, heading_of
from kinematics.machine_file.limits import Timing, timing_of
from kinematics.machine_file.loads import loads_of
from kinematics.machine_file.soundness import soundness_of
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine, Part, Phase, machine_of
from kinematics.model.remedy import refuse_faults
from kinematics.model.run import Run, quiet
from kinematics.model.scene import Mark, Scene
from kinematics.model.settings import Values

TEMPLATE_FOLDER = Path(__file__).with_name("templates")
# These are offered first, the simplest in front. The rest are the linkages of built-in machines.
FIRST_TEMPLATES = (
    "slider-crank", "crank-rocker", "quick-return", "take-up", "cam-lever", "dwell-six-bar",
    "guide-bar", "sley", "lockstitch",
)  # fmt: skip
TEMPLATES = (
    *FIRST_TEMPLATES,
    *sorted({file.stem for file in TEMPLATE_FOLDER.glob("*.toml")} - set(FIRST_TEMPLATES)),
)
DYAD_LINKS = 2  # a group of more links is a higher group, which Newton's method solves
POSE_STEPS = 72  # a coarse turn will do, since only its first angle is wanted
MIN_POSE_MARGIN = -1e-6  # a group that misses closing by less does so by rounding
HEADLINE_FIGURES = 4  # and one more if the file sets limits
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

# A page must know its machine again, however many drafts have passed through the cache since.
_in_use: WeakValueDictionary[tuple[str, int], Machine] = WeakValueDictionary()
_cached_text_of = lru_cache(maxsize=8)(text_of)


def machine_from(text: str, revision: int = 0) -> Machine:
    """Build the machine that the text of a machine file describes.

    `revision` is its number among the stored machines, or 0 if it is not stored. The same text and
    revision give the same object. A file that cannot work raises an `InputError`.

    >>> machine = machine_from(templates()["take-up"])
    >>> machine.title, machine.defaults["o_a_mm"]
    ('Thread take-up and needle bar', 15.0)
    """
    machine = _in_use.get((text, revision))
    if machine is None:
        machine = _in_use.setdefault((text, revision), _machine(text, revision))
    return machine


def read_machine(path: str | PathLike[str]) -> Machine:
    """Build the machine of the file at `path`, which may be in any usual encoding.

    A file that cannot be read, or cannot work, raises an `InputError` that names it.

    >>> from importlib.resources import files
    >>> read_machine(files("kinematics.machine_file") / "templates/sley.toml").name
    'sley'
    """
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "that cannot be a path"
        raise InputError(f"Cannot read the machine file {path}: {cause}.") from error
    with naming(Path(path).name):
        return machine_from(_cached_text_of(data))


@cache
def templates() -> dict[str, str]:
    """Give the text of each machine file that comes with the product, by its name.

    >>> templates()["slider-crank"].splitlines()[0]
    'format = 1'
    """
    files = {name: TEMPLATE_FOLDER / f"{name}.toml" for name in TEMPLATES}
    return {name: file.read_text(encoding="utf-8") for name, file in files.items()}


def pose_of(text: str) -> dict[str, complex]:
    r"""Find where each point stands at shaft angle 0, once [lengths] have overruled the drawing.

    `text` is a machine file. It needs no channels yet, and its links need not make a full turn.
    The result gives each point as x + yj in mm. If the links cannot be put together at that angle,
    an `InputError` is raised.

    >>> longer_rod = templates()["take-up"].replace("[lengths]", "[lengths]\nA-N = 50")
    >>> round(pose_of(longer_rod)["N"].imag, 6)
    -35.0
    """
    file = FileSection(content_of(text))
    heading = heading_of(file)
    builder = MechanismBuilder(file, heading.speed.default)
    run = _assemble(_mechanism_only(heading, builder), builder)
    with quiet():
        motion = run.turn(POSE_STEPS).motion
        points = builder.layout.holders
        pose = {point: complex(np.ravel(motion.position(point))[0]) for point in points}
        margins = [np.ravel(motion.placed(step).margin)[0] for _, step in run.mechanism.groups()]
    closes = all(margin > MIN_POSE_MARGIN for margin in margins)
    if not closes or np.isnan(list(pose.values())).any():
        _refuse_faults(run)
    return builder.layout.points | pose


@lru_cache(maxsize=128)
def _machine(text: str, revision: int) -> Machine:
    """Build a machine in stages, since each section is read with the help of those before it."""
    file = FileSection(content_of(text))
    heading = heading_of(file)
    builder = MechanismBuilder(file, heading.speed.default)
    run = _run_with_channels(file, heading, builder)
    machine = machine_of(run)
    with quiet():
        swinging = [channel for channel in machine.channels if not turns_fully(run, channel)]
        events = events_of(file, builder.collector, run)

    motion = _motion_part(builder, swinging)
    soundness = soundness_of(run, builder.collector)
    loads = loads_of(file, builder, run)
    load_parts = [loads] if loads else []
    untimed = replace(machine, parts=[motion, soundness, *load_parts])
    timing = timing_of(file, builder.collector, untimed, events, builder.collector.completed(run))
    settings = builder.collector.all_settings(heading.speed)
    wheel_figures, wheel_readings = degree_wheel_figures(builder, run, settings, timing)
    timing = replace(timing, figures=[*timing.figures, *wheel_figures])

    machine = replace(
        machine,
        parts=[replace(motion, settings=settings), soundness, timing, *load_parts],
        phases=partial(_phases, timing),
        scenery=partial(_scenery, builder),
        working_parts=_working_parts(machine, builder),
        spot_readings=[*timing.spot_readings, *wheel_readings],
        question="Timing" if events else "",
        views=_views if events else "",
        load=partial(machine_from, text, revision),
        file=text,
        revision=revision,
        from_file=machine_from,
    )
    machine = replace(machine, headline=_headline(machine, timing, swinging))
    if loads:  # a formula for a force may fail at some angle
        refuse_faults(_standard_run(machine, run.mechanism))
    return machine


def _mechanism_only(heading: Heading, builder: MechanismBuilder) -> Machine:
    """A machine with the linkage and its settings, but no channels, figures or checks."""
    settings = [heading.speed, *builder.collector.settings.values()]
    has_breaks = any(drive.follower and drive.follower.lift.breaks() for drive in builder.drives)
    return Machine(
        heading.name,
        heading.title,
        purpose=heading.purpose,
        provenance=heading.provenance,
        illustrative=heading.illustrative,
        parts=[Part(settings=settings, rules=builder.rules)],
        headline=(),
        linkage=builder.linkage,
        breaks=builder.breaks if has_breaks else None,
    )


def _standard_run(machine: Machine, mechanism: Mechanism) -> Run:
    """A run at the defaults. All of them share the mechanism, which may be slow to put together."""
    run = Run(machine, machine.defaults)
    run.mechanism = mechanism
    return run


def _assemble(machine: Machine, builder: MechanismBuilder) -> Run:
    """Put the linkage together at the defaults, or refuse its structure."""
    try:
        mechanism = Mechanism(builder.linkage(Values(**machine.defaults)))
    except UnderconstrainedError as error:
        if builder.layout.has_slot_and_block:
            # Its likely cause is known, so the editor adds no advice for this plain error.
            raise InputError(f"{error} {RIGID_SLIDE}") from None
        raise
    for step in mechanism.plan.steps:
        if len(step.free) > DYAD_LINKS and not mechanism.plan.drivers_of[step]:
            raise InputError(
                f"No driver moves {listed(step.group.links)}. Pin one of them to a moving link, "
                "or make their points part of the frame."
            )
    return _standard_run(machine, mechanism)


def _refuse_faults(run: Run) -> None:
    """Refuse a mechanism that cannot turn. For a higher group, a remedy would take seconds."""
    for fault in run.faults.values():
        if isinstance(fault, Jam) and (len(fault.step.free) > DYAD_LINKS or fault.reason):
            raise CannotTurnError(f"{fault} Check those links in [points] and [lengths].")
    refuse_faults(run)


def _run_with_channels(file: FileSection, heading: Heading, builder: MechanismBuilder) -> Run:
    """See that the mechanism turns, and give a standard run of it with the file's channels."""
    run = connect_gears(
        file, builder, lambda: _assemble(_mechanism_only(heading, builder), builder)
    )
    turn = run.turn(360)  # asked for first, so that the search for jams uses it too
    _refuse_faults(run)
    with quiet():
        channels = channels_of(file, builder, turn.motion)
    for channel in channels:
        for figure in channel.figures:
            builder.collector.claim(figure.name, "")
    return _standard_run(replace(machine_of(run), channels=channels), run.mechanism)


def _motion_part(builder: MechanismBuilder, swinging: list[Channel]) -> Part:
    figures = [figure for channel in swinging for figure in end_figures(channel, builder)]
    method = METHOD
    if builder.departures:
        method += SMOOTHED.format(listed(builder.departures))
    return Part(rules=builder.rules, figures=figures, method=method)


def _working_parts(machine: Machine, builder: MechanismBuilder) -> list[str]:
    """The channels that are shown, less each path whose moving points have gauges of their own."""
    shown = [channel for channel in machine.channels if channel.shown]
    gauged = {channel.gauge_place.point for channel in shown if channel.gauge_place}
    known = gauged | set(builder.layout.links[FRAME])
    return [channel.name for channel in shown if not (channel.path and known >= set(channel.path))]


def _views() -> Sequence[object]:
    from kinematics.machine_file.views import VIEWS  # it loads Plotly

    return VIEWS


def _headline(machine: Machine, timing: Timing, swinging: list[Channel]) -> list[str]:
    """Strokes and what the file sets limits on, filled up with the first channel's peaks."""
    strokes = [channel.figures[0].name for channel in swinging]
    limited = [check.figure for check in timing.checks]
    limited += [spot.name for spot in timing.spot_readings if spot.name not in limited]
    _, peak_speed, peak_acceleration = (
        figure.name for figure in machine.channels[0].figures if not figure.place
    )
    candidates = [*strokes[:2], *limited[:2], peak_acceleration, peak_speed, *machine.figures]
    count = HEADLINE_FIGURES + 1 if limited else HEADLINE_FIGURES
    return list(dict.fromkeys(candidates))[:count]


def _phases(timing: Timing, run: Run) -> list[Phase]:
    return [
        phase
        for event in timing.events.values()
        if not event.passing
        for phase in event.phases(run)
    ]


def _trace_paths(builder: MechanismBuilder, scene: Scene) -> None:
    """Draw the path of each point that a channel reads, unless a guide of the frame shows it."""
    guided = {guide.point for guide in builder.layout.guides if guide.on == FRAME}
    # Backwards, so that a point takes the colour of the first channel that reads it.
    channel_at = {
        channel.gauge_place.point: channel.name
        for channel in reversed(machine_of(scene.run).channels)
        if channel.gauge_place
    }
    for point, channel_name in channel_at.items():
        if point and point not in guided and np.size(scene.state.motion.position(point)) > 1:
            scene.trace(point, channel_name)


def _scenery(builder: MechanismBuilder, scene: Scene) -> None:
    """Draw the paths of points, and each thread whose length a channel reads."""
    _trace_paths(builder, scene)
    for channel in machine_of(scene.run).channels:
        if channel.path:
            places = [scene.state.motion.position(point) for point in channel.path]
            scene.line(places, "path", channel.name)
            _letter_thread_guides(builder, scene, channel.path)


def _letter_thread_guides(builder: MechanismBuilder, scene: Scene, path: Sequence[str]) -> None:
    """A point that only the frame holds is no joint, so the linkage's drawing leaves it out."""
    for point in path:
        is_lettered = any(mark.label == point for mark in scene.marks)
        if builder.layout.holders[point] == [FRAME] and not is_lettered:
            scene.marks.append(Mark(np.ravel(scene.state.motion.position(point)), "point", point))
