"""The entries of `MachineSession.draft`, which holds as text all that is typed into a job.

Drafts are stored on the server, so these names must stay. The boxes of a setup have the entries
"name", "who" and "note".
"""

INPUT_METHOD = "way"  # how the readings come in
GRID_STEP = "step"  # how far apart typed readings are
MEASURED_PART = "part"  # the name of the channel on show
# These only say how the page is arranged. Alone, they are no work worth keeping.
PAGE_CHOICES = {INPUT_METHOD, GRID_STEP, MEASURED_PART}

# The saved revision that the work started from.
BASE_NAME = "base_name"
BASE_REVISION = "base_revision"
BASE_NOTE = "base_note"

_SHEET_PREFIX = "sheet "


def sheet_entry(*words: object) -> str:
    """Name an entry that belongs to one round of measuring, and is cleared after it."""
    return _SHEET_PREFIX + " ".join(map(str, words))


def without_sheets(draft: dict[str, str]) -> dict[str, str]:
    """Give a draft without what was typed in the last round of measuring."""
    return {entry: text for entry, text in draft.items() if not entry.startswith(_SHEET_PREFIX)}
