"""The mechanism at shaft 0° with arrows: how to turn it, where the gauge sits, and what to move."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, unit
from kinematics.job.directions import name_direction, name_sense
from kinematics.model.channels import Channel
from kinematics.model.machine import machine_of, scene_of
from kinematics.model.move_direction import at_first_angle
from kinematics.model.result import Result
from kinematics.model.run import State
from kinematics.model.scene import CloseUp, Scene
from kinematics.model.settings import Value
from kinematics.plots.arrows import Arrow, gauge_arrow, move_arrow, shaft_arrow
from kinematics.plots.drawing import FOCUS_COLOUR, draw
from kinematics.plots.focus import adjusted_points, gauged_points
from kinematics.plots.style import colours

# The arrows' keys in the palette, beside the names of the channels, and their colours.
SHAFT_INK = "the turn"
POINTER_INK = "the arrow"
GAUGE_INK = "the gauge"  # beside a move, which has the pointer's ink
INKS = {SHAFT_INK: "#8c6bb1", POINTER_INK: FOCUS_COLOUR, GAUGE_INK: "#0097a7"}
SIZE_PX = 400, 380
ARROW_SHARE = 0.13  # an arrow's length over the size of the machine
CLOSE_UP_ARROW_SHARE = 0.16  # of the width of a close-up
CURVED_SWEEP = 2.2  # radians, of a curved arrow

AS_IT_RUNS = "Turn it the way that it runs."

# A dead centre helps to find an angle if it lies this near to it, and if the part turns back
# briskly: its second derivative, per rad², is at least its stroke over this number.
MAX_DEAD_CENTRE_OFFSET = 0.1 * DEGREE
MAX_STROKE_OVER_BEND = 10
ROUNDING_MM = 1e-6


class StillDrawing(NamedTuple):
    """A drawing that does not move, and the sentences that go with it."""

    svg: str
    words: str


class LabelledArrow(NamedTuple):
    """An arrow with its key in `INKS`, and the words at its free end."""

    arrow: Arrow
    ink: str
    label: str


def _outline(arrow: Arrow, size: float) -> Array:
    """The corners of an arrow: up one side of its stem, round its head, and back down the other."""
    shares = np.linspace(0, 1, 12)
    if arrow.sense:
        angles = arrow.sense * (shares - 0.5) * CURVED_SWEEP
        stem = arrow.place + arrow.way * 0.7 * size * unit(angles)
    elif arrow.ends_at_place:
        stem = arrow.place + arrow.way * size * (shares - 1.4)  # its head stops clear of the point
    else:
        stem = arrow.place + arrow.way * size * (0.15 + shares)  # it starts clear of the point
    tangents = np.gradient(stem) / np.abs(np.gradient(stem))
    half_width = 0.015j * size * tangents
    head = stem[-1] + size * tangents[-1] * np.array([0.09j, 0.25, -0.09j])
    return np.concatenate([stem + half_width, head, (stem - half_width)[::-1]])


def size_of(scene: Scene) -> float:
    """Give the greater of a machine's width and height, in mm."""
    places = np.concatenate([mark.place for mark in scene.marks])
    return float(max(np.ptp(places.real), np.ptp(places.imag), 1e-3))


def draw_with_arrows(
    scene: Scene,
    arrows: Sequence[LabelledArrow],
    close_up: CloseUp | None = None,
    height: int = SIZE_PX[1],
    focus: Collection[str] = (),
) -> str:
    """Draw the scene's first frame with arrows, as SVG: all of it, or a close-up.

    `focus` names the points of the part that is gauged or moved. The pin under a curved arrow
    counts among them, as the words may name it.
    """
    size = CLOSE_UP_ARROW_SHARE * close_up.width if close_up else ARROW_SHARE * size_of(scene)
    scene = copy(scene)
    scene.shapes, scene.marks = list(scene.shapes), list(scene.marks)
    for arrow, ink, label in arrows:
        outline = _outline(arrow, size)
        scene.line(list(outline), "plate", ink)
        tail, tip = outline[0], outline[len(outline) // 2]
        scene.text(tail if arrow.ends_at_place else tip, label)
    palette = colours(machine_of(scene.run)) | INKS
    focus = {*focus, *(labelled.arrow.pin for labelled in arrows if labelled.arrow.pin)}
    return draw(scene, height, width=SIZE_PX[0], close_up=close_up, palette=palette, focus=focus)


def _name_way(arrow: Arrow) -> str:
    return name_sense(arrow.sense) if arrow.sense else name_direction(arrow.way)


def _end_of_stroke(scene: Scene, channel: Channel, state: State) -> int:
    """1 if the channel is at a clear top of its stroke in this state, −1 at its bottom, else 0."""
    value, rate, bend = (at_first_angle(part).real for part in state.channel(channel).parts)
    whole_turn = scene.state.channel(channel).value
    stands_still = abs(rate) < MAX_DEAD_CENTRE_OFFSET * abs(bend)
    turns_briskly = abs(bend) > np.ptp(whole_turn) / MAX_STROKE_OVER_BEND
    if not (stands_still and turns_briskly):
        return 0
    end = 1 if bend < 0 else -1
    is_furthest = end * value >= np.max(end * whole_turn) - ROUNDING_MM
    return end if is_furthest else 0


def _describe_dead_centre(scene: Scene) -> str:
    """Name a part that is at the end of its stroke at 0° or else at 90°, if there is one.

    That shows the angle better than a small crank does.
    """
    for angle_deg in (0, 90):
        state = scene.run.at(np.array([[angle_deg * DEGREE]]))
        for channel in reversed(machine_of(scene.run).channels):
            end = _end_of_stroke(scene, channel, state)
            arrow = gauge_arrow(scene, channel) if end else None
            if arrow and not arrow.sense:
                way = name_direction(end * arrow.way)
                return f'At {angle_deg}°, "{channel.label}" has gone as far {way} as it goes.'
    return ""


def gauge_sketch(result: Result, channel: Channel) -> StillDrawing:
    """Show and say how to find 0°, which way to turn the shaft, and how the gauge counts."""
    scene = scene_of(result.run)
    shaft = shaft_arrow(scene)
    gauge = gauge_arrow(scene, channel)
    arrows = []
    sentences = ["The drawing shows the machine at 0°."]
    if shaft and shaft.pin:
        sentences.append(f"Crank pin {shaft.pin} then points {name_direction(shaft.way)}.")
    if dead_centre := _describe_dead_centre(scene):
        sentences.append(dead_centre)
    if shaft:
        sentences.append(f"Turn it so that the marked crank goes {_name_way(shaft)}.")
        arrows.append(LabelledArrow(shaft, SHAFT_INK, "turn"))
    else:
        sentences.append(AS_IT_RUNS)
    if gauge:
        sentences.append(f"The gauge counts up as the part goes {_name_way(gauge)}.")
        arrows.append(LabelledArrow(gauge, POINTER_INK, "gauge +"))
    svg = draw_with_arrows(scene, arrows, focus=gauged_points(result.run, channel))
    return StillDrawing(svg, " ".join(sentences))


def move_sketch(result: Result, found: Mapping[str, Value]) -> StillDrawing | None:
    """Show the moves from the settings as `found` to the result's. None if none can be drawn."""
    scene = scene_of(result.run)
    arrows = []
    for name, value in found.items():
        setting = result.machine.settings[name]
        if arrow := move_arrow(scene, setting, value):
            arrows.append(LabelledArrow(arrow, POINTER_INK, setting.label))
    if not arrows:
        return None
    words = "The arrow shows the move, with the machine standing at 0°."
    focus = [point for name in found for point in adjusted_points(result.machine, name)]
    return StillDrawing(draw_with_arrows(scene, arrows, focus=focus), words)
