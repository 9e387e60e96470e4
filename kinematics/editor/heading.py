"""The boxes in which the top of a machine file is edited, and the names of new machines."""

from kinematics.editor.cells import EditorColumn, number, put
from kinematics.editor.content import Content
from kinematics.editor.edits import coordinates
from kinematics.editor.text import rewritten
from kinematics.errors import InputError
from kinematics.machine_file.content import content_of
from kinematics.machine_file.entries import MAX_NAME_LENGTH, FileSection
from kinematics.machine_file.heading import heading_of
from kinematics.machine_file.machine import templates
from kinematics.machine_file.names import slug
from kinematics.machine_file.schema import FORMAT

UNNAMED = "my-machine"
MINIMAL_HEADING = {"format": FORMAT, "name": UNNAMED}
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


def write_entry(content: Content, key: str, typed: str, name_follows_title: bool) -> None:
    """Put what was typed into a box of `HEADING` into the file, or refuse it."""
    value = HEADING[key].value(typed)
    put(content, key, value)
    if not value:
        return
    heading_of(FileSection(MINIMAL_HEADING | {key: value}))  # refuses a faulty value
    if key == "title" and name_follows_title:
        content["name"] = name_from(str(value))


def has_automatic_name(content: Content, template: str) -> bool:
    """Say whether a machine's name is still one that the user did not type."""
    from_title = name_from(str(content.get("title", UNNAMED)))
    from_template = content_of(templates().get(template, "")).get("name")
    return content.get("name", UNNAMED) in (UNNAMED, from_template, from_title)


def name_from(title: str) -> str:
    """Make a machine's name that is like this title, and is not one of Cyclogram's own."""
    suffix = "-2"
    name = slug(title).replace("_", "-")[: MAX_NAME_LENGTH - len(suffix)].strip("-")
    try:
        heading_of(FileSection(MINIMAL_HEADING | {"name": name}))
    except InputError:
        return name + suffix
    return name


def new_file(
    name: str, points: dict[str, complex], links: dict[str, list[str]], lengths: dict[str, float]
) -> str:
    """Write the start of a machine file. Places and lengths are in mm."""
    drawn = {point: coordinates(place) for point, place in points.items()}
    content = MINIMAL_HEADING | {"name": name_from(name), "points": drawn, "links": links}
    if lengths:
        content["lengths"] = lengths
    return rewritten("", {}, content)


def with_name(text: str, name: str) -> str:
    """Give a machine file another name. One that cannot be read stays as it is."""
    try:
        before = content_of(text)
    except InputError:
        return text
    return rewritten(text, before, before | {"name": name})
