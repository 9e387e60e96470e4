"""How a message names a setting: by its label on a page, and by its code name too in a script."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# It belongs to one thread, so a script's call never changes what another thread's page says.
_SHOWS_CODE_NAMES = ContextVar("shows_code_names", default=False)


@contextmanager
def code_names(shown: bool = True) -> Iterator[None]:
    """Within this block, messages give the names that scripts and commands use for settings.

    It also serves as a decorator.
    """
    token = _SHOWS_CODE_NAMES.set(shown)
    try:
        yield
    finally:
        _SHOWS_CODE_NAMES.reset(token)


def mention_of(label: str, name: str) -> str:
    """Name something in a message. The quotes keep a label such as "Crank, O–A" in one piece.

    >>> mention_of("Crank", "crank_mm")
    '“Crank”'
    >>> with code_names():
    ...     mention_of("Crank", "crank_mm")
    'Crank (crank_mm)'
    """
    return f"{label} ({name})" if _SHOWS_CODE_NAMES.get() else f"“{label}”"
