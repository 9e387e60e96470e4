"""Seeded random settings."""

import numpy as np

import kinematics
from kinematics.machines import machine_named
from kinematics.model.settings import Choice, Number, Role


def random_settings(machine, random):
    """Adjustments anywhere on their sliders, and built dimensions a little off."""
    settings = {}
    for setting in machine.settings.values():
        if isinstance(setting, Choice):
            settings[setting.name] = str(random.choice(list(setting.options)))
        elif isinstance(setting, Number) and setting.role is not Role.LIMIT:
            share = 1 if setting.role is Role.ADJUSTMENT else 0.03
            value = setting.default + share * (random.uniform(*setting.usual) - setting.default)
            settings[setting.name] = setting.default if setting.whole else value
    return settings


def working_settings(name, count, seed):
    """Random settings at which the machine can turn."""
    random = np.random.default_rng(seed)
    working = []
    while len(working) < count:
        settings = random_settings(machine_named(name), random)
        try:
            kinematics.solve(name, settings, steps=8)
        except kinematics.CannotTurnError:
            continue
        working.append(settings)
    return working
