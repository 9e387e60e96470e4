"""A moment of the turn, as a limit or a figure names it: "feed starts", or an instant's name."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from kinematics.machine_file.entries import FileSection
from kinematics.machine_file.events import Event
from kinematics.machine_file.names import match_name, slug

END_OF_EVENT = re.compile(r"(?P<event>.+)[ ._](?P<which>start|end)s?", re.IGNORECASE)


class Moment(NamedTuple):
    """The start or the end of an event. An instant has only a start."""

    event: Event
    end: bool

    def __str__(self) -> str:
        if self.event.passing:
            return f"“{self.event.label}”"
        return f"the {'end' if self.end else 'start'} of “{self.event.label}”"


def read_moment(row: FileSection, key: str, events: Mapping[str, Event]) -> Moment:
    """Read the moment that a key of a row names."""
    text = row.text(key)
    name = match_name(slug(text), events)
    if name and events[name].passing:
        return Moment(events[name], end=False)
    match = END_OF_EVENT.fullmatch(text)
    if not match:
        raise row.value_error(
            key,
            'an event with "starts" or "ends", such as "feed starts", or the name of an instant',
        )
    event = events[row.resolve(slug(match["event"]), "event", events)]
    return Moment(event, end=match["which"].lower() == "end" and not event.passing)
