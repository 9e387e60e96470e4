"""The mechanism at shaft 0° with arrows: how to turn it, where the gauge sits, and what to move."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, unit
from kinematics.linkage import FRAME, Crank, Linkage
from kinematics.model.channels import Channel
from kinematics.model.machine import machine_of, scene_of
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.scene import Scene
from kinematics.model.settings import Number, Setting, Value
from kinematics.plots.drawing import draw
from kinematics.plots.style import colours

INKS = {"the turn": "#8c6bb1", "the arrow": "#e0245e"}
AS_IT_RUNS = "Turn it the way that it runs."
SIZE_PX = 400, 380
WAYS = [
    *("to the right", "up and to the right", "upwards", "up and to the left"),
    *("to the left", "down and to the left", "downwards", "down and to the right"),
]


class Arrow(NamedTuple):
    """From a place along a unit vector, or with `sense` round it: 1 is anticlockwise."""

    place: complex
    way: complex = 1
    sense: int = 0
    pin: str = ""  # the point of a turning link that lies along `way`


class StillDrawing(NamedTuple):
    svg: str
    words: str


def _first(numbers: Numbers) -> complex:
    return complex(np.ravel(numbers)[0])


def _place(scene: Scene, link: str, point: Numbers) -> complex:
    return _first(scene.state.motion.pose(link).place(point))


def _about(scene: Scene, link: str, sense: float) -> Arrow:
    """Round the link's pivot, or else its first point, on the side of its far end."""
    links = scene.run.mechanism.links
    places = {name: _place(scene, link, it) for name, it in links[link].points.items()}
    pivot = next(places[name] for name in (*links[FRAME].points, *places) if name in places)
    pin = max(places, key=lambda name: abs(places[name] - pivot))
    arm = places[pin] - pivot
    return Arrow(pivot, arm / abs(arm) if arm else 1j, int(np.sign(sense)), pin * bool(arm))


def turning(scene: Scene) -> Arrow | None:
    """On a crank that turns with the shaft, if there is one."""
    drivers = scene.run.mechanism.linkage.drivers if scene.run.machine.linkage else ()
    cranks = sorted((it for it in drivers if isinstance(it, Crank)), key=lambda it: abs(it.ratio))
    return _about(scene, cranks[0].link, cranks[0].ratio) if cranks else None


def gauging(scene: Scene, channel: Channel) -> Arrow | None:
    if not (seat := channel.gauge_place):
        return None
    way = _first(seat.way(scene.state))
    if not seat.point:
        return _about(scene, seat.link, way.real)
    point = scene.run.mechanism.links[seat.link].points[seat.point]
    return Arrow(_place(scene, seat.link, point), way / abs(way))


def moving(scene: Scene, setting: Setting, found: Value) -> Arrow | None:
    """Which way a part goes when the setting is taken from `found` to the scene's value."""
    run = scene.run
    if not (run.machine.linkage and isinstance(setting, Number)):
        return None
    # A small step, so that a crank that has slipped far is still turned the way that is advised.
    step = 1e-3 * np.sign(run.settings[setting.name] - float(found))
    before = Run(run.machine, {**run.settings, setting.name: run.settings[setting.name] - step})
    return _in_linkage(scene, before.mechanism.linkage) or _by_cam(scene, before, setting, step)


def _in_linkage(scene: Scene, before: Linkage) -> Arrow | None:
    now = scene.run.mechanism.linkage
    for new, old in zip(now.drivers, before.drivers, strict=True):
        if isinstance(new, Crank) and isinstance(old, Crank) and new.phase_deg != old.phase_deg:
            return _about(scene, new.link, new.phase_deg - old.phase_deg)
    for link, former in zip(now.links, before.links, strict=True):
        shifts = {
            name: _place(scene, link.name, it) - _place(scene, link.name, former.points[name])
            for name, it in link.points.items()
        }
        name = max(shifts, key=lambda it: abs(shifts[it]))
        if abs(shift := shifts[name]) > 1e-8:
            runner = next((it.link for it in now.slides if it.through == name), None)
            on_guide = runner and name not in [joint.name for joint in now.joints]
            at = (runner, 0j) if runner and on_guide else (link.name, link.points[name])
            return Arrow(_place(scene, *at), shift / abs(shift))
    for slide, was in zip(now.slides, before.slides, strict=True):
        if slide.angle_deg != was.angle_deg:
            pivot = _place(
                scene, slide.on, scene.run.mechanism.links[slide.on].points[slide.through]
            )
            line = _first(scene.state.motion.pose(slide.link).turn)
            return Arrow(pivot, line, int(np.sign(slide.angle_deg - was.angle_deg)))
    return None


def _by_cam(scene: Scene, before: Run, setting: Number, step: float) -> Arrow | None:
    """No link has changed, so it is a cam's timing, or else the travel that the cam gives."""
    cam = next((shape for shape in scene.shapes if shape.spin is not None), None)
    if setting.timing and cam and cam.spin is not None:
        earlier = step * setting.sense.advance
        return Arrow(complex(cam.centre), 1j, int(np.sign(earlier * (cam.spin[1] - cam.spin[0]))))
    if setting.unit != "mm":
        return None
    was, motion = before.at(scene.state.angle).motion, scene.state.motion
    for point in scene.run.mechanism.holder:
        shifts = np.ravel(motion.position(point) - was.position(point))
        if abs(shift := shifts[np.abs(shifts).argmax()]) > 1e-6:
            return Arrow(_first(motion.position(point)), shift / abs(shift))
    return None


def _outline(arrow: Arrow, size: float) -> Array:
    """Round its shaft and its head."""
    share = np.linspace(0, 1, 12)
    spine = arrow.place + arrow.way * size * (0.15 + share)
    if arrow.sense:
        spine = arrow.place + arrow.way * 0.7 * size * unit(arrow.sense * (share - 0.5) * 2.2)
    along = np.gradient(spine) / np.abs(np.gradient(spine))
    side, end = 0.015j * size * along, spine[-1]
    head = end + size * along[-1] * np.array([0.09j, 0.25, -0.09j])
    return np.concatenate([spine + side, head, (spine - side)[::-1]])


def _drawn(scene: Scene, arrows: list[tuple[Arrow | None, str, str]]) -> str:
    places = np.concatenate([mark.place for mark in scene.marks])
    size = 0.13 * max(np.ptp(places.real), np.ptp(places.imag), 1e-3)
    for arrow, ink, label in arrows:
        if arrow:
            outline = _outline(arrow, size)
            scene.line(list(outline), "plate", ink)
            scene.text(outline[len(outline) // 2], label)
    width, height = SIZE_PX
    return draw(scene, height, width=width, palette=colours(machine_of(scene.run)) | INKS)


def _way(arrow: Arrow) -> str:
    if arrow.sense:
        return "anticlockwise" if arrow.sense > 0 else "clockwise"
    return WAYS[round(np.angle(arrow.way) / DEGREE / 45) % 8]


def _dead_centres(scene: Scene) -> Iterator[str]:
    """A part at the end of its stroke shows 0° better than a small crank does."""
    for angle in (0, 90):
        state = scene.run.at(np.array([[angle * DEGREE]]))
        for channel in reversed(machine_of(scene.run).channels):
            value, rate, bend = (_first(each).real for each in state.channel(channel).parts)
            curve, end = scene.state.channel(channel).value, -np.sign(bend)
            sharp = abs(rate) < 0.1 * DEGREE * abs(bend) and abs(bend) > np.ptp(curve) / 10
            furthest = end * value >= np.max(end * curve) - 1e-6
            if sharp and furthest and (arrow := gauging(scene, channel)) and not arrow.sense:
                way = _way(Arrow(arrow.place, end * arrow.way))
                yield f"At {angle}°, {channel.label} has gone as far {way} as it goes."


def gauge_sketch(result: Result, channel: Channel) -> StillDrawing:
    scene = scene_of(result.run)
    turn, gauge = turning(scene), gauging(scene, channel)
    words = ["The machine stands as drawn at 0°."]
    if turn and turn.pin:
        words.append(f"Crank pin {turn.pin} then points {_way(Arrow(turn.place, turn.way))}.")
    words += [*islice(_dead_centres(scene), 1)]
    words += [f"Turn it so that the marked crank goes {_way(turn)}."] if turn else [AS_IT_RUNS]
    words += [f"The gauge counts up as the part goes {_way(gauge)}."] if gauge else []
    svg = _drawn(scene, [(turn, "the turn", "turn"), (gauge, "the arrow", "gauge +")])
    return StillDrawing(svg, " ".join(words))


def move_sketch(result: Result, found: Mapping[str, Value]) -> StillDrawing | None:
    """The moves from these values to the result's, if any of them can be drawn."""
    scene, settings = scene_of(result.run), result.machine.settings
    arrows = {settings[name].label: moving(scene, settings[name], found[name]) for name in found}
    if not any(arrows.values()):
        return None
    svg = _drawn(scene, [(arrow, "the arrow", label) for label, arrow in arrows.items()])
    return StillDrawing(svg, "The arrow shows the move, with the machine standing at 0°.")
