"""A timing chart puts each bar in the row that holds it, whatever the rows are called."""

from kinematics.model.machine import Phase
from kinematics.plots.timing import Margin, TimingRow, draw_timing_rows


def test_rows_with_one_label_stay_apart():
    first = TimingRow("Open", "#1b7fc4", [Phase("Open", 10, 50)])
    second = TimingRow("Open", "#d55e00", [Phase("Open", 100, 150)], [Phase("Shut", 90, 140)])
    bars = draw_timing_rows([first, second], []).data
    start_and_row = [(min(bar.x), round((min(bar.y) + max(bar.y)) / 2)) for bar in bars]
    assert start_and_row == [(90, 1), (10, 0), (100, 1)]


def test_each_row_and_margin_says_how_long_it_is():
    rows = [
        TimingRow("Idle", "#1b7fc4", []),
        TimingRow("Running", "#1b7fc4", [Phase("Running", 0, 360)]),
        TimingRow("Hold", "#1b7fc4", [Phase("Hold", -20, 100)]),
    ]
    figure = draw_timing_rows(rows, [Margin("Early", 30, 12), Margin("Late", 30, -12)])
    notes = [note.text for note in figure.layout.annotations]
    assert notes == ["never", "always", "340.0° to 100.0°", "12.0° spare", "<b>✕ 12.0° short</b>"]
