"""What `serve` does before it listens."""

import socket
import subprocess

import pytest

from tests.browser.driver import ROOT, SERVE


@pytest.fixture
def busy_port():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        yield busy.getsockname()[1]


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])
def test_a_port_that_answers_is_in_use_even_if_it_can_be_bound(
    cyclogram, busy_port, monkeypatch, host
):
    """As on Windows, where one user may hold 127.0.0.1 and 0.0.0.0 at once."""
    monkeypatch.setattr(socket.socket, "bind", lambda probe, address: None)
    ran = cyclogram("serve", "--host", host, "--port", busy_port)
    assert (ran.code, ran.out) == (2, "")
    assert f"Port {busy_port} is already in use" in ran.err


def test_the_log_keeps_earlier_starts_and_takes_the_reason_for_a_failed_one(busy_port, tmp_path):
    log = tmp_path / "журнал.log"
    log.write_text("Earlier\n")
    command = [*SERVE, "--port", str(busy_port), "--log", log]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert (ran.returncode, ran.stdout, ran.stderr) == (2, b"", b"")
    earlier, started, reason = log.read_text().splitlines()
    assert (earlier, started[:13]) == ("Earlier", "Started at 20")
    assert "already in use" in reason


def test_a_log_that_cannot_be_written_is_named(cyclogram, tmp_path):
    ran = cyclogram("serve", "--log", tmp_path / "missing" / "log")
    assert ran.code == 2
    assert "Cannot write the log" in ran.err
