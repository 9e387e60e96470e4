"""Lines with more in them than a table: a serial monitor's stamps and labels, or a typed dash."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from kinematics.readers.layouts.separators import (
    SPACES,
    find_separator,
    numeric_indices,
    split_line,
)
from kinematics.readers.notation.cells import changes_a_number, parse_cell, to_number
from kinematics.readers.notation.number_cells import keep_number_cells
from kinematics.readers.options import MAX_COLUMNS
from kinematics.readers.sources.lines import Lines, sample_with_digits

CLOCK = r"(?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d+(?=\s*(?:[]>]|-+>))|\.\d+)?"
# A stamp in brackets, or before an arrow or a colon. Either group is its time.
STAMP = re.compile(rf"\s*(?:\[\s*({CLOCK}|\d+\.\d+)\s*\]:?|({CLOCK})\s*(?:-+>|[>→]|:(?=\s))) *")
# A stamp with only a space after it.
BARE_STAMP = re.compile(rf"\s*({CLOCK}) +(?=[^\W\d]|\S+[,;])()")
STAMP_HEADER = "Time"  # it is read later as a user's header would be
SENDER_HEADER = "Sender"  # of the words that belong to no label, as in "lever: angle=0 pos=0.4"
COLON = "\N{RATIO}"  # stands in for those of a stamp, which end no label

BRACKETED = re.compile(r"\s*[(\[<]([^()\[\]<>]*)[)\]>][,;]?\s*")

# Up to four words and a unit, at the end of the text before a mark.
LABEL = re.compile(r'[^\W\d]\w*(?:,? [^\W\d]\w*){0,3}(?: ?[(\[].{1,20}[)\]])?(?="?\s*$)')
# What stands between two marks: a value, and then the next label.
VALUE = re.compile(r'\s*"?((?:[^\s,;|&"}]|(?<=\d),(?=\d))*)"?(.*)')
NEVER = re.compile("(?!)")

# A dash with a gap before it and none after it is a sign.
DASHED = re.compile(
    r"\s*(?:(?P<row>\d+)[.)] +)?(?P<angle>[+-]?\d[\d.,°']*?(?: ?(?:°|deg|град\.?))?)(?<!,)"
    r"(?:\s*(?:-+>|=>|[—=→…]|\.{3,}|[:–−-](?=\s))|(?<![.,])[:–-])(?P<rest>.*)"
)
FURTHER_DASH = re.compile(r"(?<=\S)\s+[—–−-]\s+")
HEADER_DASH = re.compile(r"\s+(?:[—–=-]|-+>|→)\s+")
MAY_BE_MINUS = re.compile(r"\s[-–−]\s+\d")

# These bound the time that patterns take on a strange file.
MAX_LOG_LINE_LENGTH = 500
MAX_LABEL_LENGTH = 80
# These were chosen by trial.
MIN_SHARE_WITH_LABEL = 0.25  # of the labelled lines, for a label to get a column
MIN_SHARE_OF_SENDER = 0.1  # of the lines; rarer words are remarks
MIN_SHARE_DASHED = 0.75  # of the rows, for the dash to be a separator
MAX_SHARE_NEAR_ZERO = 0.25  # of the largest reading after a dash


def stamps_to_column(lines: Lines) -> Lines:
    """Make a column of times of the stamps in `09:00:12.250 -> 45,1.15`."""
    sample = sample_with_digits(lines.text)
    pattern = next((form for form in (STAMP, BARE_STAMP) if _most_are(form.match, sample)), None)
    if not pattern:
        return lines
    messages = [pattern.sub("", line, 1) for line in sample]  # what the instrument sent
    labelled = _most_are(_labelled_values, messages)
    separator = find_separator(messages)
    if pattern is BARE_STAMP and not labelled and find_separator(sample) == separator == SPACES:
        return lines  # the stamp is a column already

    def rewrite(line: str) -> str:
        stamp = pattern.match(line)
        if not stamp:
            return line
        message = line[stamp.end() :]
        time = _stamp_as_cell(stamp[1] or stamp[2])
        if labelled:
            if "=" not in message and ":" not in message:
                return message
            return f"{STAMP_HEADER}={time.replace(':', COLON)} {message}"
        is_row = message[:1].isdigit() or numeric_indices(split_line(message, separator))
        return f"{time if is_row else STAMP_HEADER}{separator}{message}"

    return _rewrite_lines(lines, rewrite)


def strip_brackets(lines: Lines) -> Lines:
    """Take away the brackets that some instruments put round each line: `<45,1.15>`."""
    if not _most_are(BRACKETED.fullmatch, sample_with_digits(lines.text)):
        return lines

    def rewrite(line: str) -> str:
        bracketed = BRACKETED.fullmatch(line)
        return bracketed[1] if bracketed else line

    return _rewrite_lines(lines, rewrite)


def labels_to_columns(lines: Lines) -> Lines:
    """Make a row of `angle=0 pos=0.40`, under a header of its labels."""
    sample = sample_with_digits(lines.text)
    labelled = [values for values in map(_labelled_values, sample) if len(values) >= 2]
    if len(labelled) <= len(sample) / 2:
        return lines
    counts = Counter(label for values in labelled for label in values)
    min_count = MIN_SHARE_WITH_LABEL * len(labelled)
    labels = [label for label, count in counts.items() if count > min_count][:MAX_COLUMNS]
    has_senders = _has_several_senders(sample)
    pattern = NEVER if has_senders else _pattern_of_line(sample[len(sample) // 2], labels)
    match_regular = pattern.fullmatch

    text = []
    first_row = None
    for index, line in enumerate(lines.text):
        if first_row is not None and (regular := match_regular(line)):
            row = "\t".join(regular.groups()).replace(COLON, ":")
        elif cells := _labelled_cells(line, labels):
            if has_senders:
                cells.insert(len(labels), _unlabelled_words(line))
            row = "\t".join(cells)
            if first_row is None:
                first_row = index
        else:
            row = line.replace("\t", " ").replace(COLON, ":")
        text.append(keep_number_cells(line, row))
    if first_row is None:
        return lines
    text.insert(first_row, "\t".join([*labels, SENDER_HEADER] if has_senders else labels))
    numbers = list(lines.numbers)
    numbers.insert(first_row, numbers[first_row])
    return lines._replace(text=text, numbers=numbers)


def split_at_dashes(lines: Lines) -> Lines:
    """Make two cells of `45 - 1.15`, unless the other lines show the dash to be a sign."""
    sample = sample_with_digits(lines.text)
    rows = [line for line in sample if line.lstrip(" +-")[:1].isdigit()]
    dashed = [line for line in rows if _dashed_cells(line)]
    if not dashed:
        return lines
    if len(dashed) < MIN_SHARE_DASHED * len(rows) or _dash_is_a_sign(rows, dashed):
        note = "A dash before a reading is read as a minus sign."
    else:
        note = "The dash is read as separating the angle from the reading, and not as a minus sign."
        lines = _rewrite_lines(lines, _dash_to_tab)
    if any(map(MAY_BE_MINUS.search, dashed)):
        return lines._replace(notes=(*lines.notes, note))
    return lines


def _most_are(test: Callable[[str], object], lines: Sequence[str]) -> bool:
    return sum(1 for line in lines if test(line)) > len(lines) / 2


def _rewrite_lines(lines: Lines, rewrite: Callable[[str], str]) -> Lines:
    return lines._replace(text=[keep_number_cells(line, rewrite(line)) for line in lines.text])


def _stamp_as_cell(time: str) -> str:
    """Write a stamp's time with a decimal point and no space, so that no separator parts it."""
    if ":" not in time:
        return f"{time}s"
    return re.sub(r"(:\d+:\d+)[:,]", r"\1.", time).replace(" ", "T")


def _label_at_end(text: str) -> str:
    label = LABEL.search(text[-MAX_LABEL_LENGTH:])
    return label[0] if label else ""


def _labelled_values(line: str) -> dict[str, str]:
    """Give a line's values by their labels, or nothing if it has no number after a label."""
    if len(line) >= MAX_LOG_LINE_LENGTH:
        return {}
    start, *pieces = re.split("[=:]", line)
    if not pieces:
        return {}
    values: dict[str, str] = {}
    label = _label_at_end(start)
    for count, piece in enumerate(pieces, start=1):
        is_last = count == len(pieces)
        next_label = "" if is_last else _label_at_end(piece)
        value, rest = _take_value(piece, is_last)
        # With nothing after the value, the piece is only the next label: "Head: angle=0".
        if rest.strip() or is_last:
            if label in values:
                return {}  # the line has lost its end, and has run into the next
            if label:
                values[label] = value.replace(COLON, ":")
            if next_label:
                next_label = _label_at_end(rest)
        label = next_label
    return values if any(map(parse_cell, values.values())) else {}


def _take_value(piece: str, is_last: bool) -> tuple[str, str]:
    """Part what follows a mark into the value, with any unit or dead centre, and the rest."""
    value, rest = next(VALUE.finditer(piece)).groups()
    words = re.split("[,;|&}\t]", rest)[0].split()
    if not words:
        return value, rest
    leaves_a_label = len(rest.split()) > 1
    if (is_last or leaves_a_label) and parse_cell(f"{value} {words[0]}"):
        return f"{value} {words[0]}", rest.replace(words[0], "", 1)
    if is_last and changes_a_number(" ".join(words)):
        return " ".join([value, *words]), rest  # to be left out later, with its reason
    return value, rest


def _labelled_cells(line: str, labels: Sequence[str]) -> list[str]:
    """Give a cell for each label and then the line's other values, or [] if it is no row."""
    values = _labelled_values(line)
    if len(values.keys() & labels) < 2:
        return []
    others = [f"{label}={value}" for label, value in values.items() if label not in labels]
    return [*(values.get(label, "") for label in labels), *others]


def _unlabelled_words(line: str) -> str:
    """Give the words of a line that are neither labels nor their values."""
    words = []
    rest = line
    for label, value in _labelled_values(line).items():
        before, _, rest = rest.partition(label)
        words.append(before)
        rest = rest.replace(value.replace(":", COLON), "", 1)
    return " ".join(re.findall(r"\w+", " ".join([*words, rest])))


def _has_several_senders(sample: Sequence[str]) -> bool:
    """Whether such words part the lines into groups, as the names of two devices do."""
    counts = Counter(_unlabelled_words(line) for line in sample if len(_labelled_values(line)) >= 2)
    return sum(count > MIN_SHARE_OF_SENDER * len(sample) for count in counts.values()) > 1


def _pattern_of_line(line: str, labels: list[str]) -> re.Pattern[str]:
    """Make a pattern for the lines that differ from this one only in their numbers.

    That is nearly all of a long log, and the pattern is far quicker than `_labelled_values`.
    """
    values = _labelled_values(line)
    if not values or list(values) != labels:
        return NEVER
    pattern = ""
    end = 0
    for label, value in values.items():
        written = value.replace(":", COLON)
        start = line.find(written, line.find(label, end) + len(label))
        if start < end or not parse_cell(value):
            return NEVER
        between_digits = re.split(r"\d+", written.lstrip("+-"))
        shape = r"\d+".join(map(re.escape, between_digits))
        pattern += f"{re.escape(line[end:start])}([+-]?{shape})"
        end = start + len(written)
    return re.compile(pattern + re.escape(line[end:]))


def _dashed_cells(line: str) -> list[str]:
    """Give the cells of a line if a dash follows its angle, and else []."""
    dashed = DASHED.fullmatch(line) if len(line) < MAX_LOG_LINE_LENGTH else None
    if not dashed or not parse_cell(dashed["angle"]):
        return []
    readings = split_line(FURTHER_DASH.sub(" ", dashed["rest"]), SPACES)
    is_date_or_time = re.match(r"\d+[:-]\d", dashed["rest"])
    if not readings or not parse_cell(readings[0]) or is_date_or_time:
        return []
    return [*filter(None, dashed.group("row", "angle")), *readings]


def _dash_is_a_sign(rows: Sequence[str], dashed: Sequence[str]) -> bool:
    """Whether the rows without a dash are only just above zero, as among negative readings.

    If they are large, they merely lack their dash.
    """
    undashed = [line for line in rows if line not in dashed]
    if not undashed or not all(map(MAY_BE_MINUS.search, dashed)):
        return False
    return max(map(_last_size, undashed)) < MAX_SHARE_NEAR_ZERO * max(map(_last_size, dashed))


def _last_size(line: str) -> float:
    """Give the last number of a line without its sign."""
    cells = [cell for cell in map(parse_cell, split_line(line, SPACES)) if cell]
    return abs(to_number(cells[-1].digits)) if cells else 0.0


def _dash_to_tab(line: str) -> str:
    """Put tabs between the cells of a row, of a row that lacks its dash, or of a header."""
    if cells := _dashed_cells(line):
        return "\t".join(cells)
    cells = split_line(line, SPACES)
    if len(cells) == len(numeric_indices(cells)) == 2:
        return "\t".join(cells)
    if HEADER_DASH.search(line):
        return HEADER_DASH.sub("\t", line)
    return line.replace(": ", "\t")
