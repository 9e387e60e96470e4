"""A server's worker processes, which do bounded work where it cannot slow any page.

A worker reads pickled requests from its standard input, and answers each on its standard output.
It ends with the server, as its pipe then closes. Outside `with_workers`, as in a command
or a test, the same work is done in the calling thread.
"""

import contextlib
import logging
import os
import pickle
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import partial
from typing import IO, Any, ParamSpec, TypeVar, cast

import psutil

from kinematics.bounds.allowance import Allowance, Excess, TooMuchWorkError
from kinematics.bounds.processes import give_way, launch, take_standard_output
from kinematics.bounds.transfer import pickled
from kinematics.bounds.turns import Turns
from kinematics.bounds.watchdog import MEGABYTE, bounded, watching
from kinematics.errors import InputError

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

# One for drags, one for long work, and a spare. Each holds 80 MB, or 200 MB after long work.
MAX_WORKERS = 3
START_S = 5  # after which a new worker is taken to be ready
BRIEF_WORK_S = 5  # work that is allowed longer counts as long
# Long work leaves one worker for drags. Drags need two, so that a slow one can be passed.
MAX_LONG_AT_ONCE = MAX_WORKERS - 1
MAX_BRIEF_AT_ONCE = 2
# Long work goes in turn, as one worker with its libraries is then enough. It is passed after this.
PATIENCE_S = 4
MAX_WAIT_S = 60  # for a free worker
# Beyond this many, a worker that has had nothing to do for so long is ended.
KEPT_WORKERS = 2
MAX_IDLE_S = 60
MAX_KEPT_MB = 300  # a worker that has grown larger is replaced
NO_ANSWER = "The calculation ended without an answer. Try again. The server's log says why."

_log = logging.getLogger(__name__)


class Ending(Enum):
    """How a worker's attempt ended."""

    ANSWERED = auto()
    REFUSED = auto()  # with an `InputError`
    FAILED = auto()  # within its allowance, by a fault of ours or an answer that does not pickle


class Worker:
    """The server's handle on one worker process. It takes one request at a time."""

    def __init__(self, warm_up: Callable[[], object]) -> None:
        self.idle_since = time.monotonic()
        self.has_done_long_work = False
        self._launched = launch(__name__, gives_way=False)
        self._process: psutil.Process | None = None
        self._send(pickle.dumps(warm_up))

    def _send(self, message: bytes) -> None:
        assert self._launched.stdin
        pickle.dump(message, self._launched.stdin)
        self._launched.stdin.flush()

    def _receive(self) -> Any:
        assert self._launched.stdout
        return pickle.load(self._launched.stdout)

    def ask(self, allowance: Allowance, request: bytes) -> bytes:
        """Send a request, and wait for the reply. With none, raise a `TooMuchWorkError`."""
        excess = None
        try:
            # On Windows, what was launched only starts the real Python, which tells its own id.
            self._process = self._process or psutil.Process(self._receive())
            if self.has_done_long_work:
                give_way(self._process)
            with watching(self._process, allowance) as watch:
                try:
                    self._send(request)
                    return cast(bytes, self._receive())
                finally:
                    excess = watch.excess
        except (OSError, EOFError, pickle.UnpicklingError, psutil.Error):
            if excess:
                raise allowance.refusal(excess) from None
            _log.exception("A worker ended without an answer")
            raise TooMuchWorkError(NO_ANSWER) from None

    @property
    def is_ready(self) -> bool:
        """Whether it has answered before, or has had the time to start."""
        return self._process is not None or time.monotonic() - self.idle_since > START_S

    @property
    def is_running(self) -> bool:
        """Whether the process has not ended."""
        return self._launched.poll() is None

    @property
    def is_worth_keeping(self) -> bool:
        """Whether it has worked, and is still running and small."""
        with contextlib.suppress(psutil.Error):
            if self._process and self.is_running:
                return bool(self._process.memory_info().rss < MAX_KEPT_MB * MEGABYTE)
        return False

    def end(self) -> None:
        """End the process."""
        with contextlib.suppress(psutil.Error):
            if self._process:
                self._process.kill()
        with contextlib.suppress(OSError), self._launched:  # which closes the pipes, and waits
            self._launched.kill()


class WorkerPool:
    """Lends out workers. It starts a spare before that is needed, as a start takes seconds.

    `warm_up` is called in each new worker.
    """

    def __init__(self, warm_up: Callable[[], object]) -> None:
        self._warm_up = warm_up
        self._changed = threading.Condition()
        self._idle = [Worker(warm_up)]  # the one that was used last is at the end
        self._lent: Counter[bool] = Counter()  # by whether the work is brief
        self._long_turns = Turns(PATIENCE_S)

    def ask(self, allowance: Allowance, request: bytes) -> bytes:
        """Have a free worker answer a request."""
        if allowance.seconds <= BRIEF_WORK_S:
            return self._lend(allowance, request, is_brief=True)
        with self._long_turns:
            return self._lend(allowance, request, is_brief=False)

    def _lend(self, allowance: Allowance, request: bytes, is_brief: bool) -> bytes:
        worker = self._take(is_brief)
        if worker is None:
            raise allowance.refusal(Excess.CROWD)
        is_kept = False
        try:
            reply = worker.ask(allowance, request)
            is_kept = worker.is_worth_keeping
            return reply
        finally:
            self._give_back(worker, is_brief, is_kept)

    def _take(self, is_brief: bool) -> Worker | None:
        max_at_once = MAX_BRIEF_AT_ONCE if is_brief else MAX_LONG_AT_ONCE

        def has_room() -> bool:
            return self._lent.total() < MAX_WORKERS and self._lent[is_brief] < max_at_once

        with self._changed:
            if not self._changed.wait_for(has_room, MAX_WAIT_S):
                return None
            self._end_useless_workers()
            worker = self._pop_best_idle(is_brief)
            worker.has_done_long_work |= not is_brief
            self._lent[is_brief] += 1
            if not self._idle and self._lent.total() < MAX_WORKERS:
                with contextlib.suppress(OSError):  # the work does not need the spare
                    self._idle.append(Worker(self._warm_up))
            return worker

    def _pop_best_idle(self, is_brief: bool) -> Worker:
        """Each kind of work keeps to its own workers, so that few load the large libraries."""
        if not self._idle:
            return Worker(self._warm_up)
        ready = [worker for worker in self._idle if worker.is_ready]
        suited = [worker for worker in ready if worker.has_done_long_work != is_brief]
        worker = (suited or self._idle)[-1]
        self._idle.remove(worker)
        return worker

    def _give_back(self, worker: Worker, is_brief: bool, is_kept: bool) -> None:
        with self._changed:
            self._lent[is_brief] -= 1
            if is_kept:
                worker.idle_since = time.monotonic()
                self._idle.append(worker)
            self._changed.notify_all()
        if not is_kept:
            worker.end()

    def _end_useless_workers(self) -> None:
        for worker in list(self._idle):
            is_unused = time.monotonic() - worker.idle_since > MAX_IDLE_S
            if not worker.is_running or (is_unused and len(self._idle) > KEPT_WORKERS):
                self._idle.remove(worker)
                worker.end()

    def close(self) -> None:
        """End the workers that are not in use."""
        with self._changed:
            while self._idle:
                self._idle.pop().end()


_pools: list[WorkerPool] = []  # the server's one pool, while it runs


@contextlib.contextmanager
def with_workers(warm_up: Callable[[], object]) -> Iterator[None]:
    """Within this block, `run_apart` uses worker processes. Each first calls `warm_up`."""
    _pools.append(WorkerPool(warm_up))
    try:
        yield
    finally:
        _pools.pop().close()


def run_apart(
    allowance: Allowance,
    work: Callable[Arguments, Answer],
    *arguments: Arguments.args,
    **keywords: Arguments.kwargs,
) -> Answer:
    """Call `work` in a worker process. Past its allowance, raise a `TooMuchWorkError`.

    `work` is a function of a module. It must change nothing, as it gets copies, and may be called
    twice. Its arguments and its answer should pickle, in the way of `transfer.py`. If they do not,
    the work is done in this thread, and the log says so. An `InputError` of its own is passed on.

    >>> from kinematics.bounds.allowance import FILE
    >>> run_apart(FILE, sorted, [2, 1])
    [1, 2]
    """
    call = partial(work, *arguments, **keywords)
    if not _pools:
        return bounded(allowance, call)
    try:
        request = pickle.dumps((allowance, pickled(call)))
    except (pickle.PicklingError, AttributeError, TypeError) as fault:
        ending, content = Ending.FAILED, repr(fault)
    else:
        reply = _pools[-1].ask(allowance, request)
        ending_name, content = bounded(allowance, pickle.loads, reply)
        ending = Ending[ending_name]
    if ending is Ending.ANSWERED:
        return cast(Answer, content)
    if ending is Ending.REFUSED:
        raise cast(InputError, content)
    _log.warning("A worker cannot do %r, so the server does it: %s", work, content)
    return bounded(allowance, call)


def _answer_call(pickled_call: bytes) -> bytes:
    call: partial[object] = pickle.loads(pickled_call)  # this may build a machine from its file
    return pickled((Ending.ANSWERED.name, call()), beside=[*call.args, *call.keywords.values()])


def _reply_to(request: bytes) -> bytes:
    """An ending goes by its name, since this module is `__main__` in a worker."""
    allowance, pickled_call = pickle.loads(request)
    try:
        try:
            return bounded(allowance, _answer_call, pickled_call)
        except InputError as refusal:
            return pickled((Ending.REFUSED.name, refusal))
    except Exception as fault:
        return pickle.dumps((Ending.FAILED.name, repr(fault)))


def _serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Answer requests until the pipe closes. This is the other side of a `Worker`."""
    warm_up = pickle.loads(pickle.load(requests))
    warm_up()
    pickle.dump(os.getpid(), replies)
    while True:
        replies.flush()
        pickle.dump(_reply_to(pickle.load(requests)), replies)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, EOFError, OSError):
        _serve(sys.stdin.buffer, take_standard_output())
