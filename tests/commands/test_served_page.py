"""The command and a served page, each in a process of its own. It needs no browser."""

import os
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

from benchmarks.visitor import Visitor
from tests.browser.driver import ROOT, serving

NAME = "Линия 3, головка 2"


def test_a_page_lists_what_the_command_saved_in_a_cyrillic_folder(tmp_path):
    folder = tmp_path / "Данные цеха"
    save = [sys.executable, "-m", "kinematics", "setups", "save", "winder", NAME]
    environment = {**os.environ, "CYCLOGRAM_DATA": str(folder)}
    saved = subprocess.run(save, cwd=ROOT, env=environment, capture_output=True, check=True)
    assert NAME in saved.stdout.decode()
    assert (folder / "setups.sqlite3").exists()

    with serving(CYCLOGRAM_DATA=str(folder)) as server:
        with build_opener(ProxyHandler({})).open(f"{server.url}/winder") as answer:
            assert b"<script" in answer.read()
        visitor = Visitor(server.port, "winder", "view=Saved+setups")
        visitor.leave()
        assert "Traceback" not in server.log
    assert "exception" not in visitor.elements
    options = [option for box in visitor.elements["selectbox"] for option in box.options]
    assert any(NAME in option for option in options)
