"""One edit of a draft while it is made, and what follows from any edit."""

from dataclasses import dataclass, field

from kinematics.editor import guesses, placing
from kinematics.editor.backdrop import Backdrop
from kinematics.editor.content import Content, places
from kinematics.editor.edits import coordinates
from kinematics.editor.inherited import give_way
from kinematics.editor.pose import settle
from kinematics.editor.references import drop_orphans
from kinematics.editor.snapshot import DraftSnapshot
from kinematics.editor.text import rewritten
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.machine_file.content import content_of

NO_SCALE = (
    "The picture has no scale yet. Click both ends of a distance that you know, and type that "
    "distance under Photo."
)


@dataclass
class DraftChange:
    """The next state of a draft, while an edit makes it."""

    before: Content
    content: Content  # a copy, to be changed
    state: DraftSnapshot  # its text is still that from before
    remarks: list[str | None] = field(default_factory=list)

    @property
    def remark(self) -> str:
        """All that the edit has to say."""
        return " ".join(filter(None, self.remarks))

    def note_known(self, point: str, *aspects: str) -> None:
        """Note that the user has given these aspects of a point's place, or else all of them."""
        known = {(point, aspect) for aspect in aspects or guesses.ASPECTS}
        self.state = self.state._replace(guesses=self.state.guesses - known)

    def require_points(self, *points: str) -> None:
        """Raise a `LookupError` unless these are different points of the file."""
        if len(self.content["points"].keys() & set(points)) < len(points):
            raise LookupError

    def place_typed_point(self, point: str, axis: str) -> tuple[str, complex] | None:
        """Follow up a typed coordinate. If lengths hold the point, give it with the typed place."""
        content = self.content
        place = places(content)[point]
        if point in self.before["points"]:
            content["points"][point] = list(self.before["points"][point])
            placed = placing.place_by_coordinate(content, point, place, axis, self.state.template)
            self.remarks.append(placed.remark)
            if placed.is_held:
                return point, place
        self.note_known(point, axis)
        return None

    def scale_backdrop(self, old: Backdrop, known_mm: float, direction_deg: float | None) -> None:
        """Scale a picture. Traced points go with it, unless some lengths are measured by now."""
        drawn = places(self.content)
        fixed = [point for point in self.content["links"][FRAME] if point in drawn]
        start = drawn[fixed[0]] if fixed and not old.is_traced else 0j
        new = old.scaled(known_mm, direction_deg, start)
        self.state = self.state._replace(backdrop=new)
        if not drawn:
            self.remarks.append(
                "The picture is to scale. Now draw each link on it, from pin to pin."
            )
        elif old.is_traced and not self.content["lengths"]:
            for point, place in drawn.items():
                self.content["points"][point] = coordinates(new.place_of(old.in_picture(place)))
            self.remarks.append("The picture is to scale, and the points have moved with it.")
        else:
            self.remarks.append("The picture is to scale. The points stay where they were.")

    def finished(self, reshapes: bool) -> DraftSnapshot:
        """Bring the rest of the file into line with the edit, and give the draft's next state."""
        before, content = self.before, self.content
        if removed := drop_orphans(before, content):
            self.remarks.append(f"That also removed {listed(removed)}.")
        if reshapes:
            if self.state.needs_scale:  # millimetres would mean nothing yet
                raise InputError(NO_SCALE)
            settle(content)
            self.remarks += give_way(before, content, self.state.template)
        left = frozenset(guess for guess in self.state.guesses if guess[0] in content["points"])
        return self.state._replace(text=self._text(), guesses=left)

    def _text(self) -> str:
        text = self.state.text
        # As text, so that a new order counts as a change, and a NaN does not.
        if repr(list(self.content.values())) == repr(list(self.before.values())):
            return text
        in_file = content_of(text)
        entries = self.content.items()
        filled = {key: value for key, value in entries if value not in ({}, []) or key in in_file}
        return rewritten(text, self.before, filled)
