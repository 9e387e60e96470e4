"""Small trial moves of each crank, to show which one flattens the dwell."""

import numpy as np

from kinematics.arrays import Array
from kinematics.model.batch import Batch
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.settings import Number

# How far each setting is moved: one step of its slider.
MOVES = {
    "phase_2_deg": 0.5,
    "phase_3_deg": 0.5,
    "throw_1_mm": 0.05,
    "throw_2_mm": 0.05,
    "throw_3_mm": 0.05,
}
JUDGED_BY = ("dwell_ripple_mm", "dwell_deg", "sinker_stroke_mm")
DECIMALS = 10  # so that 1.2 − 0.05 reads as 1.15, without its rounding error

METHOD = """\
**Trial moves.** Each phase is moved by 0.5° and each throw by 0.05 mm, both ways and one at a
time, and the whole mechanism is solved again. Two moves made together need not add up."""


def _allowed_moves(result: Result) -> list[tuple[str, float]]:
    """Each setting with its value a step down and a step up, where its limits allow that."""
    moves = []
    for name, step in MOVES.items():
        setting = result.machine.setting(name)
        assert isinstance(setting, Number)
        low, high = setting.limits
        for change in (-step, step):
            value = round(float(result.settings[name]) + change, DECIMALS)
            if low <= value <= high:
                moves.append((name, value))
    return moves


def trials(result: Result) -> dict[str, Array]:
    """Make the table with a row for each trial move. A move that jams has no figures."""
    moves = _allowed_moves(result)
    # All are solved as one batch, in which each variant makes one move.
    varied = {name: [result.settings[name]] * len(moves) for name in MOVES}
    for variant, (name, value) in enumerate(moves):
        varied[name][variant] = value
    figures = Batch(result.machine, {**result.settings, **varied}).figures(JUDGED_BY)
    return {
        "setting": np.array([name for name, _ in moves]),
        "value": np.array([value for _, value in moves]),
        **figures,
    }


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
