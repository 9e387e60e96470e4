"""Files and standard output when the disk or the reader fails, and text in CSV."""

import csv
import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from kinematics.commands import main
from kinematics.files.tables import csv_bytes
from kinematics.locations import APP_FOLDER

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices")


def command(*arguments, **options):
    line = [sys.executable, "-m", "kinematics", *map(str, arguments)]
    return subprocess.run(line, cwd=APP_FOLDER, stderr=subprocess.PIPE, text=True, **options)


@posix
def test_an_output_that_fails_leaves_the_former_file(tmp_path):
    import resource

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    file = tmp_path / "cycle.csv"
    file.write_text("former")
    ran = command("run", "winder", "--output", file, preexec_fn=limit_file_size)
    assert (ran.returncode, ran.stderr) == (2, f"Cannot write {file}: File too large.\n")
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "former")


@posix
@pytest.mark.parametrize("arguments", [["summary", "winder"], ["--version"]])
def test_a_full_standard_output_gives_one_message(arguments):
    with Path("/dev/full").open("wb") as full:
        ran = command(*arguments, stdout=full)
    assert ran.returncode == 2
    assert ran.stderr == "Cannot write the output: No space left on device. It is cut short.\n"


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_is_no_fault_however_it_is_reported(monkeypatch, code):
    class Closed(io.BytesIO):
        def write(self, data):
            raise OSError(code, os.strerror(code))

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Closed()))
    assert main(["summary", "winder"]) == 0


@pytest.mark.parametrize("form", ["standard", "excel-eu"])
@pytest.mark.parametrize("text", ["@a;=1+1", "a,=1+1,b", "a\t+A1", "a\n@SUM(1)", 'a;"-1+A1";b'])
def test_no_separator_makes_a_formula_of_a_text(form, text):
    written = csv_bytes(pd.DataFrame({"n": [1.5], text: [text]}), form).decode("utf-8-sig")
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(written), delimiter=separator)
        cells = [cell for row in rows for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_text_with_another_separator_is_quoted_and_otherwise_unchanged():
    assert csv_bytes(pd.DataFrame({"a": ["b; -2 mm"], "c": ["d"]})) == b'a,c\n"b; -2 mm",d\n'
