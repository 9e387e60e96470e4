"""Changes to the points and links of a machine file.

Each changes `content` in place, or raises an `InputError`. Where one does more than was asked, it
returns a remark for the user. What is left naming a removed thing is for `drop_orphans` to remove.
"""

import cmath
from itertools import product

from kinematics.cad_import.links import free_link_names, free_point_names
from kinematics.editor import references
from kinematics.editor.content import Content, mentions, moving_links, places
from kinematics.editor.content import checked_name as checked_name
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.model.settings import LARGEST_MM

# A new point is tried at so many places on a circle round the others. The first is at an odd angle
# in radians, so that none lies level with the middle or above it.
TRIAL_PLACES = 12
FIRST_TRIAL_ANGLE = 0.9
LONE_POINT_RADIUS_MM = 40


def coordinates(place: complex) -> list[float]:
    """Give a place as the [x, y] of a file, or refuse one that lies too far out."""
    if not max(abs(place.real), abs(place.imag)) <= LARGEST_MM:
        raise InputError(f"A point must lie within {LARGEST_MM:,.0f} mm of 0, 0.")
    return [round(place.real, 6) + 0.0, round(place.imag, 6) + 0.0]  # no −0.0


def check_room(content: Content, section: str) -> None:
    """Refuse to add to a section that is full."""
    max_count = schema.MAX_COUNTS[section]
    if len(content[section]) >= max_count:
        raise InputError(f"A machine has at most {max_count} {section}.")


def add_point(content: Content, name: str = "", place: complex | None = None) -> str:
    """Add a point, and give its name. A free name and a clear place are found if none is given."""
    check_room(content, "points")
    name = checked_name(name or next(free_point_names(content["points"])), content["points"])
    if place is None:
        place = _clear_place(list(places(content).values()))
    content["points"][name] = coordinates(place)
    return name


def _clear_place(taken: list[complex]) -> complex:
    """A place where a new point can be seen and dragged, as far as may be from the others."""
    if not taken:
        return 0j
    middle = sum(taken) / len(taken)
    radius = max(abs(place - middle) for place in taken) or LONE_POINT_RADIUS_MM
    angles = [FIRST_TRIAL_ANGLE + step * cmath.tau / TRIAL_PLACES for step in range(TRIAL_PLACES)]

    def clearance(trial: complex) -> float:
        return round(min(abs(trial - place) for place in taken), 6)  # of equals, the first wins

    best = max((middle + cmath.rect(radius, angle) for angle in angles), key=clearance)
    return complex(round(best.real, 1), round(best.imag, 1))


def add_link(content: Content, name: str = "") -> str:
    """Add a link with no points yet, and give its name."""
    check_room(content, "links")
    name = checked_name(name or next(free_link_names(content["links"])), content["links"])
    content["links"][name] = []
    return name


def draw_link(content: Content, start: str | complex, end: str | complex) -> str:
    """Draw a link. Each end is the name of a point, or the place of a new one.

    A side that closes a triangle makes one link of it, since a triangle is rigid.
    """
    a = start if isinstance(start, str) else add_point(content, place=start)
    b = end if isinstance(end, str) else add_point(content, place=end)
    links = moving_links(content)
    links_at_a = [name for name, held in links.items() if a in held]
    links_at_b = [name for name, held in links.items() if b in held]
    for name in links_at_a:
        if name in links_at_b:
            raise InputError(f"{a} and {b} are already joined by {name}.")
    for first, second in product(links_at_a, links_at_b):
        if set(links[first]) & set(links[second]):
            return _merge_links(content, first, second)
    name = add_link(content)
    content["links"][name] = [a, b]
    return ""


def _merge_links(content: Content, first: str, second: str) -> str:
    """The one that comes first in the file takes over the other."""
    links = content["links"]
    kept, merged = sorted((first, second), key=list(links).index)
    references.redirect_link(content, merged, kept)
    links[kept] += [point for point in links[merged] if point not in links[kept]]
    del links[merged]
    return f"{listed(links[kept])} make a triangle, so they are one link: {kept}."


def set_fixed(content: Content, point: str, fixed: bool) -> None:
    """Put a point on the frame, or take it off."""
    frame = content["links"][FRAME]
    frame[:] = [other for other in frame if other != point]
    if fixed:
        frame.append(point)


def rename_point(content: Content, old: str, typed: str) -> None:
    """Rename a point, everywhere in the file."""
    new = checked_name(typed, content["points"].keys() - {old})
    references.redirect_point(content, old, new)
    content["points"] = _with_key_renamed(content["points"], old, new)


def pin_together(content: Content, point: str, onto: str) -> str:
    """Make one pin of two points. The point `onto` stays."""
    for name, held in moving_links(content).items():
        if point in held and onto in held:
            raise InputError(f"{point} and {onto} are both on {name}, so they cannot be one pin.")
    references.redirect_point(content, point, onto)
    del content["points"][point]
    return f"{point} is now one pin with {onto}."


def rename_link(content: Content, old: str, typed: str) -> None:
    """Rename a link, everywhere in the file."""
    if old == FRAME:
        raise InputError("The frame keeps its name.")
    new = checked_name(typed, content["links"].keys() - {old})
    references.redirect_link(content, old, new)
    content["links"] = _with_key_renamed(content["links"], old, new)


def _with_key_renamed(table: Content, old: str, new: str) -> Content:
    """The entry keeps its place in the order."""
    return {new if key == old else key: value for key, value in table.items()}


def remove_point(content: Content, point: str) -> None:
    """Remove a point, and take it off its links."""
    for held in content["links"].values():
        held[:] = [other for other in held if other != point]
    del content["points"][point]


def remove_link(content: Content, link: str) -> str:
    """Remove a link, and those of its points that nothing else uses."""
    if link == FRAME:
        raise InputError("Every machine has a frame.")
    held = content["links"].pop(link)
    still_used = [point for points in content["links"].values() for point in points]
    for row, key in mentions(content, references.KEYS_NAMING["points"]):
        if link not in (row.get("link"), row.get("on")):  # or else the row goes with the link
            still_used += row[key] if isinstance(row[key], list) else [row[key]]
    unused = [point for point in held if point in content["points"] and point not in still_used]
    for point in unused:
        del content["points"][point]
    if unused:
        return f"Removed with {link}: {listed(f'the point {point}' for point in unused)}."
    return ""
