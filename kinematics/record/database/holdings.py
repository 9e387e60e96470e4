"""Whether one database holds something that another lacks.

What was renamed, archived or given another value is still held. What was taken out is not.
"""

import json
import sqlite3
from pathlib import Path

from kinematics.record.database.connections import reading
from kinematics.record.database.errors import StoreError
from kinematics.record.database.schema import checksum

EVERY_NAME = "SELECT id, folded_name FROM setups UNION SELECT setup, folded_name FROM former_names"
# For each table, a query that gives a row for each thing that the table holds.
HOLDINGS = {
    "setups": EVERY_NAME,
    "former_names": EVERY_NAME,
    "revisions": "SELECT setup, number, saved, who, note, work_in(content) FROM revisions",
    "reading_rows": "SELECT sha256 FROM reading_rows",
    # A renamed machine file keeps its rows under the old name too.
    "machines": "SELECT folded_name, number, saved, who, note, sha256 FROM machines",
    "visit_summaries": "SELECT revision, state FROM visit_summaries",
    "setup_details": """SELECT setup, 'place' FROM setup_details WHERE place != ''
        UNION SELECT setup, 'interval' FROM setup_details WHERE interval_days IS NOT NULL""",
    # A plant's own type of machine is known by its first save, which a rename takes along.
    "visit_intervals": """SELECT coalesce(saved, machine), who, note
        FROM visit_intervals LEFT JOIN machines ON name = machine AND number = 1""",
    "plant_details": "SELECT name FROM plant_details WHERE length(content)",
}


def holds_more(old: Path, new: Path) -> bool:
    """Say whether the old database has, or may have, something that the new one lacks."""
    try:
        with reading(old) as old_database:
            old_holdings = _holdings(old_database)
        with reading(new) as new_database:
            return not old_holdings <= _holdings(new_database)
    except StoreError:  # there is no telling what it holds
        return old.stat().st_size > 0


def _holdings(database: sqlite3.Connection) -> set[tuple[object, ...]]:
    database.create_function("work_in", 1, _work_in, deterministic=True)
    return {(table, *row) for table, query in HOLDINGS.items() for row in database.execute(query)}


def _work_in(revision: str) -> str:
    """The checksum of a revision, without the machine file within it, which a rename rewrites."""
    content = json.loads(revision)
    content.get("own_machine", {}).pop("file", None)
    return checksum(json.dumps(content))
