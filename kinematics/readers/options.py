"""What a user can tell the reader about a file, and the reader's limits."""

from dataclasses import dataclass
from typing import Final, Literal

from kinematics.errors import InputError
from kinematics.limits import MOST_ROWS

AUTO: Final = "auto"
MOST_UNPACKED_BYTES = 100 * 2**20
MOST_TITLE_ROWS = 1000
# A spreadsheet may save all its empty rows too.
MOST_LINES = 1_100_000
MOST_COLUMNS = 1000


@dataclass(frozen=True)
class Options:
    """Whatever is left empty is found from the file. A column is a header, or a number from 1."""

    angle_column: str = ""
    value_column: str = ""
    unit: str = ""
    angle_unit: str = ""
    rpm: float | Literal["auto"] | None = None  # "auto" finds it from the way a log repeats
    decimal: str = ""  # "point" or "comma"
    sheet: str = ""


class UnclearError(InputError):
    """The file can mean more than one thing. `option` is the field of `Options` that decides."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


def too_many_rows() -> InputError:
    return InputError(f"The file has more than {MOST_ROWS:,} rows. Keep a few turns of it.")
