"""The text of a file, whichever way its author's computer encoded it."""

import codecs
import re

from kinematics.errors import InputError

# Byte order marks. UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Those of Windows, among which charset-normalizer may choose.
CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)] + ["gb18030"]
SAMPLE = 65_536  # bytes or characters at the start of a file, by which it is judged
# A code page is judged by the start of the first lines that are not ASCII.
MAX_JUDGED_LINES = 200
MAX_JUDGED_LINE_BYTES = 500
# These were chosen by trial.
MAX_CONTROL_SHARE = 0.02  # of the characters of a text
MIN_FOREIGN_PER_DAMAGED = 4  # characters beyond ASCII for each damaged one, in UTF-8
MIN_ZERO_SHARE = 0.1  # of the bytes of UTF-16
MIN_ZERO_IMBALANCE = 8  # between its even and its odd bytes

# What is not ASCII, and yet belongs to no word.
SIGNS = "°ºµ±×²³–—‘’“”„«»…€£§№·\N{NO-BREAK SPACE}"
CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
FOREIGN_WORD = re.compile(r"[a-zA-Z]*[^\x00-\x7f][a-zA-Z\x80-\U0010ffff]*")
# Accented letters come one or two at a time, among plain ones.
LATIN_WORD = re.compile(r"(?!.*[^a-zA-Z]{3})(?![^a-zA-Z]{2}$)[a-zA-ZÀ-ÖØ-öø-ž]+")
ACCENT_IN_WORD = re.compile(r"[a-zA-Z][À-ž]|[À-žµ][a-z]")
CYRILLIC_WORD = re.compile(r"[А-ЯЁІЇЄ]?[а-яёіїє]*|[А-ЯЁІЇЄ]+")
# How a word looks if the page is the right one, with the commonest page first.
SPELLINGS = {
    "cp1252": LATIN_WORD,
    "cp1251": CYRILLIC_WORD,
    "cp1250": LATIN_WORD,
    "cp866": CYRILLIC_WORD,
}
# DOS and Unix pages pass for Windows ones by spelling, so a word of the trade must show them.
RUSSIAN = re.compile(r"(?i)\b(?:угол|град\w*|мк?м|ход|вал\w?|время|показ\w+|индикатор\w?)\b")
# So it is with the pages of China and Japan: a header is too short for statistics.
EAST_ASIAN = re.compile(
    "角度|转角|轉角|位移|行程|升程|读数|讀數|时间|時間|位置|毫米|微米|変位|測定|测量"
)
# ° and µm in the Western page of DOS.
DOS_SIGNS = re.compile(rb"[\d(\[ ]\xf8(?![a-zA-Z\x80-\xff])|(?<![a-zA-Z\x80-\xff])\xe6m\b")
NOT_TEXT = "This is not a text file: it holds binary data, as a picture or a program does."


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or a Windows or DOS code page, and refuse what is not text.

    >>> decode("Угол, град".encode("cp1251")), decode("Hub [µm]".encode("utf-16-be"))
    ('Угол, град', 'Hub [µm]')
    """
    if encoding := _marked_encoding(data) or _unmarked_utf16(data[:SAMPLE]):
        # A logger that loses power may stop in the middle of a character.
        text = data.decode(encoding, errors="replace")
    else:
        # Some loggers pad their files with zeros, and DOS programs end them with Ctrl-Z.
        data = data.rstrip(b"\x00\x1a")
        _refuse_binary(data[:SAMPLE].decode("latin-1"))
        text = data.decode("utf-8", errors="replace")
        if not _is_utf8(text):
            text = data.decode(_guess_code_page(data), errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    _refuse_binary(text[:SAMPLE])
    return text


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in MARKS.items() if data.startswith(mark)), None)


def _is_utf8(text: str) -> bool:
    """Whether a text that was decoded as UTF-8 is that, perhaps with a few damaged bytes."""
    damaged = text.count("\N{REPLACEMENT CHARACTER}")
    if not damaged:
        return True
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    if foreign > MIN_FOREIGN_PER_DAMAGED * damaged:
        return True
    # A code page's bytes seldom fall into accented Latin words by chance.
    return len(ACCENT_IN_WORD.findall(text[:SAMPLE])) >= damaged


def _refuse_binary(sample: str) -> None:
    controls = len(CONTROLS.findall(sample))
    if controls > MAX_CONTROL_SHARE * len(sample) or sample.startswith("%PDF-"):
        raise InputError(NOT_TEXT)


def _unmarked_utf16(sample: bytes) -> str | None:
    """Recognise UTF-16 with no mark: digits and Latin letters leave every second byte zero."""
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more > MIN_ZERO_SHARE * len(sample) and more > MIN_ZERO_IMBALANCE * fewer:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def _guess_code_page(data: bytes) -> str:
    """Guess by known words, by spelling, or by the degree sign, and only then by statistics.

    A file's only words may be its header, which is too short for statistics.
    """
    lines = [line[:MAX_JUDGED_LINE_BYTES] for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:MAX_JUDGED_LINES])
    return (
        _page_by_known_words(sample)
        or _page_by_spelling(sample)
        or _page_by_degree_sign(sample)
        or _page_by_statistics(sample)
    )


def _page_by_known_words(sample: bytes) -> str | None:
    for page in ("cp1251", "cp866", "koi8-r"):
        if RUSSIAN.search(sample.decode(page, "replace")):
            return page
    for page in ("gb18030", "cp932", "cp950"):
        if EAST_ASIAN.search(sample.decode(page, "replace")):
            return page
    return "cp850" if DOS_SIGNS.search(sample) else None


def _page_by_spelling(sample: bytes) -> str | None:
    without_signs = str.maketrans(SIGNS, " " * len(SIGNS))
    for page, spelling in SPELLINGS.items():
        words = FOREIGN_WORD.findall(sample.decode(page, "replace").translate(without_signs))
        if all(spelling.fullmatch(word) for word in words):
            return page
    return None


def _page_by_degree_sign(sample: bytes) -> str | None:
    """Tell Chinese from Japanese."""
    for page in ("gb18030", "cp932"):
        if re.search(rb"[\d(\[]" + re.escape("°".encode(page)), sample):
            return page
    return None


def _page_by_statistics(sample: bytes) -> str:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    likeliest = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return likeliest.encoding if likeliest else "cp1252"
