"""The labels, as a printer would draw them."""

import numpy as np
import pypdfium2
from reportlab.graphics.barcode.qr import QrCodeWidget

from kinematics.reports.labels import MachineLabel, labels_pdf

ADDRESS = "http://cyclogram-pc:8501/sinkers?next-visit=Line+3&machine-no=17"


def test_users_text_stays_text_and_ten_labels_fill_a_page():
    names = ["<b>Лінія</b> 3 & é", "Ж" * 100, *(f"Line {number}" for number in range(9))]
    pdf = pypdfium2.PdfDocument(
        labels_pdf(MachineLabel(name, "Sinkers", "<i>Цех", ADDRESS) for name in names)
    )
    first, second = ("".join(page.get_textpage().get_text_range().split()) for page in pdf)
    assert "<b>Лінія</b>3&éSinkers<i>Цех" in first
    assert "Ж" * 100 in first
    assert second.startswith("Line8")


def test_the_code_is_printed_whole_and_the_right_way_round():
    page = pypdfium2.PdfDocument(labels_pdf([MachineLabel("A", "", "", ADDRESS)]))[0]
    left_of_the_text = np.array(page.render(scale=4).to_pil().convert("L"))[:800, :590] < 100
    rows, columns = np.nonzero(left_of_the_text)
    expected = QrCodeWidget(ADDRESS, barLevel="M").qr
    expected.make()
    middles = (np.arange(expected.getModuleCount()) + 0.5) / expected.getModuleCount()
    down = (rows.min() + middles * np.ptp(rows)).astype(int)
    across = (columns.min() + middles * np.ptp(columns)).astype(int)
    assert (left_of_the_text[np.ix_(down, across)] == np.array(expected.modules, bool)).all()
