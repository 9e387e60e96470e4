"""The entries of `MachineSession.draft`, which holds as text all that is typed into a job.

Drafts are stored on the server, so these names must stay. The boxes of a setup have the entries
"name", "who" and "note".
"""

INPUT_METHOD = "way"  # how the readings come in
GRID_STEP = "step"  # how far apart typed readings are
MEASURED_PART = "part"  # the channel that was on show, in a draft of release 1.1.0
# These only say how the page is arranged. Alone, they are no work worth keeping.
PAGE_CHOICES = {INPUT_METHOD, GRID_STEP, MEASURED_PART}

# The step that the fitter has opened in place of the advised one: see `open_step`.
CHOSEN_STEP = "chosen_step"
MENDED_STEP = "mended_step"
MENDING_METHOD = "mending_way"  # how the readings of that step come in

# The saved revision that the work started from.
BASE_NAME = "base_name"
BASE_REVISION = "base_revision"
BASE_NOTE = "base_note"

_SHEET_PREFIX = "sheet "


def sheet_entry(*words: object) -> str:
    """Name an entry that belongs to a step in hand, and is cleared when that is taken."""
    return _SHEET_PREFIX + " ".join(map(str, words))


def without_sheets(draft: dict[str, str]) -> dict[str, str]:
    """Give a draft without what was typed for any step in hand."""
    return without_prefix(draft, _SHEET_PREFIX)


def without_prefix(draft: dict[str, str], prefix: str) -> dict[str, str]:
    """Give a draft without the entries whose names begin so."""
    return {entry: text for entry, text in draft.items() if not entry.startswith(prefix)}
