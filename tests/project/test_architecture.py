"""The direction of imports, and the names that users' programs rely on."""

import ast
import inspect
import json
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import kinematics
from kinematics.commands import build_parser
from kinematics.machines import NAMES, all_machines
from tests.browser.driver import ROOT

# A module may import from its own layer and from those before it.
LAYERS = [
    {"errors", "units", "arrays", "jet", "limits", "locations", "moved", "zoom"},
    {"files"},
    {"formula"},
    {"linkage"},
    {"cams"},
    {"model"},
    {"bounds"},
    {"loads"},
    {"readers"},
    {"tuning"},
    {"inference"},
    {"measuring"},
    {"job"},
    {"record"},
    {"plots"},
    {"reports"},
    {"cad_import"},
    {"machine_file"},
    {"editor"},
    {"machines"},
    {"server"},
    {"api"},
    {"commands", "__init__", "__main__"},
]
SOURCES = sorted((ROOT / "kinematics").rglob("*.py"))
PAGE_LAYERS = ["session", "widgets", "views"]
PAGES = sorted((ROOT / "pages").rglob("*.py"))
PROMISED = json.loads(Path(__file__).with_name("promised_names.json").read_text())


def layer(name):
    return next(index for index, names in enumerate(LAYERS) if name in names)


def nodes(file):
    return ast.walk(ast.parse(file.read_text(encoding="utf-8")))


def imported(file):
    for node in nodes(file):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_go_one_way():
    wrong = []
    for file in SOURCES:
        own = layer(file.relative_to(ROOT / "kinematics").parts[0].removesuffix(".py"))
        for top, *below in imported(file):
            upward = top == "kinematics" and below[0] != "__version__" and layer(below[0]) > own
            if upward or top == "pages" or (top == "streamlit" and file.parent.name != "server"):
                wrong.append(f"{file.relative_to(ROOT)} imports {top}.{'.'.join(below)}")
    assert wrong == []


def test_the_folders_of_the_page_import_one_way():
    wrong = [
        f"{file.relative_to(ROOT)} imports pages.{below[0]}"
        for index, folder in enumerate(PAGE_LAYERS)
        for file in (ROOT / "pages" / folder).rglob("*.py")
        for top, *below in imported(file)
        if top == "pages" and below[0] not in PAGE_LAYERS[: index + 1]
    ]
    assert wrong == []


def test_no_module_is_imported_by_string():
    """Such an import could close a circle unseen. A folder may find its own modules that way."""
    importing = {
        file.relative_to(ROOT).as_posix()
        for file in [*SOURCES, *PAGES]
        for path in imported(file)
        if {"import_module", "resolve_name"} & set(path) and file.parent.name != "moved"
    }
    assert importing <= {"kinematics/machines/__init__.py", "kinematics/commands/__init__.py"}


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions count too, and so do those for type checking alone."""
    files = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
        for file in [*SOURCES, *PAGES]
    }
    needs = {
        module: {
            name if name in files else name.rpartition(".")[0]
            for name in map(".".join, imported(file))
        }
        for module, file in files.items()
    }
    assert set(files) <= set(TopologicalSorter(needs).static_order())


def test_the_tests_have_the_folders_of_the_package():
    folders = {file.parent.name for file in (ROOT / "tests").glob("*/test_*.py")}
    assert folders - {"browser", "pages", "project"} <= set().union(*LAYERS)
    assert {file.stem for file in (ROOT / "tests").glob("test_*.py")} == {"test_api", "test_moved"}


def test_shared_code_names_no_machine():
    shared = [file for file in SOURCES if "machines" not in file.relative_to(ROOT).parts]
    shared += (ROOT / "pages").glob("*/**/*.py")
    named = [
        file.name
        for file in shared
        if any(isinstance(node, ast.Constant) and node.value in NAMES for node in nodes(file))
        or any(set(path) & set(NAMES) for path in imported(file))
    ]
    assert named == []


def test_text_is_read_alike_on_windows():
    """There, a file is read in the local code page unless told, and "°" becomes "Â°"."""
    unsaid = [
        f"{file.name}:{node.lineno}"
        for file in [*SOURCES, *PAGES]
        for node in nodes(file)
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", "") in ("read_text", "write_text")
        and "encoding" not in [keyword.arg for keyword in node.keywords]
    ]
    assert unsaid == []


def test_solving_loads_no_heavy_library():
    script = "import sys, kinematics; dict(kinematics.solve('sinkers')); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"streamlit", "pandas", "plotly", "openpyxl", "ezdxf"} & set(loaded)


def test_the_python_names_are_kept():
    assert kinematics.__all__ == ["CannotTurnError", "InputError", "analyse", "solve"]
    assert issubclass(kinematics.CannotTurnError, kinematics.InputError)
    assert issubclass(kinematics.InputError, ValueError)
    for call in (kinematics.solve, kinematics.analyse):
        assert list(inspect.signature(call).parameters) == [
            "machine",
            "settings",
            "steps",
            "preset",
        ]


def command_words(parser, path="cyclogram"):
    for action in parser._actions:
        yield from (f"{path} {flag}" for flag in action.option_strings)
        if isinstance(action.choices, dict) and action.nargs == "A...":
            for name, command in action.choices.items():
                yield from command_words(command, f"{path} {name}")


def present_names():
    from kinematics.record.presets import presets_of

    names = {"commands": sorted(command_words(build_parser()))}
    for machine in all_machines():
        tables = kinematics.analyse(machine.name, steps=8).tables
        names |= {
            f"{machine.name} settings": list(machine.settings),
            f"{machine.name} presets": list(presets_of(machine)),
            f"{machine.name} figures": list(machine.figures),
            f"{machine.name} checks": list(machine.checks),
            **{f"{machine.name} table {name}": list(table) for name, table in tables.items()},
        }
    return names


def test_no_promised_name_is_lost():
    """Names may be added to the file. Taking one out breaks users' scripts."""
    present = present_names()
    lost = {
        kind: set(names.split(", ")) - set(present.get(kind, ()))
        for kind, names in PROMISED.items()
    }
    assert {kind: names for kind, names in lost.items() if names} == {}


def test_the_wheel_needs_what_the_checkout_needs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for_running = (ROOT / "requirements.txt").read_text().split("\n\n")[0]
    assert project["dependencies"] == for_running.split()


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_declarations_are_consistent(machine):
    names = [named.name for part in machine.parts for named in (*part.settings, *part.figures)]
    assert len(names) == len(set(names))
    assert 4 <= len(machine.headline) <= 5
    assert set(machine.headline) <= set(machine.figures)
    assert (ROOT / "pages" / f"{machine.name}.py").exists()
    assert (ROOT / "docs" / f"{machine.name}.md").exists()
