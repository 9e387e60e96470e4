"""Linkages from one pose, as a machine file gives them, and what must hold for any of them."""

import numpy as np

from kinematics.arrays import TURN, cross, dot, unit
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Crank, Link, Linkage, Mechanism, Slide
from kinematics.linkage.forces import Forces, force_at
from kinematics.linkage.jam_search import SCAN_ANGLES, find_jams
from kinematics.model.run import quiet

PHI = np.arange(720)[None] * (TURN / 720)
STEP = 1e-3
STENCIL = np.arange(-3, 4) * STEP
FIRST = np.array([-1, 9, -45, 0, 45, -9, 1]) / (60 * STEP)
SECOND = np.array([2, -27, 270, -490, 270, -27, 2]) / (180 * STEP**2)


def polar(length, degrees):
    return length * unit(np.radians(degrees))


def drawn(pose, links, drivers=None, guides=(), moved=None):
    """`links` reads "frame:OC crank:OA". A guide is its runner, its link and its direction.

    A runner's origin is its first point. `moved` shifts single points within single links.
    """
    points = {
        name: {point: complex(pose[point]) for point in letters}
        for name, letters in (word.split(":") for word in links.split())
    }
    slides, frames = [], {}
    for runner, on, degrees in guides:
        origin = next(iter(points[runner].values()))
        frames[runner] = origin, degrees
        points[on][f"{runner}'s guide"] = origin
        slides.append(Slide(runner, on, f"{runner}'s guide", degrees - frames.get(on, (0, 0))[1]))
    for (link, point), shift in (moved or {}).items():
        points[link][point] = points[link][point] + shift
    for link, (origin, degrees) in frames.items():
        points[link] = {
            name: (place - origin) / polar(1, degrees) for name, place in points[link].items()
        }
    bodies = [Link(name, local_points) for name, local_points in points.items()]
    return Linkage(bodies, [Crank("crank")] if drivers is None else drivers, slides, pose=pose)


def wave(size, phase=0.0):
    """A drive that is 0 at shaft angle 0."""

    def law(motion):
        sine, cosine = np.sin(motion.angle + phase), np.cos(motion.angle + phase)
        return Jet(sine - np.sin(phase), cosine, -sine) * size

    return law


def jams(mechanism, variants=1):
    with quiet():
        return find_jams(mechanism.at(SCAN_ANGLES), variants)


def turning(linkage, standard=None):
    mechanism = Mechanism(linkage, standard)
    assert not jams(mechanism), str(jams(mechanism)[0])
    return mechanism


def assert_sound(mechanism, angle=PHI, slack=1e-5):
    """It stands as drawn, every joint holds, and the rates are the positions' differences."""
    linkage, motion = mechanism.linkage, mechanism.at(angle)
    start = mechanism.at(np.zeros((1, 1)))
    for point, place in linkage.pose.items():
        assert np.abs(start.position(point) - place).max() < 1e-6, point
    for link in linkage.links:
        for point, local in link.points.items():
            gap = motion.pose(link.name).place(local) - motion.position(point)
            assert np.abs(gap).max() < 1e-7, (link.name, point)
    for slide in linkage.slides:
        runner, line = motion.pose(slide.link), polar(1, slide.angle_deg)
        assert np.abs(runner.x_axis - motion.pose(slide.on).x_axis * line).max() < 1e-9
        run = runner.place(0j) - motion.position(slide.through)
        assert np.abs(run - motion.travel(slide.link).value * runner.x_axis).max() < 1e-7
    around = mechanism.at((angle.T + STENCIL).reshape(1, -1))
    for point in mechanism.holder:
        places = (around.position(point) + 0 * around.angle).reshape(-1, len(STENCIL))
        jet = motion.point(point)
        for rate, weights in ((jet.first, FIRST), (jet.second, SECOND)):
            assert np.abs(places @ weights - rate).max() < slack * (np.abs(rate).max() + 10), point
        if angle is PHI:
            strides = np.abs(np.roll(places[:, 3], 1) - places[:, 3])
            assert strides.max() <= 1.1 * np.abs(jet.first).max() * TURN / PHI.size + 1e-9, point


def assert_balanced(mechanism, seed=0):
    """Under random loads every link is at rest, and the drive does the work that they take."""
    random, motion = np.random.default_rng(seed), mechanism.at(PHI[:, 3::40])
    acts, power = {link: [] for link in mechanism.links}, 0
    for link in mechanism.links:
        local, force = random.normal(size=(2, 2)) @ [10, 10j]
        point = motion.point_on(link, local)
        acts[link].append(force_at(point.value, force))
        power = power + dot(force, point.first)
    forces = Forces(
        motion, [(link, wrenches[0]) for link, wrenches in acts.items() if link != FRAME]
    )
    np.testing.assert_allclose(forces.torque, -power, atol=1e-6)
    for joint in mechanism.linkage.joints:
        if joint.sliding:
            pose = motion.pose(joint.name)
            assert np.abs(dot(pose.x_axis, forces.slide(joint.name))).max() < 1e-6
            force = forces.slide(joint.name) + forces.efforts.get(joint.name, 0) * pose.x_axis
            moment = cross(pose.place(0j), force) + forces.couple(joint.name)
            for link, sign in zip(joint.links, (-1, 1), strict=True):
                acts[link].append((sign * force, sign * moment))
        else:
            for link in joint.links:
                acts[link].append(
                    force_at(motion.position(joint.name), forces.pin(joint.name, link))
                )
    for link in acts.keys() - {FRAME}:
        drive = 0 if link in mechanism.slides else forces.efforts.get(link, 0)
        assert np.abs(sum(force for force, _ in acts[link])).max() < 1e-6, link
        assert np.abs(sum(moment for _, moment in acts[link]) + drive).max() < 1e-4, link
