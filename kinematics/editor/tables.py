"""Every table of the editor, by the tab on which it stands."""

from kinematics.editor.adjustments_table import AdjustmentsTable
from kinematics.editor.cells import EditorTable
from kinematics.editor.content import Content
from kinematics.editor.motion_tables import CHANNELS, DRIVERS, GUIDES, cam_tables
from kinematics.editor.requirement_tables import CHECK_TABLES, FORCES, MASSES
from kinematics.editor.shape_tables import LengthsTable, LinksTable, PointsTable

__all__ = ["CHANNELS", "DRIVERS", "GUIDES", "SECTION_TITLES", "TABS", "tables_of"]

# One table for each section of the schema.
_SECTION_TABLES: dict[str, list[EditorTable]] = {
    PointsTable.title: [PointsTable()],
    LinksTable.title: [LinksTable()],
    LengthsTable.title: [LengthsTable()],
    GUIDES.title: [GUIDES],
    DRIVERS.title: [DRIVERS],
    CHANNELS.title: [CHANNELS],
    AdjustmentsTable.title: [AdjustmentsTable()],
    "Checks": [*CHECK_TABLES],
    "Loads": [MASSES, FORCES],
}
TABS = tuple(_SECTION_TABLES)
# Where the user finds each section of the file, such as "Guides" or "Checks, Events".
SECTION_TITLES = {
    table.key: tab if tab == table.title else f"{tab}, {table.title}"
    for tab, tables in _SECTION_TABLES.items()
    for table in tables
}


def tables_of(content: Content) -> dict[str, list[EditorTable]]:
    """List the tables of each tab, by its title. Each cam adds one to the drivers' tab."""
    tabs = {tab: list(tables) for tab, tables in _SECTION_TABLES.items()}
    tabs[DRIVERS.title] += cam_tables(content)
    return tabs
