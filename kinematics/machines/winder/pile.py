"""How the thread's mass is shared across the bobbin's width, for many variants at once."""

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, pick
from kinematics.machines.winder.laying import Landing

SQRT_TWO_PI = np.sqrt(2 * np.pi)

# The floor keeps the levelled share from being 0 ÷ 0 when the width all but vanishes.
MIN_HALF_WIDTH_SPREADS = 1e-4
# A heap's standard deviation is at least this share of the stride to the next heap. A row of
# Gaussians so wide adds up to a flat line, within about 1e-5 of its height.
MIN_STD_PER_STRIDE = 0.8
# A Gaussian's far tail would underflow, which is slow. e⁻⁶⁰ is as good as zero.
MIN_EXPONENT = -60

# The search for the thickest place. Its numbers were chosen by trial.
PROBES = 8  # from each rim to the middle
FIRST_PROBE_SPREADS = 0.4  # how far inside the rim the first probe lies,
MAX_FIRST_PROBE_SHARE = 0.2  # but at most this share of the half-width
NEWTON_STEPS = 5
# Where the pile does not curve down, this sends Newton's step out of its bracket.
MAX_CURVATURE = -1e-100


class Pile:
    """The share of the thread's mass on each millimetre of the bobbin's width.

    It is the sum of two parts. The share `levelling` is a flat layer with blurred ends. The rest
    lies where the thread lands: each degree of the turn lays one Gaussian heap, as in a kernel
    density estimate. Nothing is sorted into bins, so the result is smooth in every setting, which
    optimisers need.
    """

    def __init__(self, landing: Landing, spread_mm: Numbers, levelling: Numbers) -> None:
        self._spread = spread_mm
        self._levelling = levelling
        self._half_width = np.maximum(landing.width / 2, MIN_HALF_WIDTH_SPREADS * spread_mm)
        # These three are (variants, heaps).
        self._heap_z = landing.z.value
        self._inverse_std = 1 / _heap_std(landing, spread_mm)
        heap_count = self._heap_z.shape[1]
        self._heights = self._inverse_std * ((1 - levelling) / (SQRT_TWO_PI * heap_count))

    def at(self, z: Array) -> Array:
        """Give the share per mm at places in mm from mid-width. Both are (variants, places)."""
        heaped = _sum_over_heaps(_gaussian(self._distances(z)), self._heights)
        return np.asarray(self._levelled(z) + heaped)

    def highest(self) -> Array:
        """Find the greatest share per mm, as (variants, 1).

        Either rim may hold it. So the best probe of each half is refined, between its neighbours.
        """
        probes = self._probes()
        shares = self.at(probes[:, 1:-1])  # the rims themselves only close a bracket
        best_left = 1 + shares[:, :PROBES].argmax(axis=1)
        best_right = PROBES + shares[:, -PROBES:].argmax(axis=1)
        best = np.stack([best_left, best_right], axis=1)
        peaks = self._refine_peaks(
            pick(probes, best), low=pick(probes, best - 1), high=pick(probes, best + 1)
        )
        return np.asarray(np.hstack([self.at(peaks), shares]).max(axis=1, keepdims=True))

    def _probes(self) -> Array:
        """Sorted places from rim to rim: (variants, 2·PROBES + 1), with mid-width at PROBES.

        Their depths inside the rim grow geometrically, as a narrow peak can only be near a rim.
        """
        half_width = self._half_width
        first_depth = np.minimum(
            FIRST_PROBE_SPREADS * self._spread / half_width, MAX_FIRST_PROBE_SHARE
        )
        depths = first_depth ** np.linspace(0, 1, PROBES)[::-1]  # in half-widths, up to 1
        inwards = half_width * (1 - depths)
        outwards = inwards[:, -2::-1]  # without mid-width a second time
        return np.hstack([-half_width, -inwards, outwards, half_width])

    def _refine_peaks(self, z: Array, low: Array, high: Array) -> Array:
        """Find where the slope is zero by Newton's method, and bisect if it leaves the bracket."""
        for _ in range(NEWTON_STEPS):
            slope, curvature = self._slope_and_curvature(z)
            rising = slope > 0
            low = np.where(rising, z, low)
            high = np.where(rising, high, z)
            newton = z - slope / np.minimum(curvature, MAX_CURVATURE)
            in_bracket = (newton >= low) & (newton <= high)
            z = np.where(in_bracket, newton, (low + high) / 2)
        return z

    def _distances(self, z: Array) -> Array:
        """From every heap to every place, in standard deviations: (variants, places, heaps)."""
        distances = z[:, :, None] - self._heap_z[:, None]
        distances *= self._inverse_std[:, None]
        return np.asarray(distances)

    def _levelled(self, z: Array) -> Array:
        """The flat layer's share per mm. Each of its blurred ends is a cumulative Gaussian."""
        from scipy.special import ndtr  # slow to import, and the motion does not need it

        past_left_rim = ndtr((z + self._half_width) / self._spread)
        past_right_rim = ndtr((z - self._half_width) / self._spread)
        inside = past_left_rim - past_right_rim
        return np.asarray(inside * self._levelling / (2 * self._half_width))

    def _slope_and_curvature(self, z: Array) -> tuple[Array, Array]:
        """The first and second derivatives of `at` by z: of the heaps, and then of the layer."""
        distances = self._distances(z)
        bells = _gaussian(distances)
        weights = self._heights * self._inverse_std
        slope = -_sum_over_heaps(bells * distances, weights)
        curvature = _sum_over_heaps(
            bells * (distances * distances - 1), weights * self._inverse_std
        )

        slope_at_rim = self._levelling / (2 * self._half_width * SQRT_TWO_PI * self._spread)
        for sign in (1, -1):  # the layer rises at the left rim, and falls at the right one
            from_rim = (z + sign * self._half_width) / self._spread
            layer_slope = sign * slope_at_rim * _gaussian(from_rim)
            slope = slope + layer_slope
            curvature = curvature - layer_slope * from_rim / self._spread
        return slope, curvature


def _heap_std(landing: Landing, spread_mm: Numbers) -> Array:
    """Each heap's standard deviation in mm: the spread, or more where the heaps lie far apart.

    They would else stand as separate ridges. That happens only in mid-stroke, where the pile is
    flat and more blur changes nothing.
    """
    needed = landing.z.first * (MIN_STD_PER_STRIDE * DEGREE / spread_mm)  # in spreads
    # (1 + needed⁸)^⅛ is a smooth max(1, |needed|). Squares and roots are quicker than powers.
    eighth_power = np.square(np.square(np.square(needed)))
    return np.asarray(spread_mm * np.sqrt(np.sqrt(np.sqrt(1 + eighth_power))))


def _gaussian(distances: Array) -> Array:
    """Give exp(−distance² ÷ 2). It works in place on one new array, as the arrays are large."""
    exponent = distances * distances
    exponent *= -0.5
    np.maximum(exponent, MIN_EXPONENT, out=exponent)
    return np.asarray(np.exp(exponent, out=exponent))


def _sum_over_heaps(terms: Array, weights: Array) -> Array:
    """Add up (variants, places, heaps), with weights of the shape (variants, heaps)."""
    return np.asarray(np.einsum("vph,vh->vp", terms, weights))
