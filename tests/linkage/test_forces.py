"""Newton's laws and the balance of power, with accelerations taken from positions alone."""

import numpy as np
import pytest

import kinematics
from kinematics.arrays import cross, dot
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Crank, Link, Linkage, Mechanism, Push, Slide, bar
from kinematics.linkage.forces import Forces, force_at
from kinematics.linkage.masses import Mass, lumped, steel_bar, steel_plate
from kinematics.loads.declaration import acting, forces, loads_of, sampled
from kinematics.machines import machine_named

G = 9.80665
STEP = 2e-3
STENCIL = np.arange(-3, 4) * STEP
FIRST = np.array([-1, 9, -45, 0, 45, -9, 1]) / (60 * STEP)
SECOND = np.array([2, -27, 270, -490, 270, -27, 2]) / (180 * STEP**2)
WAVES = "{:.4f} + {:.4f}*sin(2*phi)"

RANGES = {
    "winder": {
        "crank_mm": (30, 60), "rod_mm": (160, 250), "offset_mm": (-60, 60), "pin_mm": (5, 70),
        "slot_angle_deg": (40, 130), "speed_rpm": (10, 500), "drag_n": (0, 20),
        "section_mm2": (20, 200), "eye_kg": (0, 1), "carriage_kg": (0, 1), "block_kg": (0, 1),
    },
    "sinkers": {
        "throw_1_mm": (2, 6), "throw_2_mm": (2, 7), "throw_3_mm": (0.5, 3),
        "phase_2_deg": (-180, 180), "phase_3_deg": (-180, 180), "rod_5_mm": (128, 132),
        "speed_rpm": (100, 2500), "section_mm2": (20, 200), "plate_mm": (2, 20),
        "sinker_kg": (0, 3),
    },
    "compensator": {
        "crank_mm": (1, 30), "centres_mm": (60, 150), "arm_mm": (150, 260),
        "guide_1_x_mm": (160, 250), "guide_2_x_mm": (-300, -200), "speed_rpm": (50, 1500),
        "fabric_n": (0, 150), "lever_kg": (0, 4), "lever_centre_mm": (-20, 150),
        "lever_kg_m2": (0, 0.03), "crank_kg": (0, 2), "crank_centre_mm": (-10, 10),
        "block_kg": (0, 0.5), "block_kg_m2": (0, 0.001),
    },
    "feed": {
        "regulator_deg": (-25, 25), "top_arm_mm": (8, 18), "fabric_mm": (0.8, 2),
        "lift_phase_deg": (-30, 30), "top_lift_phase_deg": (-30, 30), "speed_rpm": (500, 4000),
        "preload_n": (20, 80), "spring_n_mm": (0, 5), "fabric_give_mm_n": (0, 0.005),
        "foot_kg": (0, 0.2), "top_dog_kg": (0, 0.2), "bottom_dog_kg": (0, 0.2),
        "section_mm2": (10, 80), "needle_bar_kg": (0, 0.1), "top_guide_offset_mm": (-3, 3),
        "top_guide_angle_deg": (88, 92), "slot_angle_deg": (88, 92),
    },
    "stitcher": {
        "crank_mm": (20, 35), "arc_deg": (10, 120), "former_start_deg": (-40, 40),
        "down_deg": (70, 120), "former_mm": (15, 45), "cam_base_mm": (40, 80),
        "speed_rpm": (50, 600), "piercing_n": (0, 400), "driver_kg": (0, 1), "former_kg": (0, 1),
    },
}  # fmt: skip
# Where each formula acts: the link, the point, and the direction of a force.
TYPED = {
    "winder": {
        "force_x_n": ("eye", "C", 1), "force_y_n": ("eye", "C", 1j), "moment_nm": ("crank",),
    },
    "sinkers": {
        "force_x_n": ("link 11", "S", 1), "force_y_n": ("link 11", "S", 1j),
        "moment_nm": ("link 11",),
    },
    "compensator": {
        "force_x_n": ("lever", "S", 1), "force_y_n": ("lever", "S", 1j), "moment_nm": ("lever",),
    },
    "feed": {
        "bottom_force_n": ("feed bar", "V2", 1), "top_force_n": ("top bar", "T2", 1),
        "foot_force_n": ("presser bar", "sole", 1j), "moment_nm": ("rock shaft",),
    },
    "stitcher": {
        "driver_force_n": ("driver", "D", 1j), "former_force_n": ("former", "lower", 1j),
        "moment_nm": ("crank",),
    },
}  # fmt: skip


class Case:
    """A machine at random settings and angles, in metres and seconds."""

    def __init__(self, name, seed):
        random = np.random.default_rng(seed)
        self.name = name
        self.waves = {load: random.uniform(-9, 9, 2).round(4) for load in TYPED[name]}
        settings = {setting: random.uniform(*span) for setting, span in RANGES[name].items()}
        settings |= {load: WAVES.format(*wave) for load, wave in self.waves.items()}
        self.run = kinematics.analyse(name, settings).run
        samples = sampled(self.run).samples
        jumps = samples.angle[samples.width < 1e-6]
        angle = random.uniform(0, 2 * np.pi, 150)
        clear = np.abs(np.exp(1j * angle[:, None]) - np.exp(1j * jumps)) > 4 * STEP
        self.angle = angle[clear.all(axis=1)][None]
        self.state = self.run.at(self.angle)
        self.near = [self.run.at(self.angle + shift).motion for shift in STENCIL]
        self.forces = forces(self.state)
        self.masses = loads_of(machine_named(name)).masses(self.run)

    def rate(self, read, order=1):
        weights = (FIRST, SECOND)[order - 1] * self.run.omega**order
        middle = read(self.state.motion)
        return sum(w * (read(near) - middle) for w, near in zip(weights, self.near, strict=True))

    def point_rate(self, link, local, order):
        return self.rate(lambda motion: motion.pose(link).place(local) / 1000, order)

    def spin(self, link, order):
        turn = self.state.motion.pose(link).x_axis
        return self.rate(lambda motion: np.angle(motion.pose(link).x_axis / turn), order)

    def outside(self):
        """Each outside load as a link, a point in its own frame, a force and a moment."""
        links, motion, values = self.run.mechanism.links, self.state.motion, self.run.values
        for name, (link, *force) in TYPED[self.name].items():
            value = self.waves[name][0] + self.waves[name][1] * np.sin(2 * self.angle)
            if force:
                yield link, links[link].points[force[0]], value * force[1], 0
            else:
                yield link, 0j, 0j, value
        if self.name == "winder":
            yield "eye", 0j, -1j * values.drag_n * np.sign(self.point_rate("eye", 0j, 1).imag), 0
        if self.name == "compensator":
            for guide in (values.guide_1_x_mm + 150j, values.guide_2_x_mm + 250j):
                towards = guide - motion.position("S")
                yield "lever", values.arm_mm, values.fabric_n * towards / abs(towards), 0
        if self.name == "feed":
            spring = values.preload_n + values.spring_n_mm * motion.position("sole").imag
            yield "presser bar", 0j, -1j * spring, 0
        if self.name == "stitcher":
            deep = -motion.position("D").imag > 2 * values.crank_mm - values.leg_mm
            descending = self.point_rate("driver", 0j, 1).imag < -1e-9
            yield "driver", 0j, 1j * values.piercing_n * deep * descending, 0


@pytest.fixture(scope="module", params=[(name, seed) for name in RANGES for seed in range(4)])
def case(request):
    return Case(*request.param)


def test_every_link_is_in_equilibrium(case):
    motion, reactions, mechanism = case.state.motion, case.forces, case.run.mechanism
    acts = {link: [] for link in mechanism.links}

    def act(link, place, force, moment=0):
        acts[link].append((force + 0 * case.angle, cross(place / 1000 + 0j, force) + moment))

    for link, local, force, moment in case.outside():
        act(link, motion.pose(link).place(local), force, moment)
    for link, kg, centre, kg_m2 in case.masses:
        force = -kg * (case.point_rate(link, centre, 2) + 1j * G)
        act(link, motion.pose(link).place(centre), force, -kg_m2 * case.spin(link, 2))
    for joint in mechanism.linkage.joints:
        if joint.sliding:
            pose, force = motion.pose(joint.name), reactions.slide(joint.name)
            assert np.abs(dot(pose.x_axis, force)).max() < 1e-8, "a slide has no friction"
            for link, sign in zip(joint.links, (-1, 1), strict=True):
                act(link, pose.place(0j), sign * force, sign * reactions.couple(joint.name) / 1000)
        else:
            assert np.abs(sum(reactions.pin(joint.name, link) for link in joint.links)).max() < 1e-8
            for link in joint.links:
                act(link, motion.position(joint.name), reactions.pin(joint.name, link))
    for link, driver in mechanism.drivers.items():
        if isinstance(driver, Crank):
            act(link, 0j, 0j, reactions.efforts.get(link, 0) / 1000)
    for link, force in reactions.contacts.items():
        contact = acting(case.state).contacts[link](reactions.efforts[link])
        act(link, contact.place, force)
        act(
            contact.by,
            contact.place if contact.reaction_place is None else contact.reaction_place,
            -force * contact.share,
        )

    del acts[FRAME]
    for part in (0, 1):
        peak = max(np.abs(load[part]).max() for on_link in acts.values() for load in on_link)
        for link, on_link in acts.items():
            assert np.abs(sum(load[part] for load in on_link)).max() < 1e-6 * peak, link


def test_drive_power_is_the_gain_in_energy_less_the_outside_power(case):
    def energy(motion):
        total = 0
        for link, kg, centre, kg_m2 in case.masses:
            point, spin = motion.point_on(link, centre), motion.rates(link).angular.velocity
            kinetic = kg * abs(point.first / 1000) ** 2 + kg_m2 * spin**2
            total = total + kinetic * case.run.omega**2 / 2 + kg * G * point.value.imag / 1000
        return total

    outside = sum(
        dot(force, case.point_rate(link, local, 1)) + moment * case.spin(link, 1)
        for link, local, force, moment in case.outside()
    )
    if case.name == "feed":  # the fabric's face yields under the force on it
        sinking = case.point_rate("presser bar", 0j, 1) * case.run.values.spring_n_mm
        pressing = sum(case.forces.contacts.values())
        outside = outside - dot(pressing, sinking) * case.run.values.fabric_give_mm_n
    drive = case.forces.torque / 1000 * case.run.omega
    assert np.abs(drive - case.rate(energy) + outside).max() < 1e-6 * np.abs(drive).max()


def test_a_push_with_no_contact_is_an_ideal_cam():
    def lift(motion):
        return 10 * Jet(motion.angle, 1.0).through(*(f(motion.angle) for f in waves))

    waves = np.sin, np.cos, lambda angle: -np.sin(angle)
    linkage = Linkage(
        [Link(FRAME, {"O": 0.0}), Link("follower", {"A": 0.0})],
        [Push("follower", lift)],
        [Slide("follower", on=FRAME, through="O", angle_deg=90)],
    )
    motion = Mechanism(linkage).at(np.radians([[0, 60, 180]]))
    reactions = Forces(motion, [("follower", force_at(motion.position("A"), 3 - 20j))])
    assert reactions.torque[0] == pytest.approx([200, 100, -200])
    assert reactions.slide("follower") == pytest.approx(-3)


def test_a_guide_that_moves_on_a_fixed_runner_gives_the_same_forces():
    """An oscillating cylinder, described from either side of its slide."""
    links = [
        Link(FRAME, {"O": 0.0, "C": 100.0}),
        bar("crank", "O", "A", 30),
        Link("rod", {"A": 0.0}),
        Link("cylinder", {"C": 0.0}),
    ]
    reactions = []
    for slide in (Slide("rod", "cylinder", "C"), Slide("cylinder", "rod", "A")):
        motion = Mechanism(Linkage(links, [Crank("crank")], [slide])).at(np.radians([[20, 200]]))
        reactions.append(Forces(motion, [("rod", force_at(50j, 7 - 2j))]))
    assert reactions[0].slide("rod") == pytest.approx(-reactions[1].slide("cylinder"))
    assert reactions[0].torque == pytest.approx(reactions[1].torque)
    assert reactions[0].slide("rod") == pytest.approx(-reactions[0].pin("A", "rod") - (7 - 2j))


def test_bars_and_plates_match_a_sum_over_their_grains():
    link = Link("plate", {"A": 10j, "B": 90 + 0j, "C": 30 + 70j})
    a, b, c = link.points.values()
    u, v = np.meshgrid(*[(np.arange(1000) + 0.4) / 1000] * 2)
    grains = (a + u * (b - a) + v * (c - a))[u + v < 1]
    line = a + (b - a) * (np.arange(2000) + 0.5) / 2000
    shapes = [
        (steel_plate(link, "ABC", 5), grains, 5 * 2850),
        (steel_bar(link, "A", "B", 50), line, 50 * np.hypot(90, 10)),
    ]
    for mass, points, volume_mm3 in shapes:
        assert mass.kg == pytest.approx(volume_mm3 * 7850e-9)
        assert mass.centre == pytest.approx(points.mean(), rel=3e-3)
        assert mass.kg_m2 == pytest.approx(mass.kg * points.var() / 1e6, rel=5e-3)


def test_lumping_keeps_a_variant_with_no_mass_finite():
    kg = np.array([[0.0], [1.0]])
    (mass,) = lumped([Mass("rod", kg, 0j), Mass("rod", 3 * kg, 100 + 0j)])
    assert mass.centre[1] == 75
    assert mass.kg_m2.ravel() == pytest.approx([0, 0.075**2 + 3 * 0.025**2])
