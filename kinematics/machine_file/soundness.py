"""How near a file's linkage comes to locking: its transmission angle, and its change points."""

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
ALONE = "Only inertia makes a real machine take it."
HELPED = "See that {} can carry them through, and that the lengths match."


def soundness_of(standard: Run, dials: SettingsCollector) -> Part:
    """A change point that the file has is passed, with a warning. One that settings make is not."""
    if not list(standard.mechanism.groups()):
        return Part()
    name, at = (dials.claim("min_transmission", ending) for ending in ("_deg", "_at_deg"))
    help = "The least, in the worst group of links: 90° is best, and at 0° they lock."
    figures = extreme_figures(name, at, "Transmission angle", _least_transmission, help)
    if not standard.mechanism.change_points:
        return Part(figures=figures, vetoes=[_new_change_points])
    count = Figure(dials.claim("change_points", ""), "Number of change points", _count)
    allowed = Number(
        "change_points_allowed", "Change points: warn above", 0, (0, 100), 1, (0, 100), whole=True,
        help="Raise it if a further link carries the machine through them.",
    )  # fmt: skip
    bound = warn_above(dials.add(allowed, "Check limits", Role.LIMIT))
    check = ChangePointCheck("change_points", "Change points", count.name, (bound,))
    # Where a further link carries a group through, that group's own angle says nothing.
    figures = [] if standard.mechanism.plan.redundant else figures
    return Part(figures=[*figures, count], checks=[check])


def _least_transmission(run: Run) -> Extreme:
    motion = run.sampled_state.motion
    angles = [motion.transmission(step.group.links[0]) for _, step in run.mechanism.groups()]
    least = run.samples.lowest(np.nan_to_num(reduce(np.minimum, angles)) / DEGREE)
    value, angle = np.maximum(least.value, 0), least.angle.copy()
    for variant, points in _by_variant(run).items():
        value[variant], angle[variant] = 0, points[0].angle_deg * DEGREE
    return Extreme(value, angle)


def _by_variant(run: Run) -> dict[int, list[ChangePoint]]:
    with quiet():
        points = run.mechanism.change_points
    found: dict[int, list[ChangePoint]] = {}
    for point in points:
        found.setdefault(point.variant, []).append(point)
    if list(found) == [0] and run.variants > 1:
        # The first variant's stand for all, unless the variants differ in those links.
        step = run.mechanism.plan.step_of[points[0].links[0]]
        with quiet():
            alike = np.shape(run.mechanism.scan().placed(step).margin)[:1] != (run.variants,)
        return dict.fromkeys(range(run.variants if alike else 1), points)
    return found


def _count(run: Run) -> Array:
    found = _by_variant(run)
    return np.array([len(found.get(variant, ())) for variant in range(run.variants)], dtype=float)


def _where(points: list[ChangePoint]) -> str:
    links = dict.fromkeys(link for point in points for link in point.links)
    angles = dict.fromkeys(f"{round(point.angle_deg, 1) % 360:g}°" for point in points)
    return f"The links {listed(map(quoted, links))} pass a change point at {listed(angles)}"


def _new_change_points(run: Run) -> dict[int, str]:
    return {
        variant: f"{_where(points)} at these settings, and could go on in two ways. "
        "Change a length a little. If the machine is built so, give these lengths in its file."
        for variant, points in _by_variant(run).items()
    }


@dataclass(frozen=True)
class ChangePointCheck(Check):
    def verdict(self, run: Run) -> Verdict:
        verdict = Check.verdict(self, run)
        if verdict.status is Status.PASS:
            return verdict
        spare = [link for step in run.mechanism.plan.redundant for link in step.group.links]
        advice = HELPED.format(listed(map(quoted, spare))) if spare else ALONE
        return replace(verdict, message=f"{_where(_by_variant(run)[0])}. {SMOOTH} {advice}")
