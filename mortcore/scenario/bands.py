"""A band's rate: the mean of its age groups' rates, weighted by the jump-off year's exposures."""

import numpy as np

from mortcore.arrays import Floats
from mortcore.data.mortality_data import MortalityData
from mortcore.errors import DataError
from mortcore.measures.ages import Band, band_phrase, band_slice


def band_exposure(data: MortalityData, band: Band | None) -> Floats:
    """(sex, age): each age's latest known exposure, and 0 outside the band."""
    inside, found = band_slice(data.ages, band), np.zeros(data.exposure.shape[:2])
    exposure = data.exposure[:, inside, ::-1]
    found[:, inside] = np.take_along_axis(exposure, (exposure > 0).argmax(axis=2)[..., None], axis=2)[..., 0]
    return found


def band_weights(data: MortalityData, sex: int, band: Band | None) -> Floats:
    """(age) weights that sum to 1, from `band_exposure`."""
    weights = band_exposure(data, band)[sex]
    if not weights.any():
        raise DataError(f"The data have no exposure at {band_phrase(band)}. Choose other ages.")
    return weights / weights.sum()


def log_band_rate(log_rates: Floats, weights: Floats) -> Floats:
    """The log of the band's rate, from (age, ...) log rates, without overflow."""
    inside = log_rates[weights > 0]
    top = inside.max(axis=0)
    return top + np.log(np.tensordot(weights[weights > 0], np.exp(inside - top), axes=1))


def yearly_improvement(start: float, end: float, years: int) -> float:
    """The steady yearly fall that takes a rate from `start` to `end`; NaN if either is zero or unknown."""
    return 1 - (end / start) ** (1 / years) if start > 0 and end > 0 and years > 0 else float("nan")
