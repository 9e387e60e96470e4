"""The report as one HTML file that needs no network and prints on A4.

composing.py gathers the content, and templates/report.html lays it out.
"""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from kinematics.record.commissioning import Record
from kinematics.record.setups import printable
from kinematics.reports.appendix import appendix_of
from kinematics.reports.composing import printout_of
from kinematics.reports.document import BLOCK_NAMES, SIGNERS, ReadingsListing, TurnChart
from kinematics.reports.listings import MAX_PRINTED, READINGS_A_ROW
from kinematics.reports.pieces import ZOOM, PrintedChart, printed_chart
from kinematics.reports.turn_charts import plotly_figure

# Release 1.1.0 had the names of the listings here too.
__all__ = ["MAX_PRINTED", "READINGS_A_ROW", "TEMPLATES", "ReadingsListing", "report_bytes"]

TEMPLATES = Environment(
    loader=PackageLoader("kinematics.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: printable(value) if type(value) is str else value,
)


def report_bytes(record: Record, appendix: bool = False) -> bytes:
    """Write the report, in UTF-8. `appendix` adds every diagram, setting, figure and check."""
    document, logo, footer = printout_of(record)
    page = TEMPLATES.get_template("report.html").render(
        document=document,
        logo=base64.b64encode(logo).decode(),
        footer=_css_string(footer),
        signers=SIGNERS,
        appendix=appendix_of(record) if appendix else None,
        kind_of=lambda block: BLOCK_NAMES[type(block)],
        drawn=_drawn,
        zoom=ZOOM,
        plotly=get_plotlyjs(),
    )
    return page.encode()


def _drawn(chart: TurnChart) -> PrintedChart:
    return printed_chart(plotly_figure(chart), chart.title, chart.note)


def _css_string(text: str) -> str:
    """Every letter is escaped, so no user's text can end the string."""
    return "".join(f"\\{ord(character):06x}" for character in text)
