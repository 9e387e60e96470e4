"""A short cut through long worksheets, which openpyxl alone takes tens of seconds to read.

A logger's rows differ only in their numbers. So a run of them is lifted out by the pattern of
its first row, a mark is left in its place, and openpyxl reads all that remains.
"""

import io
import re
import zipfile
from typing import NamedTuple, TypeAlias

from kinematics.limits import MOST_ROWS
from kinematics.readers.options import MOST_TITLE_ROWS, too_many_rows

LONG_BYTES = 500_000
ROW = re.compile(rb'<row r="(\d+)"[^>]*>.*?</row>', re.DOTALL)
VALUE = re.compile(rb"<v>[^<]*</v>")
NOT_PLAIN = re.compile(rb' t="(?!n")|<f')  # text, truth values and formulas

Runs: TypeAlias = dict[str, list[str]]  # by mark: each row's numbers, parted by tabs


class Shortened(NamedTuple):
    data: bytes
    runs: Runs


def shortened(archive: zipfile.ZipFile) -> Shortened:
    runs: Runs = {}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            xml = archive.read(name)
            if "worksheets/" in name and len(xml) > LONG_BYTES:
                xml = _lift(xml, runs)
            copy.writestr(name, xml)
    return Shortened(packed.getvalue(), runs)


def _lift(xml: bytes, runs: Runs) -> bytes:
    if xml.count(b"</v></c></row>") > MOST_ROWS + MOST_TITLE_ROWS:
        raise too_many_rows()
    first = ROW.match(xml, max(xml.find(b"<row ", LONG_BYTES // 2), 0))
    if not first or NOT_PLAIN.search(first[0]) or not VALUE.search(first[0]):
        return xml
    own_number = re.compile(rb'(?<=[A-Z"])' + first[1] + rb'(?=")')
    pieces = [
        rb"\d+".join(map(re.escape, own_number.split(piece))) for piece in VALUE.split(first[0])
    ]
    pattern = re.compile(rb"<v>([^<]*)</v>".join(pieces))
    start, end, rows = int(first[1]) + 1, first.end(), list[str]()
    while xml.startswith(b'<row r="%d"' % (start + len(rows)), end) and (
        row := pattern.match(xml, end)
    ):
        rows.append(b"\t".join(row.groups()).decode())
        end = row.end()
    if not rows:
        return xml
    mark = f"lifted rows {len(runs)}"
    runs[mark] = rows
    stand_in = f'<row r="{start}"><c r="A{start}" t="inlineStr"><is><t>{mark}</t></is></c></row>'
    return xml[: first.end()] + stand_in.encode() + xml[end:]


def put_back(lines: list[str], runs: Runs) -> bool:
    """Replaces the mark by its rows. False if they are not plain numbers after all, but dates."""
    for at in [at for at, line in enumerate(lines) if line in runs]:
        if ":" in lines[at - 1] or " s" in lines[at - 1]:
            return False
        form = "\t".join("{}" if cell else "" for cell in lines[at - 1].split("\t"))
        rows = runs[lines[at]]
        lines[at : at + len(rows)] = [form.format(*row.split("\t")) for row in rows]
    return True
