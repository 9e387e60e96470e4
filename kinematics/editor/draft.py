"""A machine file while it is edited. It is its text, which every edit writes anew."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy

from kinematics.cad_import.dxf import is_dxf, read_dxf
from kinematics.cad_import.links import Choices, sketch_of
from kinematics.cad_import.parts import reads_plates
from kinematics.editor import edits, guesses, heading, placing, references
from kinematics.editor.backdrop import Backdrop, backdrop_from
from kinematics.editor.cells import EditorTable
from kinematics.editor.change import NO_SCALE, DraftChange
from kinematics.editor.content import editable
from kinematics.editor.heading import HEADING, UNNAMED
from kinematics.editor.inherited import advice_on_illustrative
from kinematics.editor.lift import set_lift
from kinematics.editor.picture import EMPTY, MAX_SCALE, Picture, picture_of
from kinematics.editor.pose import SHAPE_SECTIONS
from kinematics.editor.progress import DraftProgress, is_in_pieces, progress_of
from kinematics.editor.shape_tables import AXES, DIRECTION
from kinematics.editor.snapshot import DraftSnapshot, Import
from kinematics.editor.tables import tables_of
from kinematics.errors import InputError, quoted
from kinematics.linkage import FRAME
from kinematics.machine_file.carried import carried_file
from kinematics.machine_file.content import content_of, text_of
from kinematics.machine_file.machine import templates
from kinematics.plots.drawing import Viewport

__all__ = ["HEADING", "DraftSnapshot", "Import", "MachineDraft"]

MAX_UNDOS = 100
HELD_PIXELS = 3  # a dragged point that stays further than this from its place is said to be held
ZOOM_FACTOR = 2
RESHAPING_TABLES = (*SHAPE_SECTIONS, "drivers")  # an edit of any other leaves the pose alone
NO_LINKS_READ = "The drawing has given no links yet. The notes under Sketch say what to do."
NOT_JOINED = "The parts are not all joined yet. Under Sketch, join the holes that share a pin."
EMPTY_FILE = heading.new_file(UNNAMED, {}, {FRAME: []}, {})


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
        self.is_zoomed = False

    @property
    def text(self) -> str:
        """The file as it stands."""
        return self.state.text

    @property
    def picture(self) -> Picture:
        """The drawing of the last state that could be drawn."""
        if self._picture is None:
            corners = _corners_of(self.state)
            self._picture = picture_of(self._drawable, self._view, corners, self.is_zoomed)
            self._view = self._picture.view
        return self._picture

    @property
    def tables(self) -> dict[str, list[EditorTable]]:
        """The tables of each tab. There are none if only the text can be edited."""
        return tables_of(self.progress.content) if self.progress.content else {}

    @property
    def question(self) -> str:
        """What only the user can say, and a machine must not be saved without."""
        if self.state.needs_scale:
            return NO_SCALE
        content = self.progress.content
        if not content or not content["drivers"]:
            return ""
        return guesses.question_on(content, self.state.guesses)

    @property
    def missing(self) -> str:
        """The next thing that the draft needs to be a machine, or "" if it is one.

        The parts of a drawing are picked and joined before anything else can be done.
        """
        content = self.progress.content
        imported = self.state.imported
        if not imported or not content or content["drivers"]:
            return self.progress.missing
        if not content["points"]:
            return NO_LINKS_READ
        if reads_plates(imported.drawing, imported.choices) and is_in_pieces(content):
            return NOT_JOINED
        return self.progress.missing

    @property
    def advice(self) -> str:
        """What a draft that is a machine would still be better for."""
        content = self.progress.content or {}
        if self.progress.advice or not content.get("illustrative"):
            return self.progress.advice
        return advice_on_illustrative(content, self.state.template)

    @property
    def started_from(self) -> int:
        """The revision of the stored machine of its present name that it comes from, or 0."""
        name, revision = self.state.based_on
        machine = self.progress.machine
        return revision if machine and machine.name == name else 0

    @property
    def has_new_name(self) -> bool:
        """Whether it comes from a stored machine, and has been given another name since."""
        _, revision = self.state.based_on
        return bool(
            revision
            and self.progress.machine
            and not self.progress.missing
            and not self.started_from
        )

    def _show(self, state: DraftSnapshot, new_view: bool = False) -> None:
        """Make a state the present one, without a step for Undo."""
        progress = progress_of(state.text)
        new_view |= _corners_of(state) != _corners_of(self.state)
        if progress.content or progress.machine or new_view:  # or else the last drawing stays
            self._drawable = progress
            self._picture = None
        if new_view:
            self.show_all()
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

    def zoom_in(self, centre: complex) -> None:
        """Show the drawing larger, round a place in mm."""
        view = self.picture.view
        self._view = view._replace(centre=centre, scale=min(ZOOM_FACTOR * view.scale, MAX_SCALE))
        self._picture = None
        self.is_zoomed = True

    def show_all(self) -> None:
        """Fit the whole drawing into the view."""
        self._view = None
        self._picture = None
        self.is_zoomed = False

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
        self._change_to(DraftSnapshot(EMPTY_FILE), new_view=True)

    def open_photo(self, data: bytes) -> None:
        """Begin with an empty sheet, and a photograph or a scanned page behind it."""
        backdrop = backdrop_from(data, EMPTY, is_traced=True)
        self._change_to(DraftSnapshot(EMPTY_FILE, backdrop=backdrop), new_view=True)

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
        within_setup, _ = carried_file(data)
        text = text_of(within_setup or data)
        has_points = "[points]" in text.lower().replace(" ", "")
        if not has_points and progress_of(text).missing:
            hint = " A setup is opened under Record." if "[settings]" in text else ""
            raise InputError(f"{quoted(file_name)} is not a machine file or a DXF sketch.{hint}")
        self._change_to(DraftSnapshot(text), new_view=True)

    def read_sketch(self, imported: Import) -> None:
        """Begin with the points and links of a drawing.

        A sketch that is refused leaves an empty draft, where other layers can be chosen.
        """
        name = imported.file_name.rpartition(".")[0] or UNNAMED
        try:
            sketch = sketch_of(imported.drawing, imported.choices)
        except InputError as error:
            text = heading.new_file(name, {}, {FRAME: []}, {})
            imported = imported._replace(notes=(str(error),))
        else:
            text = heading.new_file(name, sketch.points, sketch.links, dict(sketch.lengths))
            imported = imported._replace(notes=tuple(sketch.notes))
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
        changed = self.state._replace(text=text_of(text) if text.strip() else "\n")
        old = self.progress.pose
        new = progress_of(changed.text).pose or old
        retyped = [point for point in old if new.get(point) != old[point]]
        self._change_to(changed._replace(guesses=changed.guesses - guesses.all_of(*retyped)))

    @contextmanager
    def _editing(self, reshapes: bool = True) -> Iterator[DraftChange]:
        """Give a copy of the content to be changed, and write the file again from it.

        An edit that `reshapes` the mechanism starts from the pose on the screen, and writes that
        pose. Any other leaves the points as the file's author wrote them.
        A `LookupError` means that the browser's edit names something that is gone.
        """
        if self.progress.content is None:
            raise InputError("Correct the file under Text first.")
        before = self.progress.content if reshapes else editable(content_of(self.text))
        assert before is not None
        change = DraftChange(before, deepcopy(before), self.state)
        try:
            yield change
        except LookupError as error:
            raise InputError("That is no longer in the machine, so nothing changed.") from error
        self._change_to(change.finished(reshapes))

    def _table(self, key: str) -> EditorTable:
        return {table.key: table for tables in self.tables.values() for table in tables}[key]

    def write_cell(self, table: str, row: int, column: str, typed: str) -> str:
        """Type into a cell. `table` and `column` are keys, and a `row` past the last adds one."""
        held_at = None
        with self._editing(reshapes=table in RESHAPING_TABLES and column != "name") as change:
            before, content = change.before, change.content
            target = self._table(table)
            rows = [*target.rows(content), target.blank(content)]
            if row < 0 or column not in rows[row]:
                raise LookupError
            columns = {declared.key: declared for declared in target.columns(content)}
            value = columns[column].value(typed)
            is_new_row = row == len(rows) - 1
            if is_new_row and value is None:
                return ""
            change.remarks.append(target.write(content, row, column, value))
            still_guessed = guesses.after_typing(change.state.guesses, before, content)
            change.state = change.state._replace(guesses=still_guessed)
            if column == "name" and not is_new_row:
                references.follow_numbered_figures(before, content)
            elif table == "points" and column in AXES:
                held_at = change.place_typed_point(list(content["points"])[row], column)
            elif table == "lengths" and column == DIRECTION:
                change.note_known(placing.aimed_ends(content, rows[row]["ends"])[1], DIRECTION)
        self.held = held_at
        return change.remark

    def take_lift(self, driver: int, typed: str) -> str:
        """Drive the driver with this index by typed or pasted rows of angle and lift."""
        with self._editing(reshapes=False) as change:
            change.remarks.append(set_lift(change.content["drivers"][driver], typed))
        return change.remark

    def remove_row(self, table: str, row: int) -> str:
        """Remove a row of the table with this key."""
        with self._editing(reshapes=table in RESHAPING_TABLES) as change:
            change.remarks.append(self._table(table).remove(change.content, row))
        return change.remark

    def write_heading(self, key: str, typed: str) -> None:
        """Type into a box of `HEADING`.

        Until it is stored or given a name of its own, a machine's name follows its title.
        """
        _, stored_revision = self.state.based_on
        with self._editing(reshapes=False) as change:
            is_automatic = heading.has_automatic_name(change.content, self.state.template)
            heading.write_entry(change.content, key, typed, is_automatic and not stored_revision)

    def add_point(self, place: complex) -> None:
        """Add a point at a place in mm."""
        with self._editing() as change:
            edits.add_point(change.content, place=place)

    def draw_link(self, start: str | complex, end: str | complex) -> str:
        """Draw a link. Each end is the name of a point, or the place of a new one in mm."""
        with self._editing() as change:
            change.require_points(*(at for at in (start, end) if isinstance(at, str)))
            change.remarks.append(edits.draw_link(change.content, start, end))
        return change.remark

    def toggle_fixed(self, point: str) -> str:
        """Put a point on the frame, or take it off if it is on it."""
        with self._editing() as change:
            change.require_points(point)
            edits.set_fixed(change.content, point, point not in change.content["links"][FRAME])
        return change.remark

    def pin_together(self, point: str, onto: str) -> str:
        """Make one pin of two points. The point `onto` stays."""
        with self._editing() as change:
            change.require_points(point, onto)
            change.remarks.append(edits.pin_together(change.content, point, onto))
        return change.remark

    def move(self, point: str, place: complex, freed: bool = False) -> str:
        """Drag a point to a place in mm. Measured lengths hold it, unless it is `freed` of them."""
        with self._editing() as change:
            change.require_points(point)
            near_enough_mm = placing.TYPED_MM if freed else HELD_PIXELS / self.picture.view.scale
            placement = placing.place_point(
                change.content, point, place, self.state.template, freed, near_enough_mm
            )
            change.remarks.append(placement.remark)
            change.note_known(point)
        self.held = (point, place) if placement.is_held else None
        return change.remark

    def set_photo(self, data: bytes | None) -> None:
        """Lay a photograph or a scanned page behind the drawing, or take it away."""
        is_empty = not self.picture.points
        backdrop = None if data is None else backdrop_from(data, self.picture.view, is_empty)
        self._change_to(self.state._replace(backdrop=backdrop))

    def mark_known_distance(self, start: complex, end: complex) -> None:
        """Mark the ends of a known distance in the photograph. They are places in mm."""
        self._change_to(self.state._replace(backdrop=self._backdrop().marked(start, end)))

    def scale_photo(self, known_mm: float, direction_deg: float | None = None) -> str:
        """Give the marked distance its length, and maybe its direction."""
        backdrop = self._backdrop()
        with self._editing() as change:
            change.scale_backdrop(backdrop, known_mm, direction_deg)
        return change.remark

    def _backdrop(self) -> Backdrop:
        if self.state.backdrop is None:
            raise InputError("There is no picture. Add one under Photo.")
        return self.state.backdrop


def _corners_of(state: DraftSnapshot) -> list[complex]:
    return state.backdrop.corners if state.backdrop else []
