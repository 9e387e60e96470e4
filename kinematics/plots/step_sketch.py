"""A sketch of the step to take: where the gauge sits, or the part to move with its arrow."""

from collections.abc import Collection, Sequence

from kinematics.job.directions import where_to_stand
from kinematics.job.instructions import how_it_turns
from kinematics.job.move_words import held_shaft_deg, size_text
from kinematics.job.steps import CurveStep, MoveStep, NextStep, SpotStep, ZeroStep
from kinematics.job.visit import Visit
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.move_direction import PartTurn, PointShift, move_direction
from kinematics.model.result import Result
from kinematics.model.scene import CloseUp, Scene
from kinematics.model.settings import Number
from kinematics.plots.arrows import Arrow, arrow_of, first_deg, gauge_arrow, scene_at, shaft_arrow
from kinematics.plots.focus import adjusted_points, gauged_points
from kinematics.plots.sketch import (
    CLOSE_UP_ARROW_SHARE,
    GAUGE_INK,
    POINTER_INK,
    SHAFT_INK,
    SIZE_PX,
    LabelledArrow,
    StillDrawing,
    draw_with_arrows,
    size_of,
)

# A close-up is this many times as wide as its part is long. That suits the arrow's size.
CLOSE_UP_SPANS = 6.0
# It shows at least this share of the machine, to find the part by. Beyond the second share it
# would show no more than the whole drawing does.
MIN_CLOSE_UP_SHARE = 0.15
MAX_CLOSE_UP_SHARE = 0.6
POINTER_GAP = 1.6  # arrow sizes, from the foot of an arrow to the place that it points at
CLOSE_UP_PX = 210  # its height
WHOLE_PX = 280  # the height of the whole machine below it


def step_sketch(result: Result, visit: Visit, step: NextStep) -> StillDrawing | None:
    """Draw a step on the machine as it should be. None if there is nothing to show."""
    machine = result.machine
    if not machine.linkage:
        return None
    match step:
        case CurveStep():
            return _turning_sketch(result, visit, machine.channel(step.channel))
        case ZeroStep():
            return _turning_sketch(result, visit, None)
        case SpotStep() if step.name in machine.settings:
            return _setting_sketch(result, visit, step.name)
        case SpotStep():
            return _figure_sketch(result, visit, step.name)
        case MoveStep():
            return _move_sketch(result, visit, step)
    return None


def _turning_sketch(result: Result, visit: Visit, part: Channel | None) -> StillDrawing:
    """The machine at the handwheel's 0°, with the way that it runs and the place of a gauge."""
    scene = scene_at(result.run, visit.handwheel.zero_deg)
    arrows = []
    if shaft := shaft_arrow(scene):
        arrows.append(LabelledArrow(shaft, SHAFT_INK, "runs"))
    if part and (gauge := gauge_arrow(scene, part)):
        arrows.append(LabelledArrow(gauge, GAUGE_INK, "gauge +"))
    turning = how_it_turns(result.run, visit.handwheel)
    words = f"The drawing shows the machine at 0° on the handwheel. {turning}"
    focus = gauged_points(result.run, part) if part else ()
    return StillDrawing(draw_with_arrows(scene, arrows, focus=focus), words)


def _figure_sketch(result: Result, visit: Visit, name: str) -> StillDrawing | None:
    """Where a stroke is read, or a height at the end of a stroke. An angle needs the 0°."""
    machine = result.machine
    for part in machine.channels:
        if any(figure.name == name for figure in part.figures):
            return _turning_sketch(result, visit, part)
    if machine.figure(name).place:
        return _turning_sketch(result, visit, None)
    end = _end_of_stroke(result, name)
    if not end:
        return None
    part, shaft_deg = end
    scene = scene_at(result.run, shaft_deg)
    arrow = gauge_arrow(scene, part)
    if not arrow:
        return None
    angle = round(float(visit.handwheel.plant_angle(shaft_deg))) % 360
    words = (
        f'The arrow marks "{part.label}". The machine stands at about {angle}° on the handwheel.'
    )
    close_up = CloseUp(part.label, arrow.place, MAX_CLOSE_UP_SHARE * size_of(scene))
    # It points at the place, and says nothing of the sign of the figure.
    pointer = Arrow(arrow.place - POINTER_GAP * CLOSE_UP_ARROW_SHARE * close_up.width, 1)
    arrows = [LabelledArrow(pointer, GAUGE_INK, "")]
    focus = gauged_points(result.run, part)
    # This close-up is wide, so other letters would crowd round the place.
    scene.marks = [mark if mark.label in focus else mark._replace(label="") for mark in scene.marks]
    svg = draw_with_arrows(scene, arrows, close_up, WHOLE_PX, focus)
    return StillDrawing(svg, words)


def _end_of_stroke(result: Result, name: str) -> tuple[Channel, float] | None:
    """The part on which a height is read, and the shaft angle at which it is read."""
    for spot in result.machine.spot_readings:
        if spot.name == name and spot.read_at:
            channel, end = spot.read_at
            part = result.machine.channel(channel)
            row = (end * result.cycle[part.names[0]]).argmax()
            return part, float(result.cycle["angle_deg"][row])
    return None


def _direction_in(
    scene: Scene, result: Result, name: str, by: float
) -> PartTurn | PointShift | None:
    setting = result.machine.setting(name)
    if not isinstance(setting, Number):
        return None
    return move_direction(result.run, setting, by, first_deg(scene))


def _setting_sketch(result: Result, visit: Visit, name: str) -> StillDrawing | None:
    scene = scene_at(result.run, visit.handwheel.zero_deg)
    direction = _direction_in(scene, result, name, by=1)
    if not direction:
        return None
    label = result.machine.setting(name).label
    arrow = LabelledArrow(arrow_of(direction), GAUGE_INK, "more")
    words = (
        f'The arrow shows where "{label}" is, and which way its value grows. The machine stands '
        "at 0° on the handwheel."
    )
    focus = adjusted_points(result.machine, name)
    return StillDrawing(_draw_part(scene, label, direction, arrow, [], focus), words)


def _move_sketch(result: Result, visit: Visit, step: MoveStep) -> StillDrawing | None:
    scene = scene_at(result.run, held_shaft_deg(visit, step))
    direction = _direction_in(scene, result, step.setting, step.by)
    hold = size_text(step.gauge.hold_deg if step.gauge else 0, "°")
    sentences = [where_to_stand(result.run), f"It is drawn at {hold} on the handwheel."]
    dials = []
    if dial := _dial_arrow(scene, result.machine, step):
        dials.append(LabelledArrow(dial, GAUGE_INK, "gauge"))
        sentences.append("The gauge's arrow shows which way its part goes.")
    words = " ".join(sentences)
    focus = adjusted_points(result.machine, step.setting)
    if step.gauge:
        focus |= gauged_points(result.run, result.machine.channel(step.gauge.channel))
    if not direction:
        return StillDrawing(draw_with_arrows(scene, dials, focus=focus), words) if dials else None
    label = result.machine.setting(step.setting).label
    arrow = LabelledArrow(arrow_of(direction), POINTER_INK, "move")
    return StillDrawing(_draw_part(scene, label, direction, arrow, dials, focus), words)


def _dial_arrow(scene: Scene, machine: Machine, step: MoveStep) -> Arrow | None:
    """The way that the gauged part goes during a move."""
    if not step.gauge:
        return None
    arrow = gauge_arrow(scene, machine.channel(step.gauge.channel))
    if not arrow or step.gauge.by > 0:
        return arrow
    return arrow._replace(sense=-arrow.sense) if arrow.sense else arrow._replace(way=-arrow.way)


def _draw_part(
    scene: Scene,
    title: str,
    direction: PartTurn | PointShift,
    arrow: LabelledArrow,
    others: Sequence[LabelledArrow],
    focus: Collection[str],
) -> str:
    """A close-up of a small part above the whole machine. A large part needs no close-up."""
    if isinstance(direction, PartTurn):
        span = direction.radius
    else:
        span = abs(direction.place - direction.anchor_place) if direction.anchor else 0.0
    whole_size = size_of(scene)
    width = max(CLOSE_UP_SPANS * span, MIN_CLOSE_UP_SHARE * whole_size)
    if not span:  # nothing says how large the part is
        width = MAX_CLOSE_UP_SHARE * whole_size
    if width > MAX_CLOSE_UP_SHARE * whole_size:
        return draw_with_arrows(scene, [arrow, *others], focus=focus)
    close_up = CloseUp(title, arrow.arrow.place, width)
    above = draw_with_arrows(scene, [arrow], close_up, CLOSE_UP_PX, focus)
    # The close-up has the letters. In the small drawing they would hide the arrows.
    scene.marks = [mark._replace(label="") for mark in scene.marks]
    below = draw_with_arrows(scene, [arrow, *others], height=WHOLE_PX)
    return _one_above_the_other(above, below)


def _one_above_the_other(above: str, below: str) -> str:
    width, height = SIZE_PX[0], CLOSE_UP_PX + WHOLE_PX
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}">{above}<rect x="0.5" y="0.5" width="{width - 1}" '
        f'height="{CLOSE_UP_PX - 1}" rx="6" fill="none" stroke="currentColor" opacity=".3"/>'
        f'<g transform="translate(0 {CLOSE_UP_PX})">{below}</g></svg>'
    )
