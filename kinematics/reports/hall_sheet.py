"""The hall as a table for the planner, in CSV or as an Excel workbook."""

from collections.abc import Sequence
from io import BytesIO

import pandas as pd
from openpyxl import Workbook

from kinematics.job.visit import COLOURS
from kinematics.record.hall import HallRow
from kinematics.reports.visit_workbook import Coloured
from kinematics.reports.workbook import add_sheet

COLUMNS = (
    *("machine", "name", "place", "state", "finding", "play_mm", "play_deg"),
    *("last_visit", "who", "due", "overdue", "interval_days", "revision", "master"),
)
PLAY_DECIMALS = 2  # as a dial shows


def _play(row: HallRow, unit: str) -> float:
    greatest = row.summary.greatest_play(unit) if row.summary else None
    return round(greatest.play.value, PLAY_DECIMALS) if greatest else float("nan")


def _cells(row: HallRow) -> dict[str, object]:
    return {
        "machine": row.real.machine,
        "name": row.real.name,
        "place": row.real.place,
        "state": row.state.value if row.state else "",
        "finding": row.finding,
        "play_mm": _play(row, "mm"),
        "play_deg": _play(row, "°"),
        "last_visit": row.visited,
        "who": row.who,
        "due": row.due,
        "overdue": row.is_overdue,
        "interval_days": row.interval_days,
        "revision": row.last_visit.revision if row.last_visit else None,
        "master": bool(row.summary and row.summary.is_master),
    }


def hall_table(rows: Sequence[HallRow]) -> pd.DataFrame:
    """Give a row for each machine, with the `COLUMNS`. Days are dates."""
    table = pd.DataFrame(map(_cells, rows), columns=list(COLUMNS), dtype=object)
    return table.astype({"play_mm": float, "play_deg": float})


def hall_workbook(rows: Sequence[HallRow]) -> bytes:
    """Write the table as an .xlsx file, with each state in its colour."""
    table = hall_table(rows)
    states = [Coloured(row.state.value, COLOURS[row.state]) if row.state else "" for row in rows]
    table["state"] = pd.Series(states, dtype=object)
    book = Workbook(write_only=True)
    book.properties.creator = "Cyclogram"
    add_sheet(book, "Hall", table)
    output = BytesIO()
    book.save(output)
    return output.getvalue()
