"""Seeded random settings."""

import numpy as np

import kinematics
from kinematics.machines import machine_named
from kinematics.model.settings import Choice, Number, Role


def working_settings(name, count, seed):
    """Adjustments anywhere on their sliders, and dimensions a little off, that can turn."""
    random, found = np.random.default_rng(seed), []
    while len(found) < count:
        settings = {}
        for setting in machine_named(name).settings.values():
            if isinstance(setting, Choice):
                settings[setting.name] = str(random.choice(list(setting.options)))
            elif isinstance(setting, Number) and setting.role is not Role.LIMIT:
                share = 1 if setting.role is Role.ADJUSTMENT else 0.03
                value = setting.default + share * (random.uniform(*setting.usual) - setting.default)
                settings[setting.name] = setting.default if setting.whole else value
        try:
            kinematics.solve(name, settings, steps=8)
        except kinematics.CannotTurnError:
            continue
        found.append(settings)
    return found
