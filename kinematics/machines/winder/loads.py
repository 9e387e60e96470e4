"""The loads on the traverse: the inertia of its links, and the thread's drag."""

import numpy as np

from kinematics.arrays import Numbers
from kinematics.cams.program import JUST_AFTER
from kinematics.linkage.forces import force_at
from kinematics.linkage.masses import Mass, steel_bar
from kinematics.loads.declaration import (
    Applied,
    Loads,
    Reading,
    Typed,
    bearing,
    forces,
    mass,
    pin,
    position_and_speed,
    section,
    slide,
    steady_force,
)
from kinematics.loads.results import loads_part
from kinematics.machines.winder.traverse import rising_stroke
from kinematics.model.run import Run, State
from kinematics.model.settings import Role, grouped

SETTINGS = (
    steady_force(
        "drag_n",
        "Thread drag on the eye",
        2,
        "The thread pulls against the eye's motion with this force.",
    ),
    *grouped(
        "Masses",
        section(100),
        mass("eye_kg", "Eye with its slider", 0.2),
        mass("carriage_kg", "Carriage with the guide", 0.15, "The whole mass is taken to be at K."),
        mass("block_kg", "Block", 0.05, "The whole mass is taken to be at M."),
        role=Role.BUILT,
    ),
)


def masses(run: Run) -> list[Mass]:
    """Give the masses: crank and rod as steel bars, and the sliding parts as points."""
    values, links = run.values, run.mechanism.links
    return [
        steel_bar(links["crank"], "O", "B", values.section_mm2),
        steel_bar(links["rod"], "B", "C", values.section_mm2),
        Mass("eye", values.eye_kg),
        Mass("carriage", values.carriage_kg),
        Mass("block", values.block_kg),
    ]


def drag(state: State) -> list[Applied]:
    """Give the thread's drag on the eye, which acts against the eye's motion.

    An angle that falls on a reversal has the drag of the stroke that begins there.
    """
    eye = state.channel("eye")
    direction = np.sign(eye.first + JUST_AFTER * eye.second)  # +1 while the eye rises
    force = direction * (-1j * state.values.drag_n)
    return [("eye", force_at(state.motion.position("C"), force))]


def reversals(run: Run) -> list[Numbers]:
    """Give the two angles at which the eye turns back, and so the drag jumps."""
    stroke = rising_stroke(run)
    return [stroke.start, stroke.end]


def _carriage_couple(state: State) -> Numbers:
    """The moment about K with which the carriage tilts on the rod, in N·m."""
    return forces(state).couple("carriage") / 1000


PART = loads_part(
    Loads(
        settings=SETTINGS,
        pairs=[
            bearing("crank_bearing", "Crank bearing O", "O"),
            pin("pin_b", "Pin B", "B", "rod"),
            pin("pin_c", "Pin C", "C", "eye"),
            pin("pin_m", "Pin M", "M", "block"),
            slide("eye_slide", "Eye's slide", "eye"),
            slide("carriage_slide", "Carriage on the rod", "carriage"),
            slide("slot", "Block in the slot", "block"),
        ],
        masses=masses,
        applied=drag,
        breaks=reversals,
        typed=[
            Typed("force_x_n", "Force on the eye, to the right", "eye", "C", direction=1),
            Typed("force_y_n", "Force on the eye, upwards", "eye", "C", direction=1j),
            Typed("moment_nm", "Moment on the crank, anticlockwise", "crank"),
        ],
        variables=position_and_speed("eye"),
        readings=[
            Reading("carriage_couple_nm", "Carriage's tilting moment", _carriage_couple, unit="N·m")
        ],
        force_limit_n=1000,
        torque_limit_nm=50,
        method="The crank and the rod are uniform steel bars, and the eye, carriage and block are "
        "point masses. The thread's drag is steady, and acts against the eye's motion. The "
        "carriage also tilts on the rod, by the moment about K in the table.",
    )
)
