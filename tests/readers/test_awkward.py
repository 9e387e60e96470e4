"""The files that have been misread, through the command line."""

import io
from argparse import ArgumentParser

import numpy as np
import pytest

from kinematics.commands.read import add_reading_options, read_channels
from kinematics.errors import InputError
from kinematics.machines import machine_named
from tests.readers.eight import ANGLES, AWKWARD, EIGHT, MM, THERE_AND_BACK, written

RIGHT = {
    **dict.fromkeys(
        (
            *(f"hundredths-{form}.txt" for form in ("power", "russian", "short", "title", "words")),
            *("remark.txt", "dial-revolutions.txt", "dash.txt", "two-halves.txt", "across.txt"),
            *("row-counter.csv", "serial-labels.txt", "serial-stamps.txt"),
            *("calc.ods", "old-excel.xls", "names-above-units.txt --value-column Sinker"),
            "labview.lvm --rpm 60 --value-column Slide",
            "labview-no-time.lvm --rpm 60 --value-column Slide",
            "unit-above-header.xlsx --rpm 60 --value-column 3",
            "swinging-angle.txt --rpm 60",
            "scope-volts.csv --rpm 60 --value-column CH1 --scale 1",
        ),
        EIGHT,
    ),
    **dict.fromkeys(
        ("minutes.txt", "minutes-spaced.txt", "minutes-column.csv"), (ANGLES + 0.5, MM)
    ),
    "thousandths-inch.txt": (ANGLES, np.array([4, 12, 29, 46, 53, 46, 28, 10]) * 0.0254),
    "dial-wraps.txt --wrap 100": (ANGLES / 3, [0.40, 0.62, 0.88, 1.17, 1.49, 1.78, 2.03, 2.21]),
    "dial-wraps.txt --wrap 0": (ANGLES / 3, [0.40, 0.62, 0.88, 0.17, 0.49, 0.78, 0.03, 0.21]),
    "first-row-spaced.dat": np.loadtxt(AWKWARD / "first-row-spaced.dat").T,
    "dead-centre.txt": (ANGLES - 180, MM),
    "there-and-back.txt": THERE_AND_BACK,
    "scope-volts.csv --rpm 60 --value-column CH2 --scale=-0,5": (ANGLES, (6 - MM) * -0.5),
}
ASKS = {
    "dial-wraps.txt": "started again at 100. Give --wrap",
    "swinging-angle.txt": "speed is needed. Give --rpm",
    "per-cent.csv": "No column holds readings of a position",
    "per-cent.csv --value-column 2": "or --scale",
    "scope-volts.csv --rpm 60": "needs its scale. Give --value-column",
    "scope-volts.csv --rpm 60 --value-column CH1": "is in 'volt'. Give --unit, or --scale",
    "swinging-angle.txt --rpm 1.000": "could mean 1 or 1000. Give --rpm",
    "swinging-angle.txt --rpm 1,000": "could mean 1 or 1000. Give --rpm",
    "swinging-angle.txt --rpm fast": "not a number",
    "remark.txt --scale 0": "other than 0",
    "hundredths-short.txt --wrap 100": "span 490",
}


@pytest.mark.parametrize("call", RIGHT)
def test_it_is_read_rightly(call, cyclogram):
    name, *options = call.split()
    ran = cyclogram("read", AWKWARD / name, *options)
    assert ran.code == 0, ran.err
    assert ran.out.startswith(f"angle_deg,value_{'deg' if 'above-header' in name else 'mm'}")
    rows = np.loadtxt(io.StringIO(ran.out), delimiter=",", skiprows=1)
    np.testing.assert_allclose(rows.T, RIGHT[call], atol=1e-9)


@pytest.mark.parametrize("call", ASKS)
def test_the_question_names_the_doubt_and_the_option(call, cyclogram):
    name, *options = call.split()
    ran = cyclogram("read", AWKWARD / name, *options)
    assert (ran.code, ran.out) == (2, "") and ASKS[call] in ran.err


@pytest.mark.parametrize("speed", ["1.000", "1,000", "2.500", "1.425", "1,425"])
def test_a_setting_of_speed_that_may_hold_thousands_is_queried(speed, cyclogram):
    ran = cyclogram("summary", "feed", "--set", f"speed_rpm={speed}")
    assert ran.code == 2 and "could mean" in ran.err


def test_other_settings_keep_their_three_decimals(cyclogram):
    ran = cyclogram("summary", "winder", "--set", "offset_mm=1.000", "--set", "speed_rpm=47.312")
    assert '"offset_mm": 1.0' in ran.out and '"speed_rpm": 47.312' in ran.out


def two_gauges(monkeypatch, head, *options):
    parser = ArgumentParser()
    add_reading_options(parser)
    given = parser.parse_args(["-", *options])
    row = "{a};{w};{v}" if head.count(";") == 2 else "{a};{v}"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(written(head, row).encode())))
    readings = read_channels(given.file, given, machine_named("stitcher").channels[:2])
    return [gauge.value for gauge in readings]


def test_several_gauges_go_to_their_channels(monkeypatch):
    other = np.roll(MM, 4)
    by_name = two_gauges(monkeypatch, "Angle;Former, mm;Driver, mm")
    np.testing.assert_allclose(by_name, [MM, other])
    told = two_gauges(monkeypatch, "Angle;A;B", "--value-column", "A, 3", "--unit", "cm,0,01 mm")
    np.testing.assert_allclose(told, [other * 10, MM / 100])


@pytest.mark.parametrize(
    ("head", "options", "says"),
    [
        ("Angle;A;B", (), "Driver: The gauge could be.*--value-column"),
        ("Angle;Dial", (), "Driver and Former cannot both be column 2.*--value-column"),
        ("Angle;A;B", ("--value-column", "A,2"), "cannot both be column 2"),
        ("Angle;A;B", ("--value-column", "A"), "each of the 2 channels"),
    ],
)
def test_two_channels_never_share_a_column(monkeypatch, head, options, says):
    with pytest.raises(InputError, match=says):
        two_gauges(monkeypatch, head, *options)
