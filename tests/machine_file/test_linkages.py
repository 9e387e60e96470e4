"""Classic linkages written as machine files, against their closed forms."""

import numpy as np
import pytest

import kinematics
from kinematics.errors import CannotTurnError, InputError
from kinematics.machine_file import machine_from
from kinematics.model.checks import Status
from tests.machine_file.files import changed, path_of, result_of, written

PHI = np.radians(np.arange(360))
TURNING = np.exp(1j * PHI)
HARMONIC = [{"over_deg": 180, "to": to, "law": "harmonic"} for to in (40, 0)]
LIFT = 20 * (1 - np.cos(PHI))


def meeting(first, reach, second, other, side):
    """Where two circles meet, to the left of first → second if `side` is 1."""
    span = abs(second - first)
    turn = np.arccos((span**2 + reach**2 - other**2) / (2 * span * reach))
    return first + (second - first) / span * reach * np.exp(1j * side * turn)


def guide(point, on="frame", angle_deg=0, **more):
    return {"point": point, "on": on, "angle_deg": angle_deg, **more}


def test_jansens_leg_from_a_rough_sketch_with_three_links_on_a_pin():
    a, p = 15 * TURNING, -38 - 7.8j
    b, c = meeting(a, 50, p, 41.5, -1), meeting(a, 61.9, p, 39.3, 1)
    d = meeting(b, 55.8, p, 40.1, -1)
    e = meeting(d, 39.4, c, 36.7, -1)
    f = meeting(e, 65.7, c, 49, -1)
    rough = {
        name: np.round(at[0] / 4) * 4 for name, at in zip("BCDEF", (b, c, d, e, f), strict=True)
    }
    links = {"frame": "O P", "crank": "O A", "j": "A B", "k": "A C", "c": "P C", "f": "D E"}
    text = written(
        {"O": 0, "P": p, "A": 15, **rough},
        links | {"hip": "P B D", "foot": "C E F"},
        "F",
        lengths={
            "A-B": 50,
            "A-C": 61.9,
            "P-B": 41.5,
            "P-C": 39.3,
            "B-D": 55.8,
            "P-D": 40.1,
            "D-E": 39.4,
            "C-E": 36.7,
            "E-F": 65.7,
            "C-F": 49,
        },
    )
    assert path_of(result_of(text), "F") == pytest.approx(f, abs=1e-7)


def test_peaucelliers_cell_draws_a_straight_line():
    b, c = (meeting(0, 100, 60, 50, side) for side in (1, -1))
    links = {"frame": "O Q", "crank": "Q A", "ob": "O B", "oc": "O C", "ab": "A B", "ac": "A C"}
    text = written(
        {"O": 0, "Q": 30, "A": 60, "B": b, "C": c, "P": 125},
        links | {"bp": "B P", "cp": "C P"},
        "P",
        [{"link": "crank", "cam": HARMONIC}],
    )
    line = 125 * (1 + 1j * np.tan(np.radians(LIFT) / 2))
    assert path_of(result_of(text), "P") == pytest.approx(line, abs=1e-6)


def test_an_oldham_coupling_turns_its_output_alike_once_its_second_guide_is_turned_round():
    def coupling(second):
        return written(
            {"O": 0, "A": 20, "C": 3 + 2j, "P": 1 + 1j, "Q": 10 + 20j},
            {"frame": "O C", "crank": "O A", "disc": "P", "output": "C Q"},
            "Q",
            slides=[guide("P", "crank", link="disc"), second],
        )

    with pytest.raises(InputError, match="the other link slides on 'disc'"):
        machine_from(coupling(guide("P", "output", 90, link="disc")))
    result = result_of(coupling(guide("Q", "disc", 90, link="output")))
    assert path_of(result, "Q") == pytest.approx(3 + 2j + (7 + 18j) * TURNING, abs=1e-7)


@pytest.mark.parametrize(
    ("yoke", "slides"),
    [("Y", [guide("Y")]), ("Y Z", [guide("Y"), guide("Z")]), ("Z Y", [guide("Y", link="yoke")])],
)
def test_a_scotch_yoke_however_it_is_guided(yoke, slides):
    text = written(
        {"O": 0, "A": 20, "Y": 60, "Z": 110},
        {"frame": "O", "crank": "O A", "yoke": yoke},
        "Y",
        slides=[guide("A", "yoke", 90), *slides],
        speed_rpm=60,
    )
    result = result_of(text)
    assert path_of(result, "Y") == pytest.approx(40 + 20 * np.cos(PHI), abs=1e-7)
    assert result.cycle["yx_m_s2"] == pytest.approx(
        -0.02 * (2 * np.pi) ** 2 * np.cos(PHI), abs=1e-7
    )


def test_a_yoke_on_one_pin_is_told_how_to_slide():
    text = written(
        {"O": 0, "A": 20, "Y": 60, "Z": 110},
        {"frame": "O", "crank": "O A", "yoke": "Y Z"},
        "Y",
        slides=[guide("A", "yoke", 90), guide("Y")],
    )
    with pytest.raises(InputError, match=r"can still move.* slides without turning"):
        machine_from(text)


def test_whitworths_lever_turns_fully_and_its_angle_has_no_jump():
    text = written(
        {"O": 0, "C": -20, "A": 50, "D": -60, "R": -210},
        {"frame": "O C", "crank": "O A", "lever": "D C", "rod": "D R", "ram": "R"},
        [{"name": "ram", "point": "R"}, {"name": "lever", "link": "lever"}],
        slides=[guide("A", "lever"), guide("R")],
    )
    lever = np.unwrap(np.angle(50 * TURNING + 20))
    result = result_of(text)
    assert result.cycle["lever_deg"] == pytest.approx(np.degrees(lever), abs=1e-7)
    ram = -20 - 40 * np.cos(lever) - np.sqrt(150**2 - (40 * np.sin(lever)) ** 2)
    assert result.cycle["ram_mm"] == pytest.approx(ram)
    assert result.figures["lever_swing_deg"] is None
    assert "lever_swing_deg" not in result.machine.headline
    late = result_of(text, crank_phase_deg=175).cycle["lever_deg"]
    assert np.abs(np.diff(late)).max() < 2


@pytest.mark.parametrize("barrel", ["C", "C T"])
def test_a_cylinder_lifts_a_boom(barrel):
    text = written(
        {"O": 0, "C": -60j, "B": 80, "T": 40 - 30j},
        {"frame": "O C", "boom": "O B", "barrel": barrel},
        [
            {"name": "boom", "link": "boom"},
            {"name": "ram", "slide": "B"},
            {"name": "barrel", "link": "barrel"},
        ],
        [{"slide": "B", "cam": [{**section, "to": section["to"] / 2} for section in HARMONIC]}],
        slides=[{"point": "B", "on": "barrel", "through": "C"}],
    )
    cycle, eye = result_of(text).cycle, meeting(0, 80, -60j, 100 + LIFT / 2, 1)
    assert cycle["ram_mm"] == pytest.approx(LIFT / 2, abs=1e-9)
    assert cycle["boom_deg"] == pytest.approx(np.angle(eye, deg=True), abs=1e-7)
    assert cycle["barrel_deg"] == pytest.approx(np.angle(eye + 60j, deg=True), abs=1e-7)


def test_a_rod_slides_through_a_swivel_of_the_frame():
    text = written(
        {"O": 0, "C": 80, "A": 20, "T": 170},
        {"frame": "O C", "crank": "O A", "rod": "A T"},
        "T",
        slides=[guide("C", "rod")],
    )
    way = 80 - 20 * TURNING
    assert path_of(result_of(text), "T") == pytest.approx(20 * TURNING + 150 * way / abs(way))


def test_a_pin_in_two_guides_needs_no_link():
    text = written(
        {"O": 0, "P": 50},
        {"frame": "O", "arm": "O"},
        "P",
        [{"link": "arm", "cam": HARMONIC}],
        slides=[guide("P", "arm"), guide("P", angle_deg=90)],
    )
    assert path_of(result_of(text), "P") == pytest.approx(50 + 50j * np.tan(np.radians(LIFT)))


PARALLEL = {"O": 0, "P": 100, "Q": 50 + 30j, "A": 20j, "B": 100 + 20j, "C": 50 + 50j}


@pytest.mark.parametrize("third", [{}, {"third": "Q C"}])
def test_parallel_cranks_go_round_with_a_warning(third):
    links = {"frame": "O P Q", "crank": "O A", "second": "P B", "bar": "A B C", **third}
    result = result_of(written(PARALLEL, links, "C"))
    assert path_of(result, "C") == pytest.approx(50 + 30j + 20j * TURNING, abs=1e-5)
    if not third:
        (check,) = result.checks
        assert check.status is Status.WARN
        assert "change point at 90° and 270°" in check.message


def test_forces_that_rigid_links_do_not_decide_are_refused():
    with pytest.raises(InputError, match="depend on how the parts bend"):
        machine_from(changed("guide-bar", masses=[{"link": "bar", "kg": 1}]))


def test_settings_that_make_a_change_point_are_refused(tmp_path):
    links = {"frame": "O P", "crank": "O A", "second": "P B", "bar": "A B"}
    (file := tmp_path / "m.toml").write_text(written(PARALLEL | {"A": 10j}, links, "B"))
    square = {"o_a_mm": 20, "a_b_mm": 100}
    with pytest.raises(CannotTurnError, match=r"change point|dead point"):
        kinematics.solve(file, square)
    assert list(kinematics.solve(file, square | {"o_a_mm": [20, 10, 20]}).errors) == [0, 2]


BAR = {"frame": "O C", "crank": "O A", "rocker": "C B", "bar": "A B P"}
HOEKEN = {"O": 0, "C": 40, "A": -20, "B": 10 + 40j, "P": 40 + 80j}


def test_points_in_line_stay_in_line_whatever_is_set():
    machine = machine_from(text := written(HOEKEN, BAR, "A B P"))
    assert {"a_b_mm", "a_p_mm", "b_a_p_deg"} <= set(machine.settings)
    result = result_of(text, a_b_mm=53, a_p_mm=90)
    a, b, p = (path_of(result, point) for point in "ABP")
    assert p == pytest.approx(a + (b - a) * 90 / 53)


@pytest.mark.parametrize("whole", [{}, {"A-P": 97}, {"A-P": 97.04}])
def test_measured_lengths_of_a_straight_link(whole):
    text = written(
        HOEKEN, BAR, "A B P", lengths={"A-B": 52, "B-P": 45, **whole}, adjustments={"p_b_mm": {}}
    )
    a, b, p = (path_of(result_of(text, b_p_mm=40), point) for point in "ABP")
    assert p == pytest.approx(a + (b - a) * 92 / 52, abs=0.05)


def test_any_distances_of_a_plate_that_are_free_can_be_measured_and_set():
    lengths = {"A-B": 51, "B-P": 32, "P-Q": 44, "A-Q": 61, "B-Q": 28}
    points = HOEKEN | {"P": 40 + 45j, "Q": 2 + 62j}
    text = written(points, BAR | {"bar": "A B P Q"}, "A B P Q", lengths=lengths)
    result = result_of(text, p_q_mm=46)
    for pair, size in (lengths | {"P-Q": 46}).items():
        assert abs(path_of(result, pair[0]) - path_of(result, pair[2])) == pytest.approx(size)
    with pytest.raises(CannotTurnError, match=r"On the link 'bar'.*make no triangle.*“(P–Q|Q–P)”"):
        result_of(text, p_q_mm=70)


def test_a_driver_keeps_its_drawn_direction_whatever_the_order_of_its_points():
    text = written(
        {"O": 5, "A": 5 + 20j, "W": -10 - 10j},
        {"frame": "O", "crank": "A W O"},
        "A",
        [{"link": "crank", "ratio": -2}],
        lengths={"O-A": 22},
    )
    assert path_of(result_of(text, crank_phase_deg=90), "A") == pytest.approx(5 - 22 / TURNING**2)
