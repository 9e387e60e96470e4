"""What a machine file may hold: its sections, their keys, and the choices of a key.

The parser and the editor's tables take these from here, and a test holds `docs/machine-file.md`
to them. Messages list keys and choices in the order in which they stand here.

To add a kind of channel, give it an entry in `CHANNELS`, and write its reading function in
`channels.py`.
"""

from typing import NamedTuple

from kinematics.cams.laws import LAW_LABELS

FORMAT = 1

# The keys above the first section.
HEADING_KEYS = (
    "format", "name", "title", "purpose", "speed_rpm", "source", "illustrative", "published",
)  # fmt: skip


class RowKind(NamedTuple):
    """One of the forms that the rows of a section may take. A row has the `key` of one kind."""

    key: str
    keys: tuple[str, ...]  # all that go with this kind, `key` among them
    refers_to: str = ""  # what the value of `key` names: a "point", a "link" or a "slide"
    label: str = ""  # how the editor offers it, with {} for that name


class SectionSchema(NamedTuple):
    """What one section of the file may hold.

    One with a `row_word` is a list of rows, each headed [[name]]. Any other is headed [name] and
    has entries that the user names; its keys, if it has any, are those within each entry.
    """

    name: str
    max_count: int  # of rows or entries, so that any file is taken or refused within seconds
    row_word: str = ""  # what the editor calls one row
    first_keys: tuple[str, ...] = ()
    kinds: tuple[RowKind, ...] = ()
    last_keys: tuple[str, ...] = ()

    @property
    def header(self) -> str:
        """The line that begins the section in a file."""
        return f"[[{self.name}]]" if self.row_word else f"[{self.name}]"

    @property
    def kind_keys(self) -> tuple[str, ...]:
        """The keys of which a row has exactly one."""
        return tuple(kind.key for kind in self.kinds)

    def allowed_keys(self, kind_key: str | None = None) -> tuple[str, ...]:
        """List the keys that a row of one kind may have, or else a row of any kind.

        >>> LIMITS.allowed_keys("first")
        ('name', 'label', 'first', 'then', 'at_least', 'at_most', 'warn', 'advice')
        """
        keys = list(self.first_keys)
        for kind in self.kinds:
            if kind_key in (None, kind.key):
                keys += kind.keys
        keys += self.last_keys
        return tuple(dict.fromkeys(keys))


# The sides of a limit, each with the sign that a figure less the limit must have.
LIMIT_SIDES = {"at_least": 1, "at_most": -1}

POINTS = SectionSchema("points", 200)
LINKS = SectionSchema("links", 60)
LENGTHS = SectionSchema("lengths", 600)
SLIDES = SectionSchema(
    "slides",
    30,
    "guide",
    first_keys=("point", "on"),
    kinds=(RowKind("angle_deg", ("angle_deg",)), RowKind("through", ("through",), "point")),
    last_keys=("link",),
)
DRIVERS = SectionSchema(
    "drivers",
    12,
    "driver",
    kinds=(RowKind("link", ("link",), "link"), RowKind("slide", ("slide", "on"), "slide")),
    last_keys=("ratio", "cam", "held", "follows"),
)
CHANNELS = SectionSchema(
    "channels",
    24,
    "channel",
    first_keys=("name", "label"),
    kinds=(
        RowKind("point", ("point", "along_deg"), "point", "Point {}"),
        RowKind("link", ("link",), "link", "Link {}"),
        RowKind("slide", ("slide", "on"), "slide", "{} along its guide"),
        RowKind("path", ("path",), label="The length of a path"),
    ),
)
ADJUSTMENTS = SectionSchema("adjustments", 100, first_keys=("label", "range", "help"))
EVENTS = SectionSchema(
    "events",
    24,
    "event",
    first_keys=("name", "label"),
    kinds=(
        RowKind("below", ("below", "channel")),
        RowKind("above", ("above", "channel")),
        RowKind("moving", ("moving", "channel")),
        RowKind("dwell", ("dwell", "channel", "within")),
        RowKind("from_deg", ("from_deg", "to_deg")),
        RowKind("passes", ("passes", "channel", "during")),
    ),
)
FIGURES = SectionSchema(
    "figures", 24, "figure", first_keys=("name", "label", "channel", "at", "from", "how")
)
LIMITS = SectionSchema(
    "limits",
    48,
    "limit",
    first_keys=("name", "label"),
    kinds=(RowKind("figure", ("figure",)), RowKind("first", ("first", "then"))),
    last_keys=(*LIMIT_SIDES, "warn", "advice"),
)
MASSES = SectionSchema(
    "masses", 100, "mass", first_keys=("label", "link", "point", "centre", "kg", "kg_m2")
)
FORCES = SectionSchema(
    "forces",
    6,
    "force",
    first_keys=("label",),
    kinds=(
        RowKind("force_n", ("point", "link", "along_deg", "force_n")),
        RowKind("moment_nm", ("link", "moment_nm")),
    ),
)

SECTIONS = {
    section.name: section
    for section in (
        POINTS,
        LINKS,
        LENGTHS,
        SLIDES,
        DRIVERS,
        CHANNELS,
        ADJUSTMENTS,
        EVENTS,
        FIGURES,
        LIMITS,
        MASSES,
        FORCES,
    )
}
MAX_COUNTS = {name: section.max_count for name, section in SECTIONS.items()}
# The sections whose keys are the user's own names.
NAMED_SECTIONS = tuple(name for name, section in SECTIONS.items() if not section.row_word)
# The sections that have rows, and what one row is called.
ROW_WORDS = {name: section.row_word for name, section in SECTIONS.items() if section.row_word}

# The keys of each section of a driver's `cam`.
CAM_SECTION_KEYS = ("over_deg", "to", "law", "natural_hz")
DEFAULT_LAW = "cycloidal"

# The keys that take one of a few words.
CHOICES = {
    "law": tuple(LAW_LABELS),
    "moving": ("up", "down"),
    "dwell": ("lowest", "highest"),
    "from": ("lowest", "highest"),
}

# What the value of a key names, in whichever section the key stands. A slide goes by its point.
REFERENCES = {"on": "link"} | {
    kind.key: kind.refers_to
    for section in SECTIONS.values()
    for kind in section.kinds
    if kind.refers_to
}
POINT_KEYS = tuple(key for key, target in REFERENCES.items() if target in ("point", "slide"))
LINK_KEYS = tuple(key for key, target in REFERENCES.items() if target == "link")
POINT_LIST_KEYS = ("path",)
CHANNEL_KEYS = ("channel", "follows")
EVENT_KEYS = ("during",)
MOMENT_KEYS = ("at", "first", "then")  # as "feed starts", or the bare name of an instant
