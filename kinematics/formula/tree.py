"""A parsed formula: a tree of the operations listed here, which is only arithmetic on arrays."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinematics.arrays import Numbers

Operation = Callable[..., Numbers]

# A smaller cosine is that of a right angle, but for rounding.
MIN_COSINE = 1e-15


def _tan(angle: Numbers) -> Numbers:
    """Give the tangent, or NaN at a right angle, where rounding would give a large number."""
    return np.where(np.abs(np.cos(angle)) < MIN_COSINE, np.nan, np.tan(angle))


def _one_where(holds: Operation) -> Operation:
    """Turn a test into an operation that gives 1 where it holds, and 0 elsewhere."""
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
    """A formula, or a part of one.

    Its `head` is a number, the name of a variable, or a key of `OPERATIONS`. Only an operation
    has `operands`.
    """

    head: float | str
    operands: tuple[Node, ...] = ()

    @property
    def number(self) -> float | None:
        """The value if it is constant, or None. The parser has worked out all that is constant."""
        return None if isinstance(self.head, str) else self.head

    @cached_property
    def nodes(self) -> list[Node]:
        """Every node of the tree once, with operands before their operation.

        This keeps a stack, since a long sum is too deep for recursion. It keeps a set, since
        `a < b < c` holds the node `b` twice.
        """
        visited: dict[Node, None] = {}
        stack = [self]
        while stack:
            missing = [operand for operand in stack[-1].operands if operand not in visited]
            if missing:
                stack += missing
            else:
                visited[stack.pop()] = None
        return list(visited)

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of the variables that it uses."""
        leaves = (node.head for node in self.nodes if not node.operands)
        return frozenset(head for head in leaves if isinstance(head, str))

    def evaluate(self, variables: Mapping[str, Numbers]) -> Numbers:
        """Work the formula out, from a number or an array for each of its variables.

        The result is NaN wherever any part is not finite, even one that `step` or `min` would hide.
        """
        values: dict[Node, Numbers] = {}
        finite: Numbers = True
        with np.errstate(all="ignore"):
            for node in self.nodes:
                if not isinstance(node.head, str):
                    values[node] = node.head
                    continue
                if node.operands:
                    operands = [values[operand] for operand in node.operands]
                    values[node] = OPERATIONS[node.head](*operands)
                else:
                    values[node] = variables[node.head]
                finite = finite & np.isfinite(values[node])
        return np.where(finite, values[self], np.nan)
