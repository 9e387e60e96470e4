"""The loads on the compensator: the inertia of its links, and the fabric's pull."""

from kinematics.arrays import Numbers
from kinematics.linkage.forces import force_at
from kinematics.linkage.masses import Mass
from kinematics.loads.declaration import Applied, Loads, Typed, Variable, bearing, mass, pin, slide
from kinematics.loads.results import loads_part
from kinematics.machines.compensator.lever import strands
from kinematics.model.run import Run, State
from kinematics.model.settings import Number, Role, grouped, offset


def _inertia(name: str, label: str, default: float) -> Number:
    return Number(
        name,
        label,
        default=default,
        usual=(0, 0.05),
        step=0.001,
        limits=(0, 10_000),
        unit="kg·m²",
        help="Give it about the part's own centre of mass.",
    )


SETTINGS = (
    *grouped(
        "Lever",
        Number(
            "fabric_n",
            "Fabric tension",
            default=40,
            usual=(0, 200),
            step=1,
            limits=(0, 1e6),
            unit="N",
            help="The fabric pulls the bar towards each guide with this force.",
        ),
    ),
    *grouped(
        "Masses",
        mass("lever_kg", "Lever with its bar", 2),
        offset("lever_centre_mm", "Lever's centre of mass", 100, "Measure from O towards the bar."),
        _inertia("lever_kg_m2", "Lever's moment of inertia", 0.01),
        mass("crank_kg", "Crank", 0),
        offset("crank_centre_mm", "Crank's centre of mass", 0, "Measure from C towards the pin."),
        mass("block_kg", "Block", 0, "Its centre of mass is on the pin."),
        _inertia("block_kg_m2", "Block's moment of inertia", 0),
        role=Role.BUILT,
    ),
)


def masses(run: Run) -> list[Mass]:
    """Give each link's mass, its centre of mass and its moment of inertia."""
    values = run.values
    return [
        Mass("lever", values.lever_kg, values.lever_centre_mm, values.lever_kg_m2),
        Mass("crank", values.crank_kg, values.crank_centre_mm),
        Mass("block", values.block_kg, 0.0, values.block_kg_m2),
    ]


def fabric_pull(state: State) -> list[Applied]:
    """Give the force of the fabric on the bar: its tension, along each of the two strands."""
    first, second = strands(state)
    pull = state.values.fabric_n * (first.direction + second.direction)
    return [("lever", force_at(state.motion.position("S"), pull))]


def _lever_rad(state: State) -> Numbers:
    return state.channel("lever").value


def _lever_rad_s(state: State) -> Numbers:
    return state.channel("lever").first * state.run.omega


PART = loads_part(
    Loads(
        settings=SETTINGS,
        pairs=[
            slide("slot", "Slot", "block"),
            bearing("crank_bearing", "Crank bearing", "C"),
            bearing("lever_bearing", "Lever bearing", "O"),
            pin("crank_pin", "Crank pin", "A", "crank"),
        ],
        masses=masses,
        applied=fabric_pull,
        typed=[
            Typed("moment_nm", "Moment on the lever, anticlockwise", "lever"),
            Typed("force_x_n", "Force on the bar, to the right", "lever", "S", direction=1),
            Typed("force_y_n", "Force on the bar, upwards", "lever", "S", direction=1j),
        ],
        variables={
            "lever": Variable("its angle, rad", _lever_rad),
            "w": Variable("the lever's speed, rad/s", _lever_rad_s, rate=True),
        },
        force_limit_n=600,
        torque_limit_nm=3,
        check_each=True,
        method="The fabric pulls the bar towards each guide with a steady tension.",
    )
)
