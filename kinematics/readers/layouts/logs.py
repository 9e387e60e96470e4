"""Lines with more in them than a table: a serial monitor's stamps and labels, or a typed dash."""

import re
from collections import Counter
from collections.abc import Sequence

from kinematics.readers.notation.cells import changes_a_number, number, parse
from kinematics.readers.options import MAX_COLUMNS
from kinematics.readers.sources.lines import (
    SPACES,
    Lines,
    numbered,
    separator_of,
    split,
    with_digits,
)

CLOCK = r"(?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d+(?=\s*(?:[]>]|-+>))|\.\d+)?"
STAMP = re.compile(rf"\s*(?:\[\s*({CLOCK}|\d+\.\d+)\s*\]:?|({CLOCK})\s*(?:-+>|[>→]|:(?=\s))) *")
BARE_STAMP = re.compile(rf"\s*({CLOCK}) +(?=[^\W\d]|\S+[,;])()")
LABEL = re.compile(r'[^\W\d]\w*(?:,? [^\W\d]\w*){0,3}(?: ?[(\[].{1,20}[)\]])?(?="?\s*$)')
# What stands between two marks: a value, and then the next label.
VALUE = re.compile(r'\s*"?((?:[^\s,;|&"}]|(?<=\d),(?=\d))*)"?(.*)')
# A dash with a gap before it and none after it is a sign.
DASHED = re.compile(
    r"\s*(?:(?P<row>\d+)[.)] +)?(?P<angle>[+-]?\d[\d.,°']*?(?: ?(?:°|deg|град\.?))?)(?<!,)"
    r"(?:\s*(?:-+>|=>|[—=→…]|\.{3,}|[:–−-](?=\s))|(?<![.,])[:–-])(?P<rest>.*)"
)
FURTHER_DASH = re.compile(r"(?<=\S)\s+[—–−-]\s+")
BRACKETED = re.compile(r"\s*[(\[<]([^()\[\]<>]*)[)\]>][,;]?\s*")
NEVER = re.compile("(?!)")
HEADER_DASH = re.compile(r"\s+(?:[—–=-]|-+>|→)\s+")
LONGEST_LOG_LINE = 500
COLON = "\N{RATIO}"  # stands in for those of a stamp, which end no label


def _most(lines: Sequence[str], count: int) -> bool:
    return count > len(lines) / 2


def without_stamps(lines: Lines) -> Lines:
    """A stamp becomes a column of times, before the cells that the instrument sent."""
    sample = with_digits(lines.text)
    pattern = next(
        (it for it in (STAMP, BARE_STAMP) if _most(sample, sum(map(bool, map(it.match, sample))))),
        None,
    )
    if not pattern:
        return lines
    sent = [pattern.sub("", line, 1) for line in sample]
    labelled = _most(sent, sum(bool(_pairs(line)) for line in sent))
    separator = separator_of(sent)
    if pattern is BARE_STAMP and not labelled and separator_of(sample) == separator == SPACES:
        return lines

    def rewritten(line: str) -> str:
        if not (stamp := pattern.match(line)):
            return line
        rest, time = line[stamp.end() :], re.sub(r"(:\d+:\d+)[:,]", r"\1.", stamp[1] or stamp[2])
        time = time.replace(" ", "T") if ":" in time else f"{time}s"
        if labelled:
            return f"Time={time.replace(':', COLON)} {rest}" if "=" in rest or ":" in rest else rest
        words = not rest[:1].isdigit() and not numbered(split(rest, separator))
        return f"{'Time' if words else time}{separator}{rest}"

    return lines._replace(text=list(map(rewritten, lines.text)))


def without_brackets(lines: Lines) -> Lines:
    """Some instruments put each line in brackets: `<45,1.15>`."""
    sample = with_digits(lines.text)
    if not _most(sample, sum(bool(BRACKETED.fullmatch(line)) for line in sample)):
        return lines
    inside = (found[1] if (found := BRACKETED.fullmatch(line)) else line for line in lines.text)
    return lines._replace(text=list(inside))


def _pairs(line: str) -> dict[str, str]:
    """Labels and values. A line that repeats a label has lost its end, and is none of these."""
    first, *pieces = re.split("[=:]", line) if len(line) < LONGEST_LOG_LINE else [""]
    pairs, label = dict[str, str](), LABEL.search(first[-80:]) if pieces else None
    for at, piece in enumerate(pieces, 1):
        following = LABEL.search(piece[-80:]) if at < len(pieces) else None
        value, rest = next(VALUE.finditer(piece)).groups()
        words = re.split("[,;|&}\t]", rest)[0].split()
        # A unit or a dead centre belongs to the value, if a word is left for the next label.
        spare = len(rest.split()) > 1 or at == len(pieces)
        if words and spare and parse(f"{value} {words[0]}"):
            value, rest = f"{value} {words[0]}", rest.replace(words[0], "", 1)
        elif at == len(pieces) and words and changes_a_number(" ".join(words)):
            value = " ".join([value, *words])  # to be left out with its reason
        if rest.strip() or at == len(pieces):
            following = following and LABEL.search(rest[-80:])
            if label and label[0] in pairs:
                return {}
            pairs |= {label[0]: value.replace(COLON, ":")} if label else {}
        label = following
    return pairs if any(map(parse, pairs.values())) else {}


def _like(line: str, labels: list[str]) -> re.Pattern[str]:
    """Lines that differ from this one only in their numbers, which is nearly all of a long log."""
    pairs, pattern, end = _pairs(line), "", 0
    for label, value in pairs.items():
        written = value.replace(":", COLON)
        start = line.find(written, line.find(label, end) + len(label))
        if list(pairs) != labels or start < end or not parse(value):
            return NEVER
        shape = r"\d+".join(map(re.escape, re.split(r"\d+", written.lstrip("+-"))))
        pattern, end = f"{pattern}{re.escape(line[end:start])}([+-]?{shape})", start + len(written)
    return re.compile(pattern + re.escape(line[end:])) if pairs else NEVER


def without_labels(lines: Lines) -> Lines:
    """`angle=0 pos=0.40` becomes a row, under a header of its labels."""
    sample = with_digits(lines.text)
    found = [pairs for pairs in map(_pairs, sample) if len(pairs) >= 2]
    if not _most(sample, len(found)):
        return lines
    counts = Counter(label for pairs in found for label in pairs)
    labels = [label for label, count in counts.items() if count > len(found) / 4][:MAX_COLUMNS]
    text, first = [], None
    regular = _like(sample[len(sample) // 2], labels).fullmatch
    for at, line in enumerate(lines.text):
        if first is not None and (match := regular(line)):
            text.append("\t".join(match.groups()).replace(COLON, ":"))
            continue
        pairs = _pairs(line)
        if len(pairs.keys() & labels) < 2:
            text.append(line.replace("\t", " ").replace(COLON, ":"))
            continue
        first = at if first is None else first
        others = [f"{label}={value}" for label, value in pairs.items() if label not in labels]
        text.append("\t".join([*(pairs.get(label, "") for label in labels), *others]))
    if first is None:
        return lines
    numbers = list(lines.numbers)
    text.insert(first, "\t".join(labels))
    numbers.insert(first, numbers[first])
    return lines._replace(text=text, numbers=numbers)


def without_dashes(lines: Lines) -> Lines:
    """In `45 - 1.15` the dash parts two cells, unless the other lines show it to be a sign."""
    sample = [line for line in with_digits(lines.text) if line.lstrip(" +-")[:1].isdigit()]
    dashed = [line for line in sample if _dashed(line)]
    if not dashed:
        return lines
    minus = [line for line in dashed if re.search(r"\s[-–−]\s+\d", line)]
    sizes = [_size(line) for line in minus]
    # Readings that are only just above zero go with negative ones. Large ones lack their dash.
    others = [_size(line) for line in sample if line not in dashed]
    signed = minus == dashed and others and max(others) < max(sizes) / 4
    if len(dashed) < 0.75 * len(sample) or signed:
        note = "A dash before a reading is read as a minus sign."
        return lines._replace(notes=(*lines.notes, note)) if minus else lines

    def rewritten(line: str) -> str:
        if cells := _dashed(line):
            return cells
        if len(cells_by_space := split(line, SPACES)) == 2 == len(numbered(cells_by_space)):
            return "\t".join(cells_by_space)
        return HEADER_DASH.sub("\t", line) if HEADER_DASH.search(line) else line.replace(": ", "\t")

    note = "The dash is read as parting the angle from the reading, and not as a minus sign."
    notes = (*lines.notes, note) if minus else lines.notes
    return lines._replace(text=list(map(rewritten, lines.text)), notes=notes)


def _dashed(line: str) -> str:
    """The line with tabs between its cells, if a dash follows its first."""
    found = DASHED.fullmatch(line) if len(line) < LONGEST_LOG_LINE else None
    if not found or not parse(found["angle"]):
        return ""
    cells = split(FURTHER_DASH.sub(" ", found["rest"]), SPACES)
    if not cells or not parse(cells[0]) or re.match(r"\d+[:-]\d", found["rest"]):
        return ""
    return "\t".join([*filter(None, found.group("row", "angle")), *cells])


def _size(line: str) -> float:
    cells = [cell for cell in map(parse, split(line, SPACES)) if cell]
    return abs(number(cells[-1].digits)) if cells else 0.0
