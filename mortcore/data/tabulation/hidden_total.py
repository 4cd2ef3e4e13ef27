"""Whether one value of a dimension holds others without being their sum, as a country above a few of its regions."""

import numpy as np

from mortcore.arrays import Floats

_CANDIDATES = 20
_FEWEST_DEATHS = 5
_BY_CHANCE = 1e-5


def overlap(deaths: Floats) -> tuple[int, list[int]] | None:
    """A row of (value, cell, two years) that shares deaths with other rows, and those rows; None if none does.

    The rows that are tried are all the others, and those next to it on either side, as far as they fit inside it.
    """
    for whole in np.argsort(-deaths.sum(axis=(1, 2)))[:_CANDIDATES].tolist():
        before, after = list(reversed(range(whole))), list(range(whole + 1, len(deaths)))
        for run in (before + after, after, before, after[:1], before[:1]):
            if not run or (deaths[run[0]] > deaths[whole]).any():
                continue
            fitting = int((deaths[run].cumsum(axis=0) <= deaths[whole]).all(axis=(1, 2)).sum())
            if _share_deaths(deaths[whole], deaths[run[:fitting]].sum(axis=0)):
                return whole, run[:fitting]
    return None


def _share_deaths(whole: Floats, part: Floats) -> bool:
    """Separate populations differ from year to year at least by chance. A part and its whole differ by less.

    What is left of the whole must then differ from the part as by chance, which smooth made-up figures do not.
    """
    from scipy.special import chdtr

    # Real differences hide chance in large counts, so the smaller counts are tried alone too.
    for size in np.quantile(part.sum(axis=1), [1, 0.5, 0.25]):
        cells = part.sum(axis=1) <= size
        apart, inside = (_chi_squares(larger[cells], part[cells]) for larger in (whole, whole - part))
        less_than_chance = len(apart) > 0 and chdtr(len(apart), apart.sum()) < _BY_CHANCE
        if less_than_chance and len(inside) > 0 and inside.mean() > max(0.7, (1 + apart.mean()) / 2):
            return True
    return False


def _chi_squares(one: Floats, other: Floats) -> Floats:
    """(cell): how far the ratio of two counts changes between two years. Chance alone gives a mean of 1."""
    margins = np.hstack([one.sum(axis=1, keepdims=True), other.sum(axis=1, keepdims=True), one + other])
    enough = margins.min(axis=1) >= _FEWEST_DEATHS
    cross = (one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])[enough]
    return ((one + other).sum(axis=1)[enough] - 1) * cross**2 / margins[enough].prod(axis=1)
