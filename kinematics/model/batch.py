"""Settings for many variants at once, solved in chunks of bounded size."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.errors import InputError
from kinematics.model.machine import Machine
from kinematics.model.run import Run
from kinematics.model.settings import Number, Setting

MAX_VARIANTS = 100_000  # the limit that the manual states
# Variants times angles in one chunk: enough to hide Python's overhead, and still in the cache.
CHUNK_SAMPLES = 32_000
JAM_SEARCH_ANGLES = 72  # jams are looked for every 5°


def _keep_freed_memory() -> None:
    """Stop glibc from returning each chunk's memory, as fetching it again doubles the time.

    Freeing one large block raises its threshold for that. The block is never touched.
    """
    np.empty(31_000_000, dtype=np.uint8)


def is_list(raw: object) -> bool:
    """Say whether a setting was given as a list of values, one for each variant."""
    if isinstance(raw, float | int | str | bytes):
        return False
    return isinstance(raw, Sequence) or np.ndim(raw) > 0  # type: ignore[arg-type]


def _is_text(values: Array) -> bool:
    return values.dtype.kind == "U"


def _parse_list(setting: Setting, raw: Numbers) -> Array:
    """Check each value of a list. An array of floats is checked all at once."""
    if not 0 < len(raw) <= MAX_VARIANTS:
        raise InputError(f"The list for {setting.name} must hold 1 to {MAX_VARIANTS:,} values.")
    if isinstance(setting, Number) and isinstance(raw, np.ndarray) and raw.dtype == float:
        low, high = setting.limits
        if raw.ndim == 1 and not setting.whole and ((raw >= low) & (raw <= high)).all():
            return raw.copy()
    return np.array([setting.parse(value) for value in raw])


class Batch:
    """Checked settings, of which any may be a list. Variant i has entry i of every list."""

    def __init__(self, machine: Machine, given: Mapping[str, object]) -> None:
        self.machine = machine
        self.lists = {
            name: _parse_list(machine.setting(name), raw)
            for name, raw in given.items()
            if is_list(raw)
        }
        self.shared = machine.parse({name: given[name] for name in given if name not in self.lists})
        sizes = {len(values) for values in self.lists.values()}
        if len(sizes) > 1:
            counts = ", ".join(f"{name} has {len(values)}" for name, values in self.lists.items())
            raise InputError(f"Lists in a batch must have one length, but {counts}.")
        self.variants = max(sizes, default=1)
        self._works = np.zeros(self.variants, dtype=bool)
        self._faults: dict[int, str] = {}

    def runs(self, angles: int = 360) -> Iterator[tuple[Array, Run]]:
        """Give the variants that can turn, a chunk at a time: their numbers, and their run.

        `angles` is how many angles the caller will ask for, which decides the size of a chunk.
        """
        _keep_freed_memory()
        for variants in self._chunks(max(1, CHUNK_SAMPLES // angles)):
            run = self._run(variants)
            if not self._works[variants].all():
                for row, fault in run.faults.items():
                    self._faults[int(variants[row])] = str(fault)
                working = np.delete(variants, list(run.faults))
                self._works[working] = True
                if not len(working):
                    continue
                if run.faults:
                    variants = working
                    run = self._run(variants)
            yield variants, run
            run.forget()

    @property
    def faults(self) -> dict[int, str]:
        """The reason for each variant that cannot turn."""
        if self._works.sum() + len(self._faults) < self.variants:
            for _ in self.runs(JAM_SEARCH_ANGLES):
                pass
        return dict(sorted(self._faults.items()))

    def figures(self, names: Sequence[str]) -> dict[str, Array]:
        """Give each named figure as (variants,): NaN where it does not exist or nothing turns."""
        figures = {self.machine.figure(name).name: np.full(self.variants, np.nan) for name in names}
        for variants, run in self.runs():
            for name, values in figures.items():
                values[variants] = run.number(name)
        return figures

    def _chunks(self, size: int) -> Iterator[Array]:
        """Split the variants that may turn into runs. Those of one run differ only in numbers."""
        group = np.zeros(self.variants, dtype=int)  # the same for variants with the same texts
        for values in self.lists.values():
            if _is_text(values):
                texts, which_text = np.unique(values, return_inverse=True)
                group = group * len(texts) + which_text
        group[list(self._faults)] = -1
        for number in np.unique(group[group >= 0]):
            variants = np.flatnonzero(group == number)
            yield from np.array_split(variants, math.ceil(len(variants) / size))

    def _run(self, variants: Array) -> Run:
        listed = {
            name: str(values[variants[0]]) if _is_text(values) else values[variants, None]
            for name, values in self.lists.items()
        }
        return Run(self.machine, {**self.shared, **listed}, len(variants))
