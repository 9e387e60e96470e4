"""What of a user's work is in no saved revision or opened file, and so would be lost.

The draft holds digests of the work as it was last saved or opened. So this outlasts a reload, and
follows Undo.
"""

import json
from enum import Enum, auto
from hashlib import sha256

from kinematics.job.visit import Visit
from kinematics.record.setups import Setup
from kinematics.record.stored import split_setup
from pages.session.draft_entries import BASE_NOTE, without_sheets
from pages.session.machine import MachineSession

# Entries of the draft. Drafts are stored on the server, so these names must stay.
BASE_WHOLE = "base_whole"
BASE_READINGS = "base_readings"
BASE_PLANT = "base_plant"
# The last words of those entries of a step in hand that hold a tick or the cursor, and no reading.
NO_READING_ENDINGS = (" at", " back", " unplaced")


class Loss(Enum):
    """A part of the work that another job would replace."""

    READINGS = auto()
    HALF_TYPED = auto()
    NOTE = auto()
    PLANT = auto()  # the handwheel and the fittings


def digests_of(setup: Setup) -> dict[str, str]:
    """Give the entries of the draft which say that this setup is kept somewhere."""
    return {
        BASE_WHOLE: _digest(setup),
        BASE_READINGS: _readings_digest(setup),
        BASE_PLANT: _plant_digest(setup),
    }


def is_unchanged(session: MachineSession) -> bool:
    """Say whether all of the work is just as it was last saved or opened."""
    return session.draft.get(BASE_WHOLE) == _digest(session.setup)


def losses(session: MachineSession) -> list[Loss]:
    """List what would be lost if another job took the place of this one."""
    draft = session.draft
    setup = session.setup
    has_steps = any(not step.skipped for step in session.visit.steps)
    has_readings = has_steps or session.job.begun
    has_plant = _plant_of(session.visit) != Visit()
    of_open_steps = draft.keys() - without_sheets(draft).keys()
    half_typed = [entry for entry in of_open_steps if not entry.endswith(NO_READING_ENDINGS)]
    is_lost = {
        Loss.READINGS: has_readings and draft.get(BASE_READINGS) != _readings_digest(setup),
        Loss.HALF_TYPED: any(draft[entry].strip() for entry in half_typed),
        Loss.NOTE: setup.note.strip() not in ("", draft.get(BASE_NOTE, "").strip()),
        Loss.PLANT: has_plant and draft.get(BASE_PLANT) != _plant_digest(setup),
    }
    return [loss for loss in Loss if is_lost[loss]]


def _plant_of(visit: Visit) -> Visit:
    return Visit(handwheel=visit.handwheel, fittings=visit.fittings)


def _readings_digest(setup: Setup) -> str:
    steps = Visit(setup.visit.steps if setup.visit else ())
    return _digest(Setup(setup.machine, {}, readings=setup.readings, job=setup.job, visit=steps))


def _plant_digest(setup: Setup) -> str:
    return _digest(Setup(setup.machine, {}, visit=_plant_of(setup.visit or Visit())))


def _digest(setup: Setup) -> str:
    """Who is at the page does not count, so that a colleague gets the report that was signed."""
    content, rows = split_setup(setup)
    text = json.dumps([content, sorted(rows), setup.name, setup.note])
    as_read_back = json.loads(text, parse_int=float)  # a reload may turn 4 into 4.0
    return sha256(json.dumps(as_read_back, sort_keys=True).encode()).hexdigest()
