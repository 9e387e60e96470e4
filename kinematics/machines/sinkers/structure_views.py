"""A structure formula as a diagram, and its groups in colour on the mechanism."""

from typing import NamedTuple

import plotly.graph_objects as go

from kinematics.errors import listed
from kinematics.linkage import FRAME
from kinematics.linkage.structure import roman
from kinematics.machines.sinkers.drive import CRANKS
from kinematics.machines.sinkers.structure import (
    Joints,
    Structure,
    as_driven,
    choices,
    joints_of,
    numbered,
    simplest,
)
from kinematics.model.machine import scene_of
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.scene import Scene
from kinematics.plots.declaration import Screen
from kinematics.plots.style import GREY, PALETTE, Spec, chart

ALL = 0  # in place of one moving crank
ROW_PX = 62
LEADING = "leading"


class Box(NamedTuple):
    """A leading link or a group. `after` numbers the boxes that it hangs on directly."""

    part: str
    label: str
    after: set[int]
    column: int


def palette(structure: Structure) -> dict[str, str]:
    parts = [LEADING, *(group.links[0] for group in structure.groups)]
    return {part: PALETTE[index % len(PALETTE)] for index, part in enumerate(parts)}


def coloured_scene(run: Run, structure: Structure) -> Scene:
    """Held cranks stay grey, like the frame."""
    parts = {link: group.links[0] for group in structure.groups for link in group.links}
    scene = scene_of(run, parts | dict.fromkeys(structure.leading, LEADING))
    scene.close_ups.clear()
    return scene


def boxes(structure: Structure) -> list[Box]:
    found = [Box(LEADING, f"I ({numbered([FRAME, link])})", set(), 0) for link in structure.leading]
    box_of = {link: index for index, link in enumerate(structure.leading)}
    before: list[set[int]] = [set() for _ in found]
    for group in structure.groups:
        holders = {box_of[joint.links[0]] for joint in group.outer if joint.links[0] != FRAME}
        earlier = set[int]().union(*(before[holder] for holder in holders))
        label = f"{roman(group.assur_class)} ({numbered(group.links)})"
        column = 1 + max((found[holder].column for holder in holders), default=0)
        box_of |= dict.fromkeys(group.links, len(found))
        found.append(Box(group.links[0], label, holders - earlier, column))
        before.append(holders | earlier)
    return found


def formula_diagram(structure: Structure) -> go.Figure:
    """Groups that stand one above the other can be solved in either order."""
    found, colours = boxes(structure), palette(structure)
    columns = [box.column for box in found]
    rows = [(columns.count(at) - 1) / 2 - columns[:n].count(at) for n, at in enumerate(columns)]
    notes: list[Spec] = []
    for box, row in zip(found, rows, strict=True):
        for start in box.after:
            notes.append(
                {
                    "x": box.column, "y": row, "ax": columns[start], "ay": rows[start],
                    "axref": "x", "ayref": "y", "text": "", "arrowcolor": GREY, "arrowhead": 2,
                    "standoff": _half_px(box), "startstandoff": _half_px(found[start]),
                }
            )  # fmt: skip
        notes.append(
            {
                "x": box.column, "y": row, "text": box.label, "showarrow": False,
                "font": {"size": 14}, "borderpad": 6, "borderwidth": 3,
                "bordercolor": colours[box.part], "bgcolor": f"{colours[box.part]}22",
            }
        )  # fmt: skip
    tallest = max(map(columns.count, columns))
    hidden = {"visible": False, "fixedrange": True}
    return chart(
        [],
        tallest * ROW_PX + 20,
        annotations=notes,
        xaxis={**hidden, "range": [-0.5, max(columns) + 0.5]},
        yaxis={**hidden, "range": [-tallest / 2, tallest / 2]},
        margin={"l": 0, "r": 0, "t": 10, "b": 10},
    )


def _half_px(box: Box) -> float:
    """Roughly half the width of a box, where an arrow stops."""
    return 14 + 3 * len(box.label)


def verdict(structure: Structure) -> str:
    moving = len({link for joint in structure.joints for link in joint.links}) - 1
    pins = sum(len(joint.links) - 1 for joint in structure.joints)
    return (
        f"{structure.formula}. The mechanism is of class {roman(structure.assur_class)}, and its "
        f"mobility is 3·{moving} − 2·{pins} = {structure.mobility}."
    )


def explore(result: Result, screen: Screen) -> None:
    """The Assur groups for a chosen moving crank and leading link."""
    structure, advice = _chosen(screen, joints_of(result))
    screen.say(f"{verdict(structure)} {advice}")
    screen.chart("formula", formula_diagram(structure), structure.formula)
    screen.play("groups", coloured_scene(result.run, structure), palette(structure))
    screen.note(
        "Each group wears the colour of its box, and the frame is link 0. A held crank counts as "
        "frame. Holding is a step of the analysis: the drawing still plays the real motion."
    )
    screen.rows("structure", structure.columns, "The Assur groups in solving order")
    screen.heading("Every choice")
    screen.table("leading_links")


def _chosen(screen: Screen, joints: Joints) -> tuple[Structure, str]:
    """The structure that the two pickers ask for, and how it compares with the others."""
    with screen.side_by_side():
        cranks = {ALL: "All three"} | {crank: f"Crank {crank}" for crank in CRANKS}
        crank = screen.pick("moving-crank", "Moving crank", cranks, ALL)
        if crank == ALL:
            return as_driven(joints), "Pick one crank to see how holding the others simplifies it."
        options, best = choices(joints, crank), simplest(joints, crank)
        links = {link: f"Link {link}" for link in options}
        classes = [f"class {roman(each.assur_class)}" for each in options.values()]
        leader = screen.pick(f"leading-link-{crank}", "Leading link", links, best[0], classes)
    held = listed(str(other) for other in CRANKS if other != crank)
    leaders = listed(map(str, best), "or")
    return options[leader], f"With cranks {held} held, it is simplest when link {leaders} leads."
