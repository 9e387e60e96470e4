"""The compensator's motion and loads at 720 steps, against kinepy."""

import io
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib.util import find_spec

import numpy as np

import kinematics
from benchmarks.solving import ANGLES, STEPS, race
from benchmarks.timing import report, side_by_side
from kinematics.arrays import Array

SECONDS_A_TURN = 0.1  # 600 rpm
GUIDES = np.array([[[150], [150]], [[150], [250]]])

Columns = dict[str, Array]


def by_cyclogram() -> Columns:
    """From the settings, with their checking, to every column of the tables `cycle` and `loads`."""
    result = kinematics.analyse("compensator", steps=STEPS)
    table = result.tables["loads"]
    return {**result.cycle, **dict(zip(table.columns, table.to_numpy().T, strict=True))}


def kinepy_solver() -> Callable[[], Columns]:
    """Builds and compiles the peer's model, and returns what solves it."""
    from kinepy import System

    with redirect_stdout(io.StringIO()):
        system = System()
        crank, block = system.add_solid("crank"), system.add_solid("block")
        lever = system.add_solid("lever", 2.0, 0.01, (100.0, 0.0))
        shaft = system.add_revolute(system.ground, crank, (0.0, 90.0))
        pin = system.add_revolute(crank, block, (4.0, 0.0))
        pivot = system.add_revolute(system.ground, lever)
        slot = system.add_prismatic(lever, block)
        system.add_gravity((0.0, -9.80665))
        system.pilot(shaft)
        system.block(shaft)
        system.compile()

    def pull() -> Array:
        spans = GUIDES - lever.get_point((200.0, 0.0))
        return np.asarray(40 * (spans / np.hypot(spans[:, :1], spans[:, 1:])).sum(axis=0))

    lever.add_force(pull, (200.0, 0.0))

    def solve() -> Columns:
        system.solve_dynamics(ANGLES, SECONDS_A_TURN)
        return {
            "lever_deg": np.degrees(lever.angle),
            "block_mm": slot.sliding,
            "drive_torque_nm": -shaft.torque,
            "slot_n": np.abs(slot.normal),
            "crank_bearing_n": np.hypot(*shaft.force),
            "lever_bearing_n": np.hypot(*pivot.force),
            "crank_pin_n": np.hypot(*pin.force),
        }

    return solve


def measure() -> None:
    """Check that both sides agree, and then time them."""
    if not find_spec("kinepy"):
        report("Against kinepy", 'not run: install it with pip install ".[peers]"')
        return
    compiled, ours = kinepy_solver(), by_cyclogram()
    # The peer takes its rates from differences, so its first and last rows have no forces.
    apart = max(
        np.abs(ours[name] - theirs)[1:-1].max() / np.abs(ours[name]).max()
        for name, theirs in compiled().items()
    )
    if not apart < 1e-4:
        raise AssertionError(f"The two sides differ by {apart:.1e} of a peak.")
    report("Compensator, greatest difference from kinepy", f"{apart:.1e} of the peak")
    own, whole, solving = side_by_side(
        by_cyclogram, lambda: kinepy_solver()(), compiled, rounds=301
    )
    race("Compensator's motion and loads, against kinepy", own, whole, 6)
    race("The same, with kinepy's model built and compiled beforehand", own, solving, 6)
