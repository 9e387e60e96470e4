"""The table of one turn, for one set of settings or a batch."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers
from kinematics.errors import InputError, quoted, unknown_name
from kinematics.model.batch import Batch
from kinematics.model.channels import Channel, Column
from kinematics.model.machine import TIME, machine_of
from kinematics.model.remedy import refuse_faults
from kinematics.model.run import Run, State, quiet

if TYPE_CHECKING:
    import pandas as pd

STEPS = 720  # half a degree apart, so that a curve looks smooth
MIN_STEPS = 8
MAX_STEPS = 100_000
MAX_VALUES = 20_000_000  # in one column of a batch, which then takes 160 MB


def row_angles(steps: object) -> Array:
    """Give the angle of each row in degrees, or refuse the number of steps."""
    if not isinstance(steps, int | Integral) or not MIN_STEPS <= int(steps) <= MAX_STEPS:
        raise InputError(
            f"steps must be a whole number from {MIN_STEPS} to {MAX_STEPS:,}, not {quoted(steps)}."
        )
    return np.arange(0.0, 360 * int(steps), 360) / int(steps)


def frame_of(table: Mapping[str, Numbers]) -> pd.DataFrame:
    """Make a pandas table. Columns of floats go in as one block, which is ten times as quick."""
    import pandas as pd  # slow to import, and solving does not need it

    columns = list(table.values())
    if columns and all(map(_is_float_column, columns)):
        return pd.DataFrame(np.array(columns).T, columns=_header(tuple(table)).view(), copy=False)
    return pd.DataFrame(dict(table))


def _is_float_column(values: Numbers) -> bool:
    return type(values) is np.ndarray and values.ndim == 1 and values.dtype == float


@lru_cache(maxsize=64)
def _header(names: tuple[str, ...]) -> pd.Index:
    import pandas as pd

    return pd.Index(names)


class UnknownKeyError(InputError, KeyError):
    """Bad input that is also what a mapping must raise."""

    __str__ = InputError.__str__


class Cycle(Mapping[str, Array]):
    """One turn as columns by name. Each has the shape (steps,), and is computed when first read.

    A run that cannot turn raises `CannotTurnError`.

    >>> from kinematics import solve
    >>> cycle = solve("winder", steps=8)
    >>> list(cycle)[:3], cycle["angle_deg"][:2].tolist()
    (['angle_deg', 'time_s', 'eye_mm'], [0.0, 45.0])
    """

    def __init__(self, run: Run, steps: int = STEPS) -> None:
        self.machine = machine_of(run)
        self._columns = {"angle_deg": row_angles(steps)}
        self.state: State = run.turn(steps)
        refuse_faults(run)

    @property
    def errors(self) -> dict[int, str]:
        """The variants of a batch that cannot turn, with the reason. Their rows are NaN."""
        return {}

    def __iter__(self) -> Iterator[str]:
        return iter(("angle_deg", "time_s", *self.machine.sources))

    def __len__(self) -> int:
        return len(self.machine.sources) + 2

    def __getitem__(self, name: str) -> Array:
        if name not in self._columns:
            if name != "time_s" and name not in self.machine.sources:
                raise UnknownKeyError(unknown_name("column", name, self))
            with quiet():
                self._fill(self.machine.sources.get(name, TIME))
        return self._columns[name]

    def _fill(self, source: Channel | Column) -> None:
        for name, values in zip(source.names, source.fill(self.state), strict=True):
            row = np.asarray(values).ravel()
            self._columns[name] = row if len(row) > 1 else row.repeat(len(self["angle_deg"]))

    def to_frame(self) -> pd.DataFrame:
        """Give the whole cycle as a pandas table."""
        return frame_of(self)


class BatchCycle(Cycle):
    """The cycles of a batch. Every column but `angle_deg` has the shape (variants, steps)."""

    def __init__(self, batch: Batch, steps: int = STEPS) -> None:
        self.machine = batch.machine
        self._batch = batch
        self._columns = {"angle_deg": row_angles(steps)}
        if batch.variants * steps > MAX_VALUES:
            raise InputError(
                f"A batch holds at most {MAX_VALUES:,} values a column, and {batch.variants:,} "
                f"variants of {steps:,} steps are more. Solve it in parts."
            )

    @property
    def errors(self) -> dict[int, str]:
        """The variants that cannot turn, with the reason. Their rows are NaN."""
        return self._batch.faults

    def _fill(self, source: Channel | Column) -> None:
        sources = self._sources_to_fill(source)
        angle = self._columns["angle_deg"][None] * DEGREE
        shape = self._batch.variants, angle.size
        filled = {name: np.empty(shape) for source in sources for name in source.names}
        faulty = list(self._batch.faults)
        for variants, run in self._batch.runs(angle.size):
            state = run.at(angle)
            for source in sources:
                for name, values in zip(source.names, source.fill(state), strict=True):
                    filled[name][variants] = values
        for values in filled.values():
            values[faulty] = np.nan
        self._columns.update(filled)

    def _sources_to_fill(self, wanted: Channel | Column) -> list[Channel | Column]:
        """The first read gets only what it asks for, and the second gets all the rest.

        The motion of a batch is too large to keep, so each read would else solve it again.
        """
        if len(self._columns) == 1:
            return [wanted]
        sources: Iterable[Channel | Column] = dict.fromkeys([TIME, *self.machine.sources.values()])
        return [source for source in sources if source.names[0] not in self._columns]

    def to_frame(self) -> pd.DataFrame:
        """Give one long pandas table. Its column `member` has the number of each row's variant."""
        import pandas as pd

        columns = {"member": np.arange(self._batch.variants)[:, None], **self}
        spread = np.broadcast_arrays(*columns.values())
        return pd.DataFrame(dict(zip(columns, map(np.ravel, spread), strict=True)))
