"""The text of a file, whichever way its author's computer encoded it."""

import codecs
import re

from kinematics.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)] + ["gb18030"]
SAMPLE = 65_536
SIGNS = "°ºµ±×²³–—‘’“”„«»…€£§№·\N{NO-BREAK SPACE}"
CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
FOREIGN_WORD = re.compile(r"[a-zA-Z]*[^\x00-\x7f][a-zA-Z\x80-\U0010ffff]*")
# Accented letters come one or two at a time, among plain ones.
LATIN_WORD = re.compile(r"(?!.*[^a-zA-Z]{3})(?![^a-zA-Z]{2}$)[a-zA-ZÀ-ÖØ-öø-ž]+")
ACCENT_IN_WORD = re.compile(r"[a-zA-Z][À-ž]|[À-žµ][a-z]")
CYRILLIC_WORD = re.compile(r"[А-ЯЁІЇЄ]?[а-яёіїє]*|[А-ЯЁІЇЄ]+")
SPELLINGS = {
    "cp1252": LATIN_WORD,
    "cp1251": CYRILLIC_WORD,
    "cp1250": LATIN_WORD,
    "cp866": CYRILLIC_WORD,
}
# DOS and Unix pages pass for Windows ones by spelling, so a word of the trade must show them.
RUSSIAN = re.compile(r"(?i)\b(?:угол|град\w*|мк?м|ход|вал\w?|время|показ\w+|индикатор\w?)\b")
DOS_SIGNS = re.compile(rb"[\d(\[ ]\xf8(?![a-zA-Z\x80-\xff])|(?<![a-zA-Z\x80-\xff])\xe6m\b")
NOT_TEXT = "This is not a text file: it holds binary data, as a picture or a program does."


def decode(data: bytes) -> str:
    """Reads UTF-8, UTF-16 and the Windows and DOS code pages, and refuses what is not text.

    >>> decode("Угол, град".encode("cp1251")), decode("Hub [µm]".encode("utf-16-be"))
    ('Угол, град', 'Hub [µm]')
    """
    marked = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    if encoding := marked or _unmarked_utf16(data[:SAMPLE]):
        # A logger that loses power may stop in the middle of a character.
        text = data.decode(encoding, errors="replace")
    else:
        # Some loggers pad their files with zeros, and DOS programs end them with Ctrl-Z.
        data = data.rstrip(b"\x00\x1a")
        _refuse_binary(data[:SAMPLE].decode("latin-1"))
        text = data.decode("utf-8", errors="replace")
        if not _is_utf8(text):
            text = data.decode(_code_page(data), errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    _refuse_binary(text[:SAMPLE])
    return text


def _is_utf8(text: str) -> bool:
    """One damaged byte does not make a file's other letters those of a code page."""
    damaged = text.count("\N{REPLACEMENT CHARACTER}")
    if not damaged or len(text) - len(text.encode("ascii", "ignore")) > 4 * damaged:
        return True
    # A code page's bytes seldom fall into accented Latin words by chance.
    return len(ACCENT_IN_WORD.findall(text[:SAMPLE])) >= damaged


def _refuse_binary(sample: str) -> None:
    odd = len(CONTROLS.findall(sample))
    if odd > len(sample) / 50 or sample.startswith("%PDF-"):
        raise InputError(NOT_TEXT)


def _unmarked_utf16(sample: bytes) -> str | None:
    """Digits and Latin letters leave every second byte zero."""
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 10, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """A header is too short for statistics, so the commonest pages are tried by spelling."""
    lines = [line[:500] for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])
    for page in ("cp1251", "cp866", "koi8-r"):
        if RUSSIAN.search(sample.decode(page, "replace")):
            return page
    if DOS_SIGNS.search(sample):
        return "cp850"
    without_signs = str.maketrans(SIGNS, " " * len(SIGNS))
    for page, spelling in SPELLINGS.items():
        words = FOREIGN_WORD.findall(sample.decode(page, "replace").translate(without_signs))
        if all(spelling.fullmatch(word) for word in words):
            return page

    for page in ("gb18030", "cp932"):
        if re.search(rb"[\d(\[]" + re.escape("°".encode(page)), sample):
            return page

    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    likeliest = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return likeliest.encoding if likeliest else "cp1252"
