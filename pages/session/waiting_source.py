"""A file that waits on a question, as entries of the draft. So it outlives a reload and a restart.

The entries belong to the step in hand, and go when that is taken or closed.
"""

import base64
import json
import zlib
from dataclasses import asdict

from kinematics.readers import Options
from pages.session.open_step import OpenStep
from pages.session.source import GaugeOptions, ReadingsSource

# Stored drafts have these names.
FILE_ENTRY = "waiting file"
ANSWERS_ENTRY = "waiting answers"
FASTEST = 1  # of zlib's levels


def keep_waiting(open_step: OpenStep, source: ReadingsSource) -> None:
    """Put a source into the draft, with all that the user has said of it so far."""
    answers = {
        "name": source.name,
        "options": asdict(source.options),
        "gauges": {channel.name: asdict(gauge) for channel, gauge in source.gauges.items()},
    }
    entries = {open_step.entry(ANSWERS_ENTRY): json.dumps(answers)}
    if open_step.entry(FILE_ENTRY) not in open_step.session.draft:
        packed = zlib.compress(source.data, FASTEST)
        entries[open_step.entry(FILE_ENTRY)] = base64.b64encode(packed).decode()
    open_step.session.write_draft(entries)


def forget_waiting(open_step: OpenStep) -> None:
    """Take any source out of the draft."""
    entries = map(open_step.entry, (FILE_ENTRY, ANSWERS_ENTRY))
    open_step.session.write_draft(dict.fromkeys(entries, ""))


def waiting_source(open_step: OpenStep) -> ReadingsSource | None:
    """Give the source that the draft holds for a step, not yet read, or None."""
    draft = open_step.session.draft
    if open_step.entry(FILE_ENTRY) not in draft:
        return None
    answers = json.loads(draft[open_step.entry(ANSWERS_ENTRY)])
    gauges = {
        channel: GaugeOptions(**answers["gauges"][channel.name])
        for channel in open_step.session.machine.channels
        if channel.name in answers["gauges"]
    }
    return ReadingsSource(
        zlib.decompress(base64.b64decode(draft[open_step.entry(FILE_ENTRY)])),
        answers["name"],
        options=Options(**answers["options"]),
        gauges=gauges,
        unconfirmed=True,
    )
