"""Known readings, in random forms and among rows, columns and marks that the reader does not know.

The result is the known readings or a question, and never other numbers. Among the answers that
the questions offer there is a way to the known readings, and no question comes twice.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from random import Random

import numpy as np

from kinematics.errors import InputError
from kinematics.readers import Options, UnclearError, read
from tests.readers.test_combinations import GAUGES, SHAFTS, angle_cell, quoted_if_needed
from tests.readers.test_reader import xlsx

SEEDS = 100
# How a negative number may be written. The reader cannot know the meaning of the last four.
NEGATIVES = ["-{}", "-{}", "−{}", "(-) {}", "{}-", "▲{}", "{} ◆", "({})", "{} L"]
GROUP_NAMES = ["Head", "Device", "Kopf", "Pää", "Fej"]
SUMMARIES = ["Average", "Max", "Mittelwert", "Среднее", "Keskiarvo", "Átlag"]
WIDE = str.maketrans(",;()", "，；（）")


@dataclass
class Page:
    """A table as lists of cells, and the readings that it is known to hold."""

    head: list[str]
    rows: list[list[str]]
    angles: np.ndarray
    values: np.ndarray  # in mm
    numbers: np.ndarray  # as they are written
    foot: list[list[str]] = field(default_factory=list)
    title: list[str] = field(default_factory=list)
    options: Options = field(default_factory=Options)
    negative: str = "-{}"
    places: int = 2

    def cell(self, number):
        text = f"{abs(number):.{self.places}f}"
        return self.negative.format(text) if number < 0 else text

    def other_gauge(self):
        """The same rows, with the readings of a gauge that is a little different."""
        shift = 7 * 10**-self.places
        pairs = zip(self.rows, self.numbers, strict=True)
        return [[*row[:-1], self.cell(number + shift)] for row, number in pairs]


def plain_page(random):
    header, scale, places = random.choice(GAUGES[:-2])
    step = random.choice([1, 10, 15, 30, 45])
    style = random.choice(["plain", "plain", "plain", "sign", "minutes", "time"])
    angles = np.arange(0, 181 if step == 1 else 360, step) + (0.25 if style == "minutes" else 0)
    size, phase = random.uniform(2, 12), random.uniform(0, 6)
    curve = size * (np.sin(np.radians(angles) + phase) + random.choice([0, 1.2]))
    numbers = np.round(curve / scale, places)
    page = Page([random.choice(SHAFTS.split("|")), header], [], angles, numbers * scale, numbers)
    page.places = places
    page.negative = random.choice(NEGATIVES)
    page.rows = [
        [angle_cell(angle, style), page.cell(number)]
        for angle, number in zip(angles, numbers, strict=True)
    ]
    if style == "time":
        page.head[0] = "Time (s)"
        page.options = Options(rpm=60)
        for row, angle in zip(page.rows, angles, strict=True):
            row[0] = f"{angle / 360:.9f}"
    return page


def stacked(random, page):
    name = random.choice(GROUP_NAMES)
    ours, theirs = random.choice([("1", "2"), ("2", "7"), ("lever", "bar")])
    groups = [[[ours, *row] for row in page.rows], [[theirs, *row] for row in page.other_gauge()]]
    random.shuffle(groups)
    interleaved = [row for pair in zip(*groups, strict=True) for row in pair]
    page.rows = random.choice([groups[0] + groups[1], interleaved])
    page.head = [name, *page.head]


def in_blocks(random, page):
    name = random.choice(GROUP_NAMES)
    between = random.choice(
        [[[""]], [[f"{name} 2"]], [["toinen"]], [[""], [f"{name} 2"], page.head]]
    )
    page.title = random.choice([[], [f"{name} 1"]])
    first, second = random.sample([page.rows, page.other_gauge()], 2)
    page.rows = [*first, *between, *second]


def with_summary(random, page):
    middle = page.rows[len(page.rows) // 2][0]
    page.head = ["No.", *page.head]
    page.rows = [[str(number), *row] for number, row in enumerate(page.rows, 1)]
    page.foot = [
        [label, middle, page.cell(page.numbers.max())] for label in random.sample(SUMMARIES, 2)
    ]


def with_settings(random, page):
    rows = [[str(random.randint(400, 900)), str(random.randint(1, 9))] for _ in range(3)]
    page.foot = [[""], ["Kp", "Ki"], *rows[: random.randint(1, 3)]]


def with_dittos(random, page):
    for row in random.sample(range(1, len(page.rows)), 2):
        page.rows[row][-1] = random.choice(['"', "〃", "ditto"])
    for row in range(1, len(page.rows)):
        if page.rows[row][-1] in ('"', "〃", "ditto"):
            page.values[row] = page.values[row - 1]


def three_a_cell(random, page):
    page.negative = "-{}"
    triples = page.numbers[:, None] + np.array([-1, 0, 1]) * 10.0**-page.places
    for row, numbers in zip(page.rows, triples, strict=True):
        row[-1] = "/".join(map(page.cell, numbers))
    scale = np.ptp(page.values) / np.ptp(page.numbers)
    page.angles, page.values = page.angles.repeat(3), triples.ravel() * scale


def with_extra_column(random, page):
    name, cell = random.choice(
        [
            ("Temp", lambda: random.choice(["21", "22"])),
            ("Who", lambda: "Ann"),
            ("Lot", lambda: "7"),
        ]
    )
    page.head = [*page.head, name]
    page.rows = [[*row, cell()] for row in page.rows]


def nothing_more(random, page):
    pass


EXTRAS = [
    *(stacked, stacked, in_blocks, in_blocks, with_summary, with_settings),
    *(with_dittos, three_a_cell, with_extra_column, nothing_more),
]


def saved(random, page):
    table = [*([line] for line in page.title), page.head, *page.rows, *page.foot]
    if random.random() < 0.02:  # a workbook takes a process of its own
        return xlsx(Readings=table)
    gap = random.choice(["\t", ";", "  ", ",", " | "])
    if gap != "," and page.head[0] != "Time (s)" and random.random() < 0.3:
        table = [
            [cell.replace(".", ",") if cell[-1:].isdigit() else cell for cell in row]
            for row in table
        ]
    text = "\n".join(gap.join(quoted_if_needed(cell, gap) for cell in row) for row in table)
    if random.random() < 0.1:
        text = text.translate(WIDE)
    return text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))


def is_right(readings, page):
    if len(readings.value) != len(page.values):
        return False
    found = [readings.angle_deg, readings.value]
    return np.allclose(found, [page.angles, page.values], atol=1e-5)


def can_be_answered(data, options, page, asked=()):
    """Whether some of the offered answers lead to the known readings."""
    try:
        return is_right(read(data, options), page)
    except UnclearError as error:
        question = error
    except InputError:
        return False
    assert str(question) not in asked
    repeatable = question.option in ("only", "mark")
    assert repeatable or not getattr(options, question.option)
    for answer in question.answers:
        earlier = getattr(options, question.option)
        value = (*earlier, answer.value) if repeatable else answer.value
        answered = replace(options, **{question.option: value})
        if can_be_answered(data, answered, page, (*asked, str(question))):
            return True
    return False


def notebook(seed):
    random = Random(seed)
    page = plain_page(random)
    random.choice(EXTRAS)(random, page)
    return saved(random, page), page


def outcome(seed):
    data, page = notebook(seed)
    try:
        readings = read(data, page.options)
    except UnclearError:
        return "answered" if can_be_answered(data, page.options, page) else "asked"
    except InputError:
        return "refused"
    return "read" if is_right(readings, page) else f"misread with the seed {seed}"


def test_the_known_readings_or_a_question():
    outcomes = Counter(map(outcome, range(SEEDS)))
    assert outcomes.keys() <= {"read", "answered", "asked"}
    # To ask about everything, or to offer no answer, is no way to pass.
    assert outcomes["read"] > 0.3 * SEEDS
    assert outcomes["asked"] < 0.1 * SEEDS
