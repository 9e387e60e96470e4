"""Work in a thread is stopped past its allowance, and holds up no other thread."""

import functools
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from kinematics.bounds import watchdog
from kinematics.bounds.allowance import Allowance, TooMuchWorkError
from kinematics.bounds.turns import Turns
from kinematics.bounds.watchdog import bounded
from kinematics.machines import machine_named
from kinematics.server.unlocked_properties import unlock_cached_properties
from pages.session import results
from tests.bounds import works

BRIEF = Allowance("The sum", "Add less.", seconds=0.05)
AMPLE = Allowance("The page", "Undo it.", seconds=60)


@pytest.mark.parametrize("work", [works.spin, works.spin_and_swallow_errors])
def test_endless_work_is_stopped_with_a_message(work):
    with pytest.raises(TooMuchWorkError) as refusal:
        bounded(BRIEF, work)
    assert str(refusal.value) == "The sum was stopped, because it needs more than 0.05 s. Add less."


def test_an_import_is_finished_before_the_work_is_stopped(tmp_path, monkeypatch):
    (tmp_path / "slow_library.py").write_text(
        "import time\nend = time.thread_time() + 0.25\nwhile time.thread_time() < end: pass\n"
    )
    monkeypatch.syspath_prepend(tmp_path)

    def work():
        import slow_library  # noqa: F401

        works.spin()

    with pytest.raises(TooMuchWorkError):
        bounded(BRIEF, work)
    assert sys.modules.pop("slow_library").end > 0


def test_waiting_costs_no_time():
    assert bounded(BRIEF, time.sleep, 0.3) is None


def test_growing_work_is_stopped_and_a_waiting_thread_is_spared():
    small = AMPLE._replace(megabytes=60)
    stopped = threading.Event()
    is_waiting = threading.Event()

    def wait():
        is_waiting.set()
        return stopped.wait(60)

    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(bounded, small, wait)
        assert is_waiting.wait(60)  # so the innocent thread is the older one
        try:
            with pytest.raises(TooMuchWorkError, match="more than 60 MB of memory"):
                bounded(small, works.hoard, 1000)
        finally:
            stopped.set()
        assert waiting.result() is True


def test_an_allocation_that_fails_is_a_refusal_too():
    with pytest.raises(TooMuchWorkError, match="memory"):
        bounded(AMPLE, bytes, 2**60)


@pytest.mark.parametrize(("outer", "inner"), [(BRIEF, AMPLE), (AMPLE, BRIEF)])
def test_the_allowance_that_is_passed_gives_the_message(outer, inner):
    with pytest.raises(TooMuchWorkError, match="The sum"):
        bounded(outer, bounded, inner, works.spin)


def test_one_thread_of_long_work_too_many_is_stopped(monkeypatch):
    monkeypatch.setattr(watchdog, "LONG_AFTER_S", 0.01)
    one_has_ended = threading.Event()

    def work():
        while not one_has_ended.is_set():
            pass

    def attempt(_):
        try:
            return bounded(AMPLE, work)
        except TooMuchWorkError as error:
            one_has_ended.set()
            return "busy with other long work" in str(error)

    with ThreadPoolExecutor(3) as pool:
        outcomes = list(pool.map(attempt, range(3)))
    assert (outcomes.count(True), outcomes.count(None)) == (1, 2)


def test_a_thread_that_keeps_its_turn_is_passed():
    turns = Turns(patience_s=0.01)

    def take_a_turn():
        with turns:
            return "passed"

    with ThreadPoolExecutor() as pool, turns:
        assert pool.submit(take_a_turn).result(timeout=60) == "passed"


def test_a_slow_cached_property_holds_up_no_other_instance(monkeypatch):
    monkeypatch.setattr(functools.cached_property, "__get__", functools.cached_property.__get__)
    unlock_cached_properties()
    both_inside = threading.Barrier(2, timeout=30)

    class Slow:
        @functools.cached_property
        def place(self):
            return both_inside.wait()

    pair = Slow(), Slow()
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda slow: slow.place, pair)) == {0, 1}
    assert {slow.place for slow in pair} == {0, 1}  # kept, or this would wait at the barrier


def test_a_page_is_told_of_a_stopped_calculation_and_does_not_repeat_it_at_once(monkeypatch):
    attempts = []

    def endless_result(machine, settings):
        attempts.append(settings)
        works.spin()

    winder = machine_named("winder")
    settings = winder.parse({"crank_mm": 51.2345})
    with monkeypatch.context() as patch:
        patch.setattr(results, "CALCULATION", BRIEF)
        patch.setattr(results, "Result", endless_result)
        assert "The sum was stopped" in results.outcome_of(winder, settings)
        assert "The sum was stopped" in results.outcome_of(winder, settings)
    assert len(attempts) == 1
    later = time.monotonic() + results.RETRY_AFTER_S
    monkeypatch.setattr(results, "time", type("Clock", (), {"monotonic": lambda: later}))
    assert results.outcome_of(winder, settings).settings == settings
