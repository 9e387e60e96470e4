"""Work in a worker process gives what it would here, or is stopped without harm to the others."""

import asyncio
import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.requests import Request

from kinematics.bounds import watchdog
from kinematics.bounds.allowance import JOB, Allowance, TooMuchWorkError
from kinematics.bounds.workers import run_apart, with_workers
from kinematics.job.adviser import advise
from kinematics.job.job_verdict import verdict_of
from kinematics.job.steps import SpotStep
from kinematics.job.visit import Visit
from kinematics.machine_file import machine_from, templates
from kinematics.machines import machine_named
from kinematics.server import live
from tests.bounds import works

BRIEF = Allowance("The sum", "Add less.", seconds=0.05)


@pytest.fixture(scope="module", autouse=True)
def workers():
    with with_workers(warm_up=os.getpid):
        yield


@pytest.mark.parametrize(
    ("machine", "step"),
    [
        (machine_named("winder"), SpotStep("crank_mm", 58.0)),
        (machine_from(templates()["take-up"]), SpotStep("o_a_mm", 15.6)),
    ],
    ids=["built-in", "own"],
)
def test_the_advice_from_a_worker_is_that_worked_out_here(machine, step, caplog):
    visit = Visit((step, step))
    apart = run_apart(JOB, advise, machine, {}, visit)
    assert caplog.text == ""  # which would say that the worker could not do it
    here = advise(machine, {}, visit)
    assert apart.findings.machine is machine
    assert (apart.next, apart.why, verdict_of(apart)) == (here.next, here.why, verdict_of(here))


def test_a_refusal_arrives_whole():
    with pytest.raises(works.PlacedError, match=r"^Line 3: no number$") as refusal:
        run_apart(JOB, works.refuse)
    assert refusal.value.line == 3


def test_a_worker_outlasts_work_that_it_stops():
    worker = run_apart(JOB, os.getpid)
    with pytest.raises(TooMuchWorkError, match=r"more than 0\.05 s"):
        run_apart(BRIEF, works.spin)
    assert run_apart(JOB, os.getpid) == worker != os.getpid()


def test_what_cannot_pass_between_processes_is_done_here():
    assert run_apart(JOB, works.answer_that_does_not_pickle)() == os.getpid()
    assert run_apart(JOB, lambda: os.getpid()) == os.getpid()
    with pytest.raises(ZeroDivisionError):
        run_apart(JOB, divmod, 1, 0)


def test_a_worker_that_cannot_be_interrupted_is_ended(monkeypatch):
    monkeypatch.setattr(watchdog, "PROCESS_GRACE_S", 0.1)
    with ThreadPoolExecutor() as pool:
        stuck = pool.submit(run_apart, BRIEF, works.spin_in_one_call)
        assert run_apart(JOB, sum, [1, 2]) == 3
        with pytest.raises(TooMuchWorkError, match=r"more than 0\.05 s"):
            stuck.result()


def test_a_worker_that_crashes_is_replaced():
    with pytest.raises(TooMuchWorkError, match="ended without an answer"):
        run_apart(JOB, works.crash)
    assert run_apart(JOB, sum, [1, 2]) == 3


def test_a_slow_drag_is_passed_by_the_next(monkeypatch):
    second_is_answered = threading.Event()

    def frame_for(allowance, make_frame, machine, request):
        if request["angle"] == 1:
            assert second_is_answered.wait(60)
            raise TooMuchWorkError("It was stopped.")
        return b"frame"

    async def drag(route, angle):
        async def receive():
            return {"type": "http.request", "body": json.dumps({"angle": angle}).encode()}

        scope = {"type": "http", "query_string": b"", "path_params": {"machine": "winder"}}
        return await route.answer(Request(scope, receive))

    async def both_drags():
        route = live.LiveRoute()
        slow = asyncio.ensure_future(drag(route, 1))
        while not route._lock.locked():
            await asyncio.sleep(0)
        quick = await drag(route, 2)
        second_is_answered.set()
        return await slow, quick

    monkeypatch.setattr(live, "run_apart", frame_for)
    with ThreadPoolExecutor() as pool:  # the browser tests may hold this thread's event loop
        slow, quick = pool.submit(asyncio.run, both_drags()).result()
    assert (slow.status_code, slow.body) == (400, b"It was stopped.")
    assert (quick.status_code, quick.body) == (200, b"frame")
