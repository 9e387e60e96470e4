"""A commissioning job: the machine as it was found, and after each correction.

What the machine should be is no part of it. That is always the settings, and `account.py` says
what the job's readings show against them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from kinematics.errors import InputError
from kinematics.model.readings import Readings
from kinematics.model.settings import Value

MAX_STAGES = 20


@dataclass(frozen=True)
class Stage:
    """What is known of the machine while no screw is turned."""

    readings: tuple[Readings, ...] = ()  # at most one set for each channel
    typed: Mapping[str, Value] = field(default_factory=dict)  # settings read off the machine
    moves: Mapping[str, float] = field(default_factory=dict)  # those that were made just before it
    align: bool = False  # the handwheel's zero and direction are not known
    # The last judgement of it, which takes a second to make.
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def known(self) -> bool:
        return bool(self.readings or self.typed)

    @property
    def aligned(self) -> bool:
        """Readings that were stored with a shift got it from an alignment."""
        return self.align or any((it.shift_deg, it.direction) != (0, 1) for it in self.readings)

    @property
    def by_channel(self) -> dict[str, Readings]:
        return {each.channel: each for each in self.readings}


@dataclass(frozen=True)
class Job:
    """Only the last stage can be changed, so as found can never come after as left."""

    stages: tuple[Stage, ...] = (Stage(),)
    # An earlier visit's last readings. Its `typed` is what the machine should then have been.
    reference: Stage | None = None

    @property
    def now(self) -> Stage:
        return self.stages[-1]

    @property
    def begun(self) -> bool:
        return any(stage.known for stage in self.stages)

    def every_stage(self) -> Iterator[Stage]:
        yield from filter(None, [self.reference, *self.stages])

    def amended(self, **changes: Any) -> Job:
        """With other contents of the last stage."""
        if all(getattr(self.now, name) == value for name, value in changes.items()):
            return self
        return replace(self, stages=(*self.stages[:-1], replace(self.now, **changes)))

    def holding(self, readings: Iterable[Readings]) -> Job:
        readings = tuple(readings)
        return self.amended(readings=readings, align=self.now.align and bool(readings))

    def corrected(self, moves: Mapping[str, float] | None = None) -> Job:
        """Closes the last stage, as the machine has been changed. A second click adds nothing."""
        if not self.now.known:
            return self
        if len(self.stages) >= MAX_STAGES:
            raise InputError(f"A job has at most {MAX_STAGES} stages. Save it, and start another.")
        return replace(self, stages=(*self.stages, Stage(moves=dict(moves or {}))))

    def uncorrected(self) -> Job:
        """Takes back a correction, for as long as nothing has been measured after it."""
        empty = len(self.stages) > 1 and not self.now.known
        return replace(self, stages=self.stages[:-1]) if empty else self

    def next_visit(self, wanted: Mapping[str, Value]) -> Job:
        """A new job, with the last readings of this one as its reference."""
        if not self.now.readings:
            return Job()
        return Job(reference=Stage(self.now.readings, dict(wanted), align=self.now.align))
