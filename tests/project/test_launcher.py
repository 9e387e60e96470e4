"""`run.py`, with pip replaced by a mock. CI runs the real thing, from a folder of wheels."""

import pytest

import run


@pytest.fixture
def calls(tmp_path, monkeypatch):
    places = {
        "PYTHON": "python",
        "INSTALLED": "installed",
        "REQUIREMENTS": "needs",
        "WHEELS": "wheels",
    }
    for name, file in places.items():
        monkeypatch.setattr(run, name, tmp_path / file)
    run.PYTHON.touch()
    run.REQUIREMENTS.write_text("numpy\n")
    made = []
    monkeypatch.setattr(run.subprocess, "call", lambda command, **_: made.append(command) or 0)
    return made


def test_only_a_first_start_or_new_requirements_install_anything(calls):
    run.prepare()
    assert [command[2] for command in calls] == ["venv", "pip"]
    run.prepare()
    assert len(calls) == 2
    run.REQUIREMENTS.write_text("numpy\nscipy\n")
    run.prepare()
    assert len(calls) == 4


def test_a_folder_of_wheels_replaces_the_internet(calls):
    run.WHEELS.mkdir()
    run.prepare()
    assert {"--no-index", str(run.WHEELS)} <= set(calls[-1])


def test_a_failed_install_says_what_to_do_and_is_tried_again(calls, monkeypatch):
    monkeypatch.setattr(run.subprocess, "call", lambda command, **_: "pip" in command)
    with pytest.raises(SystemExit, match="folder of wheels"):
        run.prepare()
    assert not run.INSTALLED.exists()


def test_the_tests_take_every_core_unless_told(calls, monkeypatch):
    monkeypatch.setattr(run.sys, "argv", ["run.py", "test", "-n", "0"])
    monkeypatch.setattr(run.os, "execv", lambda program, command: None)
    monkeypatch.chdir(run.ROOT)
    run.main()
    assert calls[-1][2:] == ["pytest", "-n", "logical", "--dist", "loadfile", "-n", "0"]
