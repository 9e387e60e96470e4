"""A workbook's numbers stay numbers: no rule on decimal marks or thousands sees them."""

import copy
import pickle
from datetime import timedelta

import numpy as np
import pytest

from kinematics.readers import UnclearError
from kinematics.readers.layouts.chain import layout_of
from kinematics.readers.notation.number_cells import NumberCell
from kinematics.readers.rows import decimal_marks
from kinematics.readers.sources import workbook
from tests.readers.eight import understand
from tests.readers.test_reader import xlsx

ANGLES = list(range(0, 360, 45))
# As text, each of these could be a thousand times larger.
VALUES = [1.234, 2.345, 3.456, 4.567, 5.678, 4.321, 3.219, 2.109]
HEAD = ["deg", "mm"]


def rows(make_row):
    return [make_row(angle, value) for angle, value in zip(ANGLES, VALUES, strict=True)]


def sheet(values, head=HEAD):
    angles = np.linspace(0, 360, len(values), endpoint=False).tolist()
    return xlsx(Sheet=[head, *zip(angles, values, strict=True)])


LAYOUTS = {
    "plain": [HEAD, *rows(lambda angle, value: [angle, value])],
    "beside a margin": rows(lambda angle, value: [None, angle, value]),
    "across": [["deg", *ANGLES], ["mm", *VALUES]],
    "a column of units": rows(lambda angle, value: [angle, "deg", value, "mm"]),
    "a column of signs": [["deg", "sign", "mm"], *rows(lambda angle, value: [angle, "+", value])],
    "a quote in each row": [HEAD, *rows(lambda angle, value: [angle, value, 'a 2" dial'])],
    "labels": rows(lambda angle, value: ["angle:", angle, "pos:", value]),
    "arrows": rows(lambda angle, value: [angle, "->", value]),
    "stamps": rows(lambda angle, value: [f"09:00:{angle // 45:02} -> {angle}", value]),
    "numbered columns": [HEAD, [1, 2], *rows(lambda angle, value: [angle, value])],
    "a sample rate": [["Sample rate: 8 Hz"], ["Lift (mm)"], *rows(lambda _, value: [value])],
    "LabVIEW": [
        ["LabVIEW Measurement"],
        ["Delta_X", 0.125],
        ["X_Value", "Lift (mm)"],
        *rows(lambda _, value: [None, value]),
    ],
}


@pytest.mark.parametrize("decimal", ["", "comma"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_numbers_stay_numbers_in_every_layout(layout, decimal):
    rpm = 60 if layout in ("a sample rate", "LabVIEW") else None
    readings = understand(xlsx(Sheet=LAYOUTS[layout]), decimal=decimal, rpm=rpm)
    assert (readings.angle_deg.tolist(), readings.value.tolist()) == (ANGLES, VALUES)


def test_a_cell_is_typed_and_not_padded_also_in_a_copy():
    layout = layout_of(sheet([*VALUES[:7], "1.234"]))
    for same in (layout, copy.deepcopy(layout), pickle.loads(pickle.dumps(layout))):
        number, text = (same.cells(same.lines[index])[1] for index in (1, 8))
        assert (number, type(number)) == ("1.234", NumberCell)
        assert (text, type(text)) == ("1.234", str)


@pytest.mark.parametrize("repeats", [1, 100], ids=["short", "long"])
@pytest.mark.parametrize("decimal", ["", "comma"])
def test_texts_among_numbers_are_the_only_cells_that_are_judged(monkeypatch, repeats, decimal):
    judged = set()
    judge = decimal_marks.proven_decimal_marks

    def watched(texts):
        judged.update(texts)
        return judge(texts)

    monkeypatch.setattr(decimal_marks, "proven_decimal_marks", watched)
    readings = understand(sheet([*VALUES[:7], "1,5"] * repeats), decimal=decimal)
    assert readings.value.tolist() == [*VALUES[:7], 1.5] * repeats
    assert readings.warnings == [] and judged <= {"1,5"}


def test_the_same_digits_are_thousands_in_a_text_and_not_in_a_number():
    readings = understand(sheet([1.234, "1.234", "1,5", 2.0], ["deg", "µm"]), decimal="comma")
    np.testing.assert_allclose(readings.value * 1000, [1.234, 1234, 1.5, 2])


@pytest.mark.parametrize("text", ["1.234", "1,234"])
def test_a_text_of_two_meanings_is_small_among_small_numbers_and_asked_among_large(text):
    assert understand(sheet([*VALUES[1:], text])).value[-1] == 1.234
    with pytest.raises(UnclearError, match=r"line 5 could mean 1\.234 or 1234"):
        understand(sheet([900, 1100.5, 1500, text], ["deg", "µm"]))


def test_a_duration_is_a_number_too():
    times = rows(
        lambda angle, value: [timedelta(seconds=angle / 360), f"{value}".replace(".", ",")]
    )
    assert understand(xlsx(Sheet=[["Time", "mm"], *times]), rpm=60).value.tolist() == VALUES


def test_numbers_stay_numbers_when_the_workbook_is_streamed(monkeypatch):
    run = workbook._run_sheet_process
    monkeypatch.setattr(workbook, "_run_sheet_process", lambda data, _: run(data, "streamed"))
    assert understand(sheet(VALUES), decimal="comma").value.tolist() == VALUES
