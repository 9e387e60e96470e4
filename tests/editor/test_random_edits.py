"""Seeded runs of random edits, with the editor's three promises checked after each.

What is drawn is what is saved and solved. No edit changes what it did not name, unless it says so.
Undo restores all.
"""

import cmath
import random
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pytest

from kinematics.editor.pose import unmet_lengths
from kinematics.errors import InputError
from kinematics.machine_file import content_of, machine_from
from kinematics.model.result import Result
from tests.editor.test_draft import opened, rows
from tests.editor.test_pose import in_table
from tests.editor.test_references import LOCKSTITCH, draft_of

STARTS = "crank-rocker", "take-up", "quick-return", "slider-crank", "cam-lever", "lockstitch"
EDITS = 30
NAMES = "a", "B", "x", "Z", "crank", "Rod", "up", "needle", "eye swing", "work_2", "Ж 1"
SHAPE = {"points", "slides", "masses"}  # what the pose is written in


class Named(NamedTuple):
    """What an edit may change without a word."""

    sections: frozenset = frozenset()
    points: tuple = ()  # their distances, and their places even if they are fixed
    pair: frozenset = frozenset()  # one distance
    is_rename: bool = False


def any_row(draft, generator, table, column="name"):
    offered = [(index, row) for index, row in enumerate(rows(draft, table)) if column in row]
    if not offered:
        raise InputError("There is no such row.")
    return generator.choice(offered)


def near(generator, place):
    return place + complex(generator.randint(-4, 4), generator.randint(-4, 4))


def measure(draft, generator):
    index, row = any_row(draft, generator, "lengths", "mm")
    typed = f"{float(row['drawn']) * generator.uniform(0.93, 1.07):.1f}"
    remark = draft.write_cell("lengths", index, "mm", generator.choice([typed] * 5 + [""]))
    return remark, Named(frozenset({"lengths"}), pair=frozenset(row["ends"].split("-")))


def aim(draft, generator):
    index, row = any_row(draft, generator, "lengths", "direction")
    typed = f"{float(row['direction']) + generator.uniform(-8, 8):.1f}"
    remark = draft.write_cell("lengths", index, "direction", typed)
    return remark, Named(pair=frozenset(row["ends"].split("-")))


def type_coordinate(draft, generator):
    index, row = any_row(draft, generator, "points")
    axis = generator.choice("xy")
    typed = f"{float(row[axis]) + generator.uniform(-4, 4):.1f}"
    remark = draft.write_cell("points", index, axis, typed)
    if not draft.held:
        assert float(rows(draft, "points")[index][axis]) == pytest.approx(float(typed), abs=1e-3)
    return remark, Named(points=(row["name"],))


def drag(draft, generator):
    point, place = generator.choice(list(draft.picture.points.items()))
    return draft.move(point, near(generator, place)), Named(points=(point,))


def rename(draft, generator):
    table = generator.choice(["points", "points", "links", "channels", "events", "figures"])
    index, _ = any_row(draft, generator, table)
    return draft.write_cell(table, index, "name", generator.choice(NAMES)), Named(is_rename=True)


def add_slider(draft, generator):
    """The first of two edits: the link is drawn, and then its end gets a guide."""
    content = draft.progress.content
    loose = [point for point in content["points"] if point not in content["links"]["frame"]]
    ends = [held[-1] for link, held in content["links"].items() if link.startswith("link")]
    unguided = [end for end in ends if end not in [row["point"] for row in content["slides"]]]
    if unguided:
        remark = draft.write_cell("slides", len(content["slides"]), "point", unguided[0])
        return remark, Named(frozenset({"slides"}))
    start = generator.choice(loose)
    end = near(generator, draft.picture.points[start]) + generator.choice([-400, 400, 400j])
    remark = draft.draw_link(start, end)
    assert list(draft.picture.points.values())[-1] == pytest.approx(end, abs=1e-5)
    return remark, Named(frozenset({"links"}))


def add_limit(draft, generator):
    if not draft.progress.machine or draft.progress.missing:
        raise InputError("There is no figure yet.")
    index, _ = any_row(draft, generator, "limits", "of")
    figure = generator.choice(list(draft.progress.machine.figures))
    return draft.write_cell("limits", index, "of", f"figure {figure}"), Named(frozenset({"limits"}))


def remove(draft, generator):
    table = generator.choice(["events", "adjustments", "channels", "limits"])
    index = generator.randrange(3)
    return draft.remove_row(table, index), Named(frozenset({table}))


def retitle(draft, generator):
    draft.write_heading("purpose", generator.choice(NAMES))
    return "", Named(frozenset({"purpose"}))


KINDS = [*[measure] * 4, aim, type_coordinate, drag, *[rename] * 3, add_limit, remove, retitle]


def check_one_pose(draft):
    drawn = draft.picture.points
    assert in_table(draft) == pytest.approx(drawn, abs=1e-4)
    if draft.progress.missing:
        return
    motion = Result(machine_from(draft.text), {}).run.at(np.zeros((1, 1))).motion
    solved = {point: complex(np.ravel(motion.position(point))[0]) for point in drawn}
    assert solved == pytest.approx(drawn, abs=1e-5)
    for key, mm in content_of(draft.text).get("lengths", {}).items():
        first, second = key.split("-")
        assert abs(drawn[first] - drawn[second]) == pytest.approx(mm, abs=0.1)


def behaviour(progress):
    """All that a machine does, with no name in it."""
    result = Result(progress.machine, {})
    settings = progress.machine.settings.values()
    values = [
        *result.figures.values(),
        *(number for check in result.checks for number in (check.value, check.limit)),
        *(setting.default for setting in settings if setting.role == "adjustment"),
    ]
    return [value for value in values if isinstance(value, int | float)]


def check_rename(before, after):
    assert list(after.pose.values()) == list(before.pose.values())
    assert bool(after.missing) == bool(before.missing)
    if not before.missing:
        assert behaviour(after) == pytest.approx(behaviour(before), rel=1e-9, abs=1e-9)


def check_nothing_else(before, after, named, remark):
    old, new = before.content, after.content
    if not remark:
        changed = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
        assert changed <= named.sections | SHAPE
    for key, mm in old["lengths"].items():
        assert new["lengths"].get(key) == mm or key in remark or set(key.split("-")) == named.pair
    for point in old["links"]["frame"]:
        assert after.pose[point] == before.pose[point] or point in (*named.points, *named.pair)
    if unmet_lengths(old):  # those may take effect with any edit
        return
    for link, held in old["links"].items():
        for first, second in combinations(held if link != "frame" else (), 2):
            was, now = (pose[second] - pose[first] for pose in (before.pose, after.pose))
            if {first, second} == named.pair or {first, second} & set(named.points):
                continue
            keys = f"{first}-{second}", f"{second}-{first}"
            is_told = any(key in remark or key in unmet_lengths(new) for key in keys)
            assert is_told or abs(now) == pytest.approx(abs(was), abs=1e-5)
            if not named.pair and any(driver.get("link") == link for driver in old["drivers"]):
                assert cmath.phase(now / was) == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("seed", range(len(STARTS)))
def test_random_edits_keep_the_editor_s_promises(seed):
    generator = random.Random(seed)
    start = STARTS[seed % len(STARTS)]
    draft = draft_of(LOCKSTITCH) if start == "lockstitch" else opened(start)
    history = [(draft.state, draft.picture.points)]
    working = 0
    for step in range(EDITS):
        before = draft.progress
        edit = add_slider if step in (EDITS // 2, EDITS // 2 + 2) else generator.choice(KINDS)
        try:
            remark, named = edit(draft, generator)
        except InputError:
            assert draft.state == history[-1][0]
            continue
        check_one_pose(draft)
        if named.is_rename:
            check_rename(before, draft.progress)
        else:
            check_nothing_else(before, draft.progress, named, remark)
        if draft.state != history[-1][0]:
            history.append((draft.state, draft.picture.points))
        working += not draft.progress.missing
    assert working >= 3  # or the run would have shown little

    for state, points in reversed(history):
        assert (draft.state, draft.progress.pose) == (state, points)
        draft.undo()
    assert not draft.undos and len(draft.redos) == len(history) - 1
