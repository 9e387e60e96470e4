"""Every setting at both limits, and random mixes: a result or a clear sentence, nothing else."""

import json
import re

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import kinematics
from kinematics.machines import all_machines
from kinematics.model.batch import Batch
from kinematics.model.machine import scene_of
from kinematics.model.settings import Choice, Number, Role
from kinematics.plots.cycle import cycle_diagram, plottable
from kinematics.plots.drawing import draw
from kinematics.plots.views import views_of
from kinematics.units import exact
from tests.browser.driver import ROOT

pytestmark = pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b", re.IGNORECASE)


def ends(setting):
    if isinstance(setting, Choice):
        return list(setting.options)
    return list(setting.limits)


def mixes(machine, count, seed):
    """A few settings at a time, each at a limit, at a slider's end or anywhere between."""
    random = np.random.default_rng(seed)
    moving = [setting for setting in machine.settings.values() if setting.role is not Role.LIMIT]
    adjustable = [setting for setting in moving if setting.role is Role.ADJUSTMENT]
    for _ in range(count):
        mix = {}
        for setting in (*random.choice(adjustable, 4), *random.choice(moving, 2)):
            values = ends(setting)
            if isinstance(setting, Number):
                between = random.uniform(*setting.usual, size=8)
                values += [*setting.usual, *(between.round() if setting.whole else between)]
            mix[setting.name] = values[random.integers(len(values))]
        yield mix


def show_everything(machine, settings):
    """Builds what every view shows. Returns whether the machine works."""
    try:
        result = kinematics.analyse(machine.name, settings, steps=36)
    except kinematics.InputError as refusal:
        assert str(refusal).endswith((".", "?")) and not NOT_A_NUMBER.search(str(refusal))
        return False
    json.dumps(result.summary(), allow_nan=False)
    texts = [check.message for check in result.checks]
    for name, table in result.tables.items():
        # A row may be empty only if it says why.
        unexplained = table[table["reason"] == ""] if "reason" in table else table
        assert np.isfinite(unexplained.select_dtypes("number")).all(axis=None), name
    for channel in machine.channels:
        assert None not in [result.figure(figure.name) for figure in channel.figures]
    cycle_diagram(result, list(plottable(machine)))
    texts.append(draw(scene_of(result.run)))
    for view in views_of(machine):
        texts.append(view.answer(result))
        texts += [str(chart.draw(result, None).layout.annotations) for chart in view.charts]
    assert not NOT_A_NUMBER.search(" ".join(texts))
    return True


def count_working(machine, cases):
    """How many cases work. Every fault is collected, so that one run shows them all."""
    working = 0
    faults = []
    for settings in cases:
        try:
            working += show_everything(machine, settings)
        except Exception as fault:
            faults.append(f"{settings}: {fault!r:.200}")
    assert not faults, "\n".join(faults)
    return working


def test_every_setting_at_both_limits(machine):
    cases = [{name: end} for name, setting in machine.settings.items() for end in ends(setting)]
    assert count_working(machine, cases) > len(cases) / 4


def test_any_one_number_may_be_a_list(machine):
    for name, setting in machine.settings.items():
        if isinstance(setting, Number):
            batch = {name: [setting.default] * 2}
            assert np.isfinite(kinematics.solve(machine.name, batch, 8).to_frame()).all(axis=None)
            for figure, pair in Batch(machine, batch).figures(list(machine.figures)).items():
                assert pair[0] == pytest.approx(pair[1], nan_ok=True), (name, figure)


def test_random_mixes(machine):
    assert count_working(machine, mixes(machine, 25, seed=3)) >= 5


def test_random_mixes_through_the_page_itself(machine):
    for mix in mixes(machine, 3, seed=4):
        page = AppTest.from_file(ROOT / "app.py", default_timeout=60)
        page.query_params.update({name: exact(value) for name, value in mix.items()})
        page.switch_page(f"pages/{machine.name}.py").run()
        assert page.title[0].value.replace("\\", "") == machine.title
        for title in [tab.label for tab in page.tabs]:
            page.session_state[f"{machine.name}-tab"] = title
            assert not page.run().exception, (mix, title)
            assert page.sidebar.get("bidi_component")
