"""The direction of imports within `pages/`, and what a user's own view can rely on."""

import ast
import subprocess
import sys

import pytest
from streamlit.testing.v1 import AppTest

from kinematics.machines import machine_named
from pages.session.machine import MachineSession
from tests.browser.driver import ROOT

FORBIDDEN = {"session": ("pages.widgets", "pages.views"), "widgets": ("pages.views",)}


def parsed(file):
    return ast.parse(file.read_text(encoding="utf-8"))


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_a_folder_imports_only_from_those_below_it(folder):
    imported = [
        f"{node.module}.{alias.name}"
        for file in (ROOT / "pages" / folder).rglob("*.py")
        for node in ast.walk(parsed(file))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    ]
    assert [name for name in imported if name.startswith(FORBIDDEN[folder])] == []


def test_no_logic_lives_in_an_init():
    for file in (ROOT / "pages").rglob("__init__.py"):
        module = parsed(file)
        assert ast.get_docstring(module), file
        assert all(isinstance(node, ast.Import) for node in module.body[1:]), file


def test_a_session_keeps_the_attributes_of_release_1_1_0():
    session = MachineSession(machine_named("winder"))
    released = """machine newest preset settings last_working baseline job draft refused edits
        replaced link_faults links history key readings account setup write preset_settings own
        provenance outcome result baseline_result apply take_newest load_preset undo pin unpin"""
    assert [name for name in released.split() if not hasattr(session, name)] == []
    session.apply({"crank_mm": 50})
    session.write(texts={"name": "Line 3"})
    assert (session.own, session.setup.name) == ({"crank_mm": 50}, "Line 3")


def test_an_old_path_works_as_the_first_import_of_a_program():
    script = "from pages.views.bench import Bench, bench_of; Bench.own"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def page_with_own_view():
    from unittest.mock import patch

    import streamlit as st

    from pages.views import machine

    def show_crank(session):
        st.metric("Crank", session.settings["crank_mm"])

    with patch.object(machine, "ensure_navigation"):
        machine.machine_page("winder", own_views={"Mine": show_crank})


def test_a_users_own_view_gets_the_session_and_an_address():
    app = AppTest.from_function(page_with_own_view, default_timeout=60)
    app.query_params.update(view="Mine", crank_mm="50")
    assert not app.run().exception
    assert app.metric[0].value == "50.0"
