"""`exp(loading * factor)` at every age and path, as the product of two thin matrices.

A sum over causes, or a mean over paths, then takes a few terms of a series in place of an exponential for each cell.
Loadings are float32 (cause, age), and factors float32 (cause, path). The second half of the paths must mirror the
first, as those of `normal_draws` do.
"""

from itertools import count
from math import factorial

import numpy as np

from mortcore.arrays import Bools, Floats

_ROUNDING = 2.0**-24  # the error allowed to a series: too small to show in single precision
_WIDEST = 1.25  # past this exponent, terms of opposite sign would cancel and lose digits
_WIDEST_FOR_MEAN = 4.0  # in a mean over mirrored paths, the odd terms are nearly zero


def summed_exponentials(weights: Floats, loadings: Floats, factors: Floats) -> Floats:
    """(age, path): the sum over the causes of the (cause, age) `weights` times `exp(loading * factor)`.

    A path and its mirror share the series' even terms, and have opposite odd ones.
    """
    paths = factors.shape[1]
    half = (paths + 1) // 2
    factors = factors[:, :half]
    narrow, coefficients, powers = _series(loadings, factors, _WIDEST)
    coefficients *= weights[narrow].T[:, None]
    even, odd = (
        coefficients[:, first::2].reshape(len(coefficients), -1) @ powers[first].reshape(-1, half)
        for first in (0, 1)
    )
    total = np.empty((len(even), 2 * half), dtype=np.float32)
    own, mirrored = np.add(even, odd, out=total[:, :half]), np.subtract(even, odd, out=total[:, half:])
    for cause in np.flatnonzero(~narrow):
        growth = np.exp(np.outer(loadings[cause], factors[cause]))
        own += weights[cause, :, None] * growth
        mirrored += weights[cause, :, None] / growth
    return total[:, :paths]


def mean_exponentials(loadings: Floats, factors: Floats) -> Floats:
    """(cause, age): the mean over the paths of `exp(loading * factor)`."""
    narrow, coefficients, powers = _series(loadings, factors, _WIDEST_FOR_MEAN)
    means = np.empty_like(loadings)
    means[narrow] = sum(
        (coefficients[:, first::2] * powers[first].mean(axis=2)).sum(axis=1).T for first in (0, 1)
    )
    for cause in np.flatnonzero(~narrow):
        means[cause] = np.exp(np.outer(loadings[cause], factors[cause])).mean(axis=1)
    return means


def _series(loadings: Floats, factors: Floats, limit: float) -> tuple[Bools, Floats, tuple[Floats, Floats]]:
    """The causes that a series can serve; their (age, term, cause) coefficients; and the even and the odd powers.

    Powers are (term, cause, path). The polynomial goes through Chebyshev's points, and so is shorter than Taylor's.
    """
    scale = np.maximum(np.abs(factors).max(axis=1, keepdims=True), 1e-30)
    narrow = np.abs(loadings * scale).max(axis=1) <= limit
    exponents, scaled = (loadings * scale)[narrow], factors[narrow] / scale[narrow]
    widest = float(np.abs(exponents).max(initial=0))
    terms = next(n for n in count(2) if 2 * (widest / 2) ** n / factorial(n) < _ROUNDING)
    points = np.cos(np.pi * (np.arange(terms) + 0.5) / terms)
    coefficients = np.linalg.solve(np.vander(points, increasing=True), np.exp(np.outer(points, exponents)))
    even, odd = (np.empty((size, *scaled.shape), np.float32) for size in ((terms + 1) // 2, terms // 2))
    power = even[0]
    power[:] = 1
    for term in range(1, terms):
        power = np.multiply(power, scaled, out=(odd if term % 2 else even)[term // 2])
    coefficients = coefficients.reshape(terms, *exponents.shape).transpose(2, 0, 1)
    return narrow, coefficients.astype(np.float32), (even, odd)
