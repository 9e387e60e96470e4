import gc
from typing import NamedTuple

import pytest

from kinematics.commands import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def pytest_collection_finish():
    """Otherwise the search for garbage takes about a fifteenth of the suite's time."""
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CYCLOGRAM_DATA", str(tmp_path / "data"))
    monkeypatch.delenv("CYCLOGRAM_PASSWORD", raising=False)


@pytest.fixture
def cyclogram(capsysbinary):
    """Runs the command in this process."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        printed = capsysbinary.readouterr()
        return Ran(code, printed.out.decode(), printed.err.decode())

    return run
