"""Small trial moves of each crank, to show which one flattens the dwell."""

import numpy as np

from kinematics.arrays import Array
from kinematics.model.batch import Batch
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.settings import Number

MOVES = {
    "phase_2_deg": 0.5,
    "phase_3_deg": 0.5,
    "throw_1_mm": 0.05,
    "throw_2_mm": 0.05,
    "throw_3_mm": 0.05,
}
JUDGED_BY = ("dwell_ripple_mm", "dwell_deg", "sinker_stroke_mm")

METHOD = """\
**Trial moves.** Each phase is moved by 0.5° and each throw by 0.05 mm, both ways and one at a
time, and the whole mechanism is solved again. Two moves made together need not add up."""


def trials(result: Result) -> dict[str, Array]:
    """A row for each move that its setting allows. One that jams has no figures."""
    moves = []
    for name, step in MOVES.items():
        setting = result.machine.setting(name)
        assert isinstance(setting, Number)
        low, high = setting.limits
        tried = (round(float(result.settings[name]) + each, 10) for each in (-step, step))
        moves += [(name, value) for value in tried if low <= value <= high]
    lists = {
        name: [value if name == moved else result.settings[name] for moved, value in moves]
        for name in MOVES
    }
    names, values = map(np.array, zip(*moves, strict=True))
    figures = Batch(result.machine, {**result.settings, **lists}).figures(JUDGED_BY)
    return {"setting": names, "value": values, **figures}


PART = Part(
    tables=[
        Table(
            "trials",
            "Trial moves",
            trials,
            quantities=[Quantity("setting", "Setting"), Quantity("value", "Value")],
        )
    ],
    method=METHOD,
)
