"""The reader's stages import in one direction, and its `__init__` files only describe them."""

import ast
from pathlib import Path

import pytest

import kinematics.readers
from kinematics.readers.rows.ledger import RowLedger
from tests.readers.eight import assert_reads, written

FOLDER = Path(kinematics.readers.__file__).parent
# Each may import only from those before it.
ORDER = [
    *("options", "typed", "notation"),
    *("sources", "layouts", "columns", "rows"),
    *("understood", "pipeline", "__init__"),
]
FILES = sorted(file.relative_to(FOLDER) for file in FOLDER.rglob("*.py"))


def tree_of(file):
    return ast.parse((FOLDER / file).read_text(encoding="utf-8"))


def stages_imported_by(file):
    paths = []
    for node in ast.walk(tree_of(file)):
        if isinstance(node, ast.Import):
            paths += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import would slip past this test"
            paths += [f"{node.module}.{alias.name}" for alias in node.names]
    ours = [path.split(".") for path in paths if path.startswith("kinematics.readers")]
    return {parts[2] if parts[2:] and parts[2] in ORDER else "__init__" for parts in ours}


@pytest.mark.parametrize("file", FILES, ids=Path.as_posix)
def test_a_stage_imports_only_from_those_before_it(file):
    stage = file.parts[0].removesuffix(".py")
    assert stages_imported_by(file) <= set(ORDER[: ORDER.index(stage) + 1])


@pytest.mark.parametrize("file", [file for file in FILES if file.stem == "__init__"], ids=str)
def test_an_init_file_has_no_logic_and_names_all_that_is_beside_it(file):
    tree = tree_of(file)
    assert all(isinstance(node, ast.Expr | ast.ImportFrom | ast.Assign) for node in tree.body)
    beside = {path.stem for path in (FOLDER / file.parent).glob("[a-z]*")}
    described = ast.get_docstring(tree).lower()
    assert [name for name in beside if name not in described] == []


def test_a_title_that_gave_the_unit_is_no_missed_correction_however_the_note_is_worded(monkeypatch):
    text = written("Scale: 1 div = 0.01 mm\nAngle;Dial", "{a};{h}")
    note = RowLedger.note
    monkeypatch.setattr(RowLedger, "note", lambda self, _, source="": note(self, "Hinweis", source))
    assert assert_reads(text).notes == ["Hinweis"]


def test_a_reason_within_the_words_of_another_is_still_its_own():
    ledger = RowLedger()
    for reason in ("it is far too large", "too large", "too large"):
        ledger.leave_out(7, reason)
    assert (ledger.left_out, ledger.reasons) == (2, {7: "it is far too large; too large"})
