"""Tables as CSV, and names for the files that users download."""

from __future__ import annotations

import re
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from kinematics.errors import unknown_name

if TYPE_CHECKING:
    import pandas as pd


class CsvForm(NamedTuple):
    label: str
    encoding: str
    separator: str
    decimal: str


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

FORMULA = r'[ "]*[=@]|"*[+-](?![\d.,]*(?:[ °]|$))'  # a signed number is none
QUOTE_THIS = "\uffff"  # after a separator, it makes pandas quote the cell, and is then taken out


def form_for_locale(locale: str) -> str:
    """
    >>> [form_for_locale(each) for each in ("uk-UA", "de", "de-CH", "en-GB", "")]
    ['excel-eu', 'excel-eu', 'standard', 'standard', 'standard']
    """
    language, *country = locale.lower().split("-")
    comma = language in COMMA_LANGUAGES.split() and not {*country} & {*POINT_COUNTRIES.split()}
    return "excel-eu" if comma else "standard"


def as_text(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula. An apostrophe keeps it text."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def _guarded(cell: object, separator: str) -> object:
    """A spreadsheet set for another separator splits a text there, even within its quotes."""
    if not isinstance(cell, str):
        return cell
    others = ",;\t".replace(separator, "")
    text = re.sub(rf"[{others}\r\n](?={FORMULA})", r"\g<0>'", str(as_text(cell)))
    return f"{text}{separator}{QUOTE_THIS}" if set(others) & set(text) else text


def csv_bytes(table: pd.DataFrame, form: str = "standard") -> bytes:
    if form not in CSV_FORMS:
        raise unknown_name("CSV form", form, CSV_FORMS)
    _, encoding, separator, decimal = CSV_FORMS[form]
    table = table.rename(columns=lambda name: _guarded(name, separator))
    for name, column in table.items():
        if column.dtype.kind == "f":
            table[name] = column + 0.0  # writes −0 as 0
        elif column.dtype.kind == "O":
            table[name] = column.map(lambda cell: _guarded(cell, separator))
    text = table.to_csv(
        index=False, sep=separator, decimal=decimal, float_format="%.12g", lineterminator="\n"
    )
    return text.replace(f"{separator}{QUOTE_THIS}", "").encode(encoding)


def file_name(*parts: str, extension: str) -> str:
    """A name that is safe on any system, from parts that may be a user's text, and the date."""
    words = re.findall(r"\w+", " ".join(part[:60] for part in parts))
    return f"{'-'.join(words)}-{date.today().isoformat()}.{extension}"
