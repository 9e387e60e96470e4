"""The derivatives of a machine's curves and figures by its settings, and where they mislead."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference import priors
from kinematics.inference.trials import COARSE_DEG, Moves, Trials
from kinematics.model.channels import Channel

# Straight lines are tested on so many machines, whose dimensions are off by this deviation in mm.
PROBES = 16
PROBE_STD = 0.12


class Slopes(NamedTuple):
    """The derivatives by each uncertain setting, of a machine with these deviations.

    Where one contact gives way to another, a curve has a kink that moves with the settings. The
    derivatives at a point beside it hold for one side only, and would seem to pin down what the
    readings leave open. `departures` says how far they are off there, which counts as noise.
    The same holds in a dwell, where the settings decide on which side the play lies.
    """

    deviations: Array
    of_curves: dict[Channel, Array]  # (angles of `COARSE_DEG`, settings)
    of_figures: dict[str, Array]  # (settings,)
    departures: dict[Channel, Array]  # (angles,): the root mean square, in mm or degrees

    def at(self, channel: Channel, shaft_deg: Array) -> Array:
        """Interpolate a curve's derivatives at some angles: (angles, settings)."""
        slopes = self.of_curves[channel]
        place = shaft_deg / COARSE_DEG[1]
        below = np.floor(place).astype(int)
        start, end = slopes[below % len(slopes)], slopes[(below + 1) % len(slopes)]
        return np.asarray(start + (end - start) * (place - below)[:, None])

    def kinks(self, channel: Channel, shaft_deg: Array) -> Array:
        """Interpolate a curve's departures at some angles."""
        return np.interp(shaft_deg, COARSE_DEG, self.departures[channel], period=360)


def slopes_of(
    trials: Trials,
    nudged: tuple[list[Moves], Array],
    built_scale: Array,
    channels: Sequence[Channel],
    figures: Sequence[str],
) -> Slopes:
    """Work out forward differences, from a variant and one for a small step of each setting.

    `nudged` has those variants and the steps. `built_scale` is each setting's error for 1 mm.
    """
    variants, steps = nudged
    names, start = list(variants[0]), np.array(list(variants[0].values()))
    errors = np.random.default_rng(0).normal(0, PROBE_STD * built_scale, (PROBES, len(names)))
    probes = [dict(zip(names, row, strict=True)) for row in (start + errors).tolist()]
    curves, values = trials.coarse_turns(channels, figures, [*variants, *probes])

    def differences(by_variant: Array) -> Array:
        return np.asarray(np.nan_to_num(by_variant[1 : len(variants)] - by_variant[0]).T / steps)

    of_curves = {channel: differences(curve) for channel, curve in curves.items()}
    departures = {}
    for channel, curve in curves.items():
        beside = np.nan_to_num(curve[len(variants) :] - curve[0] - errors @ of_curves[channel].T)
        beside -= np.median(beside, axis=1, keepdims=True)  # a gauge has any zero
        ways = np.sign(np.round(np.roll(curve, -1, axis=1) - np.roll(curve, 1, axis=1), 6))
        crossed = (ways[len(variants) :] * ways[0] < 0) * priors.PLAY.mean
        departures[channel] = np.sqrt(np.mean(beside**2 + crossed**2, axis=0))
    of_figures = {name: differences(value) for name, value in values.items()}
    return Slopes(start, of_curves, of_figures, departures)
