"""Far past each stated limit comes a refusal, within a cap on memory that the work would break."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

from kinematics.machines import machine_named
from tests.browser.driver import ROOT

CAPPED = """
import contextlib, io, json, resource, sys
import kinematics
from kinematics.commands import build_parser, main

build_parser()
import openpyxl, pandas, scipy.optimize, scipy.stats
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
said = []
for arguments in json.load(sys.stdin):
    with contextlib.redirect_stderr(io.StringIO()) as error:
        said.append([main(arguments), error.getvalue()])
try:
    kinematics.solve("feed", {"regulator_deg": [10.0] * 50_000}, steps=100_000)
except kinematics.InputError as error:
    said.append([2, str(error)])
print(json.dumps(said))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_each_limit_refuses_under_a_cap_on_memory(tmp_path):
    huge, long, packed = tmp_path / "huge.csv", tmp_path / "long.csv", tmp_path / "packed.xlsx"
    huge.touch()
    os.truncate(huge, 2**30)
    long.write_text("angle_deg,x_mm\n" + "1,2\n" * 2_000_000)
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(400):
            sheet.write(b" " * 2**20)
    few = tmp_path / "few.csv"
    few.write_text("angle_deg,x_mm\n" + "".join(f"{k * 10},{k % 3}\n" for k in range(36)))
    thirteen = ",".join([name for name in machine_named("feed").settings if "_mm" in name][:13])
    cases = {
        "run feed --steps 1000000000": "100,000",
        f"read {huge}": "20 MB",
        f"summary feed --setup {huge}": "20 MB",
        f"read {long}": "500,000",
        f"read {packed}": "100 MB",
        f"summary compensator --set moment_nm={'1+' * 100_000}1": "500 characters",
        f"summary compensator --set moment_nm={'(' * 200}1{')' * 200}": "30 levels",
        "sweep feed --vary regulator_deg=0:9:1000000000 --vary top_arm_mm=9:12:100000": "100,000",
        "tolerance feed --tol ab_mm=0.1 --samples 1000000000": "100,000",
        f"tune feed --target stitch_length_mm=2 --free {thirteen}": "12",
        f"fit feed {few} --channel foot --free {thirteen}": "12",
    }
    ran = subprocess.run(
        [sys.executable, "-c", CAPPED],
        input=json.dumps([case.split() for case in cases]),
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert ran.returncode == 0, ran.stderr
    limits = [*cases.values(), "20,000,000"]
    for (code, message), limit in zip(json.loads(ran.stdout), limits, strict=True):
        assert code == 2 and limit.replace(",", "") in message.replace(",", ""), message
