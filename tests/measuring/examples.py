from pathlib import Path

import numpy as np

import kinematics
from kinematics.machines import machine_named
from kinematics.model.readings import Readings

SAMPLES = Path(__file__).parents[1] / "readers" / "samples"
CLEAN = SAMPLES / "clean.csv"
ANGLES, VALUES = np.loadtxt(CLEAN, delimiter=",", skiprows=1).T


def gauge(machine, channel, changes=None, steps=36, turns=1, noise=0.01, seed=0):
    """Noisy readings from the cycle table, with the gauge's zero 2 off."""
    column = machine_named(machine).channel(channel).names[0]
    value = np.tile(kinematics.solve(machine, changes, steps)[column], turns)
    value = value + 2 + np.random.default_rng(seed).normal(0, noise, len(value))
    return Readings(channel, np.arange(len(value)) * 360 / steps, value)


def standard(machine):
    result = kinematics.analyse(machine)
    return result.machine, result.settings
