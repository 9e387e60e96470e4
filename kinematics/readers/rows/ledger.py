"""The record of all that was left out or decided while the rows were read."""

from dataclasses import dataclass, field

# A long log may have thousands of bad rows. All are counted, but only the first are described.
MAX_REASONS = 200
MAX_REASON_LENGTH = 300  # for one line, which has many cells if the table runs across the page
MAX_REMARKS = 5


@dataclass
class RowLedger:
    """What the user is told beside the readings. A line is its number in the file, from 1."""

    notes: list[str] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)  # by line, for the first rows left out
    left_out: int = 0  # rows
    unreadable: int = 0  # those of them that were meant as readings
    first_unreadable: tuple[int, str] | None = None  # its line and its reason
    remarks: dict[str, int] = field(default_factory=dict)  # words in rows, with their first line
    remarked: int = 0  # rows
    sources: list[str] = field(default_factory=list)  # the file's texts that the notes quote
    _recorded: set[tuple[int, str]] = field(default_factory=set, init=False, repr=False)

    def note(self, text: str, source: str = "") -> None:
        """Add a note, unless it is empty. `source` is a line or header that it quotes."""
        if not text:
            return
        self.notes.append(text)
        if source:
            self.sources.append(source)

    def leave_out(self, line: int, reason: str, unreadable: bool = False) -> None:
        """Count a row that is not used. The same entry from another part of the table is one.

        It is `unreadable` if it was meant as a reading, unlike a comment or a row of averages.
        """
        if (line, reason) in self._recorded:
            return
        self.left_out += 1
        if unreadable:
            self.unreadable += 1
            self.first_unreadable = self.first_unreadable or (line, reason)
        earlier = self.reasons.get(line, "")
        if len(self.reasons) < MAX_REASONS and len(earlier) < MAX_REASON_LENGTH:
            self.reasons[line] = f"{earlier}; {reason}" if earlier else reason
            self._recorded.add((line, reason))

    def remark(self, line: int, words: str) -> None:
        """Count a row that is used without the words in it."""
        self.remarked += 1
        if len(self.remarks) <= MAX_REMARKS:  # one more tells that there are others
            self.remarks.setdefault(words, line)
