"""The rules of CONTRIBUTING.md that ruff cannot hold."""

import ast
import subprocess
import sys
from collections import Counter

import pytest

from kinematics.machine_file import machine_from, templates
from kinematics.machines import all_machines
from kinematics.model.result import Result
from kinematics.units import ending_of
from tests.browser.driver import ROOT
from tests.project.plain_code import shorthand

FOLDERS = ["kinematics", "pages", "benchmarks"]
SOURCES = [file for folder in FOLDERS for file in sorted((ROOT / folder).rglob("*.py"))]
MACHINES = [*all_machines(), *map(machine_from, templates().values())]


def test_no_file_is_written_in_shorthand():
    files = [*SOURCES, *(ROOT / "tests").rglob("*.py"), ROOT / "run.py"]
    assert [place for file in files for place in shorthand(file)] == []


def test_shorthand_is_found(tmp_path):
    file = tmp_path / "terse.py"
    lines = [
        "a = [it for it in b]",
        "c = ' on lever' * (on != 0)",
        "d = f(1,  2)  # fmt: skip",
        "TABLE = (1,  2)  # fmt: skip",
        "indent = ' ' * depth",
    ]
    file.write_text("\n".join(lines), encoding="utf-8")
    assert [place.rsplit(":", 2)[1] for place in shorthand(file)] == ["1", "2", "3"]


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for file in SOURCES
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_no_unit_is_guessed_from_a_name():
    script = """
import kinematics.units
def refuse(name):
    raise AssertionError(f"{name} states no unit")
kinematics.units.unit_of = refuse
from kinematics.machine_file import machine_from, templates
from kinematics.machines import all_machines
for machine in [*all_machines(), *map(machine_from, templates().values())]:
    assert machine.quantities
"""
    ran = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert ran.stderr == ""


@pytest.mark.parametrize("machine", MACHINES, ids=lambda machine: machine.name)
def test_every_column_is_declared_and_its_name_ends_in_its_unit(machine):
    tables = Result(machine, {}, steps=36).tables
    assert {column for table in tables.values() for column in table} <= set(machine.quantities)
    named = [*machine.settings.values(), *machine.quantities.values()]
    assert [name.name for name in named if not name.name.endswith(ending_of(name.unit))] == []
