"""What a user can tell the reader about a file, and the reader's limits."""

from dataclasses import dataclass
from typing import Final, Literal

from kinematics.errors import InputError
from kinematics.limits import MAX_ROWS

AUTO: Final = "auto"
MAX_UNPACKED_BYTES = 100 * 2**20
MAX_TITLE_ROWS = 1000
# A spreadsheet may save all its empty rows too.
MAX_LINES = 1_100_000
MAX_COLUMNS = 1000


@dataclass(frozen=True)
class Options:
    """Whatever is left empty is found from the file. A column is a header, or a number from 1."""

    angle_column: str = ""
    value_column: str = ""  # "2+3" is a forward pass and its return pass
    unit: str = ""
    angle_unit: str = ""
    rpm: float | Literal["auto"] | None = None  # "auto" finds it from the way a log repeats
    decimal: str = ""  # "point" or "comma"
    sheet: str = ""
    scale: float | None = None  # what 1 in the gauge's column stands for: a division, or a volt
    wrap: float | None = None  # the number at which the dial starts again, or 0 if it does not


class UnclearError(InputError):
    """The file can mean more than one thing. `option` is the field of `Options` that decides.

    `instead` is another field that would do as well.
    """

    def __init__(self, message: str, option: str, instead: str = "") -> None:
        super().__init__(message)
        self.option, self.instead = option, instead


def too_many_rows() -> InputError:
    return InputError(f"The file has more than {MAX_ROWS:,} rows. Keep a few turns of it.")
