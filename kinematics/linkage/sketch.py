"""What a linkage's pose says of its links: roughly where each stands, and so how it is joined."""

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
IN_LINE = 1e-9
SHAKY = 0.02  # a less sound group may hold only on paper


def _plain(value: Numbers) -> complex:
    """The pose is the same for all variants, so the first stands for them all."""
    return complex(np.ravel(value)[0])


class DrawnPose:
    def __init__(self, linkage: Linkage, pose: Mapping[str, complex]) -> None:
        for joint in linkage.joints:
            if not joint.sliding and joint.name not in pose:
                raise InputError(f"The pose lacks the pin {quoted(joint.name)}: add its place.")
        for point, place in pose.items():
            if np.ndim(place) or not cmath.isfinite(place):
                raise InputError(f"The pose must give {quoted(point)} one finite place.")
        self.pose, self._linkage = pose, linkage
        self._points = {
            link.name: {name: _plain(local) for name, local in link.points.items()}
            for link in linkage.links
        }
        # A turn of 0 is one that is not known yet.
        self.poses = {link: self._fitted(link) for link in self._points} | {FRAME: STILL_POSE}
        slides = list(linkage.slides)
        while slides:
            slide = max(slides, key=lambda it: abs(self._turn(it.on)) + abs(self._turn(it.link)))
            slides.remove(slide)
            self._align(slide)

    def _turn(self, link: str) -> complex:
        return complex(self.poses[link].turn)

    def _fitted(self, link: str) -> Pose:
        """The pose that brings the link's points nearest to their drawn places."""
        own = self._points[link]
        pairs = np.array([(self.pose[name], own[name]) for name in own if name in self.pose])
        if not pairs.size:
            return Pose(0j, 0j, 0j)
        places, locals_ = (pairs - pairs[0]).T
        turn = complex(np.vdot(locals_ - locals_.mean(), places - places.mean()))
        anchor, local = pairs.mean(axis=0).tolist()
        return Pose(anchor, local, turn and turn / abs(turn))

    def _align(self, slide: Slide) -> None:
        """A link of one point takes its direction from the link on which it slides."""
        line = _plain(unit(slide.angle_deg * DEGREE))
        guide, runner = self.poses[slide.on], self.poses[slide.link]
        turn = guide.turn or runner.turn / line
        if not turn:
            # As in a slotted lever: the line from one point to the other leaves two travels.
            reach = runner.anchor - guide.anchor
            start = (self._points[slide.on][slide.through] - guide.local) / line + runner.local
            ahead = slide.side * max(abs(reach) ** 2 - start.imag**2, 0) ** 0.5
            ahead = min(ahead, -ahead, key=lambda each: abs(each - start.real - slide.near_mm))
            turn = unit(cmath.phase(reach) - cmath.phase(complex(ahead, start.imag) * line))
        self.poses[slide.on] = guide._replace(turn=turn)
        self.poses[slide.link] = runner._replace(turn=runner.turn or turn * line)

    def side(self, loops: Loops) -> int:
        """The assembly of a two-link group, as `solve_dyad` counts it. 0 if it does not show."""
        step = loops.step
        pin = self.pose[step.cuts[0].pin]
        seats = [self.pose[edge.joint] for edge in step.edges if not edge.sliding]
        if not seats:
            return 1
        if len(seats) == 2:
            bend = cross(pin - seats[0], pin - seats[1])
            size = abs(pin - seats[0]) * abs(pin - seats[1])
        else:
            index = next(index for index in step.free if step.edges[index].sliding)
            along = self._turn(step.edges[index].parent) * _plain(loops.mounts[index].direction)
            bend, size = dot(along, pin - seats[0]), abs(pin - seats[0])
        return int(np.sign(bend)) if abs(bend) > IN_LINE * size else 0

    def coordinates(self, loops: Loops) -> list[Numbers]:
        """Roughly the coordinate of each joint of a group."""
        coordinates: list[Numbers] = []
        for edge, mount in zip(loops.step.edges, loops.mounts, strict=True):
            parent, child = self.poses[edge.parent], self.poses[edge.child]
            if edge.sliding:
                run = child.place(mount.on_child) - parent.place(mount.on_parent)
                coordinates.append(_plain(dot(parent.turn * mount.direction, run)).real)
            else:
                coordinates.append(child.turn or 1 + 0j)
        return coordinates

    def soundest(self, plan: SolutionPlan) -> SolutionPlan:
        """The plan, with other links taken for the redundant ones if its own leave a group loose.

        A bar on three parallel rockers is held by two of them and its rod, and not by all three.
        """
        last: tuple[str, ...] = ()
        for _ in plan.redundant:
            soundness, links = self._weakest(plan)
            if soundness > SHAKY:
                break
            others = {link: make_plan(self._linkage.outline, (*last, link)) for link in links}
            best = max(others, key=lambda link: self._weakest(others[link]))
            if self._weakest(others[best])[0] < 2 * soundness + 1e-9:
                break
            plan, last = others[best], (*last, best)
        return plan

    def _weakest(self, plan: SolutionPlan) -> tuple[float, tuple[str, ...]]:
        higher = [step for step in plan.steps if len(step.free) > 2]
        return min([(1.0, ()), *((self._soundness(step), step.group.links) for step in higher)])

    def _soundness(self, step: Step) -> float:
        """The least singular value of the Jacobian as drawn, with columns of length 1."""
        links = {link.name: link for link in self._linkage.links}
        loops = loops_of(step, links, {slide.link: slide for slide in self._linkage.slides})
        axes = [
            Axis(0j, self._turn(edge.parent) * _plain(mount.direction))
            if edge.sliding
            else Axis(self.pose[edge.joint])
            for edge, mount in zip(step.edges, loops.mounts, strict=True)
        ]
        columns = loops.jacobian(axes, [(self.pose[cut.pin],) * 2 for cut in step.cuts])
        matrix = as_matrices([columns[index] for index in step.free])[..., 0, 0]
        matrix = matrix / (np.linalg.norm(matrix, axis=0) + 1e-12)
        return float(np.linalg.svd(matrix, compute_uv=False)[-1])
