"""The central projection while judgements act on it, one after another."""

from dataclasses import dataclass, field

import numpy as np

from mortcore.arrays import Floats
from mortcore.measures.ages import Band, band_slice
from mortcore.models.base import Fit, TrendIndex
from mortcore.models.lee_carter.model import LeeCarter
from mortcore.scenario.bands import band_weights, log_band_rate
from mortcore.scenario.judgements.per_fit import kept_with


@dataclass(frozen=True)
class DriftMove:
    """What a change of drift did to one sex and cause by its last year, in log rates: to the band, and by (age)."""

    number: int
    sex: int
    cause: int
    band: float
    by_age: Floats


@dataclass
class Projection:
    """Arrays are (sex, cause, age, step), where step 0 is the jump-off year. Judgements change them in place.

    They run past `horizon` if a judgement does, so that a shorter horizon never changes what a target means.

    Attributes:
        baseline: log rates with no judgement.
        log_rates: the central path so far.
        noise: for a (sex, cause), the (age, step) multiple of each year's random shock, if any is not 1.
        binding: the numbers of the caps and floors that have changed a rate.
        number: the place in the list, from 1, of the judgement that is acting.
    """

    fit: Fit
    horizon: int
    baseline: Floats
    log_rates: Floats
    noise: dict[tuple[int, int], Floats] = field(default_factory=dict)
    drift_moves: list[DriftMove] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    binding: set[int] = field(default_factory=set)
    number: int = 0

    @property
    def middle_ages(self) -> Floats:
        """(age): the middle of each age group."""
        return kept_with(self.fit, "middles", lambda: np.array([age.middle for age in self.fit.data.ages]))

    def band(self, ages: Band | None) -> slice:
        """Where a band stands on the age axis."""
        return kept_with(self.fit, ("band", ages), lambda: band_slice(self.fit.data.ages, ages))

    def weights(self, sex: int, ages: Band | None) -> Floats:
        """(age) weights of a band's rate."""
        return kept_with(self.fit, ("weights", sex, ages), lambda: band_weights(self.fit.data, sex, ages))

    def log_band(self, sex: int, cause: int, ages: Band | None) -> Floats:
        """(step): the log of a band's rate on the path so far."""
        return log_band_rate(self.log_rates[sex, cause], self.weights(sex, ages))

    def shift(self, sex: int, cause: int, ages: Band | None, first: int, change: Floats) -> None:
        """Add (step) or (age, step) changes from step `first`. The last stays, so the trend resumes from there."""
        log_rates, end = self.log_rates[sex, cause, self.band(ages)], first + change.shape[-1]
        log_rates[:, first:end] += change
        log_rates[:, end:] += change[..., -1:]

    def follow(self, sex: int, cause: int, ages: Band | None, first: int, changes: Floats) -> None:
        """Give each age these (age, step) yearly changes in its log rate, from step `first`."""
        path = self.log_rates[sex, cause, self.band(ages), first - 1 : first + changes.shape[1]]
        self.shift(sex, cause, ages, first, path[:, :1] + changes.cumsum(axis=1) - path[:, 1:])

    def scale_noise(
        self, sex: int, cause: int, ages: Band | None, steps: tuple[int, int], factor: float
    ) -> None:
        """Make the random shocks of these steps a multiple of the model's."""
        noise = self.noise.setdefault((sex, cause), np.ones(self.log_rates.shape[2:]))
        noise[self.band(ages), steps[0] : steps[1] + 1] = factor

    def volatility(self) -> Floats:
        """What each path's deviation from the central one is multiplied by: the years' variances add up."""
        volatility = np.ones_like(self.log_rates)
        for place, noise in self.noise.items():
            variance = (noise[:, 1:] ** 2).cumsum(axis=1)
            volatility[place][:, 1:] = np.sqrt(variance / np.arange(1, noise.shape[1]))
        return volatility

    def index(self) -> TrendIndex:
        """The model's trend index, or Lee-Carter's if it has none."""
        if self.fit.index is not None:
            return self.fit.index
        self.notes.append(
            "This model has no drift a cause, so a drift target moves each age by its Lee-Carter beta."
        )
        index = kept_with(self.fit, "index", lambda: LeeCarter(breakpoints="none").fit(self.fit.data).index)
        assert index is not None
        return index
