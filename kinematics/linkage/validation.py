"""Refuses a description that is wrong in itself. Each message names the entry and what to do."""

from collections import Counter
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from numbers import Real

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.linkage.description import FRAME, Crank, Linkage, Outline, Push
from kinematics.linkage.structure import named

# Room for 60 links with a block in a guide on each.
MAX_LINKS = 128

Points = Mapping[str, Sequence[str]]  # by link


def check_names(outline: Outline) -> None:
    points = {link: own for link, *own in outline.links}
    if len(points) > MAX_LINKS:
        raise InputError(f"A linkage has at most {MAX_LINKS} links, not {len(points)}.")
    if FRAME not in points:
        raise InputError(
            f"No link is named '{FRAME}': give that name to the one that stands still."
        )
    for names, fault in (
        ([link for link, *_ in outline.links], "Two links are named {}: rename one."),
        ([link for link, *_ in outline.slides], "Two slides have the runner {}: keep one, or pin a "
         "block to that link and let the block run in the other."),
        ([link for _, link, *_ in outline.drivers], "Two drivers move {}: keep one."),
    ):  # fmt: skip
        for name, count in Counter(names).items():
            if count > 1:
                raise InputError(fault.format(quoted(name)))
    for link, on, through in outline.slides:
        _check_slide(link, on, through, points)
    for kind, link, *needs in outline.drivers:
        _check_links(f"The driver of {quoted(link)}", [link, *needs], points)
        if link == FRAME:
            raise InputError("A driver names the frame, which stands still: name a moving link.")
        if kind is Push and all(link != runner for runner, *_ in outline.slides):
            raise InputError(f"{quoted(link)} is pushed, but runs in no guide: give it a slide.")
        if kind is not Push and not set(points[link]) & set(points[FRAME]):
            raise InputError(
                f"The driven link {quoted(link)} is not pinned to the frame: pin one of its "
                "points there, or drive another link."
            )
    try:
        TopologicalSorter({link: needs for _, link, *needs in outline.drivers}).prepare()
    except CycleError as error:
        links = named(error.args[1][1:])
        raise InputError(f"{links} cannot be driven: no driver may need its own link.") from None


def _check_slide(link: str, on: str, through: str, points: Points) -> None:
    entry = f"The slide of {quoted(link)}"
    _check_links(entry, [link, on], points)
    if link == on:
        raise InputError(f"{entry} runs on that same link: name the link that has the guide.")
    if through not in points[on]:
        raise InputError(
            f"{entry} passes through {quoted(through)}, which is no point of {quoted(on)}: "
            "add it to that link, or name one of its points."
        )


def _check_links(entry: str, links: Sequence[str], points: Points) -> None:
    for link in links:
        if link not in points:
            raise InputError(f"{entry} cannot be used. {unknown_name('link', link, points)}")


def check_numbers(linkage: Linkage) -> None:
    for slide in linkage.slides:
        if slide.side not in (1, -1):
            raise InputError(
                f"The slide of {quoted(slide.link)} has the side {quoted(slide.side)}: "
                "give 1 or -1."
            )
    for crank in linkage.drivers:
        if isinstance(crank, Crank) and not _is_whole(crank.ratio):
            raise InputError(
                f"The crank {quoted(crank.link)} has the ratio {quoted(crank.ratio)}, so it is "
                "not back after one turn of the shaft. Take the slowest shaft for the main one, "
                "and give every crank a whole number."
            )


def _is_whole(number: object) -> bool:
    return type(number) is int or (isinstance(number, Real) and float(number).is_integer())
