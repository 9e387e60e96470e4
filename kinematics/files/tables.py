"""Tables as CSV, and names for the files that users download."""

from __future__ import annotations

import re
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from kinematics.errors import unknown_name

if TYPE_CHECKING:
    import pandas as pd


class CsvForm(NamedTuple):
    """A way to write CSV, for programs or for a spreadsheet in some language."""

    label: str
    encoding: str
    separator: str
    decimal: str  # the decimal mark


CSV_FORMS = {
    "standard": CsvForm("Plain CSV", "utf-8", ",", "."),
    "excel": CsvForm("Excel, decimal point", "utf-8-sig", ",", "."),
    "excel-eu": CsvForm("Excel, decimal comma", "utf-8-sig", ";", ","),
}
# Spreadsheets in these languages write a decimal comma, but for these countries.
COMMA_LANGUAGES = (
    "af az be bg bs ca cs da de el es et eu fi fr gl hr hu hy id is it ka kk ky lt lv mk nb nl nn "
    "no pl pt ro ru sk sl sq sr sv tg tk tr uk uz vi"
)
POINT_COUNTRIES = "419 ch do gt hn li mx ni pa pe pr sv us"

# How a formula begins. A signed number is none.
FORMULA = r'[ "]*[=@]|"*[+-](?![\d.,]*(?:[ °]|$))'
MAX_NAME_PART = 60  # characters, so that a whole name fits in any file system
QUOTE_THIS = "\uffff"  # after a separator, it makes pandas quote the cell, and is then taken out


def form_for_locale(locale: str) -> str:
    """Choose the key of `CSV_FORMS` that suits a browser's locale.

    >>> [form_for_locale(locale) for locale in ("uk-UA", "de", "de-CH", "en-GB", "")]
    ['excel-eu', 'excel-eu', 'standard', 'standard', 'standard']
    """
    language, *subtags = locale.lower().split("-")
    in_point_country = any(subtag in POINT_COUNTRIES.split() for subtag in subtags)
    if language in COMMA_LANGUAGES.split() and not in_point_country:
        return "excel-eu"
    return "standard"


def as_text(cell: object) -> object:
    """Put an apostrophe before text that begins like a formula, which a spreadsheet would run."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def _guard_cell(cell: object, separator: str) -> object:
    """Keep every piece of a text from being run as a formula (CSV injection).

    A spreadsheet that is set for another separator splits a text there, even within its quotes.
    """
    if not isinstance(cell, str):
        return cell
    other_separators = ",;\t".replace(separator, "")
    text = re.sub(rf"[{other_separators}\r\n](?={FORMULA})", r"\g<0>'", str(as_text(cell)))
    if set(other_separators) & set(text):
        return f"{text}{separator}{QUOTE_THIS}"
    return text


def csv_bytes(table: pd.DataFrame, form: str = "standard") -> bytes:
    r"""Write a table in one of the `CSV_FORMS`, with 12 significant digits.

    >>> import pandas as pd
    >>> csv_bytes(pd.DataFrame({"angle_deg": [0.5], "note": ["=1"]}))
    b"angle_deg,note\n0.5,'=1\n"
    """
    if form not in CSV_FORMS:
        raise unknown_name("CSV form", form, CSV_FORMS)
    _, encoding, separator, decimal = CSV_FORMS[form]
    table = table.rename(columns=lambda name: _guard_cell(name, separator))
    for name, column in table.items():
        if column.dtype.kind == "f":
            table[name] = column + 0.0  # writes −0 as 0
        elif column.dtype.kind == "O":
            table[name] = column.map(lambda cell: _guard_cell(cell, separator))
    text = table.to_csv(
        index=False, sep=separator, decimal=decimal, float_format="%.12g", lineterminator="\n"
    )
    return text.replace(f"{separator}{QUOTE_THIS}", "").encode(encoding)


def file_name(*parts: str, extension: str) -> str:
    """Make a name that is safe on any system, from the date and parts that may be a user's text."""
    words = re.findall(r"\w+", " ".join(part[:MAX_NAME_PART] for part in parts))
    return f"{'-'.join(words)}-{date.today().isoformat()}.{extension}"
