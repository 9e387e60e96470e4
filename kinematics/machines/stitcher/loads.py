"""The forces on the rollers and the crank pin, and the driver's knocks."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Numbers
from kinematics.cams.program import JUST_AFTER
from kinematics.linkage.forces import Contact, ContactRule, Forces, force_at
from kinematics.linkage.masses import Mass
from kinematics.loads.declaration import (
    Applied,
    Loads,
    Pair,
    Typed,
    Variable,
    bearing,
    mass,
    slide,
    steady_force,
)
from kinematics.loads.results import loads_part
from kinematics.machines.stitcher import driver
from kinematics.machines.stitcher.cam import pitch_radius
from kinematics.machines.stitcher.former import program
from kinematics.machines.stitcher.timing import push_start_deg
from kinematics.model.figures import Figure
from kinematics.model.machine import Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.settings import Role, grouped
from kinematics.units import shown

# Samples lie a degree apart, which is too few for a good mean over a shorter move than this.
# Such a move is cut into so many further pieces.
SHORT_MOVE_DEG = 30
SHORT_MOVE_PIECES = 16

SETTINGS = (
    steady_force(
        "piercing_n", "Piercing force", 200, "The stack resists the staple with this force."
    ),
    *grouped(
        "Masses",
        mass("driver_kg", "Driver", 0.4),
        mass("former_kg", "Former with its rollers", 0.6),
        role=Role.BUILT,
    ),
)


def masses(run: Run) -> list[Mass]:
    """Give the two parts that have mass."""
    return [Mass("driver", run.values.driver_kg), Mass("former", run.values.former_kg)]


def breaks(run: Run) -> list[Numbers]:
    """The angles in radians where loads need more samples: at the push, and in short moves."""
    values = run.values
    angles = [push_start_deg(values) * DEGREE]
    if np.any(np.minimum(values.down_deg, values.up_deg) < SHORT_MOVE_DEG):
        angles.append(program(values).through_moves(SHORT_MOVE_PIECES))
    return angles


def piercing(state: State) -> list[Applied]:
    """The stack's upward force on the driver, from its first touch until its dwell."""
    values = state.values
    within_turn = (state.angle + JUST_AFTER) % TURN
    has_touched = within_turn >= push_start_deg(values) * DEGREE
    going_down = driver.section(values, state.angle) < driver.DWELL_SECTION
    force = np.where(has_touched & going_down, 1j * values.piercing_n, 0j)
    return [("driver", force_at(state.motion.position("D"), force))]


def contacts(state: State) -> dict[str, ContactRule]:
    """Say where and in which direction the pin pushes the driver, and the cam the former."""
    values = state.values
    motion = state.motion
    # The x of the slot's normal for a y of 1: zero where it is straight, and ±tan φ in the arc.
    lean = (driver.gain_at(values, state.angle) - driver.STRAIGHT_GAIN) * np.tan(state.angle)

    def in_the_slot(effort: Numbers) -> Contact:
        """Square to the slot: upright where it is straight, and along the radius of its arc."""
        return Contact(motion.position("P"), lean + 1j, "crank")

    def on_a_roller(effort: Numbers) -> Contact:
        """A roller can only be pressed, so the direction of the effort picks one."""
        travel = state.channel("former")
        lowering = effort >= 0
        rise = np.where(lowering, travel.value, values.former_mm - travel.value)
        slope = np.where(lowering, travel.first, -travel.first)
        centre = np.where(lowering, motion.position("lower"), motion.position("lift"))
        normal = slope - 1j * (pitch_radius(values) + rise)  # to the pitch curve
        return Contact(centre, normal, "cam")

    return {"driver": in_the_slot, "former": on_a_roller}


def _crank_pin_force(forces: Forces) -> Numbers:
    return forces.contacts.get("driver", 0j)


def _roller(name: str, label: str, sign: int) -> Pair:
    """Declare the force on the roller that pushes the former down (`sign` 1) or up (−1)."""

    def force(forces: Forces) -> Numbers:
        if "former" not in forces.contacts:
            return 0j
        is_pressed = sign * forces.efforts["former"] > 0
        # A product, so that a force that is NaN stays so.
        return forces.contacts["former"] * is_pressed

    return Pair(name, label, force)


def _knock_impulse(run: Run) -> Numbers:
    return run.values.driver_kg * driver.jump(run)


def impulses(result: Result) -> dict[str, Numbers]:
    """Give the table `impulses`. Downwards is positive, as for the driver's velocity."""
    impacts = driver.impacts(result)
    kept = {name: impacts[name] for name in ("angle_deg", "event", "jump_m_s")}
    return {**kept, "impulse_n_s": impacts["jump_m_s"] * result.run.values.driver_kg}


def finding(result: Result) -> str:
    """Say how hard the driver knocks, if it does."""
    impulse = result.figure("driver_impulse_n_s")
    if not impulse:
        return ""
    return (
        f"The driver also takes four knocks a turn, of {shown(impulse, 'N·s')} each. They are not "
        "included in the forces, because the force of a knock depends on how stiff the parts are."
    )


PART = loads_part(
    Loads(
        settings=SETTINGS,
        pairs=[
            Pair("crank_pin", "Crank pin", _crank_pin_force),
            _roller("lower_roller", "Lowering roller", sign=1),
            _roller("lift_roller", "Lifting roller", sign=-1),
            slide("driver_guide", "Driver's guide", "driver"),
            slide("former_guide", "Former's guide", "former"),
            bearing("crank_bearing", "Shaft at the crank", "O"),
            bearing("cam_bearing", "Shaft at the cam", "O'"),
        ],
        masses=masses,
        applied=piercing,
        breaks=breaks,
        contacts=contacts,
        one_sided=True,
        typed=[
            Typed("driver_force_n", "Force on the driver, upwards", "driver", "D", 1j),
            Typed("former_force_n", "Force on the former, upwards", "former", "lower", 1j),
            Typed("moment_nm", "Moment on the shaft, anticlockwise", "crank"),
        ],
        variables={
            "driver": Variable(
                "the driver's travel, mm", lambda state: state.channel("driver").value
            ),
            "former": Variable(
                "the former's travel, mm", lambda state: state.channel("former").value
            ),
        },
        figures=[
            Figure(
                "driver_impulse_n_s",
                "Impulse of a knock",
                _knock_impulse,
                unit="N·s",
                help="How hard a knock is: the driver's mass times the sudden change of its speed.",
            )
        ],
        tables=[
            Table(
                "impulses",
                "Impulses",
                impulses,
                quantities=[
                    Quantity("impulse_n_s", "Impulse", "N·s"),
                ],
            )
        ],
        headline=["driver_impulse_n_s"],
        finding=finding,
        force_limit_n=1000,
        torque_limit_nm=20,
        method="Only the driver and the former have mass. The piercing force is steady from the "
        "driver's first touch to the end of its stroke. The pin presses square to the slot, and "
        "one roller at a time presses square to its cam, so the guides take the side forces. A "
        "jump in the driver's velocity is an impulse m·Δv along its guide, and is not in the "
        "forces. The highest speed is always searched for, as the load changes rollers.",
    )
)
