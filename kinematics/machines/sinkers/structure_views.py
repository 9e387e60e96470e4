"""The Structure view: the structure formula as a diagram, and its groups in colour."""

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
    joints_of,
    numbered,
    simplest_leaders,
    structures_by_leader,
)
from kinematics.model.machine import scene_of
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.scene import Scene
from kinematics.plots.declaration import Screen
from kinematics.plots.style import GREY, PALETTE, Spec, chart

ALL_CRANKS = 0  # picked in place of one moving crank
ROW_PX = 62
# Each part of the structure has a colour. The leading links are one part, under this key, and
# each group is a part under the name of its first link.
LEADING = "leading"


class Box(NamedTuple):
    """A leading link or a group in the diagram."""

    part: str  # its key in the `palette`
    label: str
    after: set[int]  # the boxes from which an arrow leads to it, by their index
    column: int


def palette(structure: Structure) -> dict[str, str]:
    """Give the colour of each part of a structure."""
    parts = [LEADING, *(group.links[0] for group in structure.groups)]
    return {part: PALETTE[index % len(PALETTE)] for index, part in enumerate(parts)}


def coloured_scene(run: Run, structure: Structure) -> Scene:
    """Draw the mechanism with each link in its part's colour. Held cranks stay grey."""
    part_of_link = {link: group.links[0] for group in structure.groups for link in group.links}
    part_of_link |= dict.fromkeys(structure.leading, LEADING)
    scene = scene_of(run, part_of_link)
    scene.close_ups.clear()
    return scene


def boxes(structure: Structure) -> list[Box]:
    """Lay a structure out as a graph, with each group to the right of all that it hangs on.

    An arrow that a longer chain of arrows implies is left out (a transitive reduction).
    """
    graph = [
        Box(LEADING, f"I ({numbered([FRAME, link])})", after=set(), column=0)
        for link in structure.leading
    ]
    box_of_link = {link: index for index, link in enumerate(structure.leading)}
    ancestors: list[set[int]] = [set() for _ in graph]  # all that each box hangs on, however far
    for group in structure.groups:
        holding_links = {joint.links[0] for joint in group.outer} - {FRAME}
        parents = {box_of_link[link] for link in holding_links}
        implied = {ancestor for parent in parents for ancestor in ancestors[parent]}
        column = 1 + max((graph[parent].column for parent in parents), default=0)
        label = f"{roman(group.assur_class)} ({numbered(group.links)})"
        box_of_link |= dict.fromkeys(group.links, len(graph))
        graph.append(Box(group.links[0], label, after=parents - implied, column=column))
        ancestors.append(parents | implied)
    return graph


def formula_diagram(structure: Structure) -> go.Figure:
    """Draw the structure formula. Groups in one column can be solved in either order."""
    graph = boxes(structure)
    colours = palette(structure)
    heights = _heights(graph)
    annotations: list[Spec] = []
    for box, height in zip(graph, heights, strict=True):
        for parent in box.after:
            annotations.append(_arrow(graph[parent], heights[parent], box, height))
        annotations.append(_framed_label(box, height, colours[box.part]))

    columns = [box.column for box in graph]
    row_count = max(columns.count(column) for column in columns)
    hidden = {"visible": False, "fixedrange": True}
    return chart(
        [],
        row_count * ROW_PX + 20,
        annotations=annotations,
        xaxis={**hidden, "range": [-0.5, max(columns) + 0.5]},
        yaxis={**hidden, "range": [-row_count / 2, row_count / 2]},
        margin={"l": 0, "r": 0, "t": 10, "b": 10},
    )


def _heights(graph: list[Box]) -> list[float]:
    """The y of each box, in rows. A column is filled from the top, and is centred on 0."""
    columns = [box.column for box in graph]
    heights = []
    for index, column in enumerate(columns):
        top = (columns.count(column) - 1) / 2
        boxes_above = columns[:index].count(column)
        heights.append(top - boxes_above)
    return heights


def _arrow(start: Box, start_height: float, end: Box, end_height: float) -> Spec:
    return {
        "x": end.column,
        "y": end_height,
        "ax": start.column,
        "ay": start_height,
        "axref": "x",
        "ayref": "y",
        "text": "",
        "arrowcolor": GREY,
        "arrowhead": 2,
        "standoff": _half_width_px(end),
        "startstandoff": _half_width_px(start),
    }


def _framed_label(box: Box, height: float, colour: str) -> Spec:
    return {
        "x": box.column,
        "y": height,
        "text": box.label,
        "showarrow": False,
        "font": {"size": 14},
        "borderpad": 6,
        "borderwidth": 3,
        "bordercolor": colour,
        "bgcolor": f"{colour}22",
    }


def _half_width_px(box: Box) -> float:
    """Roughly half the width of a box, where an arrow stops: its frame, and half its text."""
    return 14 + 3 * len(box.label)


def describe_structure(structure: Structure) -> str:
    """Say a structure's formula, its class, and how its mobility is counted."""
    links = {link for joint in structure.joints for link in joint.links}
    moving_links = len(links) - 1
    pins = sum(len(joint.links) - 1 for joint in structure.joints)
    return (
        f"{structure.formula}. The mechanism is of class {roman(structure.assur_class)}, and its "
        f"mobility is 3·{moving_links} − 2·{pins} = {structure.mobility}."
    )


def structure_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the structure formula of the machine as it runs."""
    return formula_diagram(as_driven(joints_of(result)))


def structure_answer(result: Result) -> str:
    """Describe the structure of the machine as it runs."""
    return describe_structure(as_driven(joints_of(result)))


def explore(result: Result, screen: Screen) -> None:
    """Let the user pick a moving crank and a leading link, and show the groups that follow."""
    structure, advice = _ask_for_structure(screen, joints_of(result))
    screen.say(f"{describe_structure(structure)} {advice}")
    screen.chart("formula", formula_diagram(structure), structure.formula)
    screen.play("groups", coloured_scene(result.run, structure), palette(structure))
    screen.note(
        "In the drawing, each group of links has the colour of its box. The frame is link 0, and "
        "a crank that is held counts as part of it. The cranks are held only in this analysis, "
        "so the drawing still shows the real motion."
    )
    screen.rows("structure", structure.columns, "The Assur groups in solving order")
    screen.heading("Every choice")
    screen.table("leading_links")


def _ask_for_structure(screen: Screen, joints: Joints) -> tuple[Structure, str]:
    """Show the two pickers. Give the structure that they choose, and advice on that choice."""
    with screen.side_by_side():
        crank_labels = {ALL_CRANKS: "All three"} | {crank: f"Crank {crank}" for crank in CRANKS}
        crank = screen.pick("moving-crank", "Moving crank", crank_labels, ALL_CRANKS)
        if crank == ALL_CRANKS:
            advice = "Pick one crank. The other two are then held, so the structure is simpler."
            return as_driven(joints), advice
        structures = structures_by_leader(joints, crank)
        simplest = simplest_leaders(joints, crank)
        link_labels = {link: f"Link {link}" for link in structures}
        captions = [f"class {roman(structure.assur_class)}" for structure in structures.values()]
        leader = screen.pick(
            f"leading-link-{crank}", "Leading link", link_labels, simplest[0], captions
        )
    held = listed(str(other) for other in CRANKS if other != crank)
    leaders = listed(map(str, simplest), "or")
    advice = f"With cranks {held} held, it is simplest when link {leaders} leads."
    return structures[leader], advice
