"""What a drawn pose says of its links: roughly where each stands, and so its assembly."""

import cmath
from collections.abc import Mapping

import numpy as np

from kinematics.arrays import DEGREE, Numbers, cross, dot, unit
from kinematics.errors import InputError, quoted
from kinematics.linkage.bodies import STILL_POSE, Axis, Pose
from kinematics.linkage.description import FRAME, Linkage, Slide
from kinematics.linkage.loops import Loops, loops_of
from kinematics.linkage.plan import SolutionPlan, Step, make_plan
from kinematics.linkage.systems import as_matrices

# A smaller sine between two arms does not show to which side they bend.
MIN_BEND_SINE = 1e-9
# A higher group that is drawn with less conditioning may be rigid only by the count of its joints.
MIN_CONDITIONING = 0.02
# Another plan is taken only if it is this many times better, and by more than rounding.
MIN_IMPROVEMENT = 2
CONDITIONING_ROUNDING = 1e-9


def _first_variant(value: Numbers) -> complex:
    """Give the first variant's value. It stands for them all, as they share the drawn pose."""
    return complex(np.ravel(value)[0])


class DrawnPose:
    """A linkage as it is drawn: `pose` has its points, and `poses` the links that fit them best.

    An x axis of 0 in `poses` is one that the drawing does not show.
    """

    def __init__(self, linkage: Linkage, pose: Mapping[str, complex]) -> None:
        _check_drawn_pose(linkage, pose)
        self.pose = pose
        self._linkage = linkage
        self._local_points = {
            link.name: {name: _first_variant(local) for name, local in link.points.items()}
            for link in linkage.links
        }
        self.poses = {link: self._fit_link(link) for link in self._local_points}
        self.poses[FRAME] = STILL_POSE
        # Directions spread along the slides, so those with the most known directions go first.
        slides = list(linkage.slides)
        while slides:
            slide = max(slides, key=self._count_known_directions)
            slides.remove(slide)
            self._align(slide)

    def _x_axis(self, link: str) -> complex:
        return complex(self.poses[link].x_axis)

    def _count_known_directions(self, slide: Slide) -> float:
        return abs(self._x_axis(slide.on)) + abs(self._x_axis(slide.link))

    def _fit_link(self, link: str) -> Pose:
        """Bring a link's points nearest to their drawn places, by least squares (Procrustes)."""
        points = self._local_points[link]
        pairs = np.array([(self.pose[name], points[name]) for name in points if name in self.pose])
        if not pairs.size:
            return Pose(0j, 0j, 0j)
        drawn, local = (pairs - pairs[0]).T
        x_axis = complex(np.vdot(local - local.mean(), drawn - drawn.mean()))
        if x_axis:
            x_axis /= abs(x_axis)
        drawn_centre, local_centre = pairs.mean(axis=0).tolist()
        return Pose(drawn_centre, local_centre, x_axis)

    def _align(self, slide: Slide) -> None:
        """Give a link of only one drawn point its direction, from the other link of its slide."""
        line = _first_variant(unit(slide.angle_deg * DEGREE))
        guide = self.poses[slide.on]
        runner = self.poses[slide.link]
        guide_x_axis = guide.x_axis or runner.x_axis / line or self._aim_slot(slide, line)
        self.poses[slide.on] = guide._replace(x_axis=guide_x_axis)
        self.poses[slide.link] = runner._replace(x_axis=runner.x_axis or guide_x_axis * line)

    def _aim_slot(self, slide: Slide, line: complex) -> Numbers:
        """Give the guide's x axis where both links have only one point, as in a slotted lever.

        The distance between the points leaves two travels. The one nearer `near_mm` is taken, or
        else that of the slide's `side`.
        """
        guide = self.poses[slide.on]
        runner = self.poses[slide.link]
        span = runner.anchor - guide.anchor
        # From the guide's point to the runner's at travel 0, with x along the slot.
        through = self._local_points[slide.on][slide.through]
        start = (through - guide.local_anchor) / line + runner.local_anchor
        along = slide.side * max(abs(span) ** 2 - start.imag**2, 0) ** 0.5
        along = min(along, -along, key=lambda choice: abs(choice - start.real - slide.near_mm))
        return unit(cmath.phase(span) - cmath.phase(complex(along, start.imag) * line))

    def side(self, loops: Loops) -> int:
        """Give a dyad's assembly as `solve_dyad` counts it, or 0 if it is drawn at a dead point."""
        step = loops.step
        pin = self.pose[step.cuts[0].pin]
        arms = [pin - self.pose[edge.joint] for edge in step.edges if not edge.sliding]
        if not arms:  # two slides have only one assembly
            return 1
        if len(arms) == 2:
            bend = cross(arms[0], arms[1])
            size = abs(arms[0]) * abs(arms[1])
        else:
            index = next(index for index in step.free if step.edges[index].sliding)
            local_direction = _first_variant(loops.mounts[index].direction)
            bend = dot(self._x_axis(step.edges[index].parent) * local_direction, arms[0])
            size = abs(arms[0])
        return int(np.sign(bend)) if abs(bend) > MIN_BEND_SINE * size else 0

    def coordinates(self, loops: Loops) -> list[Numbers]:
        """Give roughly the coordinate of each edge of a group, as a guess for Newton's method."""
        coordinates: list[Numbers] = []
        for edge, mount in zip(loops.step.edges, loops.mounts, strict=True):
            parent = self.poses[edge.parent]
            child = self.poses[edge.child]
            if edge.sliding:
                shift = child.place(mount.on_child) - parent.place(mount.on_parent)
                coordinates.append(_first_variant(dot(parent.x_axis * mount.direction, shift)).real)
            else:
                coordinates.append(child.x_axis or 1 + 0j)
        return coordinates

    def improve_plan(self, plan: SolutionPlan) -> SolutionPlan:
        """Take other links for the redundant ones, if the plan's own choice leaves a group loose.

        A bar on three parallel rockers is held by two of them and its rod, and not by all three.
        """
        last: tuple[str, ...] = ()
        for _ in plan.redundant:
            conditioning, links = self._weakest_group(plan)
            if conditioning > MIN_CONDITIONING:
                break
            plan_without = {link: make_plan(self._linkage.outline, (*last, link)) for link in links}
            best_link = max(plan_without, key=lambda link: self._weakest_group(plan_without[link]))
            best_conditioning, _ = self._weakest_group(plan_without[best_link])
            if best_conditioning < MIN_IMPROVEMENT * conditioning + CONDITIONING_ROUNDING:
                break
            plan = plan_without[best_link]
            last = (*last, best_link)
        return plan

    def _weakest_group(self, plan: SolutionPlan) -> tuple[float, tuple[str, ...]]:
        """Give the conditioning and the links of the worst higher group, or 1 if there is none."""
        groups = [
            (self._conditioning(step), step.group.links)
            for step in plan.steps
            if step.is_higher_group
        ]
        return min([(1.0, ()), *groups])

    def _conditioning(self, step: Step) -> float:
        """Give the least singular value of the Jacobian as drawn, with columns of length 1."""
        links = {link.name: link for link in self._linkage.links}
        slides = {slide.link: slide for slide in self._linkage.slides}
        loops = loops_of(step, links, slides)
        axes = []
        for edge, mount in zip(step.edges, loops.mounts, strict=True):
            if edge.sliding:
                axes.append(Axis(0j, self._x_axis(edge.parent) * _first_variant(mount.direction)))
            else:
                axes.append(Axis(self.pose[edge.joint]))
        pins = [self.pose[cut.pin] for cut in step.cuts]
        columns = loops.jacobian(axes, [(pin, pin) for pin in pins])
        matrix = as_matrices([columns[index] for index in step.free])[..., 0, 0]
        matrix = matrix / (np.linalg.norm(matrix, axis=0) + 1e-12)  # a column may be zero
        return float(np.linalg.svd(matrix, compute_uv=False)[-1])


def _check_drawn_pose(linkage: Linkage, pose: Mapping[str, complex]) -> None:
    for joint in linkage.joints:
        if not joint.sliding and joint.name not in pose:
            raise InputError(f"The pose lacks the pin {quoted(joint.name)}: add its place.")
    for point, place in pose.items():
        if np.ndim(place) or not cmath.isfinite(place):
            raise InputError(f"The pose must give {quoted(point)} one finite place.")
