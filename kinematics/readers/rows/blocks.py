"""Breaks in a table: a heading, a second header, a blank line, or rows with a label of their own.

The rows after a break are read with those before it only for a known reason: their angles go on,
or a heading calls them a return pass or a repeat. Averages and a few settings below the table are
set aside. Any other block may be another gauge's, and is asked about.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted
from kinematics.readers.columns.kinds import MIN_ROWS_IN_A_GROUP, numbers_the_rows
from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.headers import HEADER_CHARACTER, MAX_TEXT_LENGTH
from kinematics.readers.layouts.separators import (
    MAX_JUDGED_COLUMNS,
    SPACES,
    cell_at,
    is_comment,
    numeric_indices,
)
from kinematics.readers.layouts.subsets import BlockHeading, label_key, parse_heading
from kinematics.readers.layouts.table import MAX_TITLE_LINES, TableLayout
from kinematics.readers.notation.cells import parse_cell
from kinematics.readers.notation.header_units import header_name, header_unit
from kinematics.readers.notation.measures import Unit, is_scale
from kinematics.readers.notation.vocabulary import (
    BACK,
    FILLER,
    FORWARD,
    LETTER,
    REPEAT,
    SOURCE,
    SUMMARY,
    names_an_axis,
    normalise,
)
from kinematics.readers.options import ALL, LINES, Answer, UnclearError
from kinematics.readers.rows.selection import MAX_QUOTED_CELL, Rows

WORD = re.compile(f"{LETTER}+")
# These were chosen by trial.
MAX_MEAN_DIFFERENCE = 0.01  # of a column's span, for a number to be its mean
STEPS_JUDGED = 5  # on each side of a break, to find the way in which the angles run there
MAX_STEPS_SKIPPED = 3  # a row further on than this does not simply follow
MAX_LABELLED_ROWS = 20  # that are looked for at each end of a block
MAX_BLOCKS_SEARCHED = 100  # for such rows
MAX_BLOCKS_OFFERED = 48


class BreakKind(Enum):
    """What the rows after a break are."""

    GOES_ON = auto()
    SETTINGS = auto()  # too few for a curve, under names of their own
    SECOND_BLOCK = auto()  # perhaps more of the same gauge's readings
    SECOND_TABLE = auto()  # under another header


class BlockCheck:
    """The breaks in one part of a table. A break is named by the row that follows it.

    `curve` is each row's angle or time and its reading, and `unit` is the gauge's.
    """

    def __init__(
        self,
        layout: TableLayout,
        part: TablePart,
        unit: Unit,
        rows: Rows,
        curve: tuple[Array, Array],
    ) -> None:
        along, self.value = curve
        self.layout = layout
        self.part = part
        self.unit = unit
        self.along = along
        self.places = np.array(rows.places, int)
        self.headings: dict[int, list[int]] = {}  # by break, the indices of its lines of words
        for row, index in zip(self._rows_after(rows.headings), rows.headings, strict=True):
            self.headings.setdefault(int(row), []).append(index)
        # Some files have a blank line, or a line of words, after every row.
        gaps = np.bincount(self._rows_after(rows.blanks + rows.headings), minlength=len(along) + 1)
        inner_gaps = gaps[1:-1]
        usual_gap = np.median(inner_gaps) if inner_gaps.any() else 0
        self.breaks: list[int] = (np.flatnonzero(inner_gaps > usual_gap) + 1).tolist()
        self.after_blank = set(self._rows_after(rows.blanks).tolist()) if self.breaks else set()
        above = layout.lines[: layout.start][-MAX_TITLE_LINES:] + self._words_before(0)
        self.title_words = set(WORD.findall(normalise(" ".join(above))))
        self.titles = {
            normalise(heading.name): heading for heading in map(parse_heading, above) if heading
        }

    def set_aside(self) -> dict[int, str]:
        """Give, by row, the reasons of those that are no readings. Ask about any second block."""
        reasons, strays = self._labelled_rows()
        kinds = dict.fromkeys(strays, BreakKind.SECOND_BLOCK)
        for row in strays:
            if row + 1 < len(self.along):
                kinds.setdefault(row + 1, BreakKind.SECOND_BLOCK)
        if (mean_row := self._row_of_means()) and mean_row not in reasons:
            kinds[mean_row] = BreakKind.SECOND_BLOCK
        for row, end in pairwise([*self.breaks, len(self.along)]):
            if all(member in reasons for member in range(row, end)):
                continue
            kind = self._kind_of_break(row, end, reasons)
            if kind is BreakKind.SETTINGS:
                reasons |= dict.fromkeys(range(row, end), "it stands under a header of its own")
            elif kind is not BreakKind.GOES_ON:
                kinds[row] = kind
        if self.layout.blocks_are_chosen:
            self._refuse_other_gauge(kinds)
        elif kinds or self._rows_above_header():
            raise self._ask_which_block(kinds)
        return reasons

    def _rows_after(self, line_indices: Sequence[int]) -> NDArray[np.intp]:
        return np.searchsorted(self.places, np.array(line_indices, int))

    def _words_before(self, row: int) -> list[str]:
        return [self.layout.lines[index][:MAX_TEXT_LENGTH] for index in self.headings.get(row, [])]

    def _kind_of_break(self, row: int, end: int, skipped: dict[int, str]) -> BreakKind:
        """Judge the rows from `row` up to `end`. The `skipped` ones are known to be no readings."""
        words = normalise(" ".join(self._words_before(row)))
        last = next((other for other in reversed(range(row)) if other not in skipped), 0)
        step_before = _usual_step(self.along[max(last - STEPS_JUDGED, 0) : last + 1])
        step_after = _usual_step(self.along[row : min(row + STEPS_JUDGED, end)])
        step = step_before or step_after
        steps_on = (self.along[row] - self.along[last]) / step if step else 0.0
        turns_back = step_before * step_after < 0
        goes_forward = steps_on >= 0 and not turns_back
        is_near = abs(steps_on) <= MAX_STEPS_SKIPPED
        is_short = end - row < MIN_ROWS_IN_A_GROUP
        is_other_pass = bool(BACK.search(words) or FORWARD.search(words))

        if self._other_unit(row) or (self._other_name(row) and not is_other_pass):
            return BreakKind.SECOND_TABLE
        if self._source_before(row):
            return BreakKind.SECOND_BLOCK
        is_repeat = is_other_pass or REPEAT.search(words)
        if is_repeat and (turns_back or not self._names_something_new(words)):
            return BreakKind.GOES_ON
        if header := self._foreign_header(row):
            if is_short and not names_an_axis(header) and not (goes_forward and is_near):
                return BreakKind.SETTINGS
            is_remark = goes_forward and is_near and row not in self.after_blank
            if not is_remark or (is_short and self.layout.separator != SPACES):
                return BreakKind.SECOND_TABLE
        if is_short and end == len(self.along) and not is_near:
            return BreakKind.SECOND_BLOCK
        if goes_forward or (turns_back and is_near and not words):
            return BreakKind.GOES_ON
        earlier = self.along[:row]
        covers_them_again = earlier.min() <= np.median(self.along[row:end]) <= earlier.max()
        return BreakKind.SECOND_BLOCK if covers_them_again else BreakKind.GOES_ON

    def _names_something_new(self, words: str) -> bool:
        """Whether a heading says more than "again" or "back", and more than the title does."""
        for known in (BACK, FORWARD, REPEAT, FILLER):
            words = known.sub(" ", words)
        return not self.title_words.issuperset(WORD.findall(words))

    def _source_before(self, row: int) -> BlockHeading | None:
        """Give a heading such as "Head 2", unless the title has the very same."""
        for heading in filter(None, map(parse_heading, self._words_before(row))):
            name = normalise(heading.name)
            title = self.titles.get(name)
            if title and label_key(title.value) == label_key(heading.value):
                continue
            if SOURCE.fullmatch(name) or (title and not REPEAT.search(name)):
                return heading
        return None

    def _headers_before(self, row: int) -> list[tuple[str, str]]:
        """Give the words over the shaft and over the gauge, of each line that has both."""
        pairs = []
        for line in self._words_before(row):
            cells = self.layout.cells(line)
            shaft = cell_at(cells, self.part.shaft.index)
            gauge = cell_at(cells, self.part.gauge.index)
            if shaft and (gauge[:1].isalpha() or gauge[:1] in ("(", "[") or is_scale(gauge)):
                pairs.append((shaft, gauge))
        return pairs

    def _foreign_header(self, row: int) -> str:
        """Give a line that has other words over the two columns than their headers, or ""."""
        for shaft, gauge in self._headers_before(row):
            is_own = header_name(shaft) in header_name(self.part.shaft.header)
            if not is_own and not is_comment(shaft):
                return f"{shaft} {gauge}"
        return ""

    def _other_unit(self, row: int) -> str:
        """Say how a header gives the gauge another unit, or give ""."""
        for _, gauge in self._headers_before(row):
            unit = header_unit(gauge)
            if (
                unit
                and unit.kind is self.unit.kind
                and unit not in (self.unit, self.part.gauge.unit)
            ):
                return f"in {unit.name} where the first is in {self.unit.name}"
        return ""

    def _other_name(self, row: int) -> str:
        """Say how a header gives the gauge another name, or give ""."""
        header = self.part.gauge.header
        for shaft, gauge in self._headers_before(row):
            if shaft == self.part.shaft.header and header_name(gauge) not in header_name(header):
                return f"of {quoted(gauge)} where the first is of {quoted(header)}"
        return ""

    def _labelled_rows(self) -> tuple[dict[int, str], list[int]]:
        """Find the rows at the ends of the blocks that bear a label, and do not follow on.

        Give the reasons of those that are averages and the like, and then the others.
        """
        reasons = {}
        strays = []
        starts = [0, *self.breaks[:MAX_BLOCKS_SEARCHED], len(self.along)]
        labels: dict[int, str] = {}
        for start, end in pairwise(starts):
            labels |= self._labels_along(range(start, end))
            labels |= self._labels_along(range(end - 1, start - 1, -1))
        plain_count = len(self.along) - len(labels)
        if plain_count < MIN_ROWS_IN_A_GROUP:
            return {}, []
        for row, label in sorted(labels.items()):
            is_summary = SUMMARY.search(normalise(label))
            if self._follows_on(row, labels) and not (is_summary and self._lacks_number(row)):
                continue
            if is_summary:
                reasons[row] = f"{quoted(label, MAX_QUOTED_CELL)} is not a reading"
            elif not REPEAT.search(normalise(label)):
                strays.append(row)
        return reasons, strays

    def _row_of_means(self) -> int | None:
        """Find a row near the end that breaks the order, and holds the means of those above it."""
        breaks_order = np.flatnonzero(np.diff(self.along) < 0) + 1
        if not len(breaks_order) or breaks_order[0] < len(self.along) - MAX_LABELLED_ROWS:
            return None
        row = int(breaks_order[0])
        are_means = all(
            abs(column[row] - column[:row].mean()) <= MAX_MEAN_DIFFERENCE * np.ptp(column[:row])
            for column in (self.along, self.value)
        )
        return row if are_means and row >= MIN_ROWS_IN_A_GROUP else None

    def _labels_along(self, rows: range) -> dict[int, str]:
        """Give the labels of the first of some rows, up to one that has none."""
        labels = {}
        for row in rows[:MAX_LABELLED_ROWS]:
            label = self._label_of(row)
            if label is None:
                break
            labels[row] = label
        return labels

    def _label_of(self, row: int) -> str | None:
        """Give the words that set a row apart from the others, or "" if it only lacks its number.

        Words to the right of a reading are mostly a remark, so there only those of a summary count.
        """
        cells = self.layout.cells(self.layout.lines[self.places[row]])[:MAX_JUDGED_COLUMNS]
        used = self.part.shaft.index, self.part.gauge.index
        for index, text in enumerate(map(str.strip, cells)):
            if index in used or parse_cell(text) or not HEADER_CHARACTER.search(text):
                continue
            stands_out = index < max(used) or SUMMARY.search(normalise(text))
            if stands_out and not self._is_usual(index, text):
                return text
        return "" if self._lacks_number(row) else None

    def _is_usual(self, index: int, text: str) -> bool:
        """Whether a column has such words in its ordinary rows."""
        texts = self.layout.texts(index)
        if SUMMARY.search(normalise(text)):
            return texts.count(text) > len(texts) / 2
        return sum(1 for other in texts if other and not parse_cell(other)) > len(texts) / 2

    def _lacks_number(self, row: int) -> bool:
        """Whether the table numbers its rows, and this one has no number."""
        first = self.layout.columns[0]
        cells = self.layout.cells(self.layout.lines[self.places[row]])
        return not parse_cell(cell_at(cells, first.index)) and numbers_the_rows(self.layout, first)

    def _follows_on(self, row: int, labelled: dict[int, str]) -> bool:
        """Whether a row's angle goes on from the plain rows before it, or leads to those after."""
        for way in (-1, 1):
            nearby = range(row + way, row + way * (MAX_LABELLED_ROWS + STEPS_JUDGED), way)
            plain = [
                other for other in nearby if 0 <= other < len(self.along) and other not in labelled
            ]
            if step := _usual_step(self.along[plain[:STEPS_JUDGED]]):
                steps_on = (self.along[plain[0]] - self.along[row]) / step
                if 0 < steps_on <= MAX_STEPS_SKIPPED * abs(plain[0] - row):
                    return True
        return False

    def _rows_above_header(self) -> list[int]:
        """Give the lines of numbers above the header, if they are enough for a curve."""
        layout = self.layout
        needed = {self.part.shaft.index, self.part.gauge.index}
        lines = [
            layout.numbers[index]
            for index, line in enumerate(layout.lines[: layout.start])
            if needed <= numeric_indices(layout.cells(line)) and not line.lstrip()[:1].isalpha()
            if not is_comment(line)
        ]
        return lines if len(lines) >= MIN_ROWS_IN_A_GROUP else []

    def _refuse_other_gauge(self, kinds: dict[int, BreakKind]) -> None:
        """Refuse a block in another unit, which would be misread whatever the user has said."""
        for row in kinds:
            if difference := self._other_unit(row):
                raise InputError(
                    f"A second table begins on line {self._first_line(row)}, {difference}. "
                    "Read one table at a time."
                )

    def _first_line(self, row: int) -> int:
        """Give the number of a block's first line, which may be its heading."""
        return self.layout.numbers[self.headings.get(row, [int(self.places[row])])[0]]

    def _ask_which_block(self, kinds: dict[int, BreakKind]) -> UnclearError:
        starts = sorted({0, *kinds})
        headings = [self._source_before(row) for row in starts[1:]]
        names = {normalise(heading.name) for heading in headings if heading}
        first_heading = self.titles.get(names.pop()) if len(names) == 1 else None
        if first_heading and all(headings):
            answers = [
                Answer(f"{heading.name} {heading.value}", f"{heading.name}={heading.value}")
                for heading in filter(None, [first_heading, *headings])
            ]
        else:
            answers = [self._answer_for(*rows) for rows in pairwise([*starts, len(self.along)])]
        answers = list(dict.fromkeys(answers))[:MAX_BLOCKS_OFFERED]
        if above := self._rows_above_header():
            answers.insert(0, _lines_answer(above[0], above[-1]))
            doubt = f"The numbers on lines {above[0]} to {above[-1]} stand above the header"
        else:
            doubt = self._describe_break(min(kinds), kinds[min(kinds)])
        if not above and BreakKind.SECOND_TABLE not in kinds.values():
            answers.append(Answer("All are readings of one gauge", f"{LINES}={ALL}"))
        return UnclearError(f"{doubt}. Which rows are to be read?", "only", answers=answers)

    def _describe_break(self, row: int, kind: BreakKind) -> str:
        line = self._first_line(row)
        words = next(iter(self._words_before(row)), "") or self._label_of(row)
        detail = self._other_unit(row) or self._other_name(row)
        if not detail and words:
            detail = f"with {quoted(words, MAX_QUOTED_CELL)}"
        block = "table" if kind is BreakKind.SECOND_TABLE else "block of rows"
        return f"A second {block} begins on line {line}{f', {detail}' if detail else ''}"

    def _answer_for(self, start: int, end: int) -> Answer:
        last_line = self.layout.numbers[self.places[end - 1]]
        words = next(iter(self._words_before(start)), "")
        return _lines_answer(self._first_line(start), last_line, words)


def _lines_answer(first: int, last: int, words: str = "") -> Answer:
    label = f"Line {first}" if first == last else f"Lines {first} to {last}"
    if words:
        label += f": {quoted(words, MAX_QUOTED_CELL)}"
    return Answer(label, f"{LINES}={first}-{last}")


def _usual_step(along: Array) -> float:
    """Give the median of the steps that are not zero, with its sign, or 0 if there is none."""
    steps = sorted(filter(None, np.diff(along).tolist()))
    return float(steps[len(steps) // 2]) if steps else 0.0
