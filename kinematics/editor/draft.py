"""A machine file while it is edited. It is its text, which every edit writes anew."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import NamedTuple

from kinematics.cad_import.dxf import Drawing, is_dxf, read_dxf
from kinematics.cad_import.links import Choices, sketch_of
from kinematics.editor import edits
from kinematics.editor.cells import EditorColumn, EditorTable, number, put
from kinematics.editor.content import Content, ends_of, places
from kinematics.editor.lift import set_lift
from kinematics.editor.picture import Picture, picture_of
from kinematics.editor.progress import DraftProgress, pose_in, progress_of
from kinematics.editor.references import unpublish_changed_lengths
from kinematics.editor.tables import tables_of
from kinematics.editor.text import rewritten
from kinematics.errors import InputError, listed, quoted
from kinematics.linkage import FRAME
from kinematics.machine_file.content import content_of, text_of
from kinematics.machine_file.entries import MAX_NAME_LENGTH, FileSection
from kinematics.machine_file.heading import heading_of
from kinematics.machine_file.machine import templates
from kinematics.machine_file.names import slug
from kinematics.machine_file.schema import FORMAT
from kinematics.plots.drawing import Viewport

MAX_UNDOS = 100
# A dragged point is led to its place in up to so many trials, until it is this near on the screen.
MAX_TRIALS = 5
ARRIVED_PIXELS = 2
HELD_PIXELS = 3  # if it stays further off than this, the user is told what holds it
UNNAMED = "my-machine"
MINIMAL_HEADING = {"format": FORMAT, "name": UNNAMED}
# The boxes in which the heading is edited.
HEADING = {
    column.key: column
    for column in (
        EditorColumn("title", "Title"),
        EditorColumn("name", "Name in its address"),
        number("speed_rpm", "Shaft speed (rpm)"),
        EditorColumn("purpose", "What it does"),
        EditorColumn("source", "Where its dimensions come from"),
        EditorColumn("illustrative", "The dimensions are only illustrative", "tick"),
    )
}


class Import(NamedTuple):
    """The DXF file that a draft began as, so that it can be read again in another way."""

    file_name: str
    drawing: Drawing
    choices: Choices
    notes: tuple[str, ...] = ()


class DraftSnapshot(NamedTuple):
    """What Undo goes back to."""

    text: str = ""
    template: str = ""  # the name of the one that it began as
    imported: Import | None = None
    based_on: tuple[str, int] = ("", 0)  # the stored machine and revision that it began as


class MachineDraft:
    """A machine file that is being edited, with undo and redo.

    An edit that cannot be made raises an `InputError` and changes nothing. One that is made may
    return a remark on what else it did.

    >>> draft = MachineDraft()
    >>> draft.open_template("take-up")
    >>> draft.write_cell("points", 1, "name", "P")
    ''
    >>> draft.progress.content["links"]["crank"]
    ['O', 'P']
    """

    def __init__(self, state: DraftSnapshot | None = None) -> None:
        self.undos: deque[DraftSnapshot] = deque(maxlen=MAX_UNDOS)
        self.redos: list[DraftSnapshot] = []
        self.state = state or DraftSnapshot()
        self.progress: DraftProgress = progress_of(self.state.text)
        # A point that measured lengths have just kept from the place to which it was dragged.
        self.held: tuple[str, complex] | None = None
        self._drawable = self.progress  # the last that could be drawn
        self._picture: Picture | None = None
        self._view: Viewport | None = None

    @property
    def text(self) -> str:
        """The file as it stands."""
        return self.state.text

    @property
    def picture(self) -> Picture:
        """The drawing of the last state that could be drawn."""
        if self._picture is None:
            self._picture = picture_of(self._drawable, self._view)
            self._view = self._picture.view
        return self._picture

    @property
    def tables(self) -> dict[str, list[EditorTable]]:
        """The tables of each tab. There are none if only the text can be edited."""
        return tables_of(self.progress.content) if self.progress.content else {}

    @property
    def started_from(self) -> int:
        """The revision of the stored machine of its present name that it comes from, or 0."""
        name, revision = self.state.based_on
        machine = self.progress.machine
        return revision if machine and machine.name == name else 0

    def _show(self, state: DraftSnapshot, new_view: bool = False) -> None:
        """Make a state the present one, without a step for Undo."""
        progress = progress_of(state.text)
        if progress.content or progress.machine or new_view:  # or else the last drawing stays
            self._drawable = progress
            self._picture = None
        if new_view:
            self._view = None
        self.state = state
        self.progress = progress
        self.held = None

    def _change_to(self, state: DraftSnapshot, new_view: bool = False) -> None:
        """Make a state the present one, as a step that can be undone."""
        before = self.state
        if state == before:
            return
        self._show(state, new_view)
        if before.text:
            self.undos.append(before)
        self.redos.clear()

    def undo(self) -> None:
        """Take back the last step, if there is one."""
        if self.undos:
            self.redos.append(self.state)
            self._show(self.undos.pop())

    def redo(self) -> None:
        """Make the last undone step again, if there is one."""
        if self.redos:
            self.undos.append(self.state)
            self._show(self.redos.pop())

    def open_blank(self) -> None:
        """Begin with an empty sheet."""
        self._change_to(DraftSnapshot(_new_file(UNNAMED, {}, {FRAME: []})), new_view=True)

    def open_template(self, name: str) -> None:
        """Begin with one of the templates."""
        self._change_to(DraftSnapshot(templates()[name], template=name), new_view=True)

    def open_stored(self, name: str, revision: int, text: str, newest: int) -> None:
        """Begin with a stored machine.

        Whoever opens an older revision has seen the list up to the `newest`, so a save is warned
        only of later ones.
        """
        self._change_to(DraftSnapshot(text, based_on=(name, max(revision, newest))), new_view=True)

    def open_file(self, data: bytes, file_name: str) -> None:
        """Begin with a machine file or a DXF sketch. A faulty machine file opens, to be mended."""
        if is_dxf(data, file_name):
            self.read_sketch(Import(file_name, read_dxf(data), Choices()))
            return
        text = text_of(data)
        has_points = "[points]" in text.lower().replace(" ", "")
        if not has_points and progress_of(text).missing:
            hint = " A setup is opened under Record." if "[settings]" in text else ""
            raise InputError(f"{quoted(file_name)} is no machine file and no DXF sketch.{hint}")
        self._change_to(DraftSnapshot(text), new_view=True)

    def read_sketch(self, imported: Import) -> None:
        """Begin with the points and links of a drawing.

        A sketch that is refused leaves an empty draft, where other layers can be chosen.
        """
        name = slug(imported.file_name.rpartition(".")[0] or UNNAMED).replace("_", "-")
        try:
            points, links, _, notes = sketch_of(imported.drawing, imported.choices)
        except InputError as error:
            points = {}
            links = {FRAME: []}
            notes = [str(error)]
        text = _new_file(name[:MAX_NAME_LENGTH], points, links)
        imported = imported._replace(notes=tuple(notes))
        self._change_to(DraftSnapshot(text, imported=imported), new_view=True)

    def saved_as(self, name: str, revision: int) -> None:
        """Note that the draft is stored. What Undo brings back builds on that revision too."""
        old_base = self.state.based_on

        def rebased(state: DraftSnapshot) -> DraftSnapshot:
            if state.based_on != old_base:
                return state
            return state._replace(based_on=(name, revision))

        self.state = rebased(self.state)
        self.undos = deque(map(rebased, self.undos), maxlen=MAX_UNDOS)
        self.redos = list(map(rebased, self.redos))

    def take_text(self, text: str) -> None:
        """Replace the whole text. A blank one becomes a line end, as no text means no draft."""
        self._change_to(self.state._replace(text=text_of(text) if text.strip() else "\n"))

    @contextmanager
    def _editing(self) -> Iterator[Content]:
        """Give a copy of the content to be changed, and write the file again from it.

        A `LookupError` means that the browser's edit names something that is gone.
        """
        before = self.progress.content
        if before is None:
            raise InputError("Correct the file under Text first.")
        content = deepcopy(before)
        try:
            yield content
        except LookupError as error:
            raise InputError("That is no longer in the machine, so nothing changed.") from error
        unpublish_changed_lengths(before, content)
        # As text, so that a new order counts as a change, and a NaN does not.
        if repr(list(content.values())) == repr(list(before.values())):
            return
        in_file = content_of(self.text)
        for key, value in list(content.items()):
            if value in ({}, []) and key not in in_file:
                del content[key]
        self._change_to(self.state._replace(text=rewritten(self.text, before, content)))

    def _table(self, key: str) -> EditorTable:
        return {table.key: table for tables in self.tables.values() for table in tables}[key]

    def write_cell(self, table: str, row: int, column: str, typed: str) -> str:
        """Type into a cell. `table` and `column` are keys, and a `row` past the last adds one."""
        with self._editing() as content:
            target = self._table(table)
            rows = [*target.rows(content), target.blank(content)]
            if row < 0 or column not in rows[row]:
                raise LookupError
            columns = {declared.key: declared for declared in target.columns(content)}
            value = columns[column].value(typed)
            is_new_row = row == len(rows) - 1
            if is_new_row and value is None:
                return ""
            remark = target.write(content, row, column, value) or ""
            if table == "points" and column in ("x", "y") and not is_new_row:
                point = rows[row]["name"]
                holding = self._release(content, point)
                if holding:
                    remark = f"The measured {listed(holding)} may still move {point} from there."
            return remark

    def take_lift(self, driver: int, typed: str) -> str:
        """Drive the driver with this index by typed or pasted rows of angle and lift."""
        with self._editing() as content:
            return set_lift(content["drivers"][driver], typed)

    def remove_row(self, table: str, row: int) -> str:
        """Remove a row of the table with this key."""
        with self._editing() as content:
            return self._table(table).remove(content, row) or ""

    def write_heading(self, key: str, typed: str) -> None:
        """Type into a box of `HEADING`.

        Until it is stored or given a name of its own, a machine's name follows its title.
        """
        with self._editing() as content:
            name_follows_title = self._has_automatic_name(content)
            value = HEADING[key].value(typed)
            put(content, key, value)
            if not value:
                return
            heading_of(FileSection(MINIMAL_HEADING | {key: value}))  # refuses a faulty value
            if key == "title" and name_follows_title:
                content["name"] = _name_from(str(value))

    def _has_automatic_name(self, content: Content) -> bool:
        _, stored_revision = self.state.based_on
        from_title = _name_from(str(content.get("title", UNNAMED)))
        automatic_names = UNNAMED, self.state.template, from_title
        return content.get("name", UNNAMED) in automatic_names and not stored_revision

    def draw_link(self, start: str | complex, end: str | complex) -> str:
        """Draw a link. Each end is the name of a point, or the place of a new one in mm."""
        with self._editing() as content:
            _require_points(content, *(point for point in (start, end) if isinstance(point, str)))
            return edits.draw_link(content, start, end)

    def toggle_fixed(self, point: str) -> None:
        """Put a point on the frame, or take it off if it is on it."""
        with self._editing() as content:
            _require_points(content, point)
            edits.set_fixed(content, point, point not in content["links"][FRAME])

    def pin_together(self, point: str, onto: str) -> str:
        """Make one pin of two points. The point `onto` stays."""
        with self._editing() as content:
            _require_points(content, point, onto)
            return edits.pin_together(content, point, onto)

    def move(self, point: str, place: complex, freed: bool = False) -> str:
        """Drag a point to a place in mm. Measured lengths hold it, unless it is `freed` of them."""
        with self._editing() as content:
            drawn = places(content)[point]
            holding = self._release(content, point, freed)
            # Other lengths may turn its link from the sketch, so it is led there by trial.
            reached = self.progress.pose[point]
            for _ in range(1 if holding else MAX_TRIALS):
                drawn = self.picture.rounded(drawn + place - reached)
                content["points"][point] = edits.coordinates(drawn)
                reached = pose_in(content)[point]
                if self._pixels_between(reached, place) < ARRIVED_PIXELS:
                    break
        if holding and self._pixels_between(self.progress.pose[point], place) > HELD_PIXELS:
            self.held = point, place
            return f"{point} is held by the measured {listed(holding)}."
        return ""

    def _pixels_between(self, first: complex, second: complex) -> float:
        return abs(first - second) * self.picture.view.scale

    def _release(self, content: Content, point: str, freed: bool = False) -> list[str]:
        """Drop the template's lengths at a point that the user places, and list those that remain.

        The user's own lengths are dropped too if the point is `freed`. None holds a fixed point.
        """
        if point in content["links"][FRAME]:
            return []
        template_lengths = content_of(templates().get(self.state.template, "")).get("lengths", {})
        holding = []
        for key, size in list(content["lengths"].items()):
            if point not in ends_of(content, key):
                continue
            if freed or size == template_lengths.get(key):
                del content["lengths"][key]
            else:
                holding.append(key)
        return holding


def _require_points(content: Content, *points: str) -> None:
    """Raise a `LookupError` unless these are different points of the file."""
    if len(content["points"].keys() & set(points)) < len(points):
        raise LookupError


def _name_from(title: str) -> str:
    """A machine's name that is like this title, and is not one of Cyclogram's own."""
    suffix = "-2"
    name = slug(title).replace("_", "-")[: MAX_NAME_LENGTH - len(suffix)].strip("-")
    try:
        heading_of(FileSection(MINIMAL_HEADING | {"name": name}))
    except InputError:
        return name + suffix
    return name


def _new_file(name: str, points: dict[str, complex], links: dict[str, list[str]]) -> str:
    drawn = {point: edits.coordinates(place) for point, place in points.items()}
    content = MINIMAL_HEADING | {"name": _name_from(name), "points": drawn, "links": links}
    return rewritten("", {}, content)
