"""Follows "Adding a machine" of the manual in a copy of the project, and runs the suite there."""

import json
import re
import shutil
import subprocess
import sys

from tests.browser.driver import ROOT

# A sentence that names a file, and then the block that is to be saved there.
FILE = re.compile(r"`(\w+/[\w/-]+\.\w+)`[^\n]*\n\n```\w+\n(.*?)^```", re.DOTALL | re.MULTILINE)


def copy_project(folder):
    for name in ("kinematics", "pages", "presets", "docs", "tests", "benchmarks", ".streamlit"):
        shutil.copytree(ROOT / name, folder / name)
    for file in ROOT.glob("*.*"):
        if file.is_file() and not file.name.startswith("."):
            shutil.copy(file, folder)


def follow_the_manual(folder):
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    files = dict(FILE.findall(manual.partition("## Adding a machine")[2]))
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    with (folder / "README.md").open("a", encoding="utf-8") as readme:
        readme.write("| [Needle drive](docs/needle.md) | Its settings |\n")
    return list(files)


def test_the_manual_leads_to_a_machine_that_passes_the_suite(tmp_path):
    def python(*arguments):
        command = [sys.executable, "-m", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

    copy_project(tmp_path)
    assert len(follow_the_manual(tmp_path)) == 6

    summary = json.loads(python("kinematics", "summary", "needle").stdout)
    assert round(summary["figures"]["needle_stroke_mm"], 6) == 30  # twice the crank

    # The tests that every machine gets, and those of the project as a whole.
    chosen = "needle or test_architecture or test_plain_code or test_links_lead"
    ran = python("pytest", "-q", "tests", "--ignore=tests/browser", "-k", chosen)
    assert ran.returncode == 0, ran.stdout[-5000:]
