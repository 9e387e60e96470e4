"""The unit of an interval or a sample rate that stands above the numbers."""

import pytest

from kinematics.readers.layouts.chain import layout_of
from kinematics.readers.layouts.instruments import TIME_HEADER


def stated_times(top):
    rows = "".join(f"{number};{number % 7}.5\n" for number in range(20))
    layout = layout_of(f"{top}\nNo;Lift (mm)\n{rows}".encode())
    for column in layout.columns:
        if column.header == TIME_HEADER:
            return [float(text) for text in layout.texts(column.index)][:2]
    return None


@pytest.mark.parametrize(
    ("top", "step_s"),
    [
        ("Operator;Interval\nBob;10 ms", 0.01),
        ("Operator;Interval\nBob;10 µs", 1e-5),
        ("Operator;Interval\nBob;10", 10),
        ("Operator;Sample rate\nBob;2 Hz", 0.5),
        ("Operator;Sample rate\nBob;2 kHz", 0.0005),
        ("Operator;Sample rate\nBob;600/min", 0.1),
        ("Interval: 10 (ms)", 0.01),
        ("Interval; 10; ms", 0.01),
        ("Interval: 10 ms/sample", 0.01),
        ("Interval: 0.5 (fixed)", 0.5),
        ("Sample rate: 600/min", 0.1),
        ("Sample rate: 600 / min", 0.1),
        ("Sample rate: 600 S/min", 0.1),
        ("Sample rate: 1 S/ms", 0.001),
        ("Sample rate: 100 samples/s", 0.01),
        ("Sample rate: 100/s", 0.01),
        ("Sample rate: 2 kSa/s", 0.0005),
        ("Sample rate: 2 [kHz]", 0.0005),
        ("Sample rate: 100 Hz/channel", 0.01),
    ],
)
def test_the_step_is_read_in_its_unit(top, step_s):
    assert stated_times(top) == pytest.approx([0, step_s])


def test_a_start_under_its_key_is_read_in_its_unit():
    assert stated_times("Operator;Start;Interval\nBob;5 ms;10 ms") == pytest.approx([0.005, 0.015])


@pytest.mark.parametrize("top", ["Operator;Interval\nBob;10 mm", "Sample rate: 360/rev"])
def test_a_unit_that_is_no_time_gives_no_times(top):
    assert stated_times(top) is None
