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
from kinematics.editor.edits import Content
from kinematics.editor.lift import set_lift
from kinematics.editor.picture import Picture, picture_of
from kinematics.editor.progress import DraftProgress, pose_in, progress_of
from kinematics.editor.tables import tables_of
from kinematics.editor.text import rewritten
from kinematics.errors import InputError, listed, quoted
from kinematics.linkage import FRAME
from kinematics.machine_file.content import content_of, text_of
from kinematics.machine_file.entries import LONGEST_NAME, FileSection, slug
from kinematics.machine_file.heading import FORMAT, heading_of
from kinematics.machine_file.machine import templates
from kinematics.plots.drawing import Viewport

MAX_UNDOS, MAX_TRIALS = 100, 5
UNNAMED = "my-machine"
HEADING = {
    each.key: each
    for each in (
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
    """An edit that cannot be made raises an `InputError` and changes nothing.

    One that is made may return a remark on what else it did.
    """

    def __init__(self, state: DraftSnapshot | None = None) -> None:
        self.undos: deque[DraftSnapshot] = deque(maxlen=MAX_UNDOS)
        self.redos: list[DraftSnapshot] = []
        self.state = state or DraftSnapshot()
        self.progress: DraftProgress = progress_of(self.state.text)
        self._drawable = self.progress  # the last that could be drawn
        self._picture: Picture | None = None
        self._view: Viewport | None = None
        # A point that measured lengths have just kept from the place to which it was dragged.
        self.held: tuple[str, complex] | None = None

    @property
    def text(self) -> str:
        return self.state.text

    @property
    def picture(self) -> Picture:
        if self._picture is None:
            self._picture = picture_of(self._drawable, self._view)
            self._view = self._picture.view
        return self._picture

    @property
    def tables(self) -> dict[str, list[EditorTable]]:
        return tables_of(self.progress.content) if self.progress.content else {}

    @property
    def started_from(self) -> int:
        """The revision of the stored machine of its present name that it comes from, or 0."""
        (name, revision), machine = self.state.based_on, self.progress.machine
        return revision if machine and machine.name == name else 0

    def _show(self, state: DraftSnapshot, afresh: bool = False) -> None:
        progress = progress_of(state.text)
        if progress.content or progress.machine or afresh:  # or else the last drawing stays
            self._drawable, self._picture = progress, None
            self._view = None if afresh else self._view
        self.state, self.progress, self.held = state, progress, None

    def _take(self, state: DraftSnapshot, afresh: bool = False) -> None:
        if (before := self.state) != state:
            self._show(state, afresh)
            self.undos += [before] if before.text else []
            self.redos.clear()

    def undo(self) -> None:
        if self.undos:
            self.redos.append(self.state)
            self._show(self.undos.pop())

    def redo(self) -> None:
        if self.redos:
            self.undos.append(self.state)
            self._show(self.redos.pop())

    def open_blank(self) -> None:
        self._take(DraftSnapshot(_new_file(UNNAMED, {}, {FRAME: []})), afresh=True)

    def open_template(self, name: str) -> None:
        self._take(DraftSnapshot(templates()[name], template=name), afresh=True)

    def open_stored(self, name: str, revision: int, text: str, newest: int) -> None:
        """Whoever opens an older revision has seen the list up to the `newest`."""
        self._take(DraftSnapshot(text, based_on=(name, max(revision, newest))), afresh=True)

    def open_file(self, data: bytes, file_name: str) -> None:
        """A machine file or a DXF sketch. One that needs mending opens, so that it can be."""
        if is_dxf(data, file_name):
            self.read_sketch(Import(file_name, read_dxf(data), Choices()))
            return
        text = text_of(data)
        if "[points]" not in text.lower().replace(" ", "") and progress_of(text).missing:
            hint = " A setup is opened under Record." * ("[settings]" in text)
            raise InputError(f"{quoted(file_name)} is no machine file and no DXF sketch.{hint}")
        self._take(DraftSnapshot(text), afresh=True)

    def read_sketch(self, imported: Import) -> None:
        """A sketch that is refused leaves an empty draft, where other layers can be chosen."""
        name = slug(imported.file_name.rpartition(".")[0] or UNNAMED).replace("_", "-")
        try:
            points, links, _, notes = sketch_of(imported.drawing, imported.choices)
        except InputError as error:
            points, links, notes = {}, {FRAME: []}, [str(error)]
        text = _new_file(name[:LONGEST_NAME], points, links)
        self._take(DraftSnapshot(text, imported=imported._replace(notes=tuple(notes))), afresh=True)

    def saved_as(self, name: str, revision: int) -> None:
        """Steps that are undone after this lead to later revisions too."""
        was = self.state.based_on

        def rebased(state: DraftSnapshot) -> DraftSnapshot:
            return state._replace(based_on=(name, revision)) if state.based_on == was else state

        self.state = rebased(self.state)
        self.undos = deque(map(rebased, self.undos), maxlen=MAX_UNDOS)
        self.redos = list(map(rebased, self.redos))

    def take_text(self, text: str) -> None:
        self._take(self.state._replace(text=text_of(text) if text.strip() else "\n"))

    @contextmanager
    def _editing(self) -> Iterator[Content]:
        if (before := self.progress.content) is None:
            raise InputError("Correct the file under Text first.")
        content = deepcopy(before)
        try:
            yield content
        except LookupError as error:
            raise InputError("That is no longer in the machine, so nothing changed.") from error
        _unpublish(before, content)
        if list(map(repr, content.values())) != list(map(repr, before.values())):
            written = content_of(self.text)
            kept = {key: it for key, it in content.items() if it not in ({}, []) or key in written}
            self._take(self.state._replace(text=rewritten(self.text, before, kept)))

    def _table(self, key: str) -> EditorTable:
        return {table.key: table for tables in self.tables.values() for table in tables}[key]

    def write_cell(self, table: str, row: int, column: str, typed: str) -> str:
        with self._editing() as content:
            found = self._table(table)
            rows = [*found.rows(content), found.blank(content)]
            if row < 0 or column not in rows[row]:
                raise LookupError
            value = {it.key: it for it in found.columns(content)}[column].value(typed)
            if value is None and row == len(rows) - 1:
                return ""
            said = found.write(content, row, column, value) or ""
            if table == "points" and column in ("x", "y") and row < len(rows) - 1:
                point = rows[row]["name"]
                if holding := self._let_go(content, point):
                    said = f"The measured {listed(holding)} may still move {point} from there."
            return said

    def take_lift(self, driver: int, typed: str) -> str:
        with self._editing() as content:
            return set_lift(content["drivers"][driver], typed)

    def remove_row(self, table: str, row: int) -> str:
        with self._editing() as content:
            return self._table(table).remove(content, row) or ""

    def write_heading(self, key: str, typed: str) -> None:
        """Until it is stored or given a name of its own, a machine's name follows its title."""
        with self._editing() as content:
            given = UNNAMED, self.state.template, _name_from(str(content.get("title", UNNAMED)))
            follows = content.get("name", UNNAMED) in given and not self.state.based_on[1]
            put(content, key, value := HEADING[key].value(typed))
            heading_of(
                FileSection({"format": FORMAT, "name": UNNAMED, key: value} if value else _LEAST)
            )
            if key == "title" and value and follows:
                content["name"] = _name_from(str(value))

    def draw_link(self, start: str | complex, end: str | complex) -> str:
        with self._editing() as content:
            self._known(content, *(it for it in (start, end) if isinstance(it, str)))
            return edits.draw_link(content, start, end)

    def toggle_fixed(self, point: str) -> None:
        with self._editing() as content:
            self._known(content, point)
            edits.fix(content, point, point not in content["links"][FRAME])

    def pin_together(self, point: str, onto: str) -> str:
        with self._editing() as content:
            self._known(content, point, onto)
            return edits.pin_together(content, point, onto)

    def _known(self, content: Content, *points: str) -> None:
        if len(content["points"].keys() & set(points)) < len(points):
            raise LookupError

    def _let_go(self, content: Content, point: str, freed: bool = False) -> list[str]:
        """Drops the lengths of a template at a point that the user places, and gives the others."""
        example = content_of(templates().get(self.state.template, "")).get("lengths", {})
        lengths, fixed = content["lengths"], point in content["links"][FRAME]
        own = [key for key in lengths if point in edits.ends_of(content, key) and not fixed]
        holding = [key for key in own if not freed and lengths[key] != example.get(key)]
        content["lengths"] = {k: it for k, it in lengths.items() if k in holding or k not in own}
        return holding

    def move(self, point: str, place: complex, freed: bool = False) -> str:
        """Measured lengths hold a moving point unless it is `freed`."""
        with self._editing() as content:
            drawn, holding = edits.places(content)[point], self._let_go(content, point, freed)
            # Other lengths may turn its link from the sketch, so it is led there by trial.
            shown, rounded = self.progress.pose[point], self.picture.rounded
            for _ in range(1 if holding else MAX_TRIALS):
                drawn = rounded(drawn + place - shown)
                content["points"][point] = edits.coordinates(drawn)
                shown = pose_in(content)[point]
                if abs(shown - place) * self.picture.view.scale < 2:
                    break
        if holding and abs(self.progress.pose[point] - place) * self.picture.view.scale > 3:
            self.held = point, place
            return f"{point} is held by the measured {listed(holding)}."
        return ""


_LEAST = {"format": FORMAT, "name": UNNAMED}


def _name_from(title: str) -> str:
    name = slug(title).replace("_", "-")[: LONGEST_NAME - 2].strip("-")
    try:
        heading_of(FileSection(_LEAST | {"name": name}))
    except InputError:  # one of Cyclogram's own
        return f"{name}-2"
    return name


def _new_file(name: str, points: dict[str, complex], links: dict[str, list[str]]) -> str:
    drawn = {point: edits.coordinates(place) for point, place in points.items()}
    return rewritten("", {}, _LEAST | {"name": _name_from(name), "points": drawn, "links": links})


def _unpublish(before: Content, content: Content) -> None:
    """A published length that has been changed is published no longer."""
    if isinstance(published := content.get("published"), list):
        changed = [
            key for key, it in before["lengths"].items() if content["lengths"].get(key) != it
        ]
        ends = [tuple(map(slug, edits.ends_of(content, key))) for key in changed]
        names = ["_".join([*pair[::way], "mm"]) for pair in ends for way in (1, -1)]
        content["published"] = [name for name in published if name not in names]
