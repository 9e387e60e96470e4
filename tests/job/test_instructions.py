"""The words of a step, read back as a fitter would, against the way that the parts really go."""

import re

import numpy as np
import pytest

from kinematics.job.check_sheet import LineState, Measured, SheetLine
from kinematics.job.instructions import describe, instruction
from kinematics.job.requirements import LineKind
from kinematics.job.sheet_text import HEADS, sheet_rows
from kinematics.job.steps import CurveStep, GaugedMove, MoveStep, SpotStep, ZeroStep
from kinematics.job.visit import Fitting, Visit
from kinematics.machine_file import machine_from, templates
from kinematics.machines import all_machines, machine_named
from kinematics.model.handwheel import Handwheel
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role

MACHINES = [*all_machines(), *map(machine_from, templates().values())]
MOVES = [
    pytest.param(machine, setting, sign, id=f"{machine.name}-{setting.name}-{sign}")
    for machine in MACHINES
    for setting in machine.settings.values()
    if isinstance(setting, Number) and setting.role is Role.ADJUSTMENT
    for sign in (1, -1)
    if setting.unit in ("mm", "°")
]
COMPASS = {
    "up and to the right": 1 + 1j,
    "up and to the left": -1 + 1j,
    "down and to the right": 1 - 1j,
    "down and to the left": -1 - 1j,
    "to the right": 1,
    "to the left": -1,
    "upwards": 1j,
    "downwards": -1j,
}
WAY = "|".join(COMPASS)
SENSES = {"anticlockwise": 1, "clockwise": -1}
# These move no one part of the drawing. They are cam shapes, materials, or not drawn.
UNDRAWN = {
    "fabric_mm",
    "down_deg",
    "hold_deg",
    "up_deg",
    "former_mm",
    "arc_deg",
    "leg_mm",
    "wire_feed_deg",
    "free_length_mm",
    "guide_gap_mm",
    "depth_mm",
}
PLANT = Visit(handwheel=Handwheel(75, -1))
SIZE = 0.1  # of a move
WHOLE_TURN = np.arange(0, 360, 5.0)


def told(machine, step, visit=None):
    return " ".join(instruction(machine, {}, visit or Visit(), step).sentences)


def solved(machine, changes, shaft_deg):
    return Result(machine, changes).run.at(np.radians(np.atleast_2d(shaft_deg)))


def before_and_after(machine, setting, by, shaft_deg):
    found = {setting.name: setting.default - by}
    return solved(machine, found, shaft_deg), solved(machine, {}, shaft_deg)


def place(state, point):
    return np.ravel(state.motion.position(point))


def goes(shift, words):
    """Whether that is the nearest of the eight ways, give or take a little."""
    return np.all(np.abs(np.angle(shift / COMPASS[words], deg=True)) < 26)


def earlier_by(machine, setting, by):
    """By how many degrees the part that a timing drives acts earlier after a move."""
    before, after = before_and_after(machine, setting, by, WHOLE_TURN)
    shifts = []
    for part in machine.parts_to_gauge:
        rate = np.ravel(after.channel(part).first)
        change = np.ravel(after.channel(part).value - before.channel(part).value)
        shifts.append(np.degrees(change @ rate / (rate @ rate)))
    return max(shifts, key=abs)


@pytest.mark.parametrize(("machine", "setting", "sign"), MOVES)
def test_every_direction_is_that_of_the_solved_linkage(machine, setting, sign):
    by = sign * SIZE
    text = told(machine, MoveStep(setting.name, by), PLANT)
    assert not re.search(r"\b(forward|back)\b", text)
    if setting.name in UNDRAWN:
        more, less = "lengthen it|increase it|is longer", "shorten it|reduce it|is shorter"
        assert re.search(rf"({more if sign > 0 else less}) by 0\.1", text) and "moves" not in text
        return
    before, after = before_and_after(machine, setting, by, PLANT.handwheel.zero_deg)
    if turn := re.search(r"Turn point (\S+) round (\S+) by 0.1° (\w+)\.", text):
        pin, pivot, sense = turn.groups()
        arm_before, arm = (place(state, pin) - place(state, pivot) for state in (before, after))
        assert np.angle(arm / arm_before, deg=True) == pytest.approx(SENSES[sense] * SIZE, rel=0.02)
        if "this part turns" in text:
            later = solved(machine, {}, PLANT.handwheel.zero_deg + 1)
            running = np.sign(np.angle((place(later, pin) - place(later, pivot)) / arm))
            assert (running != SENSES[sense]) == ("turns the other way" in text)
    elif turn := re.search(r'Turn the track of "(.+?)" by 0.1° (\w+)\.', text):
        old, new = (np.ravel(state.motion.pose(turn[1]).x_axis) for state in (before, after))
        assert np.angle(new / old, deg=True) == pytest.approx(SENSES[turn[2]] * SIZE)
    elif turn := re.search(r"Turn the cam by 0.1° (\w+)\.", text):
        earlier = earlier_by(machine, setting, by)
        running = after.motion.link_angle("cam").first
        assert earlier * running == pytest.approx(SENSES[turn[1]] * SIZE, rel=0.05)
        assert (earlier < 0) == ("turns the other way" in text)
    elif "so that it acts" in text:
        earlier = earlier_by(machine, setting, by) > 0
        assert earlier == ("acts earlier" in text) == ("against its own" not in text)
    elif shift := re.search(rf'This moves the track of "(.+?)" ({WAY})', text):
        old, new = (state.motion.pose(shift[1]) for state in (before, after))
        across = ((new.place(0j) - old.place(0j)) / new.x_axis).imag * 1j * new.x_axis
        assert goes(across, shift[2])
    else:
        pattern = rf"This moves point (\S+) ({WAY})?(?: and )?(?:(away from|towards) ([^\s,.]+))?"
        point, way, apart, anchor = re.search(pattern, text).groups()
        assert way or anchor
        if way:
            assert goes(place(after, point) - place(before, point), way)
        if anchor:
            old, new = (
                abs(place(state, point) - place(state, anchor)) for state in (before, after)
            )
            assert new - old == pytest.approx(SIZE if apart == "away from" else -SIZE, rel=0.02)
            assert ("lengthen" in text) == (apart == "away from")


@pytest.mark.parametrize(("machine", "setting", "sign"), MOVES)
def test_the_gauged_part_goes_the_way_and_the_distance_that_are_said(machine, setting, sign):
    before, after = before_and_after(machine, setting, sign * SIZE, WHOLE_TURN)
    for part in machine.parts_to_gauge:
        change = np.ravel(part.fill(after)[0] - part.fill(before)[0])
        hold = np.abs(change).argmax()
        if abs(change[hold]) < 1e-4:
            continue
        on_dial = np.sign(change[hold])  # scaled up, as a dial's change is written to hundredths
        plant_deg = (75 - WHOLE_TURN[hold]) % 360
        step = MoveStep(setting.name, sign * SIZE, GaugedMove(part.name, plant_deg, on_dial))
        text = told(machine, step, PLANT)
        assert f"Hold the handwheel at {plant_deg:g}°" in text
        said = re.search(rf"moved ([\d.]+)(?: mm|°) ({WAY}|\w+wise) in the drawing", text)
        if not said:
            assert f"{'greater' if on_dial > 0 else 'less'} in the cycle diagram" in text
            continue
        gauge = part.gauge_place
        if gauge.point:
            way = np.broadcast_to(gauge.way(after), after.angle.shape)[0, hold]
            shift = (place(after, gauge.point) - place(before, gauge.point))[hold]
            along = (shift / way).real * way
            assert goes(along, said[2])
        else:
            old, new = (np.ravel(state.motion.pose(gauge.link).x_axis) for state in (before, after))
            along = np.angle(new / old, deg=True)[hold]
            assert np.sign(along) == SENSES[said[2]]
        assert abs(along / change[hold]) == pytest.approx(float(said[1]), rel=0.07)


@pytest.mark.parametrize(
    "machine",
    [machine for machine in MACHINES if machine.linkage],
    ids=lambda machine: machine.name,
)
def test_the_machine_stands_at_the_plants_angles_as_the_zero_check_says(machine):
    text = told(machine, ZeroStep(), PLANT)
    assert "numbers fall" in text
    if crank := re.search(rf"crank points ({WAY}), from its centre (\S+) to its pin (\S+)\.", text):
        way, pivot, pin = crank.groups()
        state = solved(machine, {}, [75, 76])
        arm = place(state, pin) - place(state, pivot)
        assert goes(arm[0], way)
        sense = re.search(r"the shaft turns (\w+)", text)[1]
        assert np.sign(np.angle(arm[1] / arm[0])) == SENSES[sense]
    ends = re.findall(r'At (\d+)°, "(.+?)" is (.+?)\.', text)
    assert ends
    for plant_deg, label, end in ends:
        part = next(part for part in machine.channels if part.label == label)
        state = solved(machine, {}, (75 - int(plant_deg) + np.arange(360.0)) % 360)
        end = end.removeprefix("furthest ")
        ways = {"highest": 1j, "lowest": -1j, **COMPASS}
        if end in ways:
            positions = (place(state, part.gauge_place.point) / ways[end]).real
        else:
            sign = {"greatest": 1, "least": -1, **SENSES}[end]
            positions = sign * np.unwrap(np.ravel(state.channel(part).value), period=1e9)
        assert positions.max() - positions[0] < 1e-3 * np.ptp(positions)


def test_a_move_by_a_dial_is_told_in_the_order_of_the_work():
    visit = Visit(fittings={"phase_2_deg": Fitting("Behind the left cover", hub_mm=60)})
    step = MoveStep("phase_2_deg", -6, GaugedMove("sinker", 64, 0.31))
    assert instruction(machine_named("sinkers"), {}, visit, step).sentences == [
        "Switch the machine off, and lock it so that nobody can start it.",
        "Your plant's note: Behind the left cover.",
        "Stand where you would see the main shaft at O1 run anticlockwise. The drawing shows the "
        "machine from that side.",
        'Put the dial gauge on "Sinker", where the drawing shows it.',
        "Hold the handwheel at 64°, and set the gauge to zero.",
        "Loosen the clamp or screw that fixes the angle of the arm from O2 to A2.",
        "Turn point A2 round O2 by about 6° clockwise.",
        "When the machine runs, this part turns the same way.",
        "That is 3.1 mm on the rim of the 60 mm hub.",  # a sixtieth of 188.5 mm
        'Stop when "Sinker" has moved 0.31 mm to the right in the drawing.',
        "The dial then shows 0.31 mm. Some dials show that as plus, and some as minus.",
        "Tighten the clamp or screw again.",
    ]


@pytest.mark.parametrize("name", ["down_deg", "hold_deg", "up_deg", "former_mm"])
@pytest.mark.parametrize("gauge", [None, GaugedMove("former", 255, -1)])
def test_the_shape_of_a_cam_takes_another_cam_and_no_screw(name, gauge):
    text = told(machine_named("stitcher"), MoveStep(name, -2, gauge))
    assert text.startswith("Switch the machine off")
    assert "another cam, or a reset cam segment" in text and "is shorter by 2" in text
    assert not re.search("loosen|shorten|tighten", text.lower())


def test_the_first_reading_says_how_to_find_the_zero():
    assert "At 0°, the crank points upwards" in told(machine_named("sinkers"), CurveStep("sinker"))


def test_a_length_that_is_moved_without_a_dial_says_where_to_measure():
    assert "measure from O3 to A3" in told(machine_named("sinkers"), MoveStep("throw_3_mm", 0.18))


@pytest.mark.parametrize(("by", "turns"), [(-2, "2.5 turns"), (0.8, "1 turn of"), (8, "10 turns")])
def test_a_pitch_gives_the_turns_of_the_screw(by, turns):
    visit = Visit(fittings={"crank_mm": Fitting(pitch_mm=0.8, hub_mm=50)})
    text = told(machine_named("winder"), MoveStep("crank_mm", by), visit)
    assert f"That is {turns}" in text and "rim" not in text


def test_readings_are_told_with_the_machines_own_lines():
    feed = machine_named("feed")
    assert "Measure all 10 together" in told(feed, SpotStep("stitch_length_mm"))
    assert "with a caliper" in told(feed, SpotStep("top_arm_mm"))
    assert "Cyclogram's 0°, which is at 75°" in told(feed, SpotStep("needle_phase_deg"), PLANT)
    curve = told(feed, CurveStep("needle", every_deg=15, back=True))
    assert "every 15°" in curve and "turn back to 0°" in curve and "against" not in curve
    assert "against the machine's running direction" in told(feed, CurveStep("needle"), PLANT)


@pytest.mark.parametrize(
    ("step", "line"),
    [
        (MoveStep("phase_2_deg", -6), 'Moved "Crank 2 phase" by −6°'),
        (MoveStep("throw_2_mm", 0.4, skipped=True), 'Skipped: moving "Crank 2 throw" by +0.4 mm'),
        (CurveStep("sinker", skipped=True), 'Skipped: reading "Sinker" over one turn'),
        (ZeroStep(), "Checked the handwheel's zero"),
    ],
)
def test_a_step_that_was_taken_is_one_line(step, line):
    assert describe(machine_named("sinkers"), Visit(), step) == line


def test_the_sheet_shows_no_value_that_was_not_measured():
    found = Measured(0.52, 0.03)
    lines = [
        SheetLine(LineKind.PART, "a", "Eye", "mm", 0, 0.125, found, None, LineState.OUT),
        SheetLine(
            LineKind.CHECK, "b", "Dwell", "°", 140, None, None, None, LineState.NOT_CHECKED, 120, 1
        ),
    ]
    assert len(HEADS) == 6
    assert sheet_rows(lines) == [
        ("Eye", "target curve", "± 0.125 mm", "0.52 mm ± 0.03 mm off", "–", "Out"),
        ("Dwell", "140.0°", "at least 120°", "–", "–", "Not checked"),
    ]
