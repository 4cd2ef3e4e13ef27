"""Estimates for suppressed cells, always within the bounds that the source gives."""

import numpy as np

from mortcore.arrays import Floats
from mortcore.data.counts import KNOWN_AGES

_WIDEST = 40
_ROUNDS = 15
_FALL = 0.5  # Adult deaths about halve with each five-year step down in age.


def estimated(low: Floats, high: Floats) -> Floats:
    """(sex, cause, age + 2, year): each cell's likeliest value; NaN where it is missing or has no upper bound.

    A suppressed count is taken as Poisson, with the mean of the five years around it, cut to its bounds.
    Its estimate is the mean of that distribution, which in turn feeds its neighbours' means.
    """
    values = np.where(np.isinf(high), np.nan, (low + high) / 2)
    hidden = (low < high) & (high - low <= _WIDEST)
    if not hidden.any():
        return values
    series = hidden.any(axis=-1)
    cells = hidden[series]
    least, most = low[series][cells], high[series][cells]
    rows = values[series]
    rows[cells] = least
    floor = _from_next_ages(np.where(low == high, low, 0))[hidden] * (least == 0)
    known = ~np.isnan(rows)
    neighbours = _around(known * 1.0)[cells]
    for _ in range(_ROUNDS):
        mean = np.minimum(np.maximum(_around(np.where(known, rows, 0))[cells] / neighbours, floor), 2 * most)
        weight, total, moment = np.ones(len(least)), np.ones(len(least)), least.copy()
        for step in range(1, int((most - least).max()) + 1):
            weight = weight * mean / (least + step) * (least + step <= most)
            total += weight
            moment += weight * (least + step)
        rows[cells] = moment / total
    values[series] = rows
    return values


def fitted_to_total(values: Floats, low: Floats, high: Floats, total: Floats) -> Floats:
    """Scale the suppressed cells of (cell, cause) so that each row adds up to `total`, as far as bounds allow."""
    start = np.where(low < high, np.maximum(np.nan_to_num(values, nan=1), 1e-3), values)
    # The clipped sum only grows with the scale, so bisect on its logarithm.
    below, above = np.full(len(total), -25.0), np.full(len(total), 25.0)
    for _ in range(45):
        middle = (below + above) / 2
        scaled = np.clip(start * np.exp(middle)[:, None], low, high)
        over = scaled.sum(axis=1) > total
        below, above = np.where(over, below, middle), np.where(over, middle, above)
    return scaled


def _from_next_ages(shown: Floats) -> Floats:
    """A least mean for each cell, so that an age hidden in every year is not taken to have no deaths."""
    floor = np.zeros(shown.shape)
    ages, least = np.minimum(shown[:, :, KNOWN_AGES], 15), floor[:, :, KNOWN_AGES]
    for step in (1, 2, 3):
        np.maximum(least[:, :, step:], ages[:, :, :-step] * _FALL**step, out=least[:, :, step:])
        np.maximum(least[:, :, :-step], ages[:, :, step:] * _FALL**step, out=least[:, :, :-step])
    return floor


def _around(rows: Floats) -> Floats:
    padded = np.pad(rows, ((0, 0), (2, 2)))
    return np.lib.stride_tricks.sliding_window_view(padded, 5, axis=1).sum(axis=2)
