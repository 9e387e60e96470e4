"""Keeps the cost of searching a formula in proportion to its length.

A search zooms in on every turning point of every part of a formula. A few characters, as in
`sin(900*phi)`, can have hundreds of those, so the length alone would not bound the work.

The cost is counted in operations, each of one node at one angle. It is the same on any computer.
"""

from kinematics.errors import CannotTurnError
from kinematics.formula.tree import Node

# Measured on the sinkers, where an operation takes about 5 ns.
OPERATIONS_PER_SOLUTION = 150  # to solve the machine at one angle, for a variable such as `v`
ANGLES_PER_CALL = 500  # a call costs as much as this many more angles
# Several times what a table of pieces, each with its own condition, needs at any length.
BASE_OPERATIONS = 40_000_000
OPERATIONS_PER_CHARACTER = 200_000


class SearchBudget:
    """The operations that are left for searching one formula. `subject` names it in a refusal."""

    def __init__(self, text: str, subject: str) -> None:
        self._left = BASE_OPERATIONS + OPERATIONS_PER_CHARACTER * len(text)
        self._subject = subject

    def spend(self, tree: Node, angles: int, solves_machine: bool) -> None:
        """Count an evaluation that is about to be made, or raise a `CannotTurnError`."""
        operations = len(tree.nodes)
        if solves_machine:
            operations += OPERATIONS_PER_SOLUTION
        self._left -= operations * (angles + ANGLES_PER_CALL)
        if self._left < 0:
            raise CannotTurnError(
                f"{self._subject} has too much fine detail to be checked over the whole turn. "
                "Use fewer conditions, or waves that swing fewer times in a turn."
            )
