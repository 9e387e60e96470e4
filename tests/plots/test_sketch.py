"""The arrows of a sketch, against the way that the parts really go."""

import numpy as np
import pytest

from kinematics.machines import all_machines, machine_named
from kinematics.model.machine import scene_of
from kinematics.model.result import Result
from kinematics.plots.arrows import move_arrow
from kinematics.plots.sketch import gauge_sketch

GAUGED = [
    (machine, channel)
    for machine in all_machines()
    for channel in machine.channels
    if channel.gauge_place
]


@pytest.mark.parametrize(("machine", "channel"), GAUGED, ids=lambda declared: declared.name)
def test_a_channel_rises_as_its_part_goes_the_way_of_the_arrow(machine, channel):
    result = Result(machine, {})
    gauge = channel.gauge_place
    state = result.run.at(np.radians(np.arange(0, 360, 0.25))[None])
    pose = state.motion.pose(gauge.link)
    holder = state.motion.pose(gauge.against)
    if gauge.point:
        place = pose.place(result.run.mechanism.links[gauge.link].points[gauge.point])
        in_holder = np.ravel((place - holder.place(0j)) / holder.turn)
        way = np.broadcast_to(gauge.way(state) / holder.turn, state.angle.shape)[0]
        along = (np.diff(in_holder) * np.conj(way[:-1])).real
    else:
        along = np.diff(np.unwrap(np.angle(np.ravel(pose.turn))))
    assert np.corrcoef(along, np.diff(np.ravel(state.channel(channel).value)))[0, 1] > 0.99
    assert "gauge +" in gauge_sketch(result, channel).svg


@pytest.mark.parametrize(
    ("machine", "name", "by", "way"),
    [
        ("sinkers", "phase_2_deg", 6, "clockwise"),
        ("sinkers", "phase_3_deg", -6, "anticlockwise"),
        ("sinkers", "throw_1_mm", 0.5, -1j),  # at 0° the crank points up
        ("winder", "crank_mm", -2, 1),
        ("winder", "offset_mm", 2, -1),
        ("stitcher", "former_start_deg", 5, "anticlockwise"),  # a late cam goes on with the shaft
    ],
)
def test_a_move_points_from_as_found_to_as_it_should_be(machine, name, by, way):
    result = Result(machine_named(machine), {})
    arrow = move_arrow(
        scene_of(result.run), result.machine.settings[name], result.settings[name] + by
    )
    if isinstance(way, str):
        assert arrow.sense == (1 if way == "anticlockwise" else -1)
    else:
        assert (arrow.sense, arrow.way) == (0, pytest.approx(way))


def test_the_words_say_how_to_find_0():
    feed = machine_named("feed")
    words = gauge_sketch(Result(feed, {}), feed.channel("needle")).words
    assert 'At 90°, "Needle" has gone as far upwards as it goes' in words
    assert "anticlockwise" in words
