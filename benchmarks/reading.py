"""How long `read` takes on the largest files, and how soon it refuses those past a limit."""

import io
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from openpyxl import Workbook

from benchmarks.timing import report
from kinematics.limits import MAX_ROWS

MAX_SECONDS = 10
MAX_MEMORY_MB = 500
ANGLES = (np.arange(MAX_ROWS) * 0.18).round(2)  # a row each ms at 30 rpm
VALUES = (3 + 3 * np.cos(np.radians(ANGLES))).round(3)
# Runs the command, then prints the peak memory in MB of itself or of its workbook's process.
WATCHED = """
import sys
from kinematics.commands import main
code = main(sys.argv[1:])
if sys.platform == "linux":
    import resource
    own = [line for line in open("/proc/self/status") if line.startswith("VmHWM")][0].split()[1]
    print(max(int(own), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024)
else:
    print("nan")
sys.exit(code)
"""


def _text(head: str, row: str) -> str:
    rows = zip(ANGLES, VALUES, strict=True)
    return head + "".join(row.format(angle, value) for angle, value in rows)


def _workbook(dated: bool) -> bytes:
    book = Workbook(write_only=True)
    start = datetime(2024, 5, 1, 8)
    sheet = book.create_sheet()
    sheet.append(["time" if dated else "angle_deg", "sinker_mm"])
    for index, (angle, value) in enumerate(zip(ANGLES.tolist(), VALUES.tolist(), strict=True)):
        sheet.append([start + timedelta(milliseconds=index) if dated else angle, value])
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()


def _repacked(data: bytes, old: bytes, new: bytes) -> bytes:
    """Replace a pattern in every file within a workbook."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in source.namelist():
            copy.writestr(name, re.sub(old, new, source.read(name)))
    return packed.getvalue()


def _large_files() -> Iterator[tuple[str, bytes, list[str]]]:
    """Give the name, the content and the command's options for each form of the same readings."""
    text = _text("angle_deg,sinker_mm\n", "{:.2f},{:.3f}\n")
    yield "CSV", text.encode(), []
    european = text.replace(",", ";").replace(".", ",")
    yield "UTF-16 with decimal commas", european.encode("utf-16"), []
    yield "a serial log with labels", _text("", "angle={:.2f} pos={:.3f}\n").encode(), []
    plain = _workbook(dated=False)
    yield "XLSX", plain, []
    yield "XLSX with formulas", _repacked(plain, rb"<v>([^<]*)", rb"<f>\1*1</f><v>\1"), []
    yield "XLSX with dates", _workbook(dated=True), ["--rpm", "30"]


def _run_read(folder: Path, data: bytes, options: list[str]) -> tuple[int, float, float]:
    """Run the command on a file. Give its exit code, the seconds, and the peak memory in MB."""
    (folder / "in").write_bytes(data)
    arguments = ["read", str(folder / "in"), "--output", str(folder / "out"), *options]
    start = time.perf_counter()
    process = subprocess.run([sys.executable, "-c", WATCHED, *arguments], capture_output=True)
    return process.returncode, time.perf_counter() - start, float(process.stdout)


def _holds_the_readings(file: Path) -> bool:
    columns = np.loadtxt(file, delimiter=",", skiprows=1).T
    if columns.shape != (2, MAX_ROWS):
        return False
    return np.allclose(columns, [ANGLES, VALUES], rtol=0, atol=1e-3)


def _measure_large_files(folder: Path) -> None:
    for form, data, options in _large_files():
        code, seconds, memory_mb = _run_read(folder, data, options)
        right = code == 0 and _holds_the_readings(folder / "out")
        too_much_memory = memory_mb > MAX_MEMORY_MB  # never for NaN, where it is not measured
        report(
            f"`read` of {MAX_ROWS:,} rows of {form}",
            f"{seconds:.1f} s, {memory_mb:.0f} MB{'' if right else '; WRONG'}",
            f"under {MAX_SECONDS} s and {MAX_MEMORY_MB} MB",
            right and seconds < MAX_SECONDS and not too_much_memory,
        )


def _measure_refusals(folder: Path) -> None:
    refused = {
        "one row too many": _text("deg,mm\n0,6\n", "{:.2f},{:.3f}\n").encode(),
        "21 MB": b"0,0\n" * (21 * 2**18),
        "an empty file": b"",
        "a binary file": np.random.default_rng(3).bytes(10_000_000),
    }
    for description, data in refused.items():
        code, seconds, _ = _run_read(folder, data, [])
        report(f"Refusal of {description}", f"{seconds:.1f} s", "refused", code == 2)


def measure() -> None:
    """Report the time and memory for each form of the largest file, and the time of refusals."""
    with tempfile.TemporaryDirectory() as folder:
        _measure_large_files(Path(folder))
        _measure_refusals(Path(folder))
