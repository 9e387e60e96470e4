"""Setup files from elsewhere: one that brings its own machine, and one that holds too much."""

import json
from pathlib import Path

FOREIGN = Path(__file__).parent / "faults/setup-from-another-server.toml"


def test_a_setup_opens_on_a_server_that_lacks_its_machine(cyclogram):
    code, out, err = cyclogram("summary", "take-up", "--setup", FOREIGN)
    assert (code, err) == (0, "")
    summary = json.loads(out)
    assert summary["settings"]["o_a_mm"] == 14
    assert abs(summary["figures"]["needle_stroke_mm"] - 2 * 14) < 1e-6
    assert "no machine" in cyclogram("summary", "take-down", "--setup", FOREIGN).err


def test_a_setups_machine_can_be_stored(cyclogram):
    assert "Stored take-up, revision 1" in cyclogram("machines", "--add", FOREIGN).out
    assert cyclogram("setups", "save", "take-up", "Line 1", "--setup", FOREIGN).code == 0
    assert "o_a_mm = 14.0" in cyclogram("setups", "show", "take-up", "Line 1").out
