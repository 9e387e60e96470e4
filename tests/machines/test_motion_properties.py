"""What must hold for every linkage machine at any settings."""

from functools import cache

import numpy as np
import pytest

import kinematics
from kinematics.arrays import TURN
from kinematics.machines import all_machines
from kinematics.model.batch import Batch
from tests.machines.sampling import working_settings

pytestmark = pytest.mark.parametrize(
    "name", [machine.name for machine in all_machines() if machine.linkage]
)


@cache
def results(name):
    return [kinematics.analyse(name, settings) for settings in working_settings(name, 10, seed=1)]


def test_links_keep_their_lengths_and_slides_their_lines(name):
    for result in results(name):
        motion, linkage = result.cycle.state.motion, result.run.mechanism.linkage
        for link in linkage.links:
            first, *others = link.points
            for point in others:
                apart = np.abs(motion.position(point) - motion.position(first))
                np.testing.assert_allclose(
                    apart, abs(link.points[point] - link.points[first]), 0, 1e-7
                )
        for slide in linkage.slides:
            line = motion.pose(slide.on).turn * np.exp(1j * np.radians(slide.angle_deg))
            off = (motion.pose(slide.link).place(0j) - motion.position(slide.through)) / line
            np.testing.assert_allclose(off, motion.travel(slide.link).value, 0, 1e-7)
            np.testing.assert_allclose(motion.pose(slide.link).turn, line, 0, 1e-9)


def test_rates_agree_with_differences_of_position(name):
    step = 2e-4
    for result in results(name):
        angle = np.random.default_rng(2).uniform(0, TURN, 60)
        breaks = np.nan_to_num(result.run.breaks[0])
        angle = angle[(np.abs(np.sin((angle[:, None] - breaks) / 2)) > step).all(axis=1)]
        states = [result.run.at(angle[None] + shift) for shift in (-step, 0, step)]
        for channel in result.machine.channels:
            before, here, after = (state.channel(channel) for state in states)
            first = (after.value - before.value) / (2 * step)
            second = (after.first - before.first) / (2 * step)
            for exact, estimate in ((here.first, first), (here.second, second)):
                np.testing.assert_allclose(estimate, exact, 0, 1e-4 * np.abs(exact).max() + 1e-6)


def test_a_turn_closes_without_a_jump_in_position(name):
    for result in results(name):
        state = result.run.at(np.linspace(0, TURN, 1441)[None])
        for channel in result.machine.channels:
            (value,), (slope,), _ = np.broadcast_arrays(*state.channel(channel).parts)
            assert value[-1] == pytest.approx(value[0], abs=1e-7)
            assert np.abs(np.diff(value)).max() <= 1.1 * np.abs(slope).max() * TURN / 1440 + 1e-9


def test_strokes_and_peaks_agree_with_a_very_fine_table(name):
    for result in results(name)[:3]:
        fine = kinematics.solve(name, result.settings, steps=36_000)
        for channel in result.machine.channels:
            position, *rates = (fine[column] for column in channel.names)
            figures = [result.figure(figure.name) for figure in channel.figures]
            stroke, speed, _, acceleration, _ = figures
            assert stroke == pytest.approx(np.ptp(position), rel=1e-3, abs=1e-9)
            assert [speed, acceleration] == pytest.approx(
                [np.abs(rate).max() for rate in rates], rel=1e-3, abs=1e-9
            )


def test_a_batch_gives_what_its_variants_give_alone(name):
    variants = results(name)
    lists = {key: [variant.settings[key] for variant in variants] for key in variants[0].settings}
    batch = kinematics.solve(name, lists)
    figures = Batch(variants[0].machine, lists).figures(variants[0].figures)
    for index, result in enumerate(variants):
        for column in list(batch)[1:]:
            alone = result.cycle[column]
            np.testing.assert_allclose(
                batch[column][index], alone, 0, 1e-7 * np.abs(alone).max() + 1e-9
            )
        for key, figure in result.machine.figures.items():
            alone = result.run.number(key)[0]
            slack = 0.05 if figure.place else 1e-6
            expected = pytest.approx(alone, rel=1e-3, abs=slack, nan_ok=True)
            assert figures[key][index] == expected, key


def test_figures_and_checks_do_not_depend_on_steps(name):
    coarse, usual = (kinematics.analyse(name, steps=steps) for steps in (8, 720))
    assert coarse.figures == pytest.approx(usual.figures, rel=1e-9, abs=1e-9)
    assert [check.status for check in coarse.checks] == [check.status for check in usual.checks]
