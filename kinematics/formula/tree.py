"""A parsed formula: a tree of the operations listed here, which is only arithmetic on arrays."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinematics.arrays import Numbers

Operation = Callable[..., Numbers]


def _tan(angle: Numbers) -> Numbers:
    """Rounding would make the tangent of a right angle a large number."""
    return np.where(np.abs(np.cos(angle)) < 1e-15, np.nan, np.tan(angle))


def _one_where(holds: Operation) -> Operation:
    return lambda *operands: holds(*operands) * 1.0


FUNCTIONS: dict[str, Operation] = {
    "sin": np.sin,
    "cos": np.cos,
    "tan": _tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "abs": np.abs,
    "sign": np.sign,
    "min": np.minimum,
    "max": np.maximum,
    "step": _one_where(lambda value: value >= 0),
}
COMPARISONS: dict[str, Operation] = {
    "<": _one_where(np.less),
    "<=": _one_where(np.less_equal),
    ">": _one_where(np.greater),
    ">=": _one_where(np.greater_equal),
    "==": _one_where(np.equal),
    "!=": _one_where(np.not_equal),
}
OPERATIONS: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negative": np.negative,
    **COMPARISONS,
    **FUNCTIONS,
}


@dataclass(frozen=True, eq=False)
class Node:
    """A number, the name of a variable, or the name of an operation with its operands."""

    head: float | str
    operands: tuple[Node, ...] = ()

    @property
    def number(self) -> float | None:
        """The value, if it is constant: the parser has already worked out whatever is."""
        return None if isinstance(self.head, str) else self.head

    @cached_property
    def nodes(self) -> list[Node]:
        """Every node once, operands first.

        A long sum is too deep for recursion, and `a < b < c` holds the node `b` twice.
        """
        found: dict[Node, None] = {}
        waiting = [self]
        while waiting:
            missing = [each for each in waiting[-1].operands if each not in found]
            if missing:
                waiting += missing
            else:
                found[waiting.pop()] = None
        return list(found)

    @cached_property
    def names(self) -> frozenset[str]:
        """The variables that it uses."""
        leaves = (node.head for node in self.nodes if not node.operands)
        return frozenset(head for head in leaves if isinstance(head, str))

    def evaluate(self, variables: Mapping[str, Numbers]) -> Numbers:
        """NaN wherever any part is not finite, even one that `step` or `min` would hide."""
        values: dict[Node, Numbers] = {}
        finite: Numbers = True
        with np.errstate(all="ignore"):
            for node in self.nodes:
                if not isinstance(node.head, str):
                    values[node] = node.head
                    continue
                if node.operands:
                    values[node] = OPERATIONS[node.head](*(values[each] for each in node.operands))
                else:
                    values[node] = variables[node.head]
                finite = finite & np.isfinite(values[node])
        return np.where(finite, values[self], np.nan)
