"""The vibration that a law leaves in an elastic follower: one undamped mass on a spring."""

from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from kinematics.arrays import Array, Numbers
from kinematics.cams.laws import Law

# The velocity between two knots is written as a series of the Legendre polynomials of these orders,
# by Gauss-Legendre quadrature. It is smooth there, so the series converges quickly.
ORDERS = np.arange(20)
NODES, WEIGHTS = legendre.leggauss(len(ORDERS))
# Turns values at the nodes into the coefficients of a series of Legendre polynomials.
TO_SERIES = legendre.legvander(NODES, ORDERS[-1]) * WEIGHTS[:, None] * (ORDERS + 0.5)
DECIMALS = 12  # so that a law that leaves no vibration gives 0, and not rounding noise


def residual_vibration(law: Law, periods: Numbers) -> Array:
    """Give the amplitude that is left after a move, as a share of the stroke: (variants, 1).

    The move lasts so many natural `periods` of the follower. The amplitude is the size of the
    Fourier transform of the law's velocity. The transform of a Legendre polynomial is a spherical
    Bessel function, so the answer is exact however many periods there are.

    >>> from kinematics.cams.laws import LAWS
    >>> residual_vibration(LAWS["harmonic"], np.array([[1.0], [1.5]])).round(6).ravel().tolist()
    [0.333333, 0.0]
    """
    from scipy.special import spherical_jn  # slow to import, and solving does not need it

    transform: Numbers = 0j
    for start, end in pairwise((0, *law.knots, 1)):
        middle = (start + end) / 2
        width = end - start
        _, velocity, _, _ = law(middle + NODES[None] * width / 2)
        series = velocity @ TO_SERIES
        terms = series * (-1j) ** ORDERS * spherical_jn(ORDERS, np.pi * periods * width)
        delay = np.exp(-2j * np.pi * periods * middle)
        transform = transform + width * delay * terms.sum(axis=1, keepdims=True)
    return np.asarray(np.round(np.abs(transform), DECIMALS))
