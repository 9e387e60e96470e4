"""A machine's curves at many settings that differ a little from the present ones, in one run."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.errors import InputError
from kinematics.model.batch import CHUNK_SAMPLES, Batch
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Number, Role, Value

Moves = Mapping[str, float]  # from the present settings
SCAN_DEG = np.arange(60) * 6.0 + 1.3
NO_EFFECT = 1e-6  # in mm or degrees


def fittable(machine: Machine, *roles: Role) -> list[str]:
    return [
        name
        for name, setting in machine.settings.items()
        if isinstance(setting, Number) and not setting.whole and setting.role in roles
    ]


def number_of(machine: Machine, name: str) -> Number:
    setting = machine.setting(name)
    if not isinstance(setting, Number) or setting.whole:
        raise InputError(f"{setting.mention} cannot be fitted: it takes {setting.allowed}.")
    return setting


class Trials:
    def __init__(self, machine: Machine, settings: Mapping[str, Value]) -> None:
        self.machine, self.settings = machine, Result(machine, settings).settings
        self.adjustments = fittable(machine, Role.ADJUSTMENT)

    def number(self, name: str) -> Number:
        return number_of(self.machine, name)

    def span(self, name: str) -> float:
        """Of the usual range, which makes the sizes of different settings comparable."""
        low, high = self.number(name).usual
        return high - low

    def value(self, name: str, move: float = 0.0) -> float:
        low, high = self.number(name).limits
        return min(max(float(self.settings[name]) + move, low), high)

    def moved(self, moves: Moves) -> dict[str, Value]:
        return {**self.settings, **{name: self.value(name, move) for name, move in moves.items()}}

    def turns(self, moves: Moves) -> bool:
        return not Batch(self.machine, self.moved(moves)).faults

    def curves(
        self, channels: Sequence[Channel], trials: Sequence[Moves], angle_deg: Array
    ) -> dict[Channel, Array]:
        """A row for each trial, in mm or degrees. NaN where links jam."""
        names = dict.fromkeys(name for moves in trials for name in moves)
        table = {
            name: np.clip(
                self.value(name) + np.array([[moves.get(name, 0.0)] for moves in trials]),
                *self.number(name).limits,
            )
            for name in names
        }
        found = {channel: np.empty((len(trials), len(angle_deg))) for channel in channels}
        size = max(1, CHUNK_SAMPLES // len(angle_deg))
        for rows in (slice(at, at + size) for at in range(0, len(trials), size)):
            own = {name: it[rows] if len(trials) > 1 else it.item() for name, it in table.items()}
            run = Run(self.machine, {**self.settings, **own}, len(trials[rows]))
            with quiet():
                state = run.at(angle_deg[None] % 360 * DEGREE)
                for channel, curves in found.items():
                    value = state.channel(channel).value
                    curves[rows] = np.unwrap(value) / DEGREE if channel.angular else value
        return found

    @cached_property
    def _effects(self) -> dict[Channel, dict[str, Array]]:
        names = fittable(self.machine, Role.ADJUSTMENT, Role.BUILT)
        shares = {name: (0.15, -0.15) if name in self.adjustments else (0.01,) for name in names}
        nudges = [{name: share * self.span(name)} for name in names for share in shares[name]]
        effects: dict[Channel, dict[str, Array]] = {}
        for channel, curves in self.curves(self.machine.channels, [{}, *nudges], SCAN_DEG).items():
            changes = np.nan_to_num(curves[1:] - curves[0], nan=1e3)
            effects[channel] = {
                name: change
                for (name,), change in zip(nudges, changes, strict=True)
                if np.abs(change).max() > NO_EFFECT
            }
        return effects

    def moving(self, channels: Sequence[Channel]) -> list[str]:
        """The settings that have any effect on these channels, if only to lift the whole curve."""
        found = {name for channel in channels for name in self._effects[channel]}
        return [name for name in self.settings if name in found]

    def shaping(self, channels: Sequence[Channel]) -> list[str]:
        """Those whose effect the gauge's zero does not hide."""
        effects = [self._effects[channel] for channel in channels]
        return [
            name
            for name in self.moving(channels)
            if any(np.ptp(own[name]) > NO_EFFECT for own in effects if name in own)
        ]


def trials_of(machine: Machine, settings: Mapping[str, Value]) -> Trials:
    return _trials(machine, tuple(machine.parse(settings).items()))


@lru_cache(maxsize=8)
def _trials(machine: Machine, settings: tuple[tuple[str, Value], ...]) -> Trials:
    return Trials(machine, dict(settings))
