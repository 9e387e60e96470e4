"""Refuses a description that is wrong in itself. Each message names the entry and what to do."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from numbers import Real

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.linkage.description import FRAME, Crank, Linkage, Outline, Push
from kinematics.linkage.structure import name_links

# Room for 60 links with a block in a guide on each.
MAX_LINKS = 128

PointsByLink = Mapping[str, Sequence[str]]


def check_names(outline: Outline) -> None:
    """Raise an `InputError` unless the names of links, slides and drivers fit together."""
    points = {link: link_points for link, *link_points in outline.links}
    if len(points) > MAX_LINKS:
        raise InputError(f"A linkage has at most {MAX_LINKS} links, not {len(points)}.")
    if FRAME not in points:
        raise InputError(
            f"No link is named '{FRAME}': give that name to the one that stands still."
        )
    runners = [link for link, *_ in outline.slides]
    _check_unique([link for link, *_ in outline.links], "Two links are named {}: rename one.")
    _check_unique(
        runners,
        "Two slides have the runner {}: keep one, or pin a block to that link and let the block "
        "run in the other.",
    )
    _check_unique([link for _, link, *_ in outline.drivers], "Two drivers move {}: keep one.")
    for link, on, through in outline.slides:
        _check_slide(link, on, through, points)
    for kind, link, *needs in outline.drivers:
        _check_links_exist(f"The driver of {quoted(link)}", [link, *needs], points)
        _check_driven_link(kind, link, runners, points)
    _check_needs_have_no_cycle(outline)


def _check_unique(names: Iterable[str], message: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(message.format(quoted(name)))


def _check_slide(link: str, on: str, through: str, points: PointsByLink) -> None:
    entry = f"The slide of {quoted(link)}"
    _check_links_exist(entry, [link, on], points)
    if link == on:
        raise InputError(f"{entry} runs on that same link: name the link that has the guide.")
    if through not in points[on]:
        raise InputError(
            f"{entry} passes through {quoted(through)}, which is no point of {quoted(on)}: "
            "add it to that link, or name one of its points."
        )


def _check_links_exist(entry: str, links: Sequence[str], points: PointsByLink) -> None:
    for link in links:
        if link not in points:
            raise InputError(f"{entry} cannot be used. {unknown_name('link', link, points)}")


def _check_driven_link(kind: type, link: str, runners: Sequence[str], points: PointsByLink) -> None:
    if link == FRAME:
        raise InputError("A driver names the frame, which stands still: name a moving link.")
    if kind is Push and link not in runners:
        raise InputError(f"{quoted(link)} is pushed, but runs in no guide: give it a slide.")
    if kind is not Push and set(points[link]).isdisjoint(points[FRAME]):
        raise InputError(
            f"The driven link {quoted(link)} is not pinned to the frame: pin one of its "
            "points there, or drive another link."
        )


def _check_needs_have_no_cycle(outline: Outline) -> None:
    try:
        TopologicalSorter({link: needs for _, link, *needs in outline.drivers}).prepare()
    except CycleError as error:
        cycle = error.args[1][1:]  # the error names its first link twice
        raise InputError(
            f"{name_links(cycle)} cannot be driven: no driver may need its own link."
        ) from None


def check_numbers(linkage: Linkage) -> None:
    """Raise an `InputError` unless each slide's side is ±1, and each crank's ratio is whole."""
    for slide in linkage.slides:
        if slide.side not in (1, -1):
            raise InputError(
                f"The slide of {quoted(slide.link)} has the side {quoted(slide.side)}: "
                "give 1 or -1."
            )
    for driver in linkage.drivers:
        if isinstance(driver, Crank) and not _is_whole(driver.ratio):
            raise InputError(
                f"The crank {quoted(driver.link)} has the ratio {quoted(driver.ratio)}, so it is "
                "not back after one turn of the shaft. Take the slowest shaft for the main one, "
                "and give every crank a whole number."
            )


def _is_whole(number: object) -> bool:
    return type(number) is int or (isinstance(number, Real) and float(number).is_integer())
