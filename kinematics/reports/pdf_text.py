"""Text for a PDF: the font, and users' words made safe for ReportLab's markup.

The font is DejaVu Sans Condensed, which has the Latin, Cyrillic and Greek letters. A PDF would
leave out any other letter without a word, so each is printed as its Unicode number instead.
"""

import unicodedata
from pathlib import Path
from threading import Lock
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from kinematics.record.setups import printable

REGULAR = "DejaVuSansCondensed"
BOLD = "DejaVuSansCondensed-Bold"
FONT_FOLDER = Path(__file__).with_name("fonts")
# Hold this while a PDF is written. All of them read their letters through one position in a font.
WRITING = Lock()
# Hebrew and Arabic, by their Unicode direction. The font has some, but prints them reversed.
RIGHT_TO_LEFT = ("R", "AL")
LAST_SEARCHABLE = 0xFFFF  # ReportLab writes a later letter wrongly into the text that is searched
LACKING_NOTE = (
    "Some letters cannot be printed in this PDF. Each of them is shown as its Unicode number in "
    "square brackets."
)


def _register(name: str) -> set[int]:
    """Give a font to ReportLab, and return the Unicode numbers of its letters."""
    font = TTFont(name, str(FONT_FOLDER / f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return {number for number, glyph in font.face.charToGlyph.items() if glyph}


_IN_BOTH_FONTS = _register(REGULAR) & _register(BOLD)
pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD, italic=REGULAR, boldItalic=BOLD)


def can_print(letter: str) -> bool:
    """Say whether a PDF shows this letter rightly.

    >>> can_print("Ж"), can_print("ễ"), can_print("上")
    (True, True, False)
    """
    if letter.isspace():
        return True
    if ord(letter) > LAST_SEARCHABLE or unicodedata.bidirectional(letter) in RIGHT_TO_LEFT:
        return False
    return ord(letter) in _IN_BOTH_FONTS


class Typesetter:
    """Prepares all the text of one PDF, and notes whether any letter could not be printed.

    >>> typesetter = Typesetter()
    >>> typesetter.plain("Цех 上"), bool(typesetter.lacking_note)
    ('Цех [U+4E0A]', True)
    """

    def __init__(self) -> None:
        self._lacks_letters = False

    @property
    def lacking_note(self) -> str:
        """The sentences to print if any text so far had a letter that the font lacks, or ""."""
        return LACKING_NOTE if self._lacks_letters else ""

    def plain(self, text: str) -> str:
        """Give a text with only letters that the font has, to be drawn as it is."""
        return "".join(map(self._letter, unicodedata.normalize("NFC", printable(text))))

    def markup(self, text: str) -> str:
        """Give a text as it stands within a paragraph's markup. None of it is taken as a tag."""
        return escape(self.plain(text)).replace("\n", "<br/>")

    def paragraph(self, text: str, style: ParagraphStyle) -> Paragraph:
        """Make a paragraph of a text. The style's font must be `REGULAR` or `BOLD`."""
        return Paragraph(self.markup(text), style)

    def _letter(self, letter: str) -> str:
        if letter.isspace() and letter not in "\n\N{NO-BREAK SPACE}":
            return " "
        if can_print(letter):
            return letter
        self._lacks_letters = True
        return f"[U+{ord(letter):04X}]"
