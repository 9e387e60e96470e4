"""Writing a file whole, or not at all."""

import errno
import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from glob import escape
from pathlib import Path

from kinematics.errors import InputError

MAX_NAME_START = 60  # characters, so that the longer name of a partial file fits in any file system
ABANDONED_AFTER_S = 3600  # nobody is still building a file that has not changed for so long
PARTIAL_ENDING = f".{'[0-9a-f]' * 8}.partial*"  # the star takes in SQLite's journal of such a file


@contextmanager
def beside(file: Path) -> Iterator[Path]:
    """Give a name in the same folder, to build a file under. Whatever is left there is removed."""
    name_start = file.name[:MAX_NAME_START]
    remove_partials(file.parent, escape(name_start))
    partial = file.with_name(f"{name_start}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
    finally:
        with suppress(OSError):
            partial.unlink()


def remove_partials(folder: Path, pattern: str, idle_s: float | None = ABANDONED_AFTER_S) -> None:
    """Remove what killed processes have left of files whose names match a glob pattern.

    A partial file must have been unchanged for `idle_s`. None says that none can be in use.
    """
    with suppress(OSError):
        for partial in list(folder.glob(pattern + PARTIAL_ENDING)):
            with suppress(OSError):
                if idle_s is None or time.time() - partial.stat().st_mtime > idle_s:
                    partial.unlink()


def write_whole(file: Path, data: bytes) -> None:
    """Write a file atomically: if that fails, an earlier file of its name is as it was."""
    if file.exists() and not file.is_file():  # a device or a pipe cannot be replaced
        file.write_bytes(data)
        return
    file = Path(os.path.realpath(file))
    if file.exists() and not os.access(file, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    with beside(file) as partial:
        with partial.open("xb") as opened:
            opened.write(data)
            opened.flush()
            os.fsync(opened.fileno())
        if file.exists():
            shutil.copymode(file, partial)
        partial.replace(file)


def write_out(data: bytes) -> None:
    """Write to standard output. Raises `BrokenPipeError` if a reader such as `head` has gone."""
    if sys.stdout is None:
        raise InputError("Cannot write the output: it is closed.")
    try:
        sys.stdout.flush()
        rest = memoryview(data)
        while rest:  # an unbuffered stream may take only a part
            written = sys.stdout.buffer.write(rest) or 0
            rest = rest[written:]
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python would try again on exit, and print a traceback.
        with suppress(OSError):
            descriptor = sys.stdout.fileno()
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as either
            raise BrokenPipeError from error
        raise InputError(f"Cannot write the output: {error.strerror}. It is cut short.") from error
