"""Cyclogram's calculations: the cycles, figures and checks of textile and sewing machines."""

from kinematics.moved import keep_old_paths

# First, so that a module has its old names before another takes anything from it.
keep_old_paths()

from kinematics.api import analyse, solve  # noqa: E402
from kinematics.errors import CannotTurnError, InputError  # noqa: E402

__version__ = "1.1.0"
__all__ = ["CannotTurnError", "InputError", "analyse", "solve"]
