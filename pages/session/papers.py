"""The particulars of a job and the stamps of its readings, as entries of a session's draft.

A stamp's entry holds the day. The name follows after a bar once it is settled, which is when the
job is saved. Until then the readings count as those of whoever is named in the box "Who".
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime

from kinematics.job.steps import JobStep
from kinematics.record.papers import (
    OF_ONE_VISIT,
    PARTICULARS,
    Stamp,
    step_key,
)
from kinematics.record.setups import Setup

# Drafts are stored on the server, so these must stay. A particular's entry is its name.
STAMP_PREFIX = "stamp "
BAR = "|"


def stamp_entries(stamps: Mapping[str, Stamp]) -> dict[str, str]:
    """Give the entries that settle these stamps."""
    return {STAMP_PREFIX + key: f"{day or ''}{BAR}{who}" for key, (who, day) in stamps.items()}


def with_papers(setup: Setup, draft: Mapping[str, str]) -> Setup:
    """Give the setup with the particulars and the stamps that a draft holds."""
    texts = {name: draft.get(name, "").strip() for name in PARTICULARS}
    stamps = {}
    for key in (*setup.reading_keys, *setup.reference_keys):
        if entry := draft.get(STAMP_PREFIX + key):
            day, is_settled, who = entry.partition(BAR)
            who = who if is_settled else " ".join(setup.who.split())
            stamps[key] = Stamp(who, date.fromisoformat(day) if day else None)
    particulars = {name: text for name, text in texts.items() if text}
    return replace(setup, particulars=particulars, stamps=stamps)


def with_step_taken(draft: Mapping[str, str], step: JobStep) -> dict[str, str]:
    """Give the draft with today as the day of a step's reading, unless that has a stamp already."""
    key = step_key(step)
    return {STAMP_PREFIX + key: str(date.today()), **draft} if key else dict(draft)


def entries_when_opened(setup: Setup) -> dict[str, str]:
    """Give the entries of a setup that is opened. Its readings are never the opener's."""
    return {**setup.particulars, **stamp_entries(setup.all_stamps)}


def entries_when_saved(setup: Setup, saved: datetime) -> dict[str, str]:
    """Give the entries that settle who measured. A name that is still missing may come later."""
    stamps = replace(setup, saved=saved).all_stamps
    return stamp_entries({key: stamp for key, stamp in stamps.items() if stamp.who})


def for_next_visit(draft: Mapping[str, str], setup: Setup) -> dict[str, str]:
    """Give the draft for the visit after that of `setup`, whose curves may be its reference."""
    kept = {
        entry: text
        for entry, text in draft.items()
        if entry not in OF_ONE_VISIT and not entry.startswith(STAMP_PREFIX)
    }
    return kept | stamp_entries(setup.stamps_for_next_visit)
