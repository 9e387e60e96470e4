"""The wheel, the promise to contact nobody, and the documented reverse proxy."""

import os
import re
import shutil
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from kinematics.machines import all_machines
from tests.browser.driver import ROOT, free_port, serving, wait_for_port

GUARDED = [sys.executable, str(Path(__file__).with_name("offline_guard.py"))]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel):
    target = wheel.parent / "site"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", target]
    subprocess.run([*pip, wheel], check=True, capture_output=True)
    return target


def test_the_wheel_adds_one_name(wheel):
    names = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {name for name in names if not name.endswith(".dist-info")} == {"kinematics"}


def test_the_installed_command_serves_every_page_from_any_folder(visit, installed, tmp_path):
    command = shutil.which("cyclogram", path=installed / "bin")
    with serving([command, "serve"], cwd=tmp_path, PYTHONPATH=str(installed)) as server:
        user = visit("feed?view=Drawing", url=server.url)
        user.page.get_by_role("button", name="Play").wait_for()
        for machine in all_machines():
            user.open(machine.name)
            assert machine.title in user.text
            assert user.page.locator(".js-line").count() > 0
        # The theme came with the wheel.
        assert user.page.evaluate("getComputedStyle(document.documentElement).fontSize") == "15px"
        # So did the manual, with its pictures.
        user.open(user.page.get_by_role("link", name="Help").get_attribute("href"))
        user.page.wait_for_function("document.querySelector('.st-key-manual img')?.naturalWidth")
        user.page.wait_for_function(
            "document.getElementById('a-machines-page')?.getBoundingClientRect().top < 100"
        )


@pytest.mark.parametrize("source", ["checkout", "wheel"])
def test_a_server_open_to_the_plant_contacts_nobody(visit, installed, tmp_path, source):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit/config.toml").write_text("[browser]\ngatherUsageStats = true\n")
    path = str(installed if source == "wheel" else ROOT)
    with serving([*GUARDED, "serve", "--host", "0.0.0.0"], cwd=tmp_path, PYTHONPATH=path) as server:
        user = visit("winder", url=server.url)
        user.drag("Crank radius", -10)
        assert user.sends_statistics is False
        # A page from another origin is what makes Streamlit look up its outside address.
        stream = f"ws://127.0.0.1:{server.port}/_stcore/stream"
        with pytest.raises(InvalidStatus):
            connect(stream, origin="http://other.invalid", proxy=None)
        assert "ASKED FOR EVERY INTERFACE" in server.log
        assert "From the plant network" in server.log
        assert "OUTSIDE HOST" not in server.log


def test_the_health_address(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{server.url}/_stcore/health") as answer:
        assert answer.read() == b"ok"


def test_the_documented_nginx_site_works_with_tls(visit, server, tmp_path):
    if not (shutil.which("nginx") and shutil.which("openssl")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx or openssl is not installed")
    certify = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout cyclogram.key"
    subprocess.run(
        ["openssl", *certify.split(), "-out", "cyclogram.crt"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    port = free_port()
    manual = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    site = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace(
        ":8501", f":{server.port}"
    )
    site = site.replace("/etc/ssl/cyclogram", str(tmp_path))
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    folders = "".join(f"{kind}_temp_path {tmp_path}/{kind};" for kind in kinds)
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}"
        f"http {{ access_log off; {folders} {site} }}"
    )
    nginx = subprocess.Popen(["nginx", "-c", tmp_path / "nginx.conf", "-e", tmp_path / "log"])
    try:
        wait_for_port(port, nginx)
        user = visit("winder", url=f"https://127.0.0.1:{port}", ignore_https_errors=True)
        user.type("Eye slide offset", "0")
        assert user.download("Download CSV")[1].startswith(b"angle_deg,time_s,eye_mm")
        user.view("Saved setups", "Commission")
        with user.rerun():
            setup = ROOT / "presets/winder/narrow-bobbin.toml"
            user.page.locator("input[type=file]").first.set_input_files(setup)
        user.page.wait_for_url("**crank_mm=*")
    finally:
        nginx.kill()
        nginx.wait()
