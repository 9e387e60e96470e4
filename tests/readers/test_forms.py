"""Each kind of awkward file, in other spellings, languages and instruments."""

import numpy as np
import pytest

from kinematics.errors import InputError
from kinematics.readers import UnclearError
from tests.readers.eight import (
    ANGLES,
    AWKWARD,
    MM,
    THERE_AND_BACK,
    assert_reads,
    understand,
    written,
)

HUNDREDTHS = (
    "Ход, сотки|Ход (в сотых мм)|Индикатор, 0,01 мм|Ход·10⁻², мм|Hub in Hundertstel mm"
    "|Hub [Hundertstelmillimeter]|Hub [1/100 mm]|Hub mm/100|Levée (centièmes de mm)"
    "|Alzata, centesimi di mm|Lectura (centésimas)|Zdvih v setinách mm|Skok [setne mm]|Dial ×0.01mm"
    "|Dial (mm·10⁻²)|Dial, 10^(-2) mm|Dial (1e-2 mm)|Dial (10-2 mm)|Dial (10 µm)|位移(丝)"
    "|Dial, 100ths|Dial (1/100th mm)|Divisions (0.01 mm)|Dial, 0.01 mm/div|Dial hundredths (mm)"
    "|Dial (1 div = 0.01 mm)"
    "|Lift in hundredths|Hub in 1/100 mm|Dial (mm x 0.01)|Dial 1/100|dial_0.01mm|Dial (x10^-5 m)"
)
UNKNOWN_SCALES = (
    "Kello, sadasosa mm|Kello (sadasosa mm)|Kello sadasosa mm|Óra, századmilliméter|Dial x100 (mm)"
    "|Dial (mm×100)|Ход·10², мм|Dial, thousandths|Dial (div)|Ход, дел.|Messuhr [Skt]|Dial (counts)"
    "|Kello (sadasosina)|Kello, mm (sadasosat)|Dial (mm/50)|Dial, 100 x mm|Lift 10:1 (mm)"
    "|读数(道)|Dial (100*mm)|Dial (10E-2 mm)|Dial (20 mm)|Kello sadasosa (mm)"
    "|Dial, mm sadasosa|Kello, sadasosia"
)
PLAIN_MM = (
    "Needle bar|Meter reading|Load arm"
    "|Needle bar mm|Hub [in mm]|Fadenführer (mm)|Dial (mm, left)|Lift (±0.01 mm)|Head 10-2 (mm)"
    "|Ход иглы, в мм|x1 (mm)|Gauge 2 mm|Hub (mm), Teilung 0,01 mm|Travel (10^-3 m)|mm Hub"
)


@pytest.mark.parametrize("header", HUNDREDTHS.split("|"))
def test_a_word_of_scale_is_used(header):
    assert_reads(written(f"Angle, deg\t{header}", "{a}\t{h}"))
    assert_reads(written(f"Angle, deg {header}", "{a} {h}"))


@pytest.mark.parametrize("header", UNKNOWN_SCALES.split("|"))
def test_a_scale_that_is_not_known_is_asked(header):
    text = written(f"Angle, deg\t{header}", "{a}\t{h}")
    with pytest.raises(UnclearError) as asked:
        understand(text)
    assert "scale" in (asked.value.option, asked.value.instead)
    assert_reads(text, scale=0.01)


@pytest.mark.parametrize("header", PLAIN_MM.split("|"))
def test_other_words_leave_the_unit_alone(header):
    assert_reads(written(f"Angle, deg\t{header}", "{a}\t{v}"))


def only_if(condition, text):
    return text if condition else ""


def remark(words, gap):
    return lambda index, fields: (
        f"{fields['a']}{gap}{fields['v']}" + only_if(index == 2, f" {words}")
    )


def across(gap, *labels, blocks=(range(8),)):
    rows = [[f"{a:g}" for a in ANGLES], [f"{v:.2f}" for v in MM]]
    return "\n".join(
        gap.join([*labels[index : index + 1], *(row[column] for column in block)])
        for block in blocks
        for index, row in enumerate(rows)
    )


LVM = (AWKWARD / "labview-no-time.lvm").read_text()
TIMED, SINKER = {"rpm": 60}, {"value_column": "Sinker"}
SLIDE = {**TIMED, "value_column": "Slide"}
THE_EIGHT = {
    "division in a Russian title": written("Цена деления 0,01 мм\nУгол;Ход", "{a};{h}"),
    "division in a German title": written("1 Skt = 10 µm\nWinkel;Messuhr [Skt]", "{a};{h}"),
    "divisions to the mm": written("100 divisions = 1 mm\nAngle,Dial", "{a},{h}"),
    "division below": written("Angle Dial", "{a} {h}", "All readings in hundredths of a mm"),
    "a title with a comma": written("Gauge: No 5, resolution 0.001 mm\nAngle,Dial", "{a},{v}"),
    "a title of two words": written("Gauge 0.01 mm\n ", "{a} {v}"),
    "division over mm": written("Gauge: one division = 0.01 mm\nAngle\tDial", "{a}\t{v}"),
    "division in a row of units": written("Angle\tDial\ndeg\t0.01 mm", "{a}\t{h}"),
    "division in the cells": written("", "{a}° {h} сот."),
    "units in columns": written("", "{a},deg,{um},um"),
    "a word after each": written("", "{a} {v} ok"),
    "a word of direction in a remark": written("deg,mm", "{a},{v}", "# slipped down", range(4))
    + written("", "{a},{v}", rows=range(4, 8)),
    "a day and a month": written("Date,Angle,Dial", "01/02,{a},{v}"),
    "a flag like a unit": written("Angle,Dial (mm),Flag", "{a},{v},V"),
    "a speed beside a name": written("Winkel,Nadel,rpm", "{a},{v},60"),
    "long dashes": written("Угол — Ход, мм", "{a}° — {c}"),
    "dashes after row numbers": written("", "{n}. {a}° - {v}"),
    "dashes in two halves": written("", "{a} − {v}   {a2} − {w}", rows=range(4)),
    "a sentence": written("", "at {a} deg: {v} mm"),
    "brackets": written("", "<{a},{v}>"),
    "numbered columns": written("№;Угол;Ход, мкм\n1;2;3", "{n};{a};{um}"),
    "across under row numbers": "No;1;2;3;4;5;6;7;8\n" + across(";", "deg", "mm"),
    "across with a scale": "Angle: 0 45 90 135 180 225 270 315\n"
    "Dial, 0.01 mm: 40 115 290 465 530 455 280 105",
    "close dashes": written("", "{a}-{v}"),
    "colons": written("", "{a}: {v}"),
    "arrows": written("", "{a} deg -> {v} mm"),
    "small hand": written(
        "Угол;Малая стрелка;Ход, сотки",
        "{a};{r};{d}",
    ),
    "whole mm and hundredths": written("deg,mm,1/100 mm", "{a},{r},{d}"),
    "the shaft's own turn": written("Angle,Rev,Dial (0.01 mm)", "{a},1,{h}"),
    "halves with no header": written("", "{a} {v}   {a2} {w}", rows=range(4)),
    "halves with a gap": written("Winkel;Hub, mm;;Winkel;Hub", "{a};{v};;{a2};{w}", rows=range(4)),
    "uneven thirds": "deg mm deg mm deg mm\n0 .4 135 4.65 270 2.8\n45 1.15 180 5.3 315 1.05\n"
    "90 2.9 225 4.55",
    "across with spaces": across(" ", "Угол, град", "Ход, мм"),
    "across with no labels": across(";", blocks=(range(4), range(4, 8))),
    "across with a short end": across("|", "Winkel", "Hub", blocks=(range(6), range(6, 8))),
    "across in an unknown tongue": "Head 2\n" + across(",", "Kulma", "Nousu"),
    "row numbers with no header": written("", "{n} {a} {v}"),
    "row numbers with a stop": written("", "{n}. {a} {v}"),
    "row numbers with a bracket": written("", "{n}) {a}° {v}"),
    "row numbers in German": written("Lfd. Nr.;Winkel;Hub", "{n};{a};{c}"),
    "row numbers under a hash": written("#,Angle,Dial", "{n},{a},{v}"),
    "row numbers in an unknown tongue": written("Rivi,Angle,Dial", "{n},{a},{v}"),
    "DOS Cyrillic": written("Положение;Стрелка, мкм", "{a};{um}").encode("cp866"),
    "KOI8": written("угол;ход, мкм", "{a};{um}").encode("koi8-r"),
    "DOS Western": written("Winkel (°);Hub (µm)", "{a}°;{um}").encode("cp850"),
    "DOS frames": written("│Угол│Ход, мм│\n├───┼───┤", "│{a}│{v}│").encode("cp866"),
    "labels with colons": written("Ready", "Pos:{v},Angle:{a}"),
    "labels with units": written("", "Shaft angle: {a} deg  Lift: {um} um"),
    "labels with spaces": written("", "pos_um {um} angle {a}"),
    "labels with decimal commas": written("", "Winkel={a}; Hub [mm]={c}"),
    "JSON lines": written("", '{{"angle": {a}, "pos_mm": {v}}}'),
    "stamps and labels": written("", "09:00:1{n}.250 -> angle={a} pos={v}"),
    "stamps in brackets": written(
        "[2024-01-02 09:00:09] deg;um", "[2024-01-02 09:00:1{n}] {a};{um}"
    ),
    "colours": written("", "\x1b[0;32m{a},{v}\x1b[0m"),
    "bare stamps": written("", "09:00:1{n}.250 {a},{v}"),
    "a unit above the header": written("\tµm\nAngle\tDial", "{a}\t{um}"),
    "a first line with other marks": "0;0.40\n" + written("", "{a},{v}", rows=range(1, 8)),
}


def at_midnight(index, fields):
    second = "23:59:59" if index < 4 else "00:00:00"
    return f"{second}.{(500 + index * 125) % 1000:03} -> {fields['v']}"


SCOPE = "X,CH1,Start,Increment,\nSequence,Volt,0,1.25e-1"
WITH_OPTIONS = {
    "a stamp as the time": (written("", at_midnight), TIMED),
    "LabVIEW with commas": (LVM.replace("\t", ",").replace("Tab", "Comma"), SLIDE),
    "LabVIEW with decimal commas": (LVM.replace(".", ","), SLIDE),
    "a sample rate": (written("Sample rate: 8 Hz\nLift (mm)", "{v}"), TIMED),
    "an interval": (written("Sample interval,125 ms\nNo,Lift (mm)", "{n},{v}"), TIMED),
    "a scope's sequence": (written(SCOPE, "{n},{v},"), {**TIMED, "scale": 1}),
    "volts in the cells": (written("", "{a} {v}V"), {"scale": 0.1, "unit": "cm"}),
    "steps of the handwheel": (written("", "{i} {v}"), {"angle_unit": "45 deg"}),
    "names with a stroke": (written("deg\tNeedle/Sinker, mm", "{a}\t{w}/{v}"), SINKER),
    "names over spaces": (written("    Needle Sinker\nAngle mm um", "{a} {w} {um}"), SINKER),
    "one pass of two": (written("Angle,There,Back", "{a},{v},{b}"), {"value_column": "There"}),
}


@pytest.mark.parametrize("form", [*THE_EIGHT, *WITH_OPTIONS])
def test_other_forms_give_the_eight(form):
    text, options = WITH_OPTIONS.get(form) or (THE_EIGHT[form], {})
    assert_reads(text, **options)


@pytest.mark.parametrize("gap", [" ", "\t", ";"])
@pytest.mark.parametrize("words", ["in doubt", "m unsicher", "с трудом", "(?)", "um die Ecke"])
def test_a_remark_is_named_and_changes_nothing(words, gap):
    readings = assert_reads(written("", remark(words, gap)))
    assert f"'{words}' on line 3" in " ".join(readings.warnings)


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("words", ["in", "x10", "tenths", "minus"])
def test_a_remark_that_could_change_its_number_takes_the_row_out(words, gap):
    readings = understand(written(f"deg{gap}mm", remark(words, gap)))
    assert readings.value.tolist() == np.delete(MM, 2).tolist() and list(readings.reasons) == [4]


@pytest.mark.parametrize(
    "row",
    [
        *("{a}°30′\t{v}", "{a}º 30’ {v}", "{a} deg 30 min;{c}", "{a}d30m,{v}", "{a}°30 {v}"),
        *("{a}°29'60\"|{v}".replace("29'60", "30'00"), "{a}° 30' 00\" {v} mm"),
        *(
            "{a} град 30 мин {c}",
            "Град;Мин;Ход\n{a};30;{c}",
            "deg, min, mm\n{a}.0, 30.0, {v}",
            "°\t'\tmm\n{a}\t30\t{v}",
        ),
        "Angle (deg),Angle (min),Angle (sec),Dial\n{a},30,0,{v}",
    ],
)
def test_minutes_of_arc(row):
    head, _, row = row.rpartition("\n")
    assert_reads(written(head, row), (ANGLES + 0.5, MM))


@pytest.mark.parametrize(
    "form", ["{0:g} {1}\t{2}", "{0:g}° {1} {2}", "{1} {0:g};{2}", "{0:g},{1},{2}", "{0:g} {2} {1}"]
)
@pytest.mark.parametrize(
    "sides",
    [
        *("BTDC/ATDC", "v.OT/n.OT", "vor OT/nach OT", "до ВМТ/после ВМТ", "av. PMH/ap. PMH"),
        *("before TDC/after TDC", "APMS/DPMS", "上止点前/上止点后"),
    ],
)
def test_before_and_after_dead_centre(sides, form):
    before, after = sides.split("/")

    def row(index, fields):
        return form.format(fields["size"], after if index > 3 else before, fields["v"])

    text = written("", row)
    assert_reads(text, (ANGLES - 180, MM))


def test_a_bad_cell_across_the_page_is_named():
    readings = understand((AWKWARD / "across.txt").read_text().replace("deg\t0", "deg\tn/a"))
    assert readings.value.tolist() == MM[1:].tolist() and "'n/a'" in readings.warnings[0]


def test_both_dead_centres():
    angles = ["TDC", "45 ATDC", "90 ATDC", "45 BBDC", "BDC", "45 ABDC", "90 BTDC", "45 BTDC"]
    text = written("Crank;Lift", lambda index, fields: f"{angles[index]};{fields['v']}")
    assert_reads(text, ([0, 45, 90, 135, 180, 225, -90, -45], MM))
    assert_reads(written("Degrees BTDC;Lift", "{a};{v}"), (-ANGLES, MM))
    ditto = understand("90 BTDC;1.0\n60;2.0\n0;3.0\n30 ATDC;2.5\n60 ATDC;2.0")
    assert ditto.angle_deg.tolist() == [-90, 0, 30, 60] and "before or after" in ditto.reasons[2]


FORWARD = written("Angle,Dial", "{a},{v}")
PASSES = {
    "columns": written("Угол;Прямой ход, мм;Обратный ход, мм", "{a};{v};{b}"),
    "the return first": written("Winkel;Rückwärts;Vorwärts", "{a};{b};{v}"),
    "a merged name": written("\tDial, mm\t\nAngle\tup\tdown", "{a}\t{v}\t{b}"),
    "strokes": written("", "{a} {v} / {b}"),
    "strokes with a unit": written("Winkel;hin/zurück", "{a};{v}/{b} mm"),
    "one below the other": FORWARD + written("Return pass", "{a},{b}"),
    "as it was read": FORWARD + written("Back", "{a},{b}", rows=range(7, -1, -1)),
    "a column of words": written("Angle,Dial,Way", "{a},{v},cw\n{a},{b},ccw"),
    "side by side": written("Angle,Forward,Angle,Back", "{a},{v},{a},{b}"),
    "across": across(";", "deg", "there") + "\nback;" + ";".join(f"{v + 0.03:.2f}" for v in MM),
}


@pytest.mark.parametrize("form", PASSES)
def test_a_return_pass_comes_second_and_falls(form):
    assert_reads(PASSES[form], THERE_AND_BACK)


def test_two_columns_can_be_declared_passes():
    assert_reads(written("deg,A,B", "{a},{v},{b}"), THERE_AND_BACK, value_column="A+B")


def test_two_passes_leave_no_shaft_among_two_columns():
    with pytest.raises(UnclearError, match="No column holds a shaft angle"):
        understand(written("", "{a},{v}"), value_column="1+2")


def test_a_dial_is_followed_down_through_zero_and_in_millimetres():
    true = 1.5 + 1.2 * np.cos(np.radians(np.arange(0, 360, 10)))
    text = "deg,mm\n" + "".join(f"{index * 10},{v % 1:.6f}\n" for index, v in enumerate(true))
    with pytest.raises(UnclearError, match=r"started again at 1\."):
        understand(text)
    assert_reads(text, (np.arange(0, 360, 10), true - 2), wrap=1)


@pytest.mark.parametrize(
    "row", ["08:{m:02}:{s:06.3f},{v}", "2024-05-01T08:{m:02}:{s:06.3f} -> pos={v} mm"]
)
def test_a_long_log_reads_like_its_first_lines(row):
    seconds = np.arange(700) / 4
    values = np.round(3 * np.sin(seconds), 2)
    rows = zip(seconds, values, strict=True)
    lines = [row.format(m=int(time // 60), s=time % 60, v=value) for time, value in rows]
    lines[600] = lines[600].replace(str(values[600]), "lost")
    kept = np.delete([seconds * 6, values], 600, axis=1)
    readings = assert_reads("\n".join(lines), kept, rpm=1, angle_column="1")
    assert list(readings.reasons) == [601]


def test_a_spaced_sign_is_still_a_sign():
    text = written(
        "", lambda index, fields: f"{fields['a']} {only_if(index > 0, '- ')}{MM[index] - 0.4:.2f}"
    )
    assert "minus sign" in assert_reads(text, (ANGLES, 0.4 - MM)).warnings[0]
    assert_reads(written("", "{a} -{v}"), (ANGLES, -MM))
    assert_reads(written("", "{a} - -{v}"), (ANGLES, -MM))


QUESTIONS = {
    "one cell in inches": (written("", remark("in", " ")), "unit"),
    "a step over millimetres": (written("deg,Dial (0.01 mm)", "{a},{v}"), "unit"),
    "a gauge's step in the title": (written("Dial gauge 0.01 mm\nAngle,Dial", "{a},{h}"), "unit"),
    "a title against the header": (written("In hundredths\ndeg,mm", "{a},{h}"), "unit"),
    "inches below": (written("Angle,Dial", "{a},{v}", "All in inches"), "unit"),
    "an unknown word after each": (written("", "{a} {h} sadasosaa"), "unit"),
    "millivolts": (written("Angle;U [mV]", "{a};{um}"), "unit"),
    "Russian volts": (written("Угол;Датчик, В", "{a};{c}"), "unit"),
    "a force": (written("Angle,Force", "{a},{v}"), "unit"),
    "a nameless column beside volts": (written("Angle,Probe (V),", "{a},{v},{w}"), "value_column"),
    "a swing and no time": (written("Lever (deg),Travel (mm)", "{w},{v}"), "angle_column"),
    "two gauges and no shaft": (written("", "{um}\t{h}"), "angle_column"),
    "row numbers alone": (written("No.,Dial", "{n},{v}"), "angle_unit"),
    "a swing in German": (written("Zeit;Hebelwinkel;Hub [mm]", "{t};{w};{v}"), "rpm"),
    "revolutions of an inch dial": (written("deg,Revs,Dial (thou)", "{a},{r},{d}"), "wrap"),
    "the same angles twice": (written("deg,mm,deg,mm", "{a},{v},{a},{w}"), "value_column"),
    "unknown words after the angles": (
        written(
            "",
            lambda index, fields: (
                f"{fields['size']:g} {'ennen' if index < 4 else 'jälkeen'} {fields['v']}"
            ),
        ),
        "angle_column",
    ),
    "milliseconds with no name": (
        written("", lambda index, fields: f"{index * 125},{fields['v']}"),
        "angle_unit",
    ),
    "volts in the title": (written("Unit: V\nAngle,CH1", "{a},{v}"), "unit"),
    "a dash in every cell": (written("", "{a};- {v}"), "scale"),
    "two gauges named like passes": (written("deg,Dog up,Dog back", "{a},{v},{w}"), "value_column"),
    "hundredths under inches": (written("In inches\nAngle,Hundredths", "{a},{h}"), "unit"),
    "half divisions": (written("Angle,Kello sadasosa mm", "{a},{h}.5"), "unit"),
    "divisions of no size": (written("100 divisions a turn\nAngle,Dial", "{a},{h}"), "scale"),
    "a micrometer or its unit": (written("Angle,Micrometer reading", "{a},{v}"), "unit"),
    "a rate": (written("Angle,Lift (mm/deg)", "{a},{v}"), "unit"),
}


@pytest.mark.parametrize("form", QUESTIONS)
def test_a_guess_that_could_be_wrong_is_a_question(form):
    text, option = QUESTIONS[form]
    with pytest.raises(UnclearError) as asked:
        understand(text)
    assert asked.value.option == option


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (written("deg,mm,Lever (deg)", "{a},{v},{w}"), "Left out: column 3 ('Lever (deg)')"),
        (written("Lever 2:1\n\ndeg;mm", "{a};{v}"), "not corrected for 'Lever 2:1'"),
        (written("0;9.99\n\ndeg;mm", "{a};{v}"), "above the header are left out: line 1"),
        (
            written(
                "",
                lambda index, fields: f"{fields['a']};{fields['v']}" + only_if(index == 2, ";2.95"),
            ),
            "in column 3",
        ),
        (
            written(
                "deg,mm,Note",
                lambda index, fields: (
                    f"{fields['a']},{fields['v']}," + only_if(index == 4, "reset")
                ),
            ),
            "'reset' on line 6",
        ),
    ],
)
def test_what_is_not_used_is_named(text, says):
    assert says in " ".join(assert_reads(text).warnings)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (written("deg,Needle", "{a},{v}") + written("deg,Sinker", "{a},{w}"), "second table"),
        (written("deg,mm", "{a},{v}") + written("deg,0.01 mm", "{a},{h}"), "second table"),
        (LVM + LVM[LVM.index("Channels") :], "time starts again on line 38"),
        (
            written("deg,inch", lambda index, fields: f"{fields['a']},{2 * index + 1}/64"),
            "fractions",
        ),
        ("deg 0 45 90 135\nmm 1.0 2.0 3.5 4.0\ndeg 180 225\ninch 0.1 0.2", "one table"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, says):
    with pytest.raises(InputError, match=says):
        understand(text, rpm=60, value_column="2")
