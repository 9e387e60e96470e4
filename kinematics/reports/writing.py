"""Writes a record as the kind of file that is asked for. Each writer is imported only then."""

from kinematics.record.commissioning import Record


def write_report(record: Record, extension: str, appendix: bool = False) -> bytes:
    """Write a record as "pdf", "html" or "xlsx". A workbook always holds all of the appendix."""
    if extension == "pdf":
        from kinematics.reports.pdf import pdf_bytes

        return pdf_bytes(record, appendix)
    if extension == "html":
        from kinematics.reports.report import report_bytes

        return report_bytes(record, appendix)
    from kinematics.reports.workbook import workbook_bytes

    return workbook_bytes(record)
