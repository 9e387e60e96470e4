"""What the page shows during a drag, worked out in a process of its own.

In the server's process, a few who drag would hold up everybody who clicks.
"""

import contextlib
import pickle
import sys
from functools import lru_cache
from typing import IO, Any

from kinematics.errors import CannotTurnError, InputError, unknown_name
from kinematics.machines import all_machines
from kinematics.model.machine import Machine, scene_of
from kinematics.model.result import Result
from kinematics.model.scene import FRAMES
from kinematics.plots.cycle import cycle_diagram, plottable
from kinematics.plots.drawing import beside_diagram
from kinematics.plots.headline import headline
from kinematics.plots.packing import packed
from kinematics.tuning.worker import launch

STEPS = 180  # the page's own run follows the release, with all the rows


class Frames:
    """Takes one order at a time. The process ends with the server, as its pipe then closes."""

    def __init__(self) -> None:
        self._process = launch(__name__, gives_way=False)

    def ask(self, machine: Machine, order: dict[str, Any]) -> bytes:
        if self._process.poll() is not None:
            self._process = launch(__name__, gives_way=False)
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(pickle.dumps((machine.load, order)))
        self._process.stdin.flush()
        answer: bytes | str = pickle.load(self._process.stdout)
        if isinstance(answer, str):
            raise InputError(answer)
        return answer


def frame(machine: Machine, order: dict[str, Any]) -> bytes:
    """What the page shows at these settings, or why the machine cannot turn."""
    curves, sources = order.get("curves"), plottable(machine)
    for name in (name for name in curves or () if not isinstance(name, str) or name not in sources):
        raise unknown_name("curve", name, sources)
    baseline = None
    if "baseline" in order:
        baseline = _baseline(machine, tuple(machine.parse(order["baseline"]).items()))
    try:
        result = Result(machine, order.get("settings", {}), STEPS)
    except CannotTurnError as error:
        return packed(None, jam=str(error))
    shown: dict[str, Any] = {"figures": headline(result, baseline)}
    if "drawing" in order:
        pose = round(order.get("angle", 0) % 360 * FRAMES / 360) % FRAMES
        shown["drawing"] = beside_diagram(scene_of(result.run), order["drawing"], pose)
    answer = packed(None if curves is None else cycle_diagram(result, curves, baseline), **shown)
    result.run.forget()
    return answer


@lru_cache(maxsize=8)
def _baseline(machine: Machine, settings: tuple[tuple[str, object], ...]) -> Result | None:
    try:
        return Result(machine, dict(settings), STEPS)
    except CannotTurnError:
        return None


def _work(orders: IO[bytes], answers: IO[bytes]) -> None:
    frame(all_machines()[0], {"curves": []})  # so that the first drag need not wait for imports
    while True:
        load, order = pickle.load(orders)
        try:
            pickle.dump(frame(load(), order), answers)
        except InputError as error:
            pickle.dump(str(error), answers)
        answers.flush()


if __name__ == "__main__":
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr  # a stray print must not garble the answers
    with contextlib.suppress(KeyboardInterrupt, EOFError, OSError):
        _work(sys.stdin.buffer, pipe)
