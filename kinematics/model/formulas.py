"""A setting that the user types as a formula of the shaft angle."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from numbers import Real

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers
from kinematics.errors import CannotTurnError, InputError, listed
from kinematics.formula import search
from kinematics.formula.budget import SearchBudget
from kinematics.formula.parser import parse
from kinematics.formula.tree import Node
from kinematics.model.run import Run, State
from kinematics.model.settings import OPEN_LIMIT, Setting
from kinematics.units import exact, with_unit

# Gives the values of a formula's own `variables`.
Variables = Callable[["State"], Mapping[str, Numbers]]

SHAFT = {
    "phi": "the shaft angle in radians",
    "deg": "the shaft angle in degrees",
    "t": "the time in seconds",
}
DEGREES_A_SECOND_PER_RPM = 6
ROUNDING = 1e-9  # this far past a limit is on it


def _shaft(state: State, names: frozenset[str]) -> dict[str, Numbers]:
    """The variables of the shaft. The time is worked out only if `names` has it."""
    # Rounding undoes the trip through radians, so that the row of 90° has exactly 90.
    deg = np.round(state.angle / DEGREE % 360, 11) % 360
    time = {"t": deg / (DEGREES_A_SECOND_PER_RPM * state.values.speed_rpm)} if "t" in names else {}
    return {"deg": deg, "phi": deg / 180 * np.pi, **time}


@dataclass(frozen=True)
class Formula(Setting):
    """A setting whose value is the text of a formula.

    `variables` describes the names that it may use besides those of the shaft.

    >>> force = Formula("force_n", "Force", unit="N")
    >>> force.parse("20 *  sin(phi)"), sorted(force.names("20 * sin(phi)"))
    ('20 * sin(phi)', ['phi'])
    """

    default: str = "0"
    variables: Mapping[str, str] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    limits: tuple[float, float] = (-OPEN_LIMIT, OPEN_LIMIT)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.help:
            object.__setattr__(self, "help", self.legend)

    @property
    def legend(self) -> str:
        """The names and their meanings. It is the help, unless another is given."""
        names = [f"{name} ({meaning})" for name, meaning in {**SHAFT, **self.variables}.items()]
        return f"Type a number or a formula. A formula may use {listed(names)}."

    @property
    def allowed(self) -> str:
        """What the setting takes, in words."""
        return f"a number or a formula of {listed([*SHAFT, *self.variables])}"

    def tree(self, text: str) -> Node:
        """Parse a formula, or raise an `InputError` that names the setting."""
        try:
            return parse(text, (*SHAFT, *self.variables))
        except InputError as error:
            raise InputError(f"{self.mention}: {error}") from None

    def parse(self, raw: object) -> str:
        """Take a formula or a plain number, and give its text with single spaces."""
        if isinstance(raw, Real) and not isinstance(raw, bool) and abs(raw) < 1e300:  # type: ignore[operator]
            raw = exact(float(raw))
        if not isinstance(raw, str):
            raise self.refusal(raw)
        number = self.tree(raw).number
        if number is not None and not self._fits(number):
            raise InputError(self._complaint(number))
        return " ".join(raw.split())

    def names(self, text: str) -> frozenset[str]:
        """Give the variables that a formula uses: none if it is constant."""
        return self.tree(text).names

    def evaluate(self, state: State, **variables: Numbers) -> Array:
        """The values, which broadcast to (variants, angles). Only `names` need be given.

        A value that is not finite or out of limits raises `CannotTurnError`, unless it comes from
        an angle or a variable that was NaN already.
        """
        value, bad = self._values_and_faults(state, variables)
        if bad.any():
            angle = np.broadcast_to(state.angle, bad.shape)
            raise CannotTurnError(self._complaint(value[bad][0], angle[bad][0]))
        return np.asarray(np.clip(value, *self.limits))

    def breaks(self, run: Run, variables_of_state: Variables | None = None) -> list[Array]:
        """Give the angles where it may jump or kink, in the form that `Machine.breaks` takes."""
        if self.tree(run.settings[self.name]).number is not None:
            return []
        return list(self._breaks(run, variables_of_state).T[..., None])

    def veto(
        self, variables_of_state: Variables | None = None
    ) -> Callable[[Run], Mapping[int, str]]:
        """Make an entry for `Part.vetoes`, which refuses a variant whose formula fails anywhere."""
        return partial(self._refusals, variables_of_state)

    def _fits(self, value: Numbers) -> Numbers:
        return (value >= self.limits[0] - ROUNDING) & (value <= self.limits[1] + ROUNDING)

    def _complaint(self, value: float, angle: float | None = None) -> str:
        """The sentence for a value that is not finite, or is out of limits."""
        place = "" if angle is None else f" at {round(angle / DEGREE % 360, 2):g}°"
        if np.isnan(value):
            return (
                f"{self.mention} has no finite value{place}. Check the formula for a division by "
                "zero, a very large power, or the root of a negative number."
            )
        stated = f"{self.mention} is {with_unit(f'{value:.6g}', self.unit)}{place}"
        low, high = self.limits
        passed = low if value < low else high
        if abs(passed) >= OPEN_LIMIT:
            return f"{stated}, which is too large for any machine. Check the formula."
        side = "below" if value < low else "above"
        return f"{stated}, but must not go {side} {with_unit(exact(passed), self.unit)}."

    def _values_and_faults(
        self, state: State, variables: Mapping[str, Numbers]
    ) -> tuple[Array, Array]:
        """The values, and which of them are to be refused."""
        tree = self.tree(state.run.settings[self.name])
        if tree.number is not None:
            return np.full((1, 1), tree.number), np.zeros((1, 1), dtype=bool)
        variables = {**_shaft(state, tree.names), **variables}
        value = tree.evaluate(variables) + np.zeros(state.angle.shape)
        bad = ~self._fits(value)
        for name in tree.names:
            bad &= ~np.isnan(variables[name])
        return value, bad

    def _machine_variables(
        self, tree: Node, state: State, variables_at: Variables | None
    ) -> Mapping[str, Numbers]:
        """Asks for the machine's variables only if they are used, as they cost a solution."""
        return variables_at(state) if variables_at and not tree.names <= SHAFT.keys() else {}

    def _evaluator(self, run: Run, variables_at: Variables | None) -> search.Evaluate:
        """Each evaluator has a budget of its own, and refuses the formula once that is spent."""
        budget = SearchBudget(run.settings[self.name], self.mention)

        def evaluate(tree: Node, angle: Array) -> Array:
            budget.spend(tree, angle.shape[1], solves_machine=not tree.names <= SHAFT.keys())
            state = run.at(np.nan_to_num(angle))
            value = tree.evaluate(
                {**_shaft(state, tree.names), **self._machine_variables(tree, state, variables_at)}
            )
            return np.asarray(value + 0 * angle)  # in the shape of `angle`, and NaN where that is

        return evaluate

    def _breaks(self, run: Run, variables_at: Variables | None) -> Array:
        key = self.name, "breaks"
        if key not in run.memo:
            tree = self.tree(run.settings[self.name])
            run.memo[key] = search.find_breaks(tree, self._evaluator(run, variables_at))
        return np.asarray(run.memo[key])

    def _refusals(self, variables_at: Variables | None, run: Run) -> dict[int, str]:
        """Why each variant is refused whose formula fails at a sample, in a gap or at a dip."""
        text = run.settings[self.name]
        if text == "0":
            return {}
        tree = self.tree(text)
        if tree.number is not None:  # `parse` has checked it
            return {}
        evaluate = self._evaluator(run, variables_at)
        low, high = self.limits

        def room_to_limits(angle: Array) -> Array:
            value = evaluate(tree, angle)
            return np.asarray(np.minimum(value - low, high - value))

        breaks = self._breaks(run, variables_at)
        samples = search.sample_angles(breaks)
        refusals: dict[int, str] = {}

        def refuse(bad: Array, value: Numbers, angle: Array) -> None:
            shape = run.variants, bad.shape[1]
            bad, value, angle = (np.broadcast_to(array, shape) for array in (bad, value, angle))
            for variant in np.flatnonzero(bad.any(axis=1)).tolist():
                if variant not in refusals:
                    first = np.where(bad[variant], angle[variant], np.inf).argmin()
                    refusals[variant] = self._complaint(
                        value[variant, first], angle[variant, first]
                    )

        def values_at(angle: Array) -> tuple[Array, Array]:
            state = run.at(np.nan_to_num(angle))
            return self._values_and_faults(
                state, self._machine_variables(tree, state, variables_at)
            )

        value, bad = values_at(samples)
        refuse(bad & np.isnan(value), value, samples)
        if len(refusals) < run.variants:
            gaps = search.find_gaps(tree, evaluate, samples)
            refuse(~np.isnan(gaps), np.nan, gaps)
            refuse(bad, value, samples)
        if (
            len(refusals) < run.variants
            and (dips := search.find_steep_dips(room_to_limits, samples)).size
        ):
            value, bad = values_at(dips)
            refuse(bad, value, dips)
        return refusals
