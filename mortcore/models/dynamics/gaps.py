"""Filling in the years, ages or cohorts for which a parameter has no estimate."""

import numpy as np

from mortcore.arrays import Floats


def interpolate_gaps(values: Floats) -> Floats:
    """A copy with straight lines across NaNs along the last axis, level past the ends; 0 where all is unknown."""
    unknown = np.isnan(values)
    filled = np.where(unknown, 0, values)
    for row in map(tuple, np.argwhere(unknown.any(axis=-1))):
        if len(known := np.flatnonzero(~unknown[row])):
            filled[row] = np.interp(np.arange(values.shape[-1]), known, values[row][known])
    return filled
