"""Turns the blocks of a report into the pieces that ReportLab lays out. Lengths are in points."""

from collections.abc import Iterable
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Paragraph, Spacer, Table

from kinematics.model.checks import Status
from kinematics.reports.document import (
    SIGNERS,
    Block,
    Prose,
    ReadingsListing,
    SectionTitle,
    TextRow,
    TextTable,
    TurnChart,
    VerdictBox,
)
from kinematics.reports.listings import READINGS_A_ROW
from kinematics.reports.pdf_chart import PdfChart
from kinematics.reports.pdf_text import BOLD, REGULAR, Typesetter

INK = HexColor("#111111")
PALE_INK = HexColor("#555555")
RULE = HexColor("#cccccc")
SHADE = HexColor("#eeeeee")
# The same colours as in templates/report.css.
STATUS_INKS = {Status.PASS: "#00794f", Status.WARN: "#8a5200", Status.FAIL: "#b00020"}
BOX_COLOURS = {  # of the frame, and within it
    Status.PASS: ("#00794f", "#e6f4ec"),
    Status.WARN: ("#c77700", "#fff3d6"),
    Status.FAIL: ("#b00020", "#fce8e8"),
    None: ("#777777", "#ffffff"),
}
BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=9, leading=11.5, textColor=INK)
PROSE = ParagraphStyle("prose", BODY, spaceBefore=3)
SMALL = ParagraphStyle("small", PROSE, fontSize=7.5, leading=9.5, textColor=PALE_INK)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=15, leading=18)
HEADING = ParagraphStyle("heading", TITLE, fontSize=11, leading=14, spaceBefore=8, spaceAfter=2)
VERDICT = ParagraphStyle("verdict", TITLE, fontSize=12, leading=15)
CELL = ParagraphStyle("cell", BODY, fontSize=8.5, leading=10)
BOLD_CELL = ParagraphStyle("bold cell", CELL, fontName=BOLD)
LABEL = ParagraphStyle("label", CELL, textColor=PALE_INK)
STATUS_CELLS = {
    status: ParagraphStyle(status, BOLD_CELL, textColor=HexColor(ink))
    for status, ink in STATUS_INKS.items()
}
MAX_ROWS_TOGETHER = 6  # a listing of no more rows is not split between two pages
LABEL_WIDTH = 66  # of the label of a fact, and of a row of readings
SIGNATURE_HEIGHT = 24
MIN_SECTION_HEIGHT = 70  # a heading with less room below it goes to the next page
HEADING_HEIGHT = 26
TableCommand = tuple[Any, ...]  # a name, a first and a last cell as (column, row), and its values
ALL = (0, 0), (-1, -1)


def plain_table(
    rows: list[list[Any]], widths: list[float], commands: Iterable[TableCommand] = (), **more: Any
) -> Table:
    """Make a tight table of paragraphs. `more` goes to ReportLab's `Table`."""
    common: list[TableCommand] = [
        ("FONTNAME", *ALL, REGULAR),
        ("VALIGN", *ALL, "TOP"),
        ("LEFTPADDING", *ALL, 3),
        ("RIGHTPADDING", *ALL, 2),
        ("TOPPADDING", *ALL, 1),
        ("BOTTOMPADDING", *ALL, 2),
    ]
    return Table(rows, widths, style=[*common, *commands], hAlign="LEFT", **more)


class BlockSetter:
    """Sets blocks to one width."""

    def __init__(self, typesetter: Typesetter, width: float) -> None:
        self.typesetter = typesetter
        self.width = width

    def blocks(self, blocks: list[Block], may_break: bool = True) -> list[Flowable]:
        """Set some blocks. With `may_break`, no heading is left alone at the foot of a page."""
        flowables: list[Flowable] = []
        for index, block in enumerate(blocks):
            if may_break and isinstance(block, SectionTitle | ReadingsListing):
                flowables.append(CondPageBreak(self._room_for(blocks[index : index + 2])))
            flowables += self._block(block)
        return flowables

    def _room_for(self, blocks: list[Block]) -> float:
        """The height that a heading needs, with the start of what follows it."""
        if isinstance(blocks[0], SectionTitle) and isinstance(blocks[-1], TurnChart):
            return HEADING_HEIGHT + self._chart(blocks[-1]).wrap(self.width, 0)[1]
        return MIN_SECTION_HEIGHT

    def _block(self, block: Block) -> list[Flowable]:
        if isinstance(block, SectionTitle):
            return [self.typesetter.paragraph(block.text, HEADING)]
        if isinstance(block, Prose):
            return [self._prose(block)]
        if isinstance(block, VerdictBox):
            return [Spacer(0, 6), self._verdict(block), Spacer(0, 2)]
        if isinstance(block, TextTable):
            return [self._table(block)]
        if isinstance(block, ReadingsListing):
            return self._listing(block)
        return [self._chart(block)]

    def _prose(self, prose: Prose) -> Paragraph:
        markup = self.typesetter.markup
        lead = f"<b>{markup(prose.lead)}</b> " if prose.lead else ""
        return Paragraph(lead + markup(prose.text), SMALL if prose.is_small else PROSE)

    def _verdict(self, box: VerdictBox) -> Table:
        paragraph = self.typesetter.paragraph
        frame, ground = map(HexColor, BOX_COLOURS[box.status])
        lines = [paragraph(box.title, VERDICT), *(paragraph(text, PROSE) for text in box.texts)]
        commands = [
            ("BACKGROUND", *ALL, ground),
            ("BACKGROUND", (0, 0), (0, 0), frame),
            ("BOX", *ALL, 1, frame),
            ("LEFTPADDING", (1, 0), (1, 0), 7),
            ("TOPPADDING", *ALL, 4),
            ("BOTTOMPADDING", *ALL, 5),
        ]
        return plain_table([["", lines]], [6, self.width - 6], commands, splitInRow=1)

    def _table(self, table: TextTable) -> Table:
        commands: list[TableCommand] = [("LINEBELOW", *ALL, 0.3, RULE)]
        rows = []
        if table.heads:
            rows.append([self.typesetter.paragraph(head, BOLD_CELL) for head in table.heads])
            commands.append(("LINEBELOW", (0, 0), (-1, 0), 0.8, INK))
        for row in table.rows:
            if len(row.cells) == 1:
                whole_row = (0, len(rows)), (-1, len(rows))
                commands += [("SPAN", *whole_row), ("BACKGROUND", *whole_row, SHADE)]
            rows.append(self._cells(row, table.status_column))
        widths = [self.width * share / sum(table.widths) for share in table.widths]
        return plain_table(rows, widths, commands, repeatRows=1 if table.heads else 0, splitInRow=1)

    def _cells(self, row: TextRow, status_column: int | None) -> list[Paragraph]:
        cells = []
        for column, text in enumerate(row.cells):
            style = CELL
            if row.status and column == status_column:
                style = STATUS_CELLS[row.status]
            elif column == row.bold_column or len(row.cells) == 1:
                style = BOLD_CELL
            cells.append(self.typesetter.paragraph(text, style))
        return cells

    def _listing(self, listing: ReadingsListing) -> list[Flowable]:
        """Numbers are set as bare strings, which is many times quicker than as paragraphs."""
        paragraph, plain = self.typesetter.paragraph, self.typesetter.plain
        flowables: list[Flowable] = [paragraph(listing.title, HEADING)]
        flowables.append(paragraph(listing.about, SMALL))
        column_width = (self.width - LABEL_WIDTH) / READINGS_A_ROW
        commands = [
            ("FONTSIZE", *ALL, 7.5),
            ("LEADING", *ALL, 8.5),
            ("FONTNAME", (0, 0), (-1, 0), BOLD),
            ("BACKGROUND", (0, 0), (-1, 0), SHADE),
            ("ALIGN", (1, 0), (-1, -1), "RIGHT"),
        ]
        for row in listing.rows:
            angles = [f"{listing.angle_head} (°)", *(angle for angle, _, _ in row)]
            values = [f"({value})" if left_out else value for _, value, left_out in row]
            cells = [
                list(map(plain, line)) for line in (angles, [f"Gauge ({listing.unit})", *values])
            ]
            widths = [LABEL_WIDTH, *[column_width] * len(row)]
            flowables.append(plain_table(cells, widths, commands, spaceBefore=2, splitByRow=0))
        return [KeepTogether(flowables)] if len(listing.rows) <= MAX_ROWS_TOGETHER else flowables

    def _chart(self, chart: TurnChart) -> Table:
        """A table of one cell keeps the chart with its title."""
        caption = self._prose(Prose(chart.note, lead=f"{chart.title}."))
        drawing = PdfChart(chart, self.width - 5, self.typesetter)
        return plain_table([[[caption, drawing]]], [self.width], spaceBefore=4)

    def facts(self, facts: list[tuple[str, str]]) -> Table:
        """Set the facts in two columns, each read from the top down."""
        paragraph = self.typesetter.paragraph
        half = (len(facts) + 1) // 2
        widths = [LABEL_WIDTH, self.width / 2 - LABEL_WIDTH - 6]
        columns = []
        for part in (facts[:half], facts[half:] or [("", "")]):
            rows = [[paragraph(label, LABEL), paragraph(text, CELL)] for label, text in part]
            columns.append(plain_table(rows, widths, [("LEFTPADDING", *ALL, 0)]))
        return plain_table(
            [columns], [self.width / 2] * 2, [("LEFTPADDING", *ALL, 0)], spaceBefore=4
        )

    def signatures(self) -> Table:
        """Set the lines on which the report is signed by hand."""
        paragraph = self.typesetter.paragraph
        rows: list[list[Any]] = [
            [paragraph(head, LABEL) for head in ("", "Name", "Date", "Signature")]
        ]
        rows += [[paragraph(duty, BOLD_CELL), "", "", ""] for duty in SIGNERS]
        widths = [self.width * share for share in (0.16, 0.34, 0.18, 0.32)]
        commands = [("LINEBELOW", (0, 1), (-1, -1), 0.6, INK), ("VALIGN", *ALL, "BOTTOM")]
        heights = [12, *[SIGNATURE_HEIGHT] * len(SIGNERS)]
        return plain_table(rows, widths, commands, rowHeights=heights, spaceBefore=10, splitByRow=0)
