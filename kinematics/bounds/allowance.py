"""How much time and memory a piece of work may take, and what its user is told past that."""

from enum import Enum, auto
from typing import NamedTuple

from kinematics.errors import InputError


class TooMuchWorkError(InputError):
    """Some work was stopped, so that it does not hold up other users."""


class Excess(Enum):
    """Why work was stopped."""

    TIME = auto()
    MEMORY = auto()
    CROWD = auto()  # too much other long work was going on


class Allowance(NamedTuple):
    """What a kind of work may take, with the words for a message on it.

    `seconds` are processor time, so a busy server stops no work that a quiet one would finish.
    `megabytes` count from what the process held when the work began.
    """

    subject: str
    remedy: str
    seconds: float
    megabytes: float = 500

    def refusal(self, excess: Excess) -> TooMuchWorkError:
        """Make the error that says why the work was stopped, and what to do."""
        if excess is Excess.CROWD:
            return TooMuchWorkError(
                f"{self.subject} was stopped, because the server is busy with other long work. "
                "Reload the page in a minute."
            )
        amount = f"{self.megabytes:,.0f} MB of memory"
        if excess is Excess.TIME:
            amount = f"{self.seconds:g} s"
        return TooMuchWorkError(
            f"{self.subject} was stopped, because it needs more than {amount}. {self.remedy}"
        )


# Each is many times what the built-in machines and the templates need.
DRAG = Allowance("Following the slider", "Let go of the slider to see the result.", seconds=3)
CALCULATION = Allowance(
    "The calculation", "Use simpler formulas, or a machine with fewer links.", seconds=10
)
VIEW = Allowance("This view", "Undo your last change, or open another tab.", seconds=20)
# More than a calculation and a view, so that the sliders are still shown after those are stopped.
PAGE = Allowance("This page", "Go back, or open another page.", seconds=40)
FILE = Allowance("Reading the file", "Take out what is not needed, and try again.", seconds=30)
JOB = Allowance("Weighing the readings", "Use fewer or shorter curves.", seconds=60)
DOCUMENT = Allowance("Making the document", "Use fewer curves or photographs.", seconds=60)
