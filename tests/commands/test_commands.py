import io
import json
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import kinematics
from kinematics.files.tables import csv_bytes, file_name
from kinematics.machines import NAMES
from tests.browser.driver import ROOT


@pytest.mark.parametrize(
    ("form", "marked", "reading"),
    [
        ("standard", False, {}),
        ("excel", True, {}),
        ("excel-eu", True, {"sep": ";", "decimal": ","}),
    ],
)
def test_each_csv_form_holds_nine_digits(cyclogram, tmp_path, form, marked, reading):
    file = tmp_path / "cycle.csv"
    ran = cyclogram("run", "winder", "--set", "crank_mm=52,5", "--csv", form, "--output", file)
    assert ran == (0, "", "")
    assert file.read_bytes().startswith(b"\xef\xbb\xbf") == marked
    phi = np.radians(np.arange(720) / 2)
    eye = 52.5 * np.sin(phi) - np.sqrt(150**2 - (80 - 52.5 * np.cos(phi)) ** 2)
    np.testing.assert_allclose(pd.read_csv(file, **reading)["eye_mm"], eye, rtol=1e-10)


@pytest.mark.parametrize("machine", NAMES)
def test_every_listed_table_and_figure_can_be_had(cyclogram, machine):
    listing, result = cyclogram("machines", machine).out, kinematics.analyse(machine)
    summary = json.loads(cyclogram("summary", machine).out, parse_constant=pytest.fail)
    assert list(summary) == ["settings", "figures", "checks"]
    for check in summary["checks"]:
        assert list(check) == ["name", "status", "value", "limit", "message"]
    assert all(
        name in listing for name in (*summary["settings"], *summary["figures"], *result.tables)
    )
    for table in result.tables:
        printed = cyclogram("run", machine, "--table", table, "--steps", 36).out
        assert len(pd.read_csv(io.StringIO(printed)).columns) > 1
    assert machine in cyclogram("machines").out


def test_a_figure_that_does_not_exist_is_null(cyclogram):
    summary = json.loads(cyclogram("summary", "feed", "--set", "dog_raise_mm=-3").out)
    assert summary["figures"]["stitch_length_mm"] == 0
    assert summary["figures"]["feed_ratio"] is None


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "COMMAND"),
        ("sumary winder", "Did you mean 'summary'"),
        ("run sinker", "Did you mean 'sinkers'"),
        ("run winder --preset worked", "worked-example"),
        ("run winder --set crank_mm", "NAME=VALUE"),
        ("run winder --set crank_mm=nan", "from 0.01 to 10000 mm"),
        ("run winder --set crank_mm=75", "rod and eye"),
        ("run winder --steps 3", "from 8 to 100,000"),
        ("run winder --steps x", "--steps"),
        ("run winder --table cycl", "Did you mean 'cycle'"),
        ("run winder --csv exel", "Did you mean 'excel'"),
        ("run winder --output no/such/folder.csv", "Cannot write"),
        ("run winder --output cycle.dxf", "cannot be written as .dxf"),
        ("run winder --setup missing.toml", "missing.toml"),
        ("serve --port 70000", "from 1 to 65535"),
    ],
)
def test_bad_input_exits_with_one_plain_message(cyclogram, arguments, said):
    code, out, err = cyclogram(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert said in err


def test_a_busy_port_is_named(cyclogram):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        code, out, err = cyclogram("serve", "--port", port)
    assert (code, out) == (2, "")
    assert f"Port {port} is already in use" in err


def test_the_package_runs_as_a_program():
    ran = subprocess.run(
        [sys.executable, "-m", "kinematics", "run", "nothing"], cwd=ROOT, capture_output=True
    )
    assert (ran.returncode, ran.stdout) == (2, b"")
    assert b"Traceback" not in ran.stderr


def test_text_stays_text_in_csv_and_file_names():
    written = csv_bytes(pd.DataFrame({"note": ["=1+1", "Линия"], "value": [-1.0, -0.0]}))
    assert written.decode() == "note,value\n'=1+1,-1\nЛиния,0\n"
    assert file_name("feed", '../x "<b>"', extension="csv").startswith("feed-x-b-20")
