"""A table of text with links and states, whose rows become cards on a phone.

Streamlit's own table cuts a long sentence short, and would need widgets for its links.
"""

from collections.abc import Sequence
from typing import NamedTuple

from kinematics.model.checks import Status
from pages.widgets.components import component, read_assets

HTML = '<div class="link-table entries">\n</div>'
SCRIPT = read_assets("link_table.js")
STYLES = read_assets("link_table.css")


class TableCell(NamedTuple):
    """One cell. Its texts are shown as they are."""

    text: str
    below: str = ""  # a second line, in small print
    status: Status | None = None  # gives it a colour and a sign
    address: str = ""  # makes it a link, which a browser can also open in a new tab
    action: str = ""  # what a click on that link reports
    is_button: bool = False


def show_link_table(
    heads: Sequence[str], rows: Sequence[Sequence[TableCell]], key: str, alt: str
) -> str:
    """Show the table. Give the action of the link that was just clicked, or else ""."""
    data = {
        "styles": STYLES,
        "alt": alt,
        "heads": list(heads),
        "rows": [[_given_fields(cell) for cell in row] for row in rows],
    }
    table = component("link_table", HTML, SCRIPT)
    clicked = getattr(table(data=data, key=key, on_action_change=lambda: None), "action", "")
    return clicked if isinstance(clicked, str) else ""


def _given_fields(cell: TableCell) -> dict[str, object]:
    return {field: value for field, value in cell._asdict().items() if value}
