import os
import subprocess
import sys
import threading
import time
from dataclasses import replace

import pytest

from kinematics import analyse
from kinematics.locations import PACKAGE
from kinematics.machines import machine_named
from kinematics.tuning.sweep import sweep
from kinematics.tuning.worker import Task

WINDER = machine_named("winder")
SHORT, ENDLESS = {"crank_mm": (50, 60, 3)}, {"crank_mm": (50, 60, 100_000)}


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_answer_comes_back_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "numpy.py").write_text("raise SystemExit('a stray file was imported')")
    task = Task(sweep, WINDER, {}, SHORT, limit_s=60)
    assert task.wait(60) and (task.error, task.share) == ("", 1)
    strokes = task.answer.points.figures["eye_stroke_mm"]
    assert strokes[-1] == pytest.approx(analyse("winder").figures["eye_stroke_mm"])


def test_work_reports_waits_its_turn_and_stops():
    lane = threading.Semaphore(1)
    first = Task(sweep, WINDER, {}, ENDLESS, limit_s=60, lane=lane)
    until(lambda: first.share > 0)
    second, third = (Task(sweep, WINDER, {}, SHORT, limit_s=60, lane=lane) for _ in range(2))
    if hasattr(os, "getpriority"):
        own, its = (os.getpriority(os.PRIO_PROCESS, pid) for pid in (0, first.process.pid))
        assert its == min(own + 10, 19)
    third.stop()
    assert third.wait(60) and (second.process, third.process) == (None, None)
    first.stop()
    assert first.wait(60) and first.process.poll() is not None
    assert (first.answer, first.error) == (None, "The calculation was stopped.")
    assert second.wait(60) and second.answer


def test_the_time_limit_ends_the_work():
    task = Task(sweep, WINDER, {}, ENDLESS, limit_s=0.1)
    assert task.wait(60) and "time limit of 0.1 s" in task.error


def test_the_worker_ends_with_its_parent():
    script = """
import os, time
from kinematics.machines import machine_named
from kinematics.tuning.sweep import sweep
from kinematics.tuning.worker import Task
task = Task(sweep, machine_named("feed"), {}, {"fabric_mm": (1, 2, 100_000)}, limit_s=100)
while not task.share and not task.wait(0.02):
    pass
os._exit(0 if task.share else 1)
"""
    # The worker holds the same standard error, so this returns only when it has gone too.
    command = [sys.executable, "-c", script]
    ran = subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, timeout=60)
    assert (ran.returncode, ran.stderr) == (0, b"")


def test_two_cores_give_the_same_as_one(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    machine, spans = machine_named("compensator"), {"crank_mm": (1, 120, 1400)}
    one, two = (sweep(machine, {}, spans, two_cores=both).to_frame() for both in (False, True))
    assert one.equals(two) and set(two["status"][880:]) == {"warn", "cannot turn"}


def unlisted():
    return replace(WINDER, name="unlisted", load=unlisted)


def test_a_machine_that_no_list_names_is_loaded_by_its_own_means():
    task = Task(sweep, unlisted(), {}, SHORT, limit_s=60)
    assert task.wait(60) and task.error == ""
    assert len(task.answer.points.figures["eye_stroke_mm"]) == 3


def study_of_release_1_1(machine, pace):
    return sweep(machine, {}, SHORT, pace=pace)


def test_a_study_may_still_call_its_progress_pace():
    task = Task(study_of_release_1_1, WINDER, limit_s=60)
    assert task.wait(60) and (task.error, task.share) == ("", 1)
