"""The parser: what it reads, and how it refuses the rest."""

import math
import random

import numpy as np
import pytest

from kinematics.errors import InputError
from kinematics.formula.parser import parse

NAMES = ("phi", "deg", "w")
PHI, DEG, W = 0.7, 120.0, -3.0


def value_of(text):
    return float(parse(text, NAMES).evaluate({"phi": PHI, "deg": DEG, "w": W}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-5 + 2*sin(2*phi)", -5 + 2 * math.sin(1.4)),
        ("30*step(deg - 90)*step(200 - deg)", 30),
        ("-0.4*w", 1.2),
        ("2,5*cos(phi)^2", 2.5 * math.cos(PHI) ** 2),
        ("SIN(Pi/6) + Tan(PHI)", 0.5 + math.tan(PHI)),
        ("asin(1) + arccos(0) + atan(1)", 1.25 * math.pi),
        ("sqrt(abs(w*3)) + ln(exp(2)) + sign(w)", 4),
        ("step(0) + 2*step(-1e-12)", 1),
        ("-w^2", -9),
        ("2**3^2", 512),
        ("2^-1*4", 2),
        ("8/4/2 - 1 - 1", -1),
        ("1.5e2 + 1,5E−1 + .5 + 2.", 152.65),
        ("0,125", 0.125),
        ("max(1,5)", 5),
        ("min(4,2,w)", -3),
        ("max(1, abs(2,5)) + 0,5", 3),
        ("(deg > 90) + (deg >= 120) + (deg = 120) + (deg <> 120) + (deg < 90)", 3),
        ("90 < deg < 100", 0),
        ("90 < deg ≤ 120", 1),
        ("−2×π·φ÷4", -math.pi * PHI / 2),
        ("(" * 30 + "w" + ")" * 30, -3),
        ("+".join("w" * 250), -750),
        ("(0<" * 30 + "phi" + "<2)" * 30, 1),
    ],
)
def test_reads(text, expected):
    assert value_of(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause", "place"),
    [
        ("2*sni(phi)", "Did you mean 'sin'", "character 3: '2*►sni(phi)'"),
        ("2*speed", "no name 'speed'. Choose from phi, deg, w or pi", "►speed"),
        ("log(2)", "Did you mean 'ln'", "►log"),
        ("2 phi", "operator is missing", "2 ►phi"),
        ("2*", "is missing", "the end: '2*►'"),
        ("sin(phi", "never closed", "sin►("),
        ("phi)", "never opened", "phi►)"),
        ("sin phi", "in brackets", "sin ►phi"),
        ("sin(1, 2)", "only min and max", "►, 2"),
        ("max(phi)", "two values", "►max"),
        ("1,500*phi", "could mean 1.5 or 1500", "►1,500"),
        ("1.2.3", "one decimal point", "►.3"),
        ("cos(phi)²", "Write a power", "►²"),
        ("1/0", "division by zero", "1►/0"),
        ("phi/(2 - 2)", "division by zero", "phi►/"),
        ("0^-1", "division by zero", "►^"),
        ("9^9^9^9", "too large", "9^9►^9^9"),
        ("1e999", "too large", "►1e999"),
        ("step(sqrt(-1))", "sqrt(-1) has no value", "►sqrt"),
        ("tan(pi/2)", "has no value", "►tan"),
        ("(-8)^0.5", "fractional power", "►^"),
        ("phi.real", "cannot have '.'", "phi►.real"),
        ("import os", "no name 'import'", "►import"),
        ("__import__('os')", "no function '__import__'", "►__import__"),
        ("phi[0]", "round brackets", "►["),
        ("1\x00", "cannot have", "character 2"),
        ("(" * 31 + "1" + ")" * 31, "30 levels", "character 31"),
        ("-" * 400 + "1", "30 levels", "character 31"),
        ("w^" * 200 + "1", "30 levels", "character 62"),
        ("1" * 501, "500 characters", "501"),
        (" ", "empty", "0"),
    ],
    ids=lambda text: ascii(text[:16]),
)
def test_refuses_with_the_cause_and_the_place(text, cause, place):
    with pytest.raises(InputError) as refusal:
        parse(text, NAMES)
    assert cause in str(refusal.value)
    assert place in str(refusal.value)


@pytest.mark.parametrize("text", ["step(sqrt(w))", "atan(1/(deg - 120))", "min(1, exp(9*deg))"])
def test_no_function_hides_a_part_without_a_value(text):
    assert math.isnan(value_of(text))


def test_names_are_the_variables_used():
    assert parse("pi*sin(PHI) + w", NAMES).names == {"phi", "w"}
    assert parse("2*pi", NAMES).names == set()


def test_fuzz_raises_nothing_but_input_errors():
    pieces = [
        *("phi", "deg", "w", "pi", "sin(", "tan(", "ln(", "sqrt(", "max(", "step(", "exp(", "min"),
        *("0", "1", "9", "2,5", "1,000", "1e308", "1e-320", "e", "**", "<=", "lambda", "__class__"),
        *"+-*/^()()<>=!,.;:'\"[]{}\\%_ \n\t\x00−π²٣İß½\ud800😀",
    ]
    chance, read = random.Random(4), 0
    variables = dict.fromkeys(NAMES, np.linspace(-2, 2, 5))
    for _ in range(10_000):
        text = list(chance.choice(["", "-5+2*sin(2*phi)", "max(0,w)^2/(1<deg<9)"]))
        for _ in range(chance.choice([1, 1, 2, 3, 8, 200])):
            at = chance.randint(0, len(text))
            text[at : at + chance.randint(0, 1)] = [chance.choice(pieces)]
        try:
            tree = parse("".join(text), NAMES)
        except InputError as error:
            assert str(error).isprintable() and len(str(error)) < 300
        else:
            read += 1
            assert not np.isinf(tree.evaluate(variables)).any()
    assert read > 200
