"""The refusals of a machine file. Their fields let the editor word them for its tables."""

from typing import NamedTuple

from kinematics.errors import InputError
from kinematics.machine_file.schema import SECTIONS


class FileLocation(NamedTuple):
    """A place in a machine file. As text, it is how a message names that place.

    >>> str(FileLocation("drivers", 2, "cam section 1"))
    '[[drivers]] number 2, cam section 1'
    """

    section: str = ""  # empty above the first section
    row: int = 0  # from 1, or 0 if there is no other row to tell it from
    detail: str = ""  # a place within the section or the row

    def __str__(self) -> str:
        header = SECTIONS[self.section].header if self.section else ""
        if self.row:
            header += f" number {self.row}"
        return ", ".join(filter(None, (header, self.detail)))


TOP_LEVEL = FileLocation()


class MachineFileError(InputError):
    """Something at one place of a machine file cannot be used.

    `text_hint` is advice that helps only those who edit the file as text.
    """

    def __init__(
        self, sentence: str, location: FileLocation = TOP_LEVEL, text_hint: str = ""
    ) -> None:
        self.sentence = sentence
        self.location = location
        message = f"{sentence} {text_hint}" if text_hint else sentence
        super().__init__(f"In {location}: {message}" if str(location) else message)


class MissingKeyError(MachineFileError):
    """A key is left out. If `keys` are several, any one of them would do."""

    def __init__(
        self, sentence: str, location: FileLocation = TOP_LEVEL, keys: tuple[str, ...] = ()
    ) -> None:
        super().__init__(sentence, location)
        self.keys = keys
