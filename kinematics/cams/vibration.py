"""The vibration that a law leaves in an elastic follower: one undamped mass on a spring."""

from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from kinematics.arrays import Array, Numbers
from kinematics.cams.laws import Law

ORDERS = np.arange(20)
NODES, WEIGHTS = legendre.leggauss(len(ORDERS))
# Turns values at the nodes into the coefficients of a series of Legendre polynomials.
TO_SERIES = legendre.legvander(NODES, ORDERS[-1]) * WEIGHTS[:, None] * (ORDERS + 0.5)


def residual(law: Law, periods: Numbers) -> Array:
    """The amplitude as a share of the stroke, after a move that lasts so many natural periods.

    It is the size of the Fourier transform of the law's velocity. That of a Legendre polynomial
    is a Bessel function, so the answer is exact however many periods there are.

    >>> from kinematics.cams.laws import LAWS
    >>> residual(LAWS["harmonic"], np.array([[1.0], [1.5]])).round(6).ravel().tolist()
    [0.333333, 0.0]
    """
    from scipy.special import spherical_jn  # slow to import, and solving does not need it

    transform: Numbers = 0j
    for start, end in pairwise((0, *law.knots, 1)):
        middle, width = (start + end) / 2, end - start
        series = law(middle + NODES[None] * width / 2)[1] @ TO_SERIES
        terms = series * (-1j) ** ORDERS * spherical_jn(ORDERS, np.pi * periods * width)
        delay = np.exp(-2j * np.pi * periods * middle)
        transform = transform + width * delay * terms.sum(axis=1, keepdims=True)
    return np.asarray(np.round(np.abs(transform), 12))
