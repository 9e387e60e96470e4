"""Settings for many variants at once, solved in chunks of bounded size."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.errors import InputError
from kinematics.model.machine import Machine
from kinematics.model.run import Run
from kinematics.model.settings import Number, Setting

MAX_VARIANTS = 100_000
# Variants times angles in one chunk: enough to hide Python's overhead, and still in the cache.
CHUNK_SAMPLES = 32_000


def _keep_freed_memory() -> None:
    """Else glibc returns each chunk's memory to the system, and fetching it again doubles the time.

    Freeing one large block raises its threshold for that. The block is never touched.
    """
    np.empty(31_000_000, dtype=np.uint8)


def is_list(raw: object) -> bool:
    if isinstance(raw, float | int | str | bytes):
        return False
    return isinstance(raw, Sequence) or np.ndim(raw) > 0  # type: ignore[arg-type]


def _parse_list(setting: Setting, raw: Numbers) -> Array:
    if not 0 < len(raw) <= MAX_VARIANTS:
        raise InputError(f"The list for {setting.name} must hold 1 to {MAX_VARIANTS:,} values.")
    if isinstance(setting, Number) and isinstance(raw, np.ndarray) and raw.dtype == float:
        low, high = setting.limits
        if raw.ndim == 1 and not setting.whole and ((raw >= low) & (raw <= high)).all():
            return raw.copy()
    return np.array([setting.parse(each) for each in raw])


class Batch:
    """Checked settings, of which any may be a list. Lists go variant by variant."""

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
        """The variants that can turn, a chunk at a time: their numbers, and their run."""
        _keep_freed_memory()
        for variants in self._chunks(max(1, CHUNK_SAMPLES // angles)):
            run = self._run(variants)
            if not self._works[variants].all():
                self._faults.update({int(variants[at]): str(why) for at, why in run.faults.items()})
                working = np.delete(variants, list(run.faults))
                self._works[working] = True
                if not len(working):
                    continue
                if run.faults:
                    variants, run = working, self._run(working)
            yield variants, run
            run.forget()

    @property
    def faults(self) -> dict[int, str]:
        """The reason for each variant that cannot turn."""
        if self._works.sum() + len(self._faults) < self.variants:
            for _ in self.runs(angles=72):
                pass
        return dict(sorted(self._faults.items()))

    def figures(self, names: Sequence[str]) -> dict[str, Array]:
        """Each named figure for every variant: NaN where it does not exist or nothing turns."""
        figures = {self.machine.figure(name).name: np.full(self.variants, np.nan) for name in names}
        for variants, run in self.runs():
            for name, values in figures.items():
                values[variants] = run.number(name)
        return figures

    def _chunks(self, size: int) -> Iterator[Array]:
        """Only numbers can differ within a run, so variants are first sorted by their texts."""
        alike = np.zeros(self.variants, dtype=int)
        for values in self.lists.values():
            if values.dtype.kind == "U":
                kinds, kind = np.unique(values, return_inverse=True)
                alike = alike * len(kinds) + kind
        alike[list(self._faults)] = -1
        for kind in np.unique(alike[alike >= 0]):
            variants = np.flatnonzero(alike == kind)
            yield from np.array_split(variants, -(-len(variants) // size))

    def _run(self, variants: Array) -> Run:
        own = {
            name: str(values[variants[0]]) if values.dtype.kind == "U" else values[variants, None]
            for name, values in self.lists.items()
        }
        return Run(self.machine, {**self.shared, **own}, len(variants))
