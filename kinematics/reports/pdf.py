"""The report as a PDF on A4, made with ReportLab. The same report always gives the same bytes.

Page 1 holds the verdict, the check sheet and the signatures. Lengths are in points.
"""

from datetime import datetime
from io import BytesIO
from typing import Any

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    Flowable,
    Frame,
    Image,
    KeepInFrame,
    PageBreak,
    PageTemplate,
)

from kinematics.record.commissioning import Record
from kinematics.reports.appendix import appendix_title, short_appendix
from kinematics.reports.composing import Printout, printout_of
from kinematics.reports.document import Block, Prose
from kinematics.reports.pdf_blocks import ALL, PALE_INK, TITLE, BlockSetter, plain_table
from kinematics.reports.pdf_text import REGULAR, WRITING, Typesetter

MARGIN = 14 * mm
FOOT_MARGIN = 16 * mm
FOOTER_HEIGHT = 9 * mm  # above the paper's edge
FOOTER_SIZE = 7.5
WIDTH = A4[0] - 2 * MARGIN
HEIGHT = A4[1] - MARGIN - FOOT_MARGIN
LOGO_BOX = 48 * mm, 16 * mm
# Page 1 is set at the first of these sizes at which it fits. Smaller print could not be read.
FRONT_SCALES = (1, 0.94, 0.88, 0.82, 0.76)
LETTERS_ADVICE = "The HTML report and the workbook show these letters."


def pdf_bytes(record: Record, appendix: bool = False) -> bytes:
    """Write the report. `appendix` adds the cycle diagram, and every setting, figure and check."""
    printout = printout_of(record)
    extra = (appendix_title(record), short_appendix(record)) if appendix else None
    with WRITING:
        return _write(printout, extra)


def _write(printout: Printout, appendix: tuple[str, list[Block]] | None) -> bytes:
    document = printout.document
    typesetter = Typesetter()
    setter = BlockSetter(typesetter, WIDTH)
    # Page 1 is set last, as it tells of the letters that any page lacks.
    later = [PageBreak(), *setter.blocks(document.evidence)]
    if appendix:
        title, blocks = appendix
        later += [PageBreak(), typesetter.paragraph(title, TITLE), *setter.blocks(blocks)]
    footer = typesetter.plain(printout.footer)
    front = _front_page(printout, typesetter)

    file = BytesIO()
    frame = Frame(MARGIN, FOOT_MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)  # with no padding
    template = BaseDocTemplate(
        file,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame])],
        title=typesetter.plain(" · ".join(filter(None, [document.title, document.name]))),
        author="",
        subject="",
        creator="Cyclogram",
        lang="en",
        initialFontName=REGULAR,
        invariant=True,  # no time of printing, and no random identifier
    )
    made = datetime.fromisoformat(document.made)
    template.build(
        [*front, *later],
        canvasmaker=lambda *arguments, **options: _FootedCanvas(
            footer, made, *arguments, **options
        ),
    )
    return file.getvalue()


def _front_page(printout: Printout, typesetter: Typesetter) -> list[Flowable]:
    """Page 1, in smaller print if need be. A sheet too long for that follows the signatures."""
    _front_parts(printout, BlockSetter(typesetter, WIDTH))  # shows the typesetter all its letters
    for scale in FRONT_SCALES:
        setter = BlockSetter(typesetter, WIDTH / scale)
        head, sheet = _front_parts(printout, setter)
        page = _ScaledPage([*head, *sheet, setter.signatures()], scale)
        if page.height <= HEIGHT:
            return [page]
    setter = BlockSetter(typesetter, WIDTH)
    head, sheet = _front_parts(printout, setter)
    return [KeepInFrame(WIDTH, HEIGHT, [*head, setter.signatures()]), *sheet]


def _front_parts(printout: Printout, setter: BlockSetter) -> tuple[list[Flowable], list[Flowable]]:
    """All that stands above the check sheet, and the check sheet with the note."""
    document = printout.document
    verdicts = document.verdicts
    if lacking := setter.typesetter.lacking_note:
        verdicts = [*verdicts, Prose(f"{lacking} {LETTERS_ADVICE}", is_small=True)]
    head = [
        _title(printout, setter),
        setter.facts(document.facts),
        *setter.blocks(verdicts, may_break=False),
    ]
    return head, setter.blocks(document.sheet, may_break=False)


def _title(printout: Printout, setter: BlockSetter) -> Flowable:
    title = setter.typesetter.paragraph(printout.document.title, TITLE)
    if not printout.logo:
        return title
    logo = Image(BytesIO(printout.logo), *LOGO_BOX, kind="proportional")
    widths = [setter.width - LOGO_BOX[0] - 6, LOGO_BOX[0] + 6]
    commands = [("LEFTPADDING", *ALL, 0), ("ALIGN", (1, 0), (1, 0), "RIGHT")]
    return plain_table([[title, logo]], widths, commands)


class _ScaledPage(Flowable):
    """Pieces below each other, which were set wider than the page and are shrunk onto it."""

    def __init__(self, flowables: list[Flowable], scale: float) -> None:
        super().__init__()
        self._scale = scale
        no_padding = [(f"{side}PADDING", *ALL, 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
        self._column = plain_table([[flowables]], [WIDTH / scale], no_padding)
        self.width = WIDTH
        self.height = self._column.wrap(WIDTH / scale, HEIGHT / scale)[1] * scale

    def draw(self) -> None:
        """Draw the pieces. ReportLab calls this."""
        self.canv.scale(self._scale, self._scale)
        self._column.drawOn(self.canv, 0, 0)


class _FootedCanvas(Canvas):
    """Gives each page its footer. The count of pages is a form that is filled in at the end."""

    def __init__(self, footer: str, made: datetime, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._footer = footer
        self.setDateFormatter(lambda *_: f"D:{made:%Y%m%d%H%M%S}")

    def _set_footer_font(self) -> None:
        self.setFont(REGULAR, FOOTER_SIZE)
        self.setFillColor(PALE_INK)

    def showPage(self) -> None:
        """End a page. ReportLab calls this."""
        self._set_footer_font()
        self.drawString(MARGIN, FOOTER_HEIGHT, self._footer)
        self.doForm(f"number{self.getPageNumber()}")
        super().showPage()

    def save(self) -> None:
        """End the file. ReportLab calls this."""
        count = self.getPageNumber() - 1
        for number in range(1, count + 1):
            self.beginForm(f"number{number}")
            self._set_footer_font()
            self.drawRightString(MARGIN + WIDTH, FOOTER_HEIGHT, f"Page {number} of {count}")
            self.endForm()
        super().save()
