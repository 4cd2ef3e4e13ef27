"""Leaving out of a chart the rates that rest on fewer deaths than the data's terms allow to be shown."""

from collections.abc import Sequence
from typing import TypeVar

import pandas as pd

from mortcore.data.mortality_data import ALL_CAUSES, MortalityData
from mortcore.measures.ages import Band, band_slice
from mortcore.scenario.result import Result

Deaths = TypeVar("Deaths", pd.Series, pd.DataFrame)


def smallest_count(data: MortalityData) -> int:
    """The fewest deaths that the data's terms allow to be shown, as a count or a rate."""
    return max((terms.smallest_count for terms in data.terms), default=0)


def too_few(deaths: Deaths, data: MortalityData) -> Deaths:
    """Where there are deaths, but too few to be shown."""
    return (deaths > 0) & (deaths < smallest_count(data))


def withheld_years(
    result: Result, sex: str, cause: str | Sequence[str] = ALL_CAUSES, ages: Band | None = None
) -> pd.Series:
    """By year, whether the band has deaths, but too few to be shown."""
    data = result.data
    by_age = data.deaths[data.sex_index(sex), result.cause_indices(cause)].sum(axis=0)
    return too_few(pd.Series(by_age[band_slice(data.ages, ages)].sum(axis=0), index=data.years), data)


def shown_history(
    result: Result, sex: str, cause: str | Sequence[str] = ALL_CAUSES, ages: Band | None = None
) -> pd.Series:
    """`Result.rate_history`, with NaN in the years that are withheld."""
    history = result.rate_history(sex, cause, ages)
    return history.mask(withheld_years(result, sex, cause, ages)) if smallest_count(result.data) else history
