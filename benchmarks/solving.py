"""`kinematics.solve` at 720 steps, from settings to position, velocity and acceleration."""

from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec

import numpy as np

import kinematics
from benchmarks.timing import report, side_by_side
from kinematics.arrays import TURN, Array
from kinematics.machines import NAMES

STEPS = 720
ANGLES = np.arange(STEPS) * (TURN / STEPS)
AIMS_MS = {"winder": 1, "sinkers": 10}


def every_column(machine: str) -> dict[str, Array]:
    """Solve a machine, and work out all columns of its cycle."""
    return dict(kinematics.solve(machine))


def channel(machine: str, name: str, **settings: object) -> list[Array]:
    """Solve a machine for one channel: its position, velocity and acceleration."""
    cycle = kinematics.solve(machine, settings)
    return [cycle[f"{name}_{unit}"] for unit in ("mm", "m_s", "m_s2")]


def eye_by_pylinkage(crank_mm: float = 60.0) -> list[Array]:
    """Give the same for the winder's eye, as a slider-crank in pylinkage."""
    from pylinkage.actuators import Crank
    from pylinkage.components import Ground
    from pylinkage.dyads import RRPDyad
    from pylinkage.simulation import Linkage

    shaft = Ground(0, 0)
    guide = Ground(80, 0), Ground(80, 1)
    # It steps before it reports, so it starts one step early.
    crank = Crank(shaft, crank_mm, angular_velocity=TURN / STEPS, initial_angle=-TURN / STEPS)
    eye = RRPDyad(crank.output, *guide, 150, x=80, y=-150)
    linkage = Linkage([shaft, *guide, crank, eye])
    linkage.set_input_velocity(crank, omega=15 * TURN / 60)
    position, velocity, acceleration = linkage.step_fast_with_kinematics(STEPS)
    return [position[:, -1, 1], velocity[:, -1, 1] / 1000, acceleration[:, -1, 1] / 1000]


def sinker_by_kimech() -> list[Array]:
    """Give the same for the sinker, with its whole drive built in kimech."""
    from kimech import KinematicDriver, Mechanism, solve

    # Each link's origin and points, as they stand at 0° with the throws left out.
    layout: list[tuple[complex, dict[str, complex]]] = [
        (0, {"O1": 0, "A1": 3.6j}),
        (90, {"O2": 0, "A2": 5.4j}),
        (140, {"O3": 0, "A3": 1.2j}),
        (0, {"A1": 0, "B": 150j}),
        (90, {"A2": 0, "E": 130j}),
        (140, {"A3": 0, "F": 130j}),
        (115 + 150j, {"C": 0, "B": -115, "D": -69, "G": -69 + 20j}),
        (115 + 150j, {"C": 0, "E": -25 - 20j, "F": 25 - 20j}),
        (-74 + 150j, {"O4": 0, "D": 120}),
        (46 + 170j, {"G": 0, "H": 100j}),
        (126 + 270j, {"O5": 0, "H": -80, "S": 100j}),
    ]
    mechanism = Mechanism("sinkers")
    pivots = {"O1": (0, 0), "O2": (90, 0), "O3": (140, 0), "O4": (-74, 150), "O5": (126, 270)}
    points = {name: mechanism.ground.add_point(name, place) for name, place in pivots.items()}
    joints = {}
    guess = {}
    for number, (origin, local_points) in enumerate(layout, start=1):
        link = mechanism.add_link(f"link {number}")
        guess[link] = origin.real, origin.imag, 0.0
        for name, local in local_points.items():
            point = link.add_point(name, (local.real, local.imag))
            if points.setdefault(name, point) is not point:
                joints[name] = mechanism.revolute(points[name], point)
    omega = 1000 * TURN / 60
    drivers = [
        KinematicDriver(
            joints[pin], position=gear * ANGLES, velocity=gear * omega, acceleration=0.0
        )
        for pin, gear in {"O1": 1, "O2": -2, "O3": 3}.items()
    ]
    solved = solve(mechanism, drivers=drivers, initial_guess=guess)
    sinker = points["S"]
    return [
        solved.point_positions(sinker)[:, 0] - 126,
        solved.point_velocities(sinker)[:, 0] / 1000,
        solved.point_accelerations(sinker)[:, 0] / 1000,
    ]


def agree(ours: Sequence[Array], theirs: Sequence[Array]) -> None:
    """Assert that two sets of curves agree to a millionth of each one's peak."""
    for our_curve, their_curve in zip(ours, theirs, strict=True):
        tolerance = 1e-6 * np.abs(our_curve).max()
        np.testing.assert_allclose(our_curve, their_curve, rtol=0, atol=tolerance)


def race(what: str, ours: float, theirs: float, least: float) -> None:
    """Report two times in seconds, with the aim that ours is `least` times as fast."""
    measured = f"{ours * 1000:.3g} ms against {theirs * 1000:.4g} ms: {theirs / ours:,.2f}×"
    report(what, measured, f"{least:,}× as fast", theirs / ours >= least)


def measure() -> None:
    """Time each machine, and race the other libraries if they are installed."""
    for machine in NAMES:
        (seconds,) = side_by_side(partial(every_column, machine), rounds=101)
        aim = AIMS_MS.get(machine)
        verdict = (f"{aim} ms", seconds * 1000 <= aim) if aim else ("", None)
        report(f"`solve` of the {machine}, every column", f"{seconds * 1000:.2f} ms", *verdict)
    if not all(map(find_spec, ("pylinkage", "numba", "kimech"))):
        report("Against pylinkage and kimech", 'not run: install them with pip install ".[peers]"')
        return
    _race_pylinkage()
    _race_kimech()


def _race_pylinkage() -> None:
    eye = partial(channel, "winder", "eye")
    agree(eye(), eye_by_pylinkage())
    whole, alone, peer = side_by_side(
        partial(every_column, "winder"), eye, eye_by_pylinkage, rounds=501
    )
    race("Winder, all five channels, against pylinkage's slider-crank", whole, peer, 2)
    race("Winder, the eye alone, against the same", alone, peer, 1)

    cranks = np.linspace(40, 65, 1000)

    def in_a_loop() -> list[Array]:
        return list(np.stack([eye_by_pylinkage(crank) for crank in cranks], axis=1))

    agree(eye(crank_mm=cranks), in_a_loop())
    ours, peer = side_by_side(partial(eye, crank_mm=cranks), in_a_loop, rounds=5)
    race("Winder's eye for 1,000 settings, against pylinkage in a loop", ours, peer, 15)


def _race_kimech() -> None:
    sinker = partial(channel, "sinkers", "sinker")
    agree(sinker(), sinker_by_kimech())
    # One call after the peer's long run would start from a cold cache, so 100 are timed.
    ours, peer = side_by_side(lambda: [sinker() for _ in range(100)], sinker_by_kimech, rounds=3)
    race("Sinkers against kimech", ours / 100, peer, 1000)
