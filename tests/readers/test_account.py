"""The reader accounts for every row and column, or asks. Each fault is here with its kind."""

import io
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

from kinematics.errors import InputError
from kinematics.readers import UnclearError
from tests.readers.eight import ANGLES, EIGHT, MM, assert_reads, understand, written

FAULTS = Path(__file__).parent / "faults"
LESS_THREE = ANGLES, MM - 3
HEAD_2 = ANGLES, MM + 0.6
TWICE = np.r_[ANGLES, ANGLES], np.r_[MM, MM + 0.03]
RIGHT = {
    "sign-in-brackets.txt": LESS_THREE,
    "sign-trailing.csv": LESS_THREE,
    "sign-triangle.csv --mark ▲=minus": LESS_THREE,
    "sign-triangle.csv --mark ignore": (ANGLES, np.abs(MM - 3)),
    "sign-triangle.csv --mark skip": (ANGLES[3:6], MM[3:6] - 3),
    "summary-beside.csv": EIGHT,
    "settings-footer.csv --rpm 60": EIGHT,
    "full-width.txt": EIGHT,
    "chinese-gbk.csv": EIGHT,
    "clock-times.xlsx --rpm 3000": EIGHT,
    "millis-no-unit.csv --rpm 60 --angle-unit ms": EIGHT,
    "heads-in-blocks.txt --only Head=1": EIGHT,
    "heads-in-blocks.txt --only head=2": HEAD_2,
    "heads-in-blocks.txt --only lines=14-21": HEAD_2,
    "heads-stacked.csv --value-column 3 --only Head=2": HEAD_2,
    "heads-stacked.csv --only 1=1": EIGHT,
    "heads-stacked.csv --only Head=all": (np.r_[ANGLES, ANGLES], np.r_[MM, MM + 0.6]),
    "sensors-interleaved.csv --rpm 60 --only Device=lever": EIGHT,
    "ditto.txt": (ANGLES, MM[[0, 1, 2, 3, 3, 3, 6, 7]]),
    "merged-angles.xlsx": (ANGLES.repeat(2), np.add.outer(MM, [0, 0.02]).ravel()),
    "three-a-cell.txt": (ANGLES.repeat(3), np.add.outer(MM, [-0.01, 0, 0.01]).ravel()),
    "four-stroke.txt": (
        [0, 108, 130, 160, 200, 240, 280, 320, 360, 380, 720],
        [0, 0, 1.2, 5.1, 8.4, 9.0, 7.2, 3.3, 0.6, 0, 0],
    ),
}
STOPS = {
    "degree-steps-no-header.csv": "column 1, column 2 or column 3. Give --angle-column",
    "degree-steps-full-turn.csv --value-column 3": "column 1 or column 2. Give --angle-column",
    "degree-steps-with-rates.csv": "column 1 ('Cam') may be degrees",
    "sign-triangle.csv": '--mark "▲=minus"',
    "millis-no-unit.csv --rpm 60": "milliseconds. Give --angle-unit",
    "heads-in-blocks.txt": "--only Head=1, or --only Head=2",
    "heads-stacked.csv --value-column 3": "--only Head=1, or --only Head=2",
    "sensors-interleaved.csv --rpm 60": "--only Device=lever, or --only Device=bar",
    "acceleration.csv --rpm 60": "is not a position",
    "heads-stacked.csv --only Head=3": "No row has '3' in column 1. Choose '1' or '2'.",
    "heads-stacked.csv --only Hed=2": "no column or heading 'hed'",
    "heads-stacked.csv --only 2": "such as Head=2",
    "heads-stacked.csv --only lines=90-99": "hold no readings",
    "sign-triangle.csv --mark ▲=mins": "Did you mean 'minus'?",
}


def rows_of(ran):
    assert ran.code == 0, ran.err
    return np.loadtxt(io.StringIO(ran.out), delimiter=",", skiprows=1).T


@pytest.mark.parametrize("call", RIGHT)
def test_a_fault_gives_its_right_value(call, cyclogram):
    name, *options = call.split()
    rows = rows_of(cyclogram("read", FAULTS / name, *options))
    np.testing.assert_allclose(rows, RIGHT[call], atol=1e-6)


@pytest.mark.parametrize("call", STOPS)
def test_a_doubt_is_named_with_the_option_that_settles_it(call, cyclogram):
    name, *options = call.split()
    ran = cyclogram("read", FAULTS / name, *options)
    assert (ran.code, ran.out) == (2, "")
    assert STOPS[call] in ran.err


@pytest.mark.parametrize(
    ("name", "gauge", "angle", "value"),
    [("no-header", "2", 90, -4.606), ("full-turn", "2", 90, -4.606), ("with-rates", "", 45, 4)],
)
def test_a_table_in_steps_of_one_degree(name, gauge, angle, value):
    data = (FAULTS / f"degree-steps-{name}.csv").read_bytes()
    readings = understand(data, angle_column="1", value_column=gauge)
    assert (readings.angle_deg[angle], readings.value[angle]) == (angle, value)


@pytest.mark.parametrize("header", ["CAD\tlift [mm]", "Kulma\tlift [mm]", ""])
def test_two_turns_that_differ_are_read_with_a_note(header):
    _, rows = (FAULTS / "four-stroke.txt").read_text().split("\n", 1)
    readings = assert_reads(f"{header}\n{rows}", RIGHT["four-stroke.txt"])
    assert "two turns differ" in " ".join(readings.notes)


def signed(form, head="Angle;Dial (mm)", gap=";"):
    def row(index, fields):
        size = f"{abs(MM[index] - 3):.2f}"
        return fields["a"] + gap + (form.format(size) if MM[index] < 3 else size)

    return written(head, row)


def long_log(row, count=1500):
    return "".join(row(index, index * 5 % 360, index % 72 / 10) + "\n" for index in range(count))


FIRST = written("Angle;Lift (mm)", "{a};{v}")
NUMBERED = written("No;Angle;Lift (mm)", "{n};{a};{v}")
SECOND = written("", "{a};{b}")
PHASES = ["dwell", "rise", "rise", "rise", "dwell", "fall", "fall", "dwell"]
READ = {
    "a bracketed sign among spaces": (signed("(-) {}", "Angle Dial", " "), LESS_THREE),
    "a bracketed sign after": (signed("{} (−)"), LESS_THREE),
    "a trailing sign after a unit": (signed("{} mm-"), LESS_THREE),
    "a summary in German": (NUMBERED + "Mittelwert;157,5;2,85", EIGHT),
    "a summary named at the right": (FIRST + "157.5;2.85;Average\n315;5.3;Max", EIGHT),
    "a summary above": (written("No;Angle;Lift (mm)\nMean;157.5;2.85", "{n};{a};{v}"), EIGHT),
    "a summary after a gap": (NUMBERED + "\nSum;1260;22.8\nMin;0;0.4", EIGHT),
    "a remark of max": (FIRST.replace("5.30", "5.30;max").replace("1.05", "1.05;min"), EIGHT),
    "settings above": ("Kp;Ki\n50;2\n\n" + FIRST, EIGHT),
    "settings with labels below": (FIRST + "Speed;60\nHead;2\nOil;5\nShift;1", EIGHT),
    "a header on each page": (FIRST.replace("180;", "\nPage 2\nAngle;Lift (mm)\n180;"), EIGHT),
    "a remark among the rows": (written("", "{a} {v}").replace("180", "oil added\n180"), EIGHT),
    "phases": (written("Angle;Lift;Phase", lambda i, f: f"{f['a']};{f['v']};{PHASES[i]}"), EIGHT),
    "a refrain of ok": (written("deg mm", "{a} {v} ok").replace("2.90 ok", "2.90 worn"), EIGHT),
    "bullets": (written("", "• {a} {v}"), EIGHT),
    "a dash for no reading": (FIRST + "320;-\n325;-\n330;-", EIGHT),
    "one head": (written("Head;Angle;Lift (mm)", "2;{a};{v}"), EIGHT),
    "a temperature": (written("deg;mm;T (°C)", lambda i, f: f"{f['a']};{f['v']};2{i % 2}"), EIGHT),
    "runs in a column": (written("Run;deg;mm", "1;{a};{v}") + written("", "2;{a};{b}"), TWICE),
    "runs under headings": (f"Run 1\n{FIRST}\nRun 2\n{SECOND}", TWICE),
    "two turns with no break": (FIRST + SECOND, TWICE),
    "Big5": (written("轉角,位移(微米)", "{a},{um}").encode("cp950"), EIGHT),
    "wide digits": (FIRST.translate({code: code + 0xFEE0 for code in range(0x28, 0x3C)}), EIGHT),
    "metres named m": (written("deg;m (m)", "{a};{um}e-6"), EIGHT),
    "minutes first": (written("min;mm;deg", "30;{v};{a}"), (ANGLES + 0.5, MM)),
    "minutes last": (written("Angle (deg);Lift;Angle (min)", "{a};{v};30"), (ANGLES + 0.5, MM)),
}


@pytest.mark.parametrize("form", READ)
def test_what_is_accounted_for_asks_nothing(form):
    assert_reads(*READ[form])


def in_columns(name, first, second):
    return written(f"{name};deg;mm", f"{first};{{a}};{{v}}") + written("", f"{second};{{a}};{{b}}")


def labelled_once(label, value):
    return lambda index, fields: f"{'' if index else label};{fields['a']};{fields[value]}"


ACROSS = "deg;0;45;90;135;180;225;270;315\nmm;{}\n"
# The text, the option that is asked for, and an answer that gives the readings.
ASKED = {
    "an unknown symbol": (signed("{}▼"), "mark", "▼=minus", LESS_THREE),
    "a symbol among spaces": (signed("△ {}", "", " "), "mark", "△=minus", LESS_THREE),
    "a letter": (signed("{} L"), "mark", "L=minus", LESS_THREE),
    "a word": (signed("{} below", "deg mm", " "), "mark", "below=minus", LESS_THREE),
    "accounts' brackets": (signed("({})"), "mark", "brackets=minus", LESS_THREE),
    "a sign in the next column": (signed("{};-"), "mark", "dash=minus", LESS_THREE),
    "a side in its own column": (
        signed("{};left", "deg;mm;Side"),
        "mark",
        "left=minus",
        LESS_THREE,
    ),
    "names in an unknown tongue": (in_columns("Pää", "a", "b"), "only", "Pää=a", EIGHT),
    "a speed for each sweep": (in_columns("n (rpm)", 10, 200), "only", "n (rpm)=10", EIGHT),
    "a date for each": (in_columns("Day", "1 May", "2 May"), "only", "Day=1 May", EIGHT),
    "a label in the first row": (
        written("Where;deg;mm", labelled_once("left", "v"))
        + written("", labelled_once("right", "b")),
        *("only", "Where=left", EIGHT),
    ),
    "a part that is named back": (f"{FIRST}Back rail\n{SECOND}", "only", "lines=2-9", EIGHT),
    "bare means": (FIRST + "157.5;2.85\n315;5.3", "only", "lines=2-9", EIGHT),
    "two senders in a log": (
        written("", "head 1: angle={a} pos={v}\nhead 2: angle={a} pos={b}"),
        *("only", "Sender=head 1", EIGHT),
    ),
    "a gap": (f"{FIRST}\n{SECOND}", "only", "lines=2-9", EIGHT),
    "a gap, and one gauge": (f"{FIRST}\n{SECOND}", "only", "lines=all", TWICE),
    "a header again": (FIRST + FIRST.replace("0.40", "0.50"), "only", "lines=2-9", EIGHT),
    "another unit": (
        written("deg;mm", "{a};{w}") + written("deg;µm", "{a};{um}"),
        *("only", "lines=10-18", EIGHT),
    ),
    "a heading keeps the unit": (
        written("deg µm", "{a} 7") + written("after repair", "{a} {um}"),
        *("only", "lines=10-18", EIGHT),
    ),
    "an unknown summary": (NUMBERED + "Keskiarvo;157.5;2.85", "only", "lines=2-9", EIGHT),
    "a summary with no label": (FIRST + "\n157.5;2.85", "only", "lines=2-9", EIGHT),
    "rows above the header": (
        written("", "{a};{v}") + "deg;mm\n" + long_log(lambda _, a, v: f"{a};{v}", 72),
        *("only", "lines=1-8", EIGHT),
    ),
    "two blocks across": (
        ACROSS.format(";".join(map(str, MM))) + ACROSS.format(";".join(map(str, MM + 1))),
        *("only", "lines=2-2", EIGHT),
    ),
    "many bad rows": (FIRST + "1;ERR\n2;ERR\n3;ERR", "bad_rows", "skip", EIGHT),
    "two columns of angles": (
        written("Angle A;Angle B;mm", lambda i, f: f"{i * 90};{f['a']};{f['v']}"),
        *("angle_column", "2", EIGHT),
    ),
}


@pytest.mark.parametrize("form", ASKED)
def test_what_is_not_accounted_for_is_asked_once(form):
    text, option, answer, expected = ASKED[form]
    with pytest.raises(UnclearError) as asked:
        understand(text)
    assert asked.value.option == option
    assert answer in [offered.value for offered in asked.value.answers]
    assert_reads(text, expected, **{option: answer})


def test_angles_beside_a_time_are_asked_about_only_if_they_disagree():
    assert_reads(written("Time (s);Angle;mm", "{t};{a};{v}"), rpm=60)
    with pytest.raises(UnclearError, match="do not agree"):
        understand(written("Time (s);Angle;mm", "{t};{a2};{v}"), rpm=60)


def test_degrees_that_count_are_offered_beside_a_followers_angle():
    rows = (f"{cam};{15 - 15 * np.cos(np.radians(cam)):.3f};{cam**2 / 1e4}\n" for cam in range(181))
    with pytest.raises(UnclearError) as asked:
        understand("Cam;Rocker (deg);Lift (mm)\n" + "".join(rows))
    assert "1" in [answer.value for answer in asked.value.answers]


def test_the_end_of_a_long_log_is_accounted_for_too():
    log = "No,deg,mm\n" + long_log(lambda index, angle, value: f"{index + 1},{angle},{value}")
    assert len(understand(log + "Average,177.5,3.5").value) == 1500
    heads = long_log(lambda index, angle, value: f"{angle},{value},{'ab'[index >= 1440]}")
    with pytest.raises(UnclearError, match="'a' and 'b'"):
        understand(heads)
    trailing = understand("deg;mm\n" + long_log(lambda _, angle, value: f"{angle};{value}-"))
    np.testing.assert_allclose(trailing.value, -(np.arange(1500) % 72) / 10)


@pytest.mark.parametrize(
    "header", ["Acc X (g)", "Beschleunigung", "Accel Z", "AccX", "加速度", "a (m/s²)"]
)
def test_an_acceleration_is_never_millimetres(header):
    with pytest.raises(InputError):
        understand(written(f"Time (s),{header}", "{t},{v}"), rpm=60)


def test_seconds_named_s():
    assert_reads(written("s (s);x (mm)", "{t};{v}"), rpm=60)


def test_times_that_are_rounded_too_far_are_asked_about():
    text = written("t (s);mm", lambda index, fields: f"{index * 0.0025 + 1e-5:.3f};{fields['v']}")
    with pytest.raises(UnclearError, match="18° at this speed"):
        understand(text, rpm=3000)


@pytest.mark.parametrize(
    ("rate", "row"),
    [("1,000 Hz", "{v}"), ("1.000 Hz", "{c}"), ("1 000 Hz", "{c}"), ("1,000 kHz", "{c}")],
)
def test_a_sample_rate_in_thousands(rate, row):
    assert_reads(written(f"Sample rate: {rate}\nLift (mm)", row), rpm=7500)


def test_a_sample_rate_is_asked_about_if_no_reading_shows_the_decimal_mark():
    text = written("Sample rate: 1,000 Hz\nLift (µm)", "{um}")
    with pytest.raises(UnclearError, match="may group thousands"):
        understand(text, rpm=7500)
    assert_reads(text, rpm=7500, decimal="point")


def test_hidden_sheets_are_not_offered_and_dated_times_keep_their_microseconds():
    book = Workbook()
    start = datetime.combine(datetime(2024, 5, 1), time(9))
    hidden = book.create_sheet("Lookup")
    hidden.sheet_state = "hidden"
    book.active.append(["Time", "mm"])
    for index, value in enumerate(MM):
        book.active.append([start + timedelta(microseconds=2500 * index), value])
        hidden.append([45 * index, 1.5 * index])
    packed = io.BytesIO()
    book.save(packed)
    readings = understand(packed.getvalue(), rpm=3000)
    np.testing.assert_allclose([readings.angle_deg, readings.value], EIGHT, atol=0.01)


def test_only_works_in_a_report(cyclogram, tmp_path):
    found = f"sinker={FAULTS / 'heads-stacked.csv'}"
    command = "report", "sinkers", "--found", found, "--output", tmp_path / "report.html"
    assert "--only Head=2" in cyclogram(*command).err
    assert cyclogram(*command, "--only", "Head=2").code == 0


def test_only_works_in_a_job_file(cyclogram, tmp_path):
    (tmp_path / "heads.csv").write_bytes((FAULTS / "heads-stacked.csv").read_bytes())
    job = tmp_path / "job.toml"
    text = 'format = 1\nmachine = "sinkers"\n'
    text += '[[steps]]\ndo = "curve"\nchannel = "sinker"\nfile = "heads.csv"\n'
    job.write_text(text)
    assert 'only = "Head=2"' in cyclogram("advise", job).err
    job.write_text(text + 'only = "Head=2"')
    assert "8 of 16" in cyclogram("advise", job).out
