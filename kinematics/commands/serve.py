"""`serve`."""

import errno
import os
import socket
import sys
import threading
import time
from argparse import Namespace
from pathlib import Path

from kinematics.commands.common import Commands, add_command
from kinematics.errors import InputError

HOST, PORT = "127.0.0.1", 8501
EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _answers(host: str, port: int) -> bool:
    try:
        socket.create_connection((EVERY_ADDRESS.get(host, host), port), timeout=0.5).close()
    except OSError:
        return False
    return True


def _check_port(host: str, port: int) -> None:
    if not 0 < port < 65536:
        raise InputError(f"The port must be from 1 to 65535, not {port}.")
    in_use = InputError(
        f"Port {port} is already in use. Cyclogram may be running already; "
        f"if not, choose another port, as in --port {port % 65535 + 1}."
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


def _log_to(file: str) -> None:
    """By descriptor, so that the processes that calculate write there too."""
    try:
        log = Path(file).open("a", buffering=1, encoding="utf-8", errors="replace")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"Cannot write the log {file}: {error.strerror}.") from error
    for descriptor in (1, 2):
        os.dup2(log.fileno(), descriptor)
    sys.stdout = sys.stderr = log
    print(f"Started at {time.strftime('%Y-%m-%d %H:%M:%S')}")


def _announce(host: str, port: int) -> None:
    """Prints the address once it answers."""
    own = EVERY_ADDRESS.get(host, host)
    for _ in range(600):
        if _answers(host, port):
            break
        time.sleep(0.1)
    else:
        return
    lines = [f"Cyclogram is at http://{f'[{own}]' if ':' in own else own}:{port}"]
    if host in EVERY_ADDRESS:
        lines.append(f"From the plant network: http://{socket.gethostname()}:{port}")
    print(*lines, "Press Ctrl+C to stop it.", sep="\n", flush=True)


def serve(options: Namespace) -> None:
    """Start the dashboard, and print the address to open."""
    if options.log:
        _log_to(options.log)
    _check_port(options.host, options.port)
    from kinematics.server.app import run  # slow to import

    threading.Thread(target=_announce, args=(options.host, options.port), daemon=True).start()
    run(options.host, options.port)


def register(commands: Commands) -> None:
    parser = add_command(commands, "serve", serve)
    parser.add_argument("--host", default=HOST, help=f"0.0.0.0 opens it to the network ({HOST})")
    parser.add_argument("--port", default=PORT, type=int, help=f"({PORT})")
    parser.add_argument("--log", metavar="FILE", help="add its messages and errors to this file")
