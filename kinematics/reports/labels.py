"""Labels for the machines, as a PDF of A4 sheets. Each has a QR code, and its machine's name."""

from collections.abc import Iterable
from io import BytesIO
from itertools import groupby
from typing import NamedTuple

from reportlab.graphics.barcode import qrencoder
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Frame, KeepInFrame

from kinematics.reports.pdf_text import BOLD, REGULAR, WRITING, Typesetter

# The common sheet of ten labels, each 99.1 × 57 mm, in two columns with a gap between them.
WIDTH = 99.1 * mm
HEIGHT = 57 * mm
GAP = 2.5 * mm
COLUMNS = 2
ROWS = 5
CODE_SIZE = 49 * mm  # with its quiet zone
QUIET_MODULES = 4  # the white border that a QR code needs
PADDING = 4 * mm
INVITATION = "Scan to start its next visit in Cyclogram."
NAME_STYLE = ParagraphStyle("name", fontName=BOLD, fontSize=16, leading=19, spaceAfter=4)
TEXT_STYLE = ParagraphStyle("text", fontName=REGULAR, fontSize=10, leading=12.5)
SMALL_STYLE = ParagraphStyle("small", fontName=REGULAR, fontSize=8, leading=10, spaceBefore=8)


class MachineLabel(NamedTuple):
    """What one label says. `address` is what its QR code holds."""

    name: str
    type_title: str
    place: str
    address: str


def labels_pdf(labels: Iterable[MachineLabel]) -> bytes:
    """Write the labels, ten to a page, each with a faint line to cut along."""
    output = BytesIO()
    with WRITING:
        canvas = Canvas(output, pagesize=A4)
        canvas.setTitle("Labels for machines")
        margin_x = (A4[0] - COLUMNS * WIDTH - (COLUMNS - 1) * GAP) / 2
        top = (A4[1] + ROWS * HEIGHT) / 2
        for index, label in enumerate(labels):
            row, column = divmod(index % (ROWS * COLUMNS), COLUMNS)
            if index and not row and not column:
                canvas.showPage()
            canvas.saveState()
            canvas.translate(margin_x + column * (WIDTH + GAP), top - (row + 1) * HEIGHT)
            _draw_label(canvas, label)
            canvas.restoreState()
        canvas.save()
    return output.getvalue()


def _draw_label(canvas: Canvas, label: MachineLabel) -> None:
    canvas.setStrokeGray(0.8)
    canvas.setLineWidth(0.3)
    canvas.roundRect(0, 0, WIDTH, HEIGHT, 2 * mm)
    typesetter = Typesetter()
    paragraphs: list[Flowable] = [
        typesetter.paragraph(label.name, NAME_STYLE),
        typesetter.paragraph(label.type_title, TEXT_STYLE),
        typesetter.paragraph(label.place, TEXT_STYLE),
        typesetter.paragraph(f"{INVITATION} {typesetter.lacking_note}", SMALL_STYLE),
    ]
    width, height = WIDTH - CODE_SIZE - PADDING, HEIGHT - 2 * PADDING
    frame = Frame(CODE_SIZE, PADDING, width, height, leftPadding=0, rightPadding=0)
    frame.addFromList([KeepInFrame(0, 0, paragraphs, mode="shrink")], canvas)
    _draw_code(canvas, label.address)


def _draw_code(canvas: Canvas, address: str) -> None:
    """One path for the whole code, as separate squares would show hairlines between them."""
    code = qrencoder.QRCode(None, qrencoder.QRErrorCorrectLevel.M)
    code.addData(qrencoder.QR8bitByte(address))
    code.make()
    module = CODE_SIZE / (len(code.modules) + 2 * QUIET_MODULES)
    canvas.translate(QUIET_MODULES * module, (HEIGHT + CODE_SIZE) / 2 - QUIET_MODULES * module)
    canvas.scale(module, -module)
    path = canvas.beginPath()
    for row, modules in enumerate(code.modules):
        column = 0
        for is_dark, run in groupby(modules, bool):
            length = len(list(run))
            if is_dark:
                path.rect(column, row, length, 1)
            column += length
    canvas.drawPath(path, stroke=0, fill=1)
