"""The command `serve`, which starts the dashboard."""

import errno
import ipaddress
import os
import socket
import sys
import threading
import time
from argparse import Namespace
from pathlib import Path

from kinematics.commands.common import Commands, add_command
from kinematics.errors import InputError, quoted

HOST = "127.0.0.1"
PORT = 8501
MAX_PORT = 65535
MAX_START_POLLS = 600  # a minute's wait for the server to answer
POLL_INTERVAL_S = 0.1
# The hosts that stand for every address of this computer, each with an address that reaches it.
EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _answers(host: str, port: int) -> bool:
    """Whether something on this computer takes a connection at the port."""
    try:
        socket.create_connection((EVERY_ADDRESS.get(host, host), port), timeout=0.5).close()
    except OSError:
        return False
    return True


def _check_port(host: str, port: int) -> None:
    """Raise an `InputError` unless the server could listen here."""
    if not 0 < port <= MAX_PORT:
        raise InputError(f"The port must be from 1 to {MAX_PORT}, not {port}.")
    in_use = InputError(
        f"Port {port} is already in use. Cyclogram may be running already; "
        f"if not, choose another port, as in --port {port % MAX_PORT + 1}."
    )
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if os.name == "posix":  # on Windows this option would share a port that is in use
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise in_use from error
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error
    # Windows lets one user bind 127.0.0.1 while 0.0.0.0 holds the port, and the other way round.
    if _answers(host, port):
        raise in_use


def _check_proxy(address: str) -> None:
    """Uvicorn would take a mistyped address in silence, and never match it."""
    try:
        ipaddress.ip_network(address)
    except ValueError:
        raise InputError(
            f"--proxy needs an address such as 127.0.0.1, or a network such as 10.0.0.0/24, "
            f"not {quoted(address)}."
        ) from None


def _log_to(file: str) -> None:
    """Send all output to a file: by descriptor, so that the worker processes write there too."""
    try:
        log = Path(file).open("a", buffering=1, encoding="utf-8", errors="replace")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"Cannot write the log {file}: {error.strerror}.") from error
    for descriptor in (1, 2):  # standard output and standard error
        os.dup2(log.fileno(), descriptor)
    sys.stdout = sys.stderr = log
    print(f"Started at {time.strftime('%Y-%m-%d %H:%M:%S')}")


def _wait_until_it_answers(host: str, port: int) -> bool:
    for _ in range(MAX_START_POLLS):
        if _answers(host, port):
            return True
        time.sleep(POLL_INTERVAL_S)
    return False


def _announce(host: str, port: int) -> None:
    """Print the server's address, once it answers."""
    if not _wait_until_it_answers(host, port):
        return
    local_host = EVERY_ADDRESS.get(host, host)
    if ":" in local_host:  # an IPv6 address stands in brackets
        local_host = f"[{local_host}]"
    lines = [f"Cyclogram is at http://{local_host}:{port}"]
    if host in EVERY_ADDRESS:
        lines.append(f"From the plant network: http://{socket.gethostname()}:{port}")
    print(*lines, "Press Ctrl+C to stop it.", sep="\n", flush=True)


def serve(options: Namespace) -> None:
    """Start the dashboard, and print the address to open."""
    if options.log:
        _log_to(options.log)
    for address in options.proxy:
        _check_proxy(address)
    _check_port(options.host, options.port)
    from kinematics.server.app import run  # slow to import

    threading.Thread(target=_announce, args=(options.host, options.port), daemon=True).start()
    run(options.host, options.port, options.proxy)


def register(commands: Commands) -> None:
    """Add `serve` to the command line."""
    parser = add_command(commands, "serve", serve)
    parser.add_argument("--host", default=HOST, help=f"0.0.0.0 opens it to the network ({HOST})")
    parser.add_argument("--port", default=PORT, type=int, help=f"({PORT})")
    parser.add_argument("--log", metavar="FILE", help="add its messages and errors to this file")
    parser.add_argument(
        "--proxy",
        action="append",
        default=[],
        metavar="ADDRESS",
        help="a reverse proxy whose X-Forwarded-For is believed; may be repeated",
    )
