"""What a user can tell the reader about a file, and the reader's limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final, Literal, NamedTuple

from kinematics.errors import InputError, unknown_name
from kinematics.limits import MAX_ROWS

AUTO: Final = "auto"  # as the speed: find it from the way a log repeats
DECIMAL_MARKS = {"point": ".", "comma": ","}
# In the option `only`: the name that selects lines by their numbers, and the value that keeps all.
LINES: Final = "lines"
ALL: Final = "all"
SKIP: Final = "skip"  # as `bad_rows`, or as the meaning of a mark: leave such rows out
MINUS: Final = "minus"
IGNORE: Final = "ignore"
MARK_MEANINGS = MINUS, IGNORE, SKIP

MAX_UNPACKED_BYTES = 100 * 2**20  # of a workbook, which is a ZIP file
MAX_TITLE_ROWS = 1000  # above the first row of readings
# A spreadsheet may save all its empty rows too.
MAX_LINES = 1_100_000
MAX_COLUMNS = 1000  # cells further right are not searched for numbers

# Outside these limits an option is a slip in typing.
MAX_RPM = 100_000
MIN_SCALE = 1e-12
MAX_SCALE = 1e12
MIN_WRAP = 1e-9


@dataclass(frozen=True)
class Options:
    r"""What the user says about a file. Whatever is left empty is found from the file.

    A column is given by its header, or by its number from 1.

    >>> from kinematics.readers import read
    >>> read(b"0 40\n90 290\n180 530", Options(scale=0.01)).value.round(6).tolist()
    [0.4, 2.9, 5.3]
    """

    angle_column: str = ""  # that of the shaft's angle, or of the time
    value_column: str = ""  # that of the gauge; "2+3" is a forward pass and its return pass
    unit: str = ""  # of the gauge's column
    angle_unit: str = ""  # of the shaft's column; it may be a step, such as "10 deg"
    rpm: float | Literal["auto"] | None = None  # "auto" finds it from the way a log repeats
    decimal: str = ""  # "point" or "comma"
    sheet: str = ""  # the name of a workbook's sheet
    scale: float | None = None  # what 1 in the gauge's column stands for: a division, or a volt
    wrap: float | None = None  # the number at which the dial starts again, or 0 if it does not
    only: Sequence[str] = ()  # the rows to read: "Head=2", "lines=13-20", or "Head=all"
    mark: Sequence[str] = ()  # what a mark beside a number means: "▲=minus", "ignore" or "skip"
    bad_rows: str = ""  # "skip" reads the rest of a file in which many rows cannot be read

    def __post_init__(self) -> None:
        """Take one text, or any list of them, for an option that may be given many times."""
        for name in ("only", "mark"):
            given = getattr(self, name)
            entries = [given] if isinstance(given, str) else given
            object.__setattr__(self, name, tuple(filter(None, entries)))


class Answer(NamedTuple):
    """One way to settle a question: its words for the user, and the value for the option."""

    label: str
    value: str


class UnclearError(InputError):
    """The file can mean more than one thing. `option` is the field of `Options` that decides.

    `instead` is another field that would do as well. `answers` are the values of `option` that
    could be right, where the file shows them.
    """

    def __init__(
        self, message: str, option: str, instead: str = "", answers: Sequence[Answer] = ()
    ) -> None:
        super().__init__(message)
        self.option = option
        self.instead = instead
        self.answers = list(answers)


def check_options(options: Options) -> None:
    """Refuse options that are wrong for any file."""
    if options.rpm is not None and options.rpm != AUTO and not 0 < abs(options.rpm) <= MAX_RPM:
        raise UnclearError(f"The shaft speed must be above 0 and at most {MAX_RPM:,} rpm.", "rpm")
    if options.decimal and options.decimal not in DECIMAL_MARKS:
        raise unknown_name("decimal mark", options.decimal, DECIMAL_MARKS)
    if options.scale is not None and not MIN_SCALE < abs(options.scale) < MAX_SCALE:
        raise UnclearError("The scale must be a number other than 0, such as 0.01.", "scale")
    if options.wrap and not MIN_WRAP < options.wrap < math.inf:
        raise UnclearError("The dial must start again at a number above 0, such as 100.", "wrap")
    if options.bad_rows not in ("", SKIP):
        raise unknown_name("way with bad rows", options.bad_rows, [SKIP])
    for meaning in meanings_of_marks(options).values():
        if meaning not in MARK_MEANINGS:
            raise unknown_name("meaning of a mark", meaning, MARK_MEANINGS)


def meanings_of_marks(options: Options) -> dict[str, str]:
    """Give the meaning of each mark that the user has explained. That of "" holds for the rest."""
    entries = (entry.rpartition("=") for entry in options.mark)
    return {mark.strip(): meaning.strip().lower() for mark, _, meaning in entries}


def too_many_rows() -> InputError:
    """Make the error for a file that is too long."""
    return InputError(
        f"The file has more than {MAX_ROWS:,} rows. Shorten it to a few turns of the shaft."
    )
