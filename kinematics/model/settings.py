"""A setting is declared once. Sliders, validation, files, commands and studies all read this."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from numbers import Real
from types import SimpleNamespace
from typing import TypeAlias

from kinematics.arrays import Numbers
from kinematics.errors import InputError, quoted, unknown_name
from kinematics.units import exact, readings_of, speeds_of, unit_of, with_unit

Value: TypeAlias = float | str
# Settings by attribute. A number that differs between the members of a batch is a column.
Values: TypeAlias = SimpleNamespace

LARGEST_MM = 10_000.0
# The commonest `words` of a `Number`.
LONG, FAST = ("too long", "too short"), ("too fast", "too slow")


class Role(StrEnum):
    ADJUSTMENT = "adjustment"  # a fitter can change it
    BUILT = "built"  # a dimension of the parts
    LIMIT = "limit"  # what a result is judged by; it moves nothing


KINDS = {Role.ADJUSTMENT: "Adjustments", Role.BUILT: "Built dimensions", Role.LIMIT: "Limits"}


@dataclass(frozen=True)
class Setting(ABC):
    name: str
    label: str
    default: Value
    _: KW_ONLY
    help: str = ""
    role: Role = Role.ADJUSTMENT
    group: str = ""
    published: bool = False  # otherwise the default is illustrative

    @property
    def unit(self) -> str:
        return unit_of(self.name)

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def mention(self) -> str:
        """The setting in a message: its label for the page, and its name for scripts."""
        return f"{self.label} ({self.name})"

    @property
    @abstractmethod
    def allowed(self) -> str:
        """What the setting takes, in words."""

    @abstractmethod
    def parse(self, raw: object) -> Value:
        """The value as the model takes it, or an `InputError` that says what is allowed."""

    def refusal(self, raw: object) -> InputError:
        return InputError(f"{self.mention} must be {self.allowed}, not {quoted(raw)}.")


@dataclass(frozen=True)
class Number(Setting):
    """`limits` admit all that makes physical sense; the slider spans `usual` in `step`s."""

    default: float
    usual: tuple[float, float]
    step: float
    limits: tuple[float, float]
    _: KW_ONLY
    whole: bool = False
    # Shop words for a value above and below the wanted one, such as ("ahead", "behind").
    words: tuple[str, str] = ("too high", "too low")

    @property
    def timing(self) -> bool:
        """Whether it says when in the turn something happens."""
        return self.words[0].startswith(("ahead", "late"))

    @property
    def allowed(self) -> str:
        low, high = self.limits
        kind = "a whole number" if self.whole else "a number"
        return f"{kind} from {exact(low)} to {with_unit(exact(high), self.unit)}"

    def parse(self, raw: object) -> float:
        readings: list[Numbers] = []
        if isinstance(raw, str):
            meanings = speeds_of if self.unit == "rpm" else readings_of
            readings = list(meanings(raw.strip().removesuffix(self.unit)))
        elif isinstance(raw, float | Real) and not isinstance(raw, bool):
            readings = [raw]
        low, high = self.limits
        fitting = [float(value) for value in readings if low <= value <= high]
        if len(fitting) > 1:
            small = exact(fitting[0]) + "0" * (exact(fitting[0]) == str(raw).strip())
            raise InputError(
                f"{self.mention}: {quoted(raw)} could mean {small} or "
                f"{exact(fitting[1])}. Type the one that you mean."
            )
        if not fitting or (self.whole and not fitting[0].is_integer()):
            raise self.refusal(raw)
        return fitting[0]


@dataclass(frozen=True)
class Choice(Setting):
    default: str
    options: Mapping[str, str]  # value: label

    @property
    def allowed(self) -> str:
        return f"one of {', '.join(self.options)}"

    def parse(self, raw: object) -> str:
        value = str(raw).strip().lower()
        if value not in self.options:
            raise InputError(f"{self.mention}: {unknown_name('choice', raw, self.options)}")
        return value


def grouped(
    group: str, *settings: Setting, role: Role = Role.ADJUSTMENT, published: bool = False
) -> tuple[Setting, ...]:
    return tuple(replace(each, group=group, role=role, published=published) for each in settings)


def speed(default: float, usual: tuple[float, float], step: float) -> Number:
    return Number(
        "speed_rpm", "Shaft speed", default, usual, step, (0.001, 100_000),
        help="Changes velocities and accelerations, not the shape of the motion.",
        words=FAST,
    )  # fmt: skip


def phase(name: str, label: str, default: float, reach: float, help: str) -> Number:
    """The timing of a crank against the shaft. More is earlier."""
    usual = default - reach, default + reach
    return Number(
        name, label, default, usual, 0.5, (-360, 360), help=help, words=("ahead", "behind")
    )


def length(name: str, label: str, default: float, help: str = "") -> Number:
    usual = default / 2, default * 1.5
    return Number(name, label, default, usual, 0.1, (0.01, LARGEST_MM), help=help, words=LONG)


def offset(name: str, label: str, default: float, help: str = "") -> Number:
    """A distance that may have either sign."""
    usual = default - 20, default + 20
    return Number(name, label, default, usual, 0.1, (-LARGEST_MM, LARGEST_MM), help=help)


def angle(name: str, label: str, default: float, help: str = "") -> Number:
    return Number(name, label, default, (default - 30, default + 30), 0.5, (-360, 360), help=help)


def point(name: str, label: str, x: float, y: float) -> tuple[Number, Number]:
    """The settings `<name>_x_mm` and `<name>_y_mm`. Read them back with `position`."""
    return offset(f"{name}_x_mm", f"{label}, x", x), offset(f"{name}_y_mm", f"{label}, y", y)


def position(values: Values, name: str) -> Numbers:
    return getattr(values, f"{name}_x_mm") + 1j * getattr(values, f"{name}_y_mm")


def limit(name: str, label: str, default: float, limits: tuple[float, float]) -> Number:
    """A limit of a check."""
    return Number(name, label, default, limits, 0.1, limits, role=Role.LIMIT, group="Check limits")
