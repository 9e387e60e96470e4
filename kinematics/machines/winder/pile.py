"""How the thread's mass is shared across the bobbin's width, for many variants at once."""

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, pick
from kinematics.machines.winder.laying import Landing

ROOT_TURN = np.sqrt(2 * np.pi)
PROBES = 8  # from each rim to the middle, in the search for the thickest place
NEWTON_STEPS = 5


class Pile:
    """The share of the mass on each millimetre of width. Places have a row for each variant.

    Each degree of the turn lays one Gaussian heap. Nothing is sorted into bins, so the result is
    smooth in every setting, which optimisers need.
    """

    def __init__(self, landing: Landing, spread_mm: Numbers, levelling: Numbers) -> None:
        self._z, self._spread, self._levelling = landing.z.value, spread_mm, levelling
        # The floor keeps the levelled share from being 0 ÷ 0 when the width all but vanishes.
        self._half = np.maximum(landing.width / 2, 1e-4 * spread_mm)
        # Heaps further apart than their spread would stand as separate ridges, so those widen.
        # That happens only in mid-stroke, where the pile is flat and more blur changes nothing.
        stride = (landing.z.first * (0.8 * DEGREE / spread_mm)) ** 2
        self._sharpness = 1 / (spread_mm * np.sqrt(np.sqrt(np.sqrt(1 + (stride * stride) ** 2))))
        self._heights = self._sharpness * ((1 - levelling) / (ROOT_TURN * self._z.shape[1]))

    def at(self, z: Array) -> Array:
        return np.asarray(self._levelled(z) + _total(_bell(self._distances(z)), self._heights))

    def highest(self) -> Array:
        """The greatest share. Either rim may hold it, so each half has a search of its own."""
        shallowest = np.minimum(0.4 * self._spread / self._half, 0.2)
        inwards = self._half * (1 - shallowest ** np.linspace(0, 1, PROBES)[::-1])
        probes = np.hstack([-self._half, -inwards, inwards[:, -2::-1], self._half])
        shares = self.at(probes[:, 1:-1])
        best = np.stack(
            [shares[:, :PROBES].argmax(axis=1) + 1, shares[:, -PROBES:].argmax(axis=1) + PROBES],
            axis=1,
        )
        low, z, high = (pick(probes, best + shift) for shift in (-1, 0, 1))
        for _ in range(NEWTON_STEPS):
            slope, bend = self._slope_and_bend(z)
            low, high = np.where(slope > 0, z, low), np.where(slope > 0, high, z)
            newton = z - slope / np.minimum(bend, -1e-100)
            z = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2)
        return np.asarray(np.hstack([self.at(z), shares]).max(axis=1, keepdims=True))

    def _distances(self, z: Array) -> Array:
        """From every heap to every place, in spreads: (variants, places, heaps)."""
        distances = z[:, :, None] - self._z[:, None]
        distances *= self._sharpness[:, None]
        return np.asarray(distances)

    def _levelled(self, z: Array) -> Array:
        from scipy.special import ndtr  # slow to import, and the motion does not need it

        inside = ndtr((z + self._half) / self._spread) - ndtr((z - self._half) / self._spread)
        return np.asarray(inside * self._levelling / (2 * self._half))

    def _slope_and_bend(self, z: Array) -> tuple[Array, Array]:
        distances = self._distances(z)
        bells, weights = _bell(distances), self._heights * self._sharpness
        slope = -_total(bells * distances, weights)
        bend = _total(bells * (distances * distances - 1), weights * self._sharpness)
        level = self._levelling / (2 * self._half * ROOT_TURN * self._spread)
        for side in (1, -1):
            distance = (z + side * self._half) / self._spread
            step = side * level * _bell(distance)
            slope, bend = slope + step, bend - step * distance / self._spread
        return slope, bend


def _bell(distances: Array) -> Array:
    power = distances * distances
    power *= -0.5
    # Far tails would underflow, which is slow.
    return np.asarray(np.exp(np.maximum(power, -60, out=power), out=power))


def _total(heaps: Array, weights: Array) -> Array:
    return np.asarray(np.einsum("mph,mh->mp", heaps, weights))
