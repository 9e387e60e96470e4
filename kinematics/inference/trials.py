"""A machine's curves at many settings that differ a little from the present ones, in one run."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers
from kinematics.model.batch import CHUNK_SAMPLES, Batch
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.run import CoarseRun, State, quiet
from kinematics.model.settings import Number, Role, Value

Moves = Mapping[str, float]  # by setting: how far it is from its present value, in its own unit

# The angles of a rough look at a curve. They avoid the round angles at which motions often break.
SCAN_STEP_DEG = 6
COARSE_DEG = np.linspace(0, 360, CoarseRun.STEPS, endpoint=False)
SCAN_DEG = np.arange(0.0, 360, SCAN_STEP_DEG) + 1.3

# To see what a setting affects, it is moved by these shares of its usual range. An adjustment goes
# far and both ways, as it may act only once a contact is made.
ADJUSTMENT_NUDGES = (0.15, -0.15)
BUILT_NUDGES = (0.01,)
NO_EFFECT = 1e-6  # in mm or degrees
JAM_EFFECT = 1e3  # stands for NaN, as a jam is an effect too
# Variants times links in one run, where each takes up to 0.1 MB in the search for change points.
MAX_SEARCHED_LINKS = 2000


def fittable(machine: Machine, *roles: Role) -> list[str]:
    """List the settings of these roles that can take any value in a range."""
    return [
        name
        for name, setting in machine.settings.items()
        if isinstance(setting, Number) and not setting.whole and setting.role in roles
    ]


class Trials:
    """A machine at its present settings, on which moves can be tried."""

    def __init__(self, machine: Machine, settings: Mapping[str, Value]) -> None:
        self.machine = machine
        self.result = Result(machine, settings)
        self.settings = self.result.settings
        self._coarse = CoarseRun(machine, self.settings)
        self.adjustments = fittable(machine, Role.ADJUSTMENT)

    def number(self, name: str) -> Number:
        """Give the declaration of a setting that is known to be a number."""
        setting = self.machine.settings[name]
        assert isinstance(setting, Number)
        return setting

    def span(self, name: str) -> float:
        """Give the width of a setting's usual range, by which different settings compare."""
        low, high = self.number(name).usual
        return high - low

    def value(self, name: str, move: float = 0.0) -> float:
        """Give a setting's value after a move, kept within its limits."""
        low, high = self.number(name).limits
        return min(max(float(self.settings[name]) + move, low), high)

    def moved(self, moves: Moves) -> dict[str, Value]:
        """Give all the settings after these moves."""
        return {**self.settings, **{name: self.value(name, move) for name, move in moves.items()}}

    def can_turn(self, moves: Moves) -> bool:
        """Say whether the machine works after these moves."""
        return not Batch(self.machine, self.moved(moves)).faults

    def curves(
        self, channels: Sequence[Channel], variants: Sequence[Moves], angle_deg: Array
    ) -> dict[Channel, Array]:
        """Give each channel as (variants, angles), in mm or degrees. NaN where links jam."""
        curves = {channel: np.empty((len(variants), len(angle_deg))) for channel in channels}
        for chunk, run in self._runs(variants, len(angle_deg)):
            state = run.at(angle_deg[None] % 360 * DEGREE)
            for channel in curves:
                curves[channel][chunk] = _position(state, channel)
            run.forget()
        return curves

    def coarse_turns(
        self, channels: Sequence[Channel], names: Sequence[str], variants: Sequence[Moves]
    ) -> tuple[dict[Channel, Array], dict[str, Array]]:
        """Give channels at `COARSE_DEG`, as `curves` does, and figures or settings as (variants,).

        The figures come from the same few angles, and are corrected by the error of that at the
        present settings. No jams are looked for, and where links jam the curves are NaN.
        """
        curves = {channel: np.empty((len(variants), len(COARSE_DEG))) for channel in channels}
        figures = {name: np.empty(len(variants)) for name in names}
        for chunk, run in self._runs(variants, len(COARSE_DEG)):
            for channel in channels:
                curves[channel][chunk] = _position(run.sampled_state, channel)
            for name in names:
                figures[name][chunk] = run.number(name) + self._coarse_error(name)
            run.forget()
        return curves, figures

    def figure(self, name: str, variants: Sequence[Moves]) -> Array:
        """Give one figure from coarse turns, as (variants,). NaN where it does not exist."""
        return self.coarse_turns([], [name], variants)[1][name]

    def _coarse_error(self, name: str) -> float:
        return float(np.nan_to_num(self.result.run.number(name) - self._coarse.number(name))[0])

    def _runs(self, variants: Sequence[Moves], angles: int) -> Iterator[tuple[slice, CoarseRun]]:
        """The variants as runs, in chunks whose memory is bounded at so many angles."""
        columns = self._columns(variants)
        chunk_size = max(1, min(CHUNK_SAMPLES // angles, self._max_variants))
        for start in range(0, len(variants), chunk_size):
            chunk = slice(start, start + chunk_size)
            changed = {
                name: column[chunk] if len(variants) > 1 else column.item()
                for name, column in columns.items()
            }
            yield chunk, CoarseRun(self.machine, {**self.settings, **changed}, len(variants[chunk]))

    @cached_property
    def _max_variants(self) -> int:
        """A linkage with a pose is also searched for change points, at many angles of its own."""
        if not self.machine.linkage or not self._coarse.mechanism.sketch:
            return CHUNK_SAMPLES
        return MAX_SEARCHED_LINKS // len(self._coarse.mechanism.links)

    def _columns(self, variants: Sequence[Moves]) -> dict[str, Array]:
        """The values of each setting that any variant moves, as (variants, 1)."""
        columns = {}
        for name in dict.fromkeys(name for moves in variants for name in moves):
            column = np.array([moves.get(name, 0.0) for moves in variants])[:, None]
            columns[name] = np.clip(self.value(name) + column, *self.number(name).limits)
        return columns

    @cached_property
    def _effects(self) -> dict[Channel, dict[str, Array]]:
        """For each channel, the change of its curve by each setting that changes it."""
        nudges = []
        for name in fittable(self.machine, Role.ADJUSTMENT, Role.BUILT):
            shares = ADJUSTMENT_NUDGES if name in self.adjustments else BUILT_NUDGES
            nudges += [{name: share * self.span(name)} for share in shares]
        effects: dict[Channel, dict[str, Array]] = {}
        for channel, curves in self.curves(self.machine.channels, [{}, *nudges], SCAN_DEG).items():
            changes = np.nan_to_num(curves[1:] - curves[0], nan=JAM_EFFECT)
            effects[channel] = {
                name: change
                for (name,), change in zip(nudges, changes, strict=True)
                if np.abs(change).max() > NO_EFFECT
            }
        return effects

    def moving(self, channels: Sequence[Channel]) -> list[str]:
        """List the settings that have any effect on these channels, if only to lift a curve."""
        names = {name for channel in channels for name in self._effects[channel]}
        return [name for name in self.settings if name in names]

    def shaping(self, channels: Sequence[Channel]) -> list[str]:
        """List the settings that change a curve's shape, which a gauge's zero cannot hide."""
        names = {
            name
            for channel in channels
            for name, change in self._effects[channel].items()
            if np.ptp(change) > NO_EFFECT
        }
        return [name for name in self.settings if name in names]


def _position(state: State, channel: Channel) -> Numbers:
    with quiet():
        value = state.channel(channel).value
        return np.unwrap(value) / DEGREE if channel.angular else value


def trials_of(machine: Machine, settings: Mapping[str, Value]) -> Trials:
    """Give the `Trials` of these settings. The last few are kept, with all they have worked out."""
    return _cached_trials(machine, tuple(machine.parse(settings).items()))


@lru_cache(maxsize=8)
def _cached_trials(machine: Machine, settings: tuple[tuple[str, Value], ...]) -> Trials:
    return Trials(machine, dict(settings))
