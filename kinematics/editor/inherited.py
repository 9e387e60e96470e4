"""What a draft has from its template, and when that gives way to the user's own dimensions."""

from functools import cache

from kinematics.editor.content import (
    Content,
    distance,
    editable,
    ends_of,
    measured_mm,
    offered_lengths,
    places,
)
from kinematics.editor.derived_names import Named, setting_named
from kinematics.editor.pose import settle
from kinematics.editor.references import adjustment_in_words
from kinematics.errors import listed
from kinematics.machine_file.content import content_of
from kinematics.machine_file.entries import ANYWHERE, number_in
from kinematics.machine_file.machine import templates
from kinematics.units import exact

SAME_DECIMALS = 6  # dimensions in mm that agree to these are the same one, but for rounding
SAME_MM = 10.0**-SAME_DECIMALS
MAX_NAMED_LENGTHS = 6


@cache
def _template_content(template: str) -> Content:
    """An empty file stands for no template."""
    content = editable(content_of(templates().get(template, "")))
    assert content is not None
    settle(content)
    return content


def is_template_length(content: Content, key: str, template: str) -> bool:
    """Say whether an entry of [lengths] is still as the template gave it."""
    return bool(content["lengths"][key] == _template_content(template)["lengths"].get(key))


def lengths_left_from(content: Content, template: str) -> list[str]:
    """List the keys of the distances that are still those of the template.

    One whose points the template does not have may have been renamed, and is known by its size.
    """
    original = _template_content(template)
    originals = {
        frozenset(ends_of(original, key)): _length_of(original, key)
        for key in offered_lengths(original)
    }
    left = []
    for key in offered_lengths(content):
        ends = frozenset(ends_of(content, key))
        candidates = [originals[ends]] if ends in originals else originals.values()
        if ends and _length_of(content, key) in candidates:
            left.append(key)
    return left


def _length_of(content: Content, key: str) -> tuple[float, bool]:
    """Its size in mm, and whether that is typed. To type the size as drawn makes it one's own."""
    measured = measured_mm(content, key)
    size = measured or distance(content, *ends_of(content, key))
    return round(size, SAME_DECIMALS), measured is not None


def advice_on_illustrative(content: Content, template: str) -> str:
    """Say why a machine is still called illustrative, and how that ends."""
    left = lengths_left_from(content, template)
    if not left:
        return "Its dimensions are called illustrative. If they are real, untick that under Save."
    if len(left) > MAX_NAMED_LENGTHS:
        return f"{len(left)} lengths are still the template's. Type your own under Lengths."
    verb = "is" if len(left) == 1 else "are"
    return f"{listed(left)} {verb} still the template's. Type your own under Lengths."


def give_way(before: Content, content: Content, template: str) -> list[str]:
    """Take away what was true only of the dimensions before an edit, and say so in sentences."""
    remarks = _drop_stale_ranges(before, content, template)
    remarks += _unpublish(before, content, template)
    has_just_become_own = _is_all_own(content, template) and not _is_all_own(before, template)
    if template and has_just_become_own and content.pop("illustrative", False):
        remarks.append("All lengths are now your own, so they are no longer called illustrative.")
    return remarks


def _is_all_own(content: Content, template: str) -> bool:
    """Whether the user has measured every length. To drag a point roughly does not count."""
    is_measured = content["lengths"].keys() >= offered_lengths(content).keys()
    return is_measured and bool(content["lengths"]) and not lengths_left_from(content, template)


def _drop_stale_ranges(before: Content, content: Content, template: str) -> list[str]:
    """A slider's range goes with its dimension if it is the template's, or does not hold it."""
    originals = _template_content(template)["adjustments"].values()
    template_ranges = [entry.get("range") for entry in originals if isinstance(entry, dict)]
    remarks = []
    for name, entry in content["adjustments"].items():
        size = _changed_size(before, content, name)
        if size is None or not isinstance(entry, dict) or not isinstance(entry.get("range"), list):
            continue
        match [number_in(end, ANYWHERE) for end in entry["range"]]:
            case [float() as low, float() as high]:
                if entry["range"] in template_ranges or not low <= size <= high:
                    del entry["range"]
                    remarks.append(
                        f"The slider {adjustment_in_words(content, name)} now follows the new "
                        f"size, and no longer runs from {exact(low)} to {exact(high)} mm."
                    )
    return remarks


def _unpublish(before: Content, content: Content, template: str) -> list[str]:
    """A dimension that has changed is not the published one. The source goes with the last."""
    published = content.get("published")
    if not isinstance(published, list):
        return []
    unchanged = [name for name in published if _changed_size(before, content, name) is None]
    if unchanged == published:
        return []
    content["published"] = unchanged
    if not unchanged:
        del content["published"]
        if content.get("source") == _template_content(template).get("source"):
            content.pop("source", None)
    return ["The changed dimension is no longer marked as published."]


def _changed_size(before: Content, content: Content, setting: object) -> float | None:
    """The new value of a length or of a pivot's coordinate, if the edit has changed it."""
    old = _size_of(before, setting)
    new = _size_of(content, setting)
    if old is None or new is None or abs(new - old) < SAME_MM:
        return None
    return new


def _size_of(content: Content, setting: object) -> float | None:
    derived = setting_named(content, setting)
    if not derived:
        return None
    parts = [part for part in derived.pattern.parts if isinstance(part, Named)]
    points = [part.name for part in parts if part.section == "points"]
    if not points or not content["points"].keys() >= set(points):
        return None
    if len(points) == 2:
        keys = [key for key in content["lengths"] if set(ends_of(content, key)) == set(points)]
        return measured_mm(content, keys[0]) if keys else distance(content, *points)
    place = places(content)[points[0]]
    return {"_x_mm": place.real, "_y_mm": place.imag}.get(derived.ending)
