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


def as_text(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula. An apostrophe keeps it text."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def csv_bytes(table: pd.DataFrame, form: str = "standard") -> bytes:
    if form not in CSV_FORMS:
        raise unknown_name("CSV form", form, CSV_FORMS)
    _, encoding, separator, decimal = CSV_FORMS[form]
    table = table.copy()
    for name, column in table.items():
        if column.dtype.kind == "f":
            table[name] = column + 0.0  # writes −0 as 0
        elif column.dtype.kind == "O":
            table[name] = column.map(as_text)
    text = table.to_csv(
        index=False, sep=separator, decimal=decimal, float_format="%.12g", lineterminator="\n"
    )
    return text.encode(encoding)


def file_name(*parts: str, extension: str) -> str:
    """A name that is safe on any system, from parts that may be a user's text, and the date."""
    words = re.findall(r"\w+", " ".join(part[:60] for part in parts))
    return f"{'-'.join(words)}-{date.today().isoformat()}.{extension}"
