"""Whose word the server takes: on a page's origin, on a client's address, and on the password."""

import asyncio
import contextlib
from concurrent.futures import ThreadPoolExecutor

import pytest
import uvicorn

from kinematics.commands import serve
from kinematics.errors import InputError
from kinematics.record.password import LoginThrottle
from kinematics.server import app
from kinematics.server.app import is_allowed_origin
from tests.browser.driver import free_port


@pytest.mark.parametrize(
    "allowed",
    ["https://plant.example/", "plant.example", " HTTPS://Plant.example:443 ", "plant.example:80"],
)
def test_an_allowed_origin_counts_by_its_host_name(allowed):
    assert is_allowed_origin("https://plant.example", "127.0.0.1:8501", [allowed])
    for other in ("https://plant.example.invalid", "https://a.plant.example", "null", "http://["):
        assert not is_allowed_origin(other, "127.0.0.1:8501", [allowed, ""])


def test_without_allowed_origins_the_port_counts_too():
    assert is_allowed_origin("http://mill:8501", "mill:8501", [])
    assert not is_allowed_origin("http://mill:9000", "mill:8501", [])


@pytest.mark.parametrize(
    ("options", "seen"),
    [
        ([], "127.0.0.1"),
        (["--proxy", "192.0.2.0/24"], "127.0.0.1"),
        (["--proxy", "127.0.0.1"], "198.51.100.7"),
    ],
)
def test_only_a_named_proxy_says_who_the_client_is(cyclogram, monkeypatch, options, seen):
    """The command's own options go to uvicorn, which gets one made-up request and no socket."""
    clients = []

    async def note_client(scope, receive, send):
        clients.append(scope["client"][0])

    def serve_one_request(_, **settings):
        config = uvicorn.Config(note_client, **settings, log_config=None)
        config.load()
        headers = [(b"x-forwarded-for", b"203.0.113.1, 198.51.100.7")]
        scope = {"type": "http", "client": ("127.0.0.1", 5000), "headers": headers}
        with ThreadPoolExecutor() as pool:
            pool.submit(asyncio.run, config.loaded_app(scope, None, None)).result()

    monkeypatch.setattr(uvicorn, "run", serve_one_request)
    monkeypatch.setattr(app.st, "App", lambda *_, **__: None)
    monkeypatch.setattr(app, "with_workers", contextlib.nullcontext)
    monkeypatch.setattr(app, "unlock_cached_properties", lambda: None)
    monkeypatch.setattr(serve, "_announce", lambda *_: None)
    assert cyclogram("serve", "--port", free_port(), *options).code == 0
    assert clients == [seen]


@pytest.mark.parametrize("address", ["*", "nginx", "10.0.0.256"])
def test_a_proxy_must_be_an_address(cyclogram, address):
    ran = cyclogram("serve", "--proxy", address)
    assert ran.code == 2
    assert "--proxy needs an address" in ran.err


def test_a_guesser_with_many_addresses_is_slowed_and_locks_out_nobody_at_work(monkeypatch):
    monkeypatch.setenv("CYCLOGRAM_PASSWORD", "right")
    now = [0.0]
    throttle = LoginThrottle(lambda: now[0])
    throttle.admit("right", "fitter")
    judged = 0
    for second in range(3600):
        now[0] = second
        with pytest.raises(InputError) as refusal:
            throttle.admit("wrong", f"address {second}")
        judged += "is wrong" in str(refusal.value)
    assert judged == 6 * 30  # 30 in each ten minutes
    throttle.admit("right", "fitter")
    with pytest.raises(InputError, match="Try again in 1 s"):
        throttle.admit("right", "newcomer")
    now[0] += 1
    throttle.admit("right", "newcomer")
