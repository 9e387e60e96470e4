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
from kinematics.model.mentions import mention_of
from kinematics.model.senses import AMOUNT, EARLIER, FAST, LONG, Sense, sense_of_words
from kinematics.units import UNSTATED, exact, readings_of, speeds_of, stated_unit, with_unit

Value: TypeAlias = float | str
# Settings by attribute. A number that differs between the variants of a batch is a column.
Values: TypeAlias = SimpleNamespace

# No part of a textile machine is this long, so a greater length is a slip in typing.
LARGEST_MM = 10_000.0
# A limit of this size only shuts out slips in typing, so no message states it.
OPEN_LIMIT = 1e9


class Role(StrEnum):
    """Who can change a setting on the real machine."""

    ADJUSTMENT = "adjustment"  # a fitter can change it
    BUILT = "built"  # a dimension of the parts
    LIMIT = "limit"  # what a result is judged by; it moves nothing


KINDS = {Role.ADJUSTMENT: "Adjustments", Role.BUILT: "Built dimensions", Role.LIMIT: "Limits"}


def range_in_words(limits: tuple[float, float], unit: str = "") -> str:
    """Say which numbers are allowed, as the words that follow "a number".

    >>> range_in_words((0, 50), "mm"), range_in_words((0, 1e9), "N"), range_in_words((-1e9, 1e9))
    ('from 0 to 50 mm', 'of at least 0 N', '')
    """
    low, high = limits
    if high < OPEN_LIMIT:
        return f"from {exact(low)} to {with_unit(exact(high), unit)}"
    if low > -OPEN_LIMIT:
        return f"of at least {with_unit(exact(low), unit)}"
    return f"(in {unit})" if unit else ""


@dataclass(frozen=True)
class Setting(ABC):
    """One input of a machine. `name` is for files and scripts, and `label` is for people."""

    name: str
    label: str
    default: Value
    _: KW_ONLY
    unit: str = UNSTATED
    help: str = ""
    role: Role = Role.ADJUSTMENT
    group: str = ""
    published: bool = False  # otherwise the default is illustrative

    def __post_init__(self) -> None:
        object.__setattr__(self, "unit", stated_unit(self.unit, self.name))

    @property
    def title(self) -> str:
        """The label with the unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def mention(self) -> str:
        """The setting in a message: its label, and in a script or a command its name too."""
        return mention_of(self.label, self.name)

    @property
    @abstractmethod
    def allowed(self) -> str:
        """What the setting takes, in words."""

    @abstractmethod
    def parse(self, raw: object) -> Value:
        """Give the value as the model takes it, or raise an `InputError` that says why not."""

    def refusal(self, raw: object) -> InputError:
        """Make the error for a value that the setting does not take."""
        return InputError(f"{self.mention} must be {self.allowed}, not {quoted(raw)}.")


@dataclass(frozen=True)
class Number(Setting):
    """A setting that is a number.

    `limits` admit all that makes physical sense. The slider spans `usual`, in steps of `step`.

    >>> Number("gap_mm", "Gap", 2, (1, 3), 0.1, (0, 50), unit="mm").parse("2,5 mm")
    2.5
    """

    default: float
    usual: tuple[float, float]
    step: float
    limits: tuple[float, float]
    _: KW_ONLY
    whole: bool = False
    sense: Sense = AMOUNT

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.sense, Sense):
            object.__setattr__(self, "sense", sense_of_words(*self.sense))

    @property
    def words(self) -> tuple[str, str]:
        """The shop words for a value above and below the wanted one."""
        return self.sense.above, self.sense.below

    @property
    def timing(self) -> bool:
        """Whether it says when in the turn something happens."""
        return self.sense.advance != 0

    @property
    def allowed(self) -> str:
        """What the setting takes, in words."""
        kind = "a whole number" if self.whole else "a number"
        return f"{kind} {range_in_words(self.limits, self.unit)}".strip()

    def refusal(self, raw: object) -> InputError:
        """Make the error that says what is wrong with a value, and then what the setting takes."""
        return InputError(f"{self._fault_of(raw)} {self.mention} must be {self.allowed}.")

    def _fault_of(self, raw: object) -> str:
        if raw is None or not str(raw).strip():
            return "No number was given."
        low, high = self.limits
        for value in self._meanings(raw):
            if value < low:
                return f"{quoted(raw)} is too small."
            if value > high:
                return f"{quoted(raw)} is too large."
            if self.whole and low <= value <= high:
                return f"{quoted(raw)} is not a whole number."
        return f"{quoted(raw)} cannot be read as a number."

    def parse(self, raw: object) -> float:
        """Take a number, or text as people type it. Text with two meanings is refused."""
        low, high = self.limits
        fitting = [float(value) for value in self._meanings(raw) if low <= value <= high]
        if len(fitting) > 1:
            raise self._ambiguity(raw, *fitting)
        if not fitting or (self.whole and not fitting[0].is_integer()):
            raise self.refusal(raw)
        return fitting[0]

    def _meanings(self, raw: object) -> list[Numbers]:
        if isinstance(raw, str):
            text = raw.strip().removesuffix(self.unit)
            return list(speeds_of(text) if self.unit == "rpm" else readings_of(text))
        if isinstance(raw, float | Real) and not isinstance(raw, bool):
            return [raw]
        return []

    def _ambiguity(self, raw: object, small: float, large: float) -> InputError:
        small_text = exact(small)
        if small_text == str(raw).strip():
            small_text += "0"  # or the user would be told to type what was just refused
        return InputError(
            f"{self.mention}: {quoted(raw)} could mean {small_text} or "
            f"{exact(large)}. Type the one that you mean."
        )


@dataclass(frozen=True)
class Choice(Setting):
    """A setting that is one of a few words. `options` gives the label of each word."""

    default: str
    options: Mapping[str, str]
    _: KW_ONLY
    unit: str = ""

    @property
    def allowed(self) -> str:
        """What the setting takes, in words."""
        return f"one of {', '.join(self.options)}"

    def parse(self, raw: object) -> str:
        """Take one of the words, in any letter case."""
        value = str(raw).strip().lower()
        if value not in self.options:
            raise InputError(f"{self.mention}: {unknown_name('choice', raw, self.options)}")
        return value


def grouped(
    group: str, *settings: Setting, role: Role = Role.ADJUSTMENT, published: bool = False
) -> tuple[Setting, ...]:
    """Put settings under one heading, and give them one role."""
    return tuple(
        replace(setting, group=group, role=role, published=published) for setting in settings
    )


def speed(default: float, usual: tuple[float, float], step: float) -> Number:
    """Declare the shaft's speed, which every machine has.

    >>> speed(3000, (200, 6000), 50).title
    'Shaft speed (rpm)'
    """
    return Number(
        "speed_rpm",
        "Shaft speed",
        default,
        usual,
        step,
        limits=(0.001, 100_000),
        unit="rpm",
        help="The speed changes the velocities and the accelerations. The shape of the motion "
        "stays the same.",
        sense=FAST,
    )


def phase(name: str, label: str, default: float, reach: float, help: str) -> Number:
    """Declare the timing of a crank against the shaft. The slider spans `reach` each way."""
    usual = default - reach, default + reach
    return Number(name, label, default, usual, 0.5, (-360, 360), unit="°", help=help, sense=EARLIER)


def length(name: str, label: str, default: float, help: str = "") -> Number:
    """Declare a length in mm.

    >>> length("rod_mm", "Rod", 48).usual
    (24.0, 72.0)
    """
    usual = default / 2, default * 1.5
    limits = 0.01, LARGEST_MM
    return Number(name, label, default, usual, 0.1, limits, unit="mm", help=help, sense=LONG)


def offset(name: str, label: str, default: float, help: str = "") -> Number:
    """Declare a distance in mm that may have either sign."""
    usual = default - 20, default + 20
    return Number(name, label, default, usual, 0.1, (-LARGEST_MM, LARGEST_MM), unit="mm", help=help)


def angle(name: str, label: str, default: float, help: str = "") -> Number:
    """Declare an angle in degrees that is not a timing, such as that between two arms."""
    usual = default - 30, default + 30
    return Number(name, label, default, usual, 0.5, (-360, 360), unit="°", help=help)


def point(name: str, label: str, x: float, y: float) -> tuple[Number, Number]:
    """Declare the settings `<name>_x_mm` and `<name>_y_mm`. Read them back with `position`."""
    return offset(f"{name}_x_mm", f"{label}, x", x), offset(f"{name}_y_mm", f"{label}, y", y)


def position(values: Values, name: str) -> Numbers:
    """Give a point that `point` declared, as a complex number in mm."""
    return getattr(values, f"{name}_x_mm") + 1j * getattr(values, f"{name}_y_mm")


def limit(
    name: str, label: str, default: float, limits: tuple[float, float], unit: str = UNSTATED
) -> Number:
    """Declare the limit of a check."""
    return Number(
        name, label, default, limits, 0.1, limits, unit=unit, role=Role.LIMIT, group="Check limits"
    )
