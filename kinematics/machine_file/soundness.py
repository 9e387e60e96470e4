"""How near a file's linkage comes to locking: its transmission angle, and its change points.

At a change point two assemblies of a group meet, as when a parallelogram lies flat.
"""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.errors import listed, quoted
from kinematics.linkage.passage import ChangePoint
from kinematics.machine_file.settings import SettingsCollector
from kinematics.model.checks import Check, Status, Verdict, warn_above
from kinematics.model.figures import Figure, extreme_figures
from kinematics.model.machine import Part
from kinematics.model.run import Run, quiet
from kinematics.model.samples import Extreme
from kinematics.model.settings import Number, Role

SMOOTH = "They could go on in two ways there, and the smooth one is shown."
ALONE = "A real machine goes that way only if its inertia carries it through."
HELPED = "See that {} can carry them through, and that the lengths match."


def soundness_of(standard: Run, collector: SettingsCollector) -> Part:
    """Declare the transmission angle, and what happens at a change point.

    One that the file's own lengths give is passed, with a warning. Settings that make a new one
    are refused.
    """
    if not list(standard.mechanism.groups()):
        return Part()
    transmission = extreme_figures(
        collector.claim("min_transmission", "_deg"),
        collector.claim("min_transmission", "_at_deg"),
        "Transmission angle",
        _least_transmission,
        "This shows how far the links stay from a position where they lock. 90° is best, and at "
        "0° they lock.",
        unit="°",
    )
    if not standard.mechanism.change_points:
        return Part(figures=transmission, vetoes=[_refuse_change_points])
    count_name = collector.claim("change_points", "")
    count = Figure(count_name, "Number of change points", _count_change_points, unit="")
    allowed = Number(
        "change_points_allowed",
        "Change points: warn above",
        0,
        usual=(0, 100),
        step=1,
        limits=(0, 100),
        unit="",
        whole=True,
        help="At a change point, links lie in one line and could go on in two ways. Raise "
        "this limit if another link carries the machine through those points.",
    )
    bound = warn_above(collector.declare(allowed, "Check limits", Role.LIMIT))
    check = ChangePointCheck("change_points", "Change points", count_name, (bound,))
    if standard.mechanism.plan.redundant:
        # Where a further link carries a group through, that group's own angle says nothing.
        return Part(figures=[count], checks=[check])
    return Part(figures=[*transmission, count], checks=[check])


def _least_transmission(run: Run) -> Extreme:
    """The least transmission angle of any group, in degrees. It is 0 at a change point."""
    motion = run.sampled_state.motion
    by_group = [motion.transmission(step.group.links[0]) for _, step in run.mechanism.groups()]
    least = run.samples.lowest(np.nan_to_num(reduce(np.minimum, by_group)) / DEGREE)
    value = np.maximum(least.value, 0)
    shaft_angle = least.angle.copy()
    for variant, points in _change_points_by_variant(run).items():
        value[variant] = 0
        shaft_angle[variant] = points[0].angle_deg * DEGREE
    return Extreme(value, shaft_angle)


def _change_points_by_variant(run: Run) -> dict[int, list[ChangePoint]]:
    with quiet():
        points = run.mechanism.change_points
    by_variant: dict[int, list[ChangePoint]] = {}
    for point in points:
        by_variant.setdefault(point.variant, []).append(point)
    if list(by_variant) == [0] and run.variants > 1:
        # The first variant's stand for all, unless the variants differ in those links.
        step = run.mechanism.plan.step_of[points[0].links[0]]
        with quiet():
            margin = run.mechanism.scan().placed(step).margin
        variants_differ = np.shape(margin)[:1] == (run.variants,)
        if not variants_differ:
            return dict.fromkeys(range(run.variants), points)
    return by_variant


def _count_change_points(run: Run) -> Array:
    by_variant = _change_points_by_variant(run)
    counts = [len(by_variant.get(variant, ())) for variant in range(run.variants)]
    return np.array(counts, dtype=float)


def _describe(points: list[ChangePoint]) -> str:
    links = dict.fromkeys(link for point in points for link in point.links)
    angles = dict.fromkeys(f"{round(point.angle_deg, 1) % 360:g}°" for point in points)
    return f"The links {listed(map(quoted, links))} pass a change point at {listed(angles)}"


def _refuse_change_points(run: Run) -> dict[int, str]:
    return {
        variant: f"{_describe(points)} at these settings, and could go on in two ways. "
        "Change a length a little. If the machine is built so, give these lengths in its file."
        for variant, points in _change_points_by_variant(run).items()
    }


@dataclass(frozen=True)
class ChangePointCheck(Check):
    """A check on the number of change points, whose warning names their links and angles."""

    def verdict(self, run: Run) -> Verdict:
        """Judge a run of one variant."""
        verdict = Check.verdict(self, run)
        if verdict.status is Status.PASS:
            return verdict
        spare_links = [link for step in run.mechanism.plan.redundant for link in step.group.links]
        advice = HELPED.format(listed(map(quoted, spare_links))) if spare_links else ALONE
        points = _change_points_by_variant(run)[0]
        return replace(verdict, message=f"{_describe(points)}. {SMOOTH} {advice}")
