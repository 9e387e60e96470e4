"""Loads a DXF file with ezdxf, and gives an account of all that was repaired or dropped."""

from collections import Counter
from collections.abc import Iterable
from io import BytesIO
from typing import Any

from kinematics.cad_import.tags import ENTITY_CODE, mended_tags
from kinematics.errors import listed, quoted

# The entities that are counted before and after loading, with the user's word for them.
COUNTED = {
    "LINE": "lines",
    "LWPOLYLINE": "polylines",
    "POLYLINE": "polylines",
    "ARC": "arcs",
    "CIRCLE": "circles",
    "ELLIPSE": "ellipses",
    "SPLINE": "splines",
    "INSERT": "placed blocks",
}
BROKEN_SECTIONS = "The file's sections were out of order, and were repaired."
# By the name of ezdxf's `AuditError`. Any other repair is told in ezdxf's own words.
REPAIRS = {
    "MISSING_SECTION_TAG": BROKEN_SECTIONS,
    "MISSING_ENDSEC_TAG": BROKEN_SECTIONS,
    "MISSING_SECTION_NAME_TAG": "A section of the file has no name, and was not read.",
    "FOUND_TAG_OUTSIDE_SECTION": "Some of the file lies outside its sections, and was not read.",
    "REMOVED_UNSUPPORTED_SECTION": "A section is too new for the file's version, and was not read.",
    "REMOVED_UNSUPPORTED_TABLE": "A table is too new for the file's version, and was not read.",
    "DECODING_ERROR": "Some letters of a name or a note could not be read.",
    "UNDEFINED_BLOCK": "The drawing places a block that the file does not hold.",
    "UNDEFINED_LINETYPE": "A line type is missing from the file, so centre lines may look solid.",
    "UNDEFINED_TEXT_STYLE": "A style of lettering is missing from the file.",
    "UNDEFINED_DIMENSION_STYLE": "A style of dimensions is missing from the file.",
    "INVALID_EXTRUSION_VECTOR": "An item lay in no plane, and was put into that of the drawing.",
}
MAX_OTHER_REPAIRS = 3
MAX_REPORT_LENGTH = 160


def load_document(data: bytes) -> tuple[Any, list[str]]:
    """Give ezdxf's document of a file, and sentences on what was repaired or dropped."""
    # Slow to import, and only this needs it.
    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(b"AutoCAD Binary DXF"):
        binary_tags = list(binary_tags_loader(data))
        kinds = [tag.value for tag in binary_tags if tag.code == ENTITY_CODE]
        notes: list[str] = []
        document = Document.load(iter(binary_tags))
        auditor = document.audit()
    else:
        tags, notes = mended_tags(data)
        names = [tag.value for tag in tags if tag.code == ENTITY_CODE]
        kinds = [name.decode(errors="replace").strip().upper() for name in names]
        text = b"".join(b"%d\n%s\n" % (tag.code, tag.value) for tag in tags)
        document, auditor = recover.read(BytesIO(text), errors="ignore")
    notes += _repair_notes([*auditor.errors, *auditor.fixes])
    return document, notes + _loss_notes(kinds, document)


def _repair_notes(reports: list[Any]) -> list[str]:
    from ezdxf.audit import AuditError

    sentences = {AuditError[name]: sentence for name, sentence in REPAIRS.items()}
    notes = list(dict.fromkeys(sentences[one.code] for one in reports if one.code in sentences))
    others = [report for report in reports if report.code not in sentences]
    for report in others[:MAX_OTHER_REPAIRS]:
        notes.append(f"A fault was found in the file: {quoted(report.message, MAX_REPORT_LENGTH)}")
    if len(others) > MAX_OTHER_REPAIRS:
        notes.append(f"Further faults found in the file: {len(others) - MAX_OTHER_REPAIRS}.")
    return notes


def _loss_notes(kinds_in_file: list[str], document: Any) -> list[str]:
    """A note on the entities that did not reach the document. ezdxf reports only some of them."""
    loaded = (entity.dxftype() for block in document.blocks for entity in block)
    lost = _counted(kinds_in_file) - _counted(loaded)
    if not lost:
        return []
    counts = listed(f"{kind} ({number})" for kind, number in lost.items())
    return [f"Dropped as damaged: {counts}. Check that no link is missing."]


def _counted(kinds: Iterable[str]) -> Counter[str]:
    return Counter(COUNTED[kind] for kind in kinds if kind in COUNTED)
