"""Signs in other places than before the digits, marks beside a number, and ditto marks."""

import re

# Any symbol that is no part of a number, a unit, a separator, a remark or a tick.
SYMBOL = r"[^\w\s.,;:|+\-−–—\"'`´’“”„′″#№%/\\()\[\]{}=?!*°˚@&$…✓✔√〃\ufffd\x00-\x1f]"
BRACKETED_SIGN = r"[(\[] ?[+\-−–] ?[)\]]"
LONE_MARK = re.compile(rf"{SYMBOL}{{1,2}}|{BRACKETED_SIGN}")
MARKED = re.compile(
    rf"(?P<before>{LONE_MARK.pattern})? ?(?P<number>[+-]?[.,]?\d.*?)"
    rf"(?P<after> ?(?:{LONE_MARK.pattern}|[+-])| [^\W\d_])?"
)
# Accounts write a negative number in brackets. One digit in brackets rather numbers a column.
IN_BRACKETS = re.compile(r"\((\d[\d.,]+)\)")
# The names by which the user explains the marks that are awkward to type.
BRACKETS_MARK = "brackets"
DASH_MARK = "dash"
DITTO = re.compile(
    r"""(?i)[-–—]? ?(?:["“”„〃»]|''|,,|//) ?[-–—]?|do\.|ditto|dito|dto\.?|idem|то же|同上"""
)


def split_mark(text: str) -> tuple[str, str]:
    """Part a cell into its number and any mark. A sign that is sure is put before the digits.

    >>> split_mark("(-) 2.60"), split_mark("2.60-"), split_mark("▲2.60"), split_mark("(2.60)")
    (('-2.60', ''), ('-2.60', ''), ('2.60', '▲'), ('2.60', 'brackets'))
    """
    if bracketed := IN_BRACKETS.fullmatch(text):
        return bracketed[1], BRACKETS_MARK
    marked = MARKED.fullmatch(text)
    if not marked or (marked["before"] and marked["after"]):
        return text, ""
    number = marked["number"]
    mark = marked["before"] or marked["after"] or ""
    if mark == " -":  # with a gap before it, a dash may only say that there is no remark
        return number, DASH_MARK
    sign = mark.strip("()[] ")
    if sign in ("+", "-"):
        return sign + number, ""
    return number, sign
