"""Cyclogram's calculations: the cycles, figures and checks of textile and sewing machines."""

from kinematics.api import analyse, solve
from kinematics.errors import CannotTurnError, InputError
from kinematics.moved import keep_old_paths

__version__ = "1.1.0"
__all__ = ["CannotTurnError", "InputError", "analyse", "solve"]

keep_old_paths()
