"""Starts a module of the package as a process of its own, on any system."""

import contextlib
import os
import subprocess
import sys
from typing import IO

import psutil

from kinematics.locations import PACKAGE

NICENESS = 10  # how far below the server's priority a process runs, as with the `nice` command
WORKER_NICENESS = 5  # a fitter waits for this work, so it ranks above the studies


def launch(module: str, gives_way: bool) -> "subprocess.Popen[bytes]":
    """Run a module as a program, with pipes to it and from it. `gives_way` lowers its priority.

    `multiprocessing` will not do, as it would start by running the page that is `__main__`.
    """
    # An empty entry is the current folder, whose stray files must not be imported; nor by -P.
    folders = [folder for folder in sys.path if folder]
    path = os.pathsep.join([*folders, str(PACKAGE.parent)])
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW
        if gives_way:
            flags |= subprocess.BELOW_NORMAL_PRIORITY_CLASS
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=flags,
    )
    if sys.platform != "win32" and gives_way:
        with contextlib.suppress(OSError):
            niceness = os.getpriority(os.PRIO_PROCESS, 0) + NICENESS
            os.setpriority(os.PRIO_PROCESS, process.pid, niceness)
    return process


def give_way(process: psutil.Process) -> None:
    """Lower the priority of a running process below this one's, for good."""
    with contextlib.suppress(psutil.Error, OSError):
        if sys.platform == "win32":
            process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            process.nice(psutil.Process().nice() + WORKER_NICENESS)


def take_standard_output() -> IO[bytes]:
    """Give a launched process's pipe, and send its prints to the log, lest they garble it."""
    pipe = sys.stdout.buffer
    sys.stdout = sys.stderr
    return pipe
