"""A commissioning job: the machine as it was found, and after each correction.

What the machine should be is no part of it. That is always the settings, and `summary.py` says
what the job's readings show against them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from kinematics.errors import InputError
from kinematics.model.readings import Readings
from kinematics.model.settings import Value

MAX_STAGES = 20  # each has a diagnosis, so this bounds the time that it takes to open a job


@dataclass(frozen=True)
class Stage:
    """What is known of the machine while no screw is turned."""

    readings: tuple[Readings, ...] = ()  # at most one set for each channel
    typed: Mapping[str, Value] = field(default_factory=dict)  # settings read off the machine
    moves: Mapping[str, float] = field(default_factory=dict)  # those that were made just before it
    align: bool = False  # the handwheel's zero and direction are not known
    # Keeps its last assessment, which takes a second to make.
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def known(self) -> bool:
        """Whether anything was measured or typed."""
        return bool(self.readings or self.typed)

    @property
    def aligned(self) -> bool:
        """Whether its readings are to be aligned: as asked, or as they were when stored."""
        was_aligned = any(gauge.shift_deg != 0 or gauge.direction != 1 for gauge in self.readings)
        return self.align or was_aligned

    @property
    def by_channel(self) -> dict[str, Readings]:
        """Its readings by the name of their channel."""
        return {readings.channel: readings for readings in self.readings}


@dataclass(frozen=True)
class Job:
    """The stages of one visit to a machine, in order. Its methods give a changed copy.

    Only the last stage can be changed, so as found can never come after as left.
    """

    stages: tuple[Stage, ...] = (Stage(),)
    # An earlier visit's last readings. Its `typed` is what the machine should then have been.
    reference: Stage | None = None

    @property
    def now(self) -> Stage:
        """The last stage: the machine as it stands."""
        return self.stages[-1]

    @property
    def begun(self) -> bool:
        """Whether anything is known of any stage."""
        return any(stage.known for stage in self.stages)

    def every_stage(self) -> Iterator[Stage]:
        """Give the reference, if there is one, and then the stages."""
        if self.reference:
            yield self.reference
        yield from self.stages

    def amended(self, **changes: Any) -> Job:
        """Change fields of the last stage. With no real change it keeps its assessment."""
        if all(getattr(self.now, name) == value for name, value in changes.items()):
            return self
        return replace(self, stages=(*self.stages[:-1], replace(self.now, **changes)))

    def with_readings(self, readings: Iterable[Readings]) -> Job:
        """Put these readings in place of the last stage's. With none, nothing is to be aligned."""
        readings = tuple(readings)
        return self.amended(readings=readings, align=self.now.align and bool(readings))

    def corrected(self, moves: Mapping[str, float] | None = None) -> Job:
        """Close the last stage, as the machine has been changed. A second click adds nothing."""
        if not self.now.known:
            return self
        if len(self.stages) >= MAX_STAGES:
            raise InputError(f"A job has at most {MAX_STAGES} stages. Save it, and start another.")
        return replace(self, stages=(*self.stages, Stage(moves=dict(moves or {}))))

    def uncorrected(self) -> Job:
        """Take back a correction, for as long as nothing has been measured after it."""
        if len(self.stages) == 1 or self.now.known:
            return self
        return replace(self, stages=self.stages[:-1])

    def next_visit(self, wanted: Mapping[str, Value]) -> Job:
        """Start a new job, with the last readings of this one as its reference."""
        if not self.now.readings:
            return Job()
        return Job(reference=Stage(self.now.readings, dict(wanted), align=self.now.align))
