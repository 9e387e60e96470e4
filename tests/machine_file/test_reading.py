"""However a machine file was saved it reads the same, and a faulty one is refused in words."""

import contextlib
import re

import numpy as np
import pytest
import tomli_w

import kinematics
from kinematics.errors import InputError
from kinematics.machine_file import content_of, machine_from, read_machine, templates
from kinematics.model.machine import scene_of
from kinematics.model.result import Result
from tests.machine_file.files import changed, result_of, written

TAKE_UP = templates()["take-up"]
RUSSIAN = {"B": "Б", "E": "Д", "N": "И", "crank": "кривошип", "lever": "рычаг нити"}
IN_RUSSIAN = re.sub(r"\b(B|E|N|crank|lever)\b", lambda word: RUSSIAN[word[0]], TAKE_UP)
IN_RUSSIAN = IN_RUSSIAN.replace("a_n_mm", "a_и_mm")
SAVED = {
    "a byte-order mark": TAKE_UP.encode("utf-8-sig"),
    "UTF-16": TAKE_UP.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": TAKE_UP.encode("utf-16-be"),
    "capitals": TAKE_UP.upper().encode(),
    "small letters": TAKE_UP.lower().encode(),
    "references in another case": TAKE_UP.replace('"B"', '"b"')
    .replace("frame =", "Frame =")
    .encode(),
    "a Cyrillic A for a Latin one": TAKE_UP.replace('"A"', '"А"').encode(),
    "Cyrillic": IN_RUSSIAN.encode(),
    "Cyrillic in ANSI": IN_RUSSIAN.encode("cp1251"),
    "through Word": re.sub(r'"(.*?)"', r"“\1”", TAKE_UP)
    .replace("A-B", "A – B")
    .replace("-3", "−3")
    .encode(),
    "no-break spaces": TAKE_UP.replace(" ", "\xa0").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_it_reads_the_same_however_it_was_saved(way, tmp_path):
    (file := tmp_path / "machine.toml.txt").write_bytes(SAVED[way])
    result = kinematics.analyse(str(file))
    assert result.figures == result_of(TAKE_UP).figures
    assert result.machine.name == "take-up"


def test_names_that_would_collide_stay_apart():
    text = written(
        {"O": 0, "X": 20, "a": 70 + 50j, "A": 80},
        {"frame": "O A", "crank": "O X", "rod": "X a", "rocker": "A a"},
        "a",
    )
    defaults = machine_from(text).defaults
    assert (defaults["o_x_mm"], defaults["o_x_2_mm"], defaults["a_2_x_mm"]) == (20, 0, 80)
    assert defaults["x_a_mm"] == pytest.approx(50 * 2**0.5)


def test_a_plants_own_values_are_not_called_illustrative(cyclogram, tmp_path):
    (file := tmp_path / "m.toml").write_text(
        changed("slider-crank", illustrative=None, source="Measured on press 4")
    )
    assert cyclogram("report", file, "--output", tmp_path / "r.html").code == 0
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Measured on press 4." in report
    assert "llustrative" not in report


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "newer Cyclogram"),
        ("format = 1", "", "begins with the line format = 1"),
        ('"take-up"', '"Winder"', "one of Cyclogram's own"),
        ('"take-up"', '"own_machine"', "one of Cyclogram's own"),
        ('"take-up"', '"_stcore"', "letters, digits and dashes"),
        ('"take-up"', '"../x"', "letters, digits and dashes"),
        ("[lengths]", "[lenghts]", "Did you mean 'lengths'"),
        ("[0, 15]", "[0, 15,5]", r"\[points\]: 'A' must be \[x, y\]"),
        ("[0, 15]", "[0, nan]", r"\[points\]: 'A' must be"),
        ("[0, 15]", "[0, 0]", "O and A lie on one spot"),
        ("A-B = 25", "A-B = 25,5", "decimal point"),
        ("A-B = 25", "A-B = 0", "'A-B' must be a number from 0.01"),
        ("A-B = 25", "A-B = 5", "'lever'.* make no triangle"),
        ("A-B = 25", "A-C = 25", "not two points of one link"),
        ("A-B = 25", "O-C = 45", "frame's points stay as drawn"),
        ("A-B = 25", "A-B = 25\nB-A = 26", "given twice"),
        ("B-C = 31", "B-C = 20", "cannot make a full turn"),
        ('["C", "B"]', '["C", "Z"]', "'rocker': There is no point 'Z'"),
        ('["O", "C"]', '["O"]', "can still move"),
        ("frame = [", "ground = [", "No link is the frame"),
        ("rod = [", '"<b>rod</b>" = [', "cannot be a name"),
        ('on = "frame"', 'on = "rod"', "cannot slide on it"),
        ("angle_deg = 90", "", "Give one of angle_deg or through"),
        ("ratio = 1", "ratio = 0.5", "whole number"),
        ('link = "crank"', 'link = "rod"', "not pinned to the frame"),
        ("ratio = 1", "cam = [{ over_deg = 200, to = 5 }]", "add up to 200°"),
        ("ratio = 1", "cam = [{ over_deg = 360, to = 5 }]", "ends at 5"),
        ("ratio = 1", 'cam = [{ over_deg = 360, law = "cycloid" }]', "Did you mean 'cycloidal'"),
        ("ratio = 1", "cam = [[0, 0], [90, 5], [180, 0]]", "no row between 180° and 360°"),
        ('name = "eye"', 'name = "Needle"', "number 2: The name 'needle' is taken"),
        ('name = "rocker"', 'name = "angle"', "The name 'angle' is taken"),
        ("o_a_mm =", "o_b_mm =", r"\[adjustments\]: There is no setting 'o_b_mm'"),
        ("[44, 52]", "[52, 44]", "in that order"),
        ('"sewing ends"', '"sewing"', 'with "starts" or "ends"'),
        ("at_least = 10", "", "Give at_least or at_most"),
        ("at_least = 10", "at_least = 10\nspeed_rpm = 5", "above the first"),
        (
            "[points]",
            "[points]\n" + "".join(f"P{n} = [{n}, 1]\n" for n in range(200)),
            "200 points",
        ),
        ("[links]", "[links]\n" + "".join(f'l{n} = ["A"]\n' for n in range(60)), "60 links"),
        ("[links]", "#" * 500_000, "at most 500 kB"),
    ],
    ids=lambda text: text[:24],
)
def test_a_refusal_names_the_entry(old, new, message):
    assert old in TAKE_UP
    with pytest.raises(InputError, match=message):
        machine_from(TAKE_UP.replace(old, new, 1))


def test_a_refusal_names_the_file(tmp_path):
    (tmp_path / "photo.toml").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=r"machine file 'photo\.toml'\. This is not a text file"):
        read_machine(tmp_path / "photo.toml")
    for missing in (tmp_path, tmp_path / "none.toml", "a\0.toml"):
        with pytest.raises(InputError, match="Cannot read the machine file"):
            kinematics.solve(missing)


ODD = [0, -1, 0.5, 1e-9, 90, 360, 1e4, 1e300, float("nan"), True, "", "A", "frame", [], [[]], {}]


def places_in(holder):
    for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places_in(holder[key])


def mutated(text, random):
    content = content_of(text)
    for _ in range(random.integers(1, 3)):
        places = list(places_in(content))
        (holder, key), (other, other_key) = (
            places[at] for at in random.integers(len(places), size=2)
        )
        values = [container[index] for container, index in places]
        alike = [value for value in values if type(value) is type(holder[key])]
        taken = content_of(tomli_w.dumps({"x": alike[random.integers(len(alike))]}))["x"]
        match random.integers(5):
            case 0:
                del holder[key]
            case 1:
                holder[key] = content_of(tomli_w.dumps({"x": ODD[random.integers(len(ODD))]}))["x"]
            case 2 if isinstance(holder, dict) and isinstance(other, dict):
                holder[other_key] = content_of(tomli_w.dumps({"x": other[other_key]}))["x"]
            case 2 if isinstance(holder, list):
                holder.append(taken)
            case _:
                holder[key] = taken
    return tomli_w.dumps(content)


def use(text):
    """All that a page asks of a machine. Once a file is taken, none of it may fail."""
    with contextlib.suppress(InputError):
        machine = machine_from(text)
        text = None
    if text:
        return False
    result = Result(machine, {}, 8)
    assert all(np.isfinite(column).all() for column in result.cycle.values())
    assert result.summary() and scene_of(result.run) and result.phases is not None
    return True


def test_no_damaged_template_gives_a_traceback():
    random = np.random.default_rng(17)
    taken = [use(mutated(text, random)) for text in templates().values() for _ in range(40)]
    assert 0.1 < np.mean(taken) < 0.6
