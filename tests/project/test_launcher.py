"""`run.py`, with a mock for venv and pip. CI runs the real thing, from a folder of wheels."""

import errno
import subprocess
from pathlib import Path

import pytest

import run

SCRIPT = Path(run.PROGRAM).with_name("pytest")


class Tools:
    """Leaves the files that venv and pip would, unless it is told that one of them fails."""

    def __init__(self):
        self.calls, self.failing, self.report = [], "", b""

    def call(self, command, **_):
        self.calls.append(command)
        if command[2] == "venv":
            (command[-1] / run.PROGRAM).parent.mkdir(parents=True, exist_ok=True)
            (command[-1] / run.PROGRAM).touch()
        elif command[2] == "pip":
            script = f"#!{command[0]}\n{run.REQUIREMENTS.read_text()}"
            (Path(command[0]).parents[1] / SCRIPT).write_text(script)
        return command[2] == self.failing

    def run(self, command, **_):
        assert {"--no-index", "--dry-run"} <= set(command)
        return subprocess.CompletedProcess(command, 0, self.report)


@pytest.fixture
def tools(tmp_path, monkeypatch):
    for name in ("ENVIRONMENT", "NEW", "OLD", "PYTHON", "REQUIREMENTS", "WHEELS"):
        monkeypatch.setattr(run, name, tmp_path / getattr(run, name).relative_to(run.ROOT))
    run.REQUIREMENTS.write_text("numpy\n")
    mock = Tools()
    monkeypatch.setattr(run, "subprocess", mock)
    return mock


@pytest.fixture
def upgraded(tools):
    """A working environment, and requirements that ask for more."""
    run.prepare()
    run.REQUIREMENTS.write_text("numpy\nscipy\n")
    tools.calls.clear()
    return tools


def installed():
    """What the working environment holds. Its scripts must lead to its own Python."""
    first, *packages = (run.ENVIRONMENT / SCRIPT).read_text().splitlines()
    assert first == f"#!{run.PYTHON}"
    return packages


def test_new_requirements_are_installed_once_and_leave_nothing_behind(upgraded):
    run.prepare()
    run.prepare()
    assert [command[2] for command in upgraded.calls] == ["venv", "pip"]
    assert installed() == ["numpy", "scipy"]
    assert not run.NEW.exists() and not run.OLD.exists()


@pytest.mark.parametrize(
    "text", [b"numpy\r\n", b"\xef\xbb\xbfnumpy", b"# \xe9\n\nnumpy  # arrays\n"]
)
def test_line_ends_and_comments_install_nothing(upgraded, text):
    run.REQUIREMENTS.write_bytes(text)
    run.prepare()
    assert upgraded.calls == []


@pytest.mark.parametrize(("report", "builds"), [(b'{"install": []}', 0), (b'{"install": [1]}', 2)])
def test_packages_that_meet_the_new_requirements_stay(upgraded, report, builds):
    upgraded.report = report
    run.prepare()
    assert len(upgraded.calls) == builds
    assert run.is_current(run.ENVIRONMENT)


def test_a_folder_of_wheels_replaces_the_internet(tools):
    run.WHEELS.mkdir()
    run.prepare()
    assert {"--no-index", str(run.WHEELS)} <= set(tools.calls[-1])


@pytest.mark.parametrize(("tool", "words"), [("venv", "python3-venv"), ("pip", "folder of wheels")])
def test_a_failed_first_start_says_what_to_do(tools, tool, words):
    tools.failing = tool
    with pytest.raises(SystemExit, match=words):
        run.prepare()
    assert not run.NEW.exists() and not run.ENVIRONMENT.exists()


@pytest.mark.parametrize("tool", ["venv", "pip"])
def test_a_failed_upgrade_keeps_the_old_environment_and_is_tried_again(upgraded, capsys, tool):
    upgraded.failing = tool
    run.prepare()
    assert installed() == ["numpy"]
    assert "earlier packages" in capsys.readouterr().err
    upgraded.failing = ""
    run.prepare()
    assert installed() == ["numpy", "scipy"]


@pytest.mark.parametrize("locked", ["ENVIRONMENT", "NEW"])
def test_a_locked_folder_puts_off_the_swap(upgraded, monkeypatch, capsys, locked):
    rename = Path.rename

    def as_on_windows(folder, target):
        if folder == getattr(run, locked):
            raise PermissionError(errno.EACCES, "Access is denied")
        rename(folder, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", as_on_windows)
        run.prepare()
    assert installed() == ["numpy"]
    assert "Stop every running Cyclogram" in capsys.readouterr().err
    run.prepare()
    assert installed() == ["numpy", "scipy"]
    assert len(upgraded.calls) == 2, "what was built is not built again"


def test_a_power_cut_in_mid_swap_loses_nothing(upgraded):
    run.ENVIRONMENT.rename(run.OLD)
    upgraded.failing = "pip"
    run.prepare()
    assert installed() == ["numpy"]


def test_the_tests_take_every_core_unless_told(tools, monkeypatch):
    monkeypatch.setattr(run.sys, "argv", ["run.py", "test", "-n", "0"])
    monkeypatch.setattr(run.os, "execv", lambda program, command: None)
    monkeypatch.chdir(run.ROOT)
    run.main()
    assert tools.calls[-1][2:] == ["pytest", "-n", "logical", "--dist", "worksteal", "-n", "0"]
