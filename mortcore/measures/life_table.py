"""Period life tables straight from age groups, with no single ages.

These serve searches, scores and simulated paths. A figure that users see comes from `Result.expectancy_of`.

Rates come with age on the first axis; any further axes (years, paths) are carried through.

- Age 0 uses Andreev and Kingkade's a0, as the Human Mortality Database does; ages 1-4 die 1.5 years in.
- Other closed groups use Reed and Merrell's `q = 1 - exp(-n m - 0.008 n³ m²)`, which allows for
  mortality rising inside a group and never exceeds 1.
- An open last group lives `1 / m` years. Past a closed one, mortality goes on rising at Gompertz's pace.
"""

from collections.abc import Sequence

import numpy as np

from mortcore.arrays import Floats
from mortcore.errors import DataError
from mortcore.measures.ages import OLDEST_AGE_NEEDED, AgeGroup

GOMPERTZ_SLOPE = 0.096  # Reed and Merrell's 0.008 is this over 12
_SMALLEST_RATE = 1e-30

# Andreev and Kingkade (2015): a0 is piecewise linear in m0, and constant past the last knot.
_INFANT_KNOTS = {
    "female": ((0.0, 0.01724, 0.06891), (0.14903, 0.11360, 0.31411)),
    "male": ((0.0, 0.0230, 0.08307), (0.14929, 0.10340, 0.29915)),
    "total": ((0.0, 0.0201, 0.0760), (0.14916, 0.10850, 0.30663)),
}


def survivors(q: Floats) -> Floats:
    """(age, ...): the chance that a life at the first age reaches each age."""
    return np.concatenate([np.ones_like(q[:1]), np.cumprod(1 - q[:-1], axis=0)])


def life_expectancy(
    rates: Floats, ages: Sequence[AgeGroup], sex: str = "total", later: Floats | float | None = None
) -> Floats:
    """(age, ...): years left to live at the exact age where each group begins.

    `later` is the life expectancy at the end of a closed last group, if it is known.
    """
    if later is None:
        require_old_ages(ages)
        later = _beyond_last_group(rates[-1], ages[-1])
    q, expectancy = through_groups(rates, ages, sex)
    surviving = np.subtract(1, q, out=q)
    for index in reversed(range(len(ages))):
        expectancy[index] += surviving[index] * later
        later = expectancy[index]
    return expectancy


def exact_ages(ages: Sequence[AgeGroup]) -> tuple[int, ...]:
    """The ages at which these groups give a life expectancy: none if they stop short of old age."""
    last = ages[-1].last
    return tuple(group.first for group in ages) if last is None or last >= OLDEST_AGE_NEEDED else ()


def require_old_ages(ages: Sequence[AgeGroup]) -> None:
    """Refuse groups that give no life expectancy."""
    if not exact_ages(ages):
        raise DataError(
            f"Life expectancy needs old ages, but the data end at age {ages[-1].last}. "
            f"Load ages up to at least {OLDEST_AGE_NEEDED}."
        )


def through_groups(rates: Floats, ages: Sequence[AgeGroup], sex: str) -> tuple[Floats, Floats]:
    """(age, ...) twice: the chance of dying in each group, and the years lived in it, for a life that enters it."""
    rates = np.maximum(rates, _SMALLEST_RATE)
    widths = np.array([1 if group.last is None else group.width for group in ages], dtype=rates.dtype)
    widths = widths.reshape(-1, *[1] * (rates.ndim - 1))
    # 1 - exp(-x) is 2t / (1 + t) with t = tanh(x / 2): as exact for small x as expm1, and twice as quick.
    q = rates * (GOMPERTZ_SLOPE / 24 * widths**3)
    q += widths / 2
    q *= rates
    np.tanh(q, out=q)
    q /= q + 1
    q *= 2
    for index, group in enumerate(ages):
        if group.last is None:
            q[index] = 1
        elif group.first == 0 or (group.first, group.last) == (1, 4):
            rate, width = rates[index], group.width
            q[index] = np.minimum(
                width * rate / (1 + (width - _childhood_years_lived(rate, group, sex)) * rate), 1
            )
    return q, np.divide(q, rates, out=rates)


def _childhood_years_lived(rate: Floats, group: AgeGroup, sex: str) -> Floats | float:
    """Mean years lived in the group by the children who die in it."""
    if group.last == 0:
        return np.interp(rate, *_INFANT_KNOTS[sex]).astype(rate.dtype)
    # In a group such as 0-4 most deaths are infants'.
    return 1.5 if group.first == 1 else 0.13 * group.width


def _beyond_last_group(rate: Floats, group: AgeGroup) -> Floats | float:
    if group.last is None:
        return 0.0
    from scipy.special import exp1

    force = rate * np.exp(GOMPERTZ_SLOPE * group.width / 2)
    z = np.clip(force / GOMPERTZ_SLOPE, _SMALLEST_RATE, 500).astype(float)
    return (np.exp(z) * exp1(z) / GOMPERTZ_SLOPE).astype(rate.dtype)
