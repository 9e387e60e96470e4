"""The check sheet as text, the same for the page and for the report."""

from collections.abc import Iterable

from kinematics.job.check_sheet import CheckSheet, LineState, Measured, SheetLine
from kinematics.job.reasons import amount
from kinematics.job.requirements import LineKind
from kinematics.units import shown, with_unit

HEADS = ("What", "Should be", "Tolerance", "As found", "As left", "State")
STATE_WORDS = {LineState.GOOD: "Good", LineState.OUT: "Out", LineState.NOT_CHECKED: "Not checked"}
NOT_KNOWN = "–"
LIMIT_WORDS = {1: "at least", -1: "at most", 0: "limit"}  # by a line's `limit_sign`
MOVE_DECIMALS = 2


def sheet_rows(lines: Iterable[SheetLine]) -> list[tuple[str, ...]]:
    """Write each line as a row under `HEADS`.

    >>> found = Measured(6.04, 0.31)
    >>> line = SheetLine(LineKind.ADJUSTMENT, "a", "Phase", "°", 0, 1.5, found, None, LineState.OUT)
    >>> sheet_rows([line])
    [('Phase', '0°', '± 1.5°', '6.0° ± 0.4°', '–', 'Out')]
    """
    return [
        (
            line.label,
            _should_be(line),
            _tolerance(line),
            _measured(line, line.found),
            _measured(line, line.left),
            STATE_WORDS[line.state],
        )
        for line in lines
    ]


def move_notes(sheet: CheckSheet) -> list[str]:
    """Say of each move that the later readings do not show, why the sheet does not show it."""
    notes = []
    for name, by, seen in sheet.unseen_moves:
        setting = sheet.findings.trials.number(name)
        notes.append(
            f'"{setting.label}" was moved by {_change(by, setting.unit)}, but the later readings '
            f"do not show that move. They show a change of {_change(seen, setting.unit)}, and the "
            "sheet follows the readings. Check that the part has not slipped."
        )
    return notes


def _change(value: float, unit: str) -> str:
    rounded = round(value, MOVE_DECIMALS)
    return with_unit(f"{rounded:+g}".replace("-", "−") if rounded else "0", unit)


def _short(value: float, unit: str, digits: int) -> str:
    return with_unit(f"{float(f'{value:.{digits}g}') + 0.0:g}", unit)


def _should_be(line: SheetLine) -> str:
    if line.kind is LineKind.PART:
        return "target curve"
    if line.kind is LineKind.ADJUSTMENT and line.should_be is not None:
        return _short(line.should_be, line.unit, digits=6)  # as it was typed
    return shown(line.should_be, line.unit)


def _tolerance(line: SheetLine) -> str:
    if line.tolerance is None:
        if line.limit is None:
            return NOT_KNOWN
        return f"{LIMIT_WORDS[line.limit_sign]} {_short(line.limit, line.unit, 4)}"
    # An adjustment's is worked out. The others may have been typed, and are shown so.
    digits = 2 if line.kind is LineKind.ADJUSTMENT else 6
    return f"± {_short(line.tolerance, line.unit, digits)}"


def _measured(line: SheetLine, measured: Measured | None) -> str:
    if measured is None:
        return NOT_KNOWN
    text = amount(measured, line.unit)
    return f"{text} off" if line.kind is LineKind.PART else text
