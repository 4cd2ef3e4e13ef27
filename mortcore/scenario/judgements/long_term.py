"""Convergence from the current trend to a long-term rate of improvement."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mortcore.arrays import Floats, Ints
from mortcore.measures.age_mix import age_mix
from mortcore.measures.closure import fit_split
from mortcore.models.base import Fit
from mortcore.scenario.closure_settings import Closure
from mortcore.scenario.judgements.base import Judgement, Paced, percent
from mortcore.scenario.judgements.per_fit import cached_for, kept_with
from mortcore.scenario.judgements.projection import Projection
from mortcore.scenario.old_ages import age_layout, can_split
from mortcore.settings import Age, Number, Whole

_STEEPEST = 50.0  # yearly change in a log rate; beyond it the arithmetic would overflow

AgeShares = tuple[tuple[Age, Annotated[Number, Field(ge=0, le=1)]], ...]


class LongTerm(Paced):
    """Each age's improvement moves from its own current trend to `rate`, and stays there.

    In the k-th year the current trend keeps the weight `1 - 3t² + 2t³`, with `t = k / convergence_years`: the
    cubic that starts and ends flat and is halfway at half time. The current trend is that of the year before
    the first, or the model's first projected year. A pandemic's excess goes on fading on top.

    Attributes:
        gap_kept: makes the weight `gap_kept ** k`, until the gap closes in the last year of convergence.
            US Social Security converges so, with 0.8 and 25 years.
        fade_ages: [x, y]: the rate holds up to age x and falls in a straight line to nothing at y.
        age_shares: instead, (age, share of the rate) points, joined by straight lines and flat outside them.
        keeps_taper: with neither of those, a rate for every cause fades as the model's own improvement does.
        fade_by_single_age: an open group takes its single ages' rates, weighted by their deaths. If false it
            takes the rate at its middle, as a closed group always does.
    """

    kind: Literal["long_term"] = "long_term"
    convergence_years: Whole = Field(default=20, ge=0, le=120)
    gap_kept: Annotated[Number, Field(gt=0, lt=1)] | None = None
    fade_ages: tuple[Age, Age] | None = None
    age_shares: Annotated[AgeShares, Field(min_length=2)] | None = None
    keeps_taper: bool = True
    fade_by_single_age: bool = True

    title: ClassVar[str] = "Long-term rate"
    purpose: ClassVar[str] = "Today's trend gives way gradually to a rate that then lasts."

    @model_validator(mode="after")
    def _fades_upwards(self) -> Self:
        if self.fade_ages and self.fade_ages[0] >= self.fade_ages[1]:
            raise ValueError("the fade must start at a younger age than it ends, such as [85, 110]")
        if self.fade_ages and self.age_shares:
            raise ValueError("fade_ages and age_shares both say how the rate fades; keep one")
        if any(young[0] >= old[0] for young, old in pairwise(self.age_shares or ())):
            raise ValueError("list age_shares from young to old, such as [[62, 1], [95, 0.3], [115, 0]]")
        return self

    @classmethod
    def from_format_1(cls, values: Mapping[str, Any], scenario: Mapping[str, Any]) -> dict[str, Any]:
        """See `Settings.from_format_1`."""
        return {"keeps_taper": False, "fade_by_single_age": False} | super().from_format_1(values, scenario)

    def claim(self) -> str:
        """See `Judgement.claim`."""
        pace = f"{self.shown(self.rate)} a year" if self.rate else "no change"
        speed = f"over {self.convergence_years} years" if self.convergence_years > 1 else "at once"
        fade = ", fading from age {} to nothing at {}".format(*self.fade_ages) if self.fade_ages else ""
        if self.age_shares:
            rates = (f"{percent(abs(self.rate) * share)} at {age}" for age, share in self.age_shares)
            fade = f", varying by age ({', '.join(rates)})"
        when = ", starting in {} and lasting to {}".format(*self.years) if self.years else ""
        if self.duration and not self.years:
            when = f" {self.period()}"
        return f"moves from its current trend to {pace} {speed}{fade}{when}"

    def share_at(self, ages: Floats, fit: Fit) -> Floats:
        """The share of `rate` that holds at these exact ages. The fit's taper counts if that is kept."""
        points = self._fade(fit)
        if points is None:
            return np.ones(len(ages))
        return np.interp(ages, *np.transpose(points))

    def act(self, projection: Projection, sex: int, cause: int) -> None:
        """See `Judgement.act`."""
        fit, band = projection.fit, projection.band(self.ages)
        first, last = self.steps(projection)
        excess = cached_for(fit, ("excess", last), lambda: fit.log_excess(last))[sex, cause, band]
        trend, now = projection.log_rates[sex, cause, band, : last + 1] - excess, max(first - 1, 1)
        current = np.exp(np.clip(trend[:, now] - trend[:, now - 1], -_STEEPEST, _STEEPEST))[:, None]
        groups, arrived = fit.data.ages[band], self._arrived(last - first + 1)
        rates = self.rate * self.share_at(projection.middle_ages[band], fit)
        long_term = np.outer(1 - rates, np.ones_like(arrived))
        if groups[-1].last is None and self._fades_inside(fit):
            long_term[-1] = self._open_group_ratios(fit, sex, arrived)
        changes = np.log(current * (1 - arrived) + long_term * arrived)
        projection.follow(sex, cause, self.ages, first, changes + np.diff(excess)[:, first - 1 :])
        projection.notes.extend(self._taper_notes(fit, projection.number))

    def _fade(self, fit: Fit) -> AgeShares | None:
        """Its own points, or those of the model's taper if it keeps that."""
        if self.age_shares:
            return self.age_shares
        ages = self.fade_ages
        if ages is None and fit.taper and self.keeps_taper and not self.causes:
            # A rate that is given for the tapered ages alone is meant as it stands.
            ages = fit.taper if self.ages is None or self.ages[0] < fit.taper[0] else None
        return None if ages is None else ((ages[0], 1), (ages[1], 0))

    def _fades_inside(self, fit: Fit) -> bool:
        if not self.fade_by_single_age or self._fade(fit) is None:
            return False
        return kept_with(fit, "can split", lambda: can_split(fit.data, Closure()))

    def _arrived(self, count: int) -> Floats:
        """(year): the weight of the long-term rate in each of its first years."""
        years = np.arange(1, count + 1)
        done = np.minimum(years / max(self.convergence_years, 1), 1)
        if self.gap_kept is None:
            return done**2 * (3 - 2 * done)
        return np.where(done < 1, 1 - self.gap_kept**years, 1)

    def _yearly_changes(self, fit: Fit, ages: Ints, arrived: Floats) -> Floats:
        """(single age, year): the long-term rate's part in each year's change of log rate."""
        return np.outer(np.log1p(-self.rate * self.share_at(ages + 0.5, fit)), arrived)

    def _open_group_ratios(self, fit: Fit, sex: int, arrived: Floats) -> Floats:
        """(year): the open group's rate over the year before's. Its deaths move to the ages that improve least."""
        ages, deaths = kept_with(fit, ("open group", sex), lambda: _open_group_deaths(fit, sex))
        changes = self._yearly_changes(fit, ages, arrived)
        so_far = changes.cumsum(axis=1) - changes
        weights = deaths[:, None] * np.exp(so_far - so_far.max(axis=0))
        return 1 - self.rate * self.share_at(ages + 0.5, fit) @ weights / weights.sum(axis=0)

    def _taper_notes(self, fit: Fit, number: int) -> list[str]:
        """What becomes of the model's taper, if a rate for every cause reaches it without a fade of its own."""
        if fit.taper is None or self.causes or self.fade_ages or self.age_shares or not self.rate:
            return []
        if self.ages and self.ages[1] is not None and self.ages[1] < fit.taper[0]:
            return []
        taper = "the model's taper of improvement from age {} to nothing at {}".format(*fit.taper)
        if self._fade(fit):
            return [f"Judgement {number} keeps {taper}. Give it a fade of its own to change that."]
        return [f"Judgement {number} replaces {taper}. Give it a fade to keep one."]


def single_age_changes(
    judgements: Sequence[Judgement], fit: Fit, sex: int, ages: Ints, horizon: int
) -> Floats:
    """(cause, age, step): how far the fading long-term rates have moved the log rates of these oldest single ages."""
    data = fit.data
    yearly = np.zeros((len(data.causes), len(ages), horizon + 1))
    for each in judgements:
        if not (isinstance(each, LongTerm) and each.enabled and sex in each.sex_indices(data)):
            continue
        first, last = (year - fit.jump_off_year for year in each.span(fit.jump_off_year, horizon))
        if each.ages and each.ages[1] is not None and each.ages[1] < data.ages[-1].first:
            continue
        arrived = each._arrived(max(min(last, horizon) - first + 1, 0))
        changes = each._yearly_changes(fit, ages, arrived)
        if not each._fades_inside(fit):
            changes[:] = 0
        youngest = int(np.searchsorted(ages, each.ages[0])) if each.ages else 0
        yearly[each.cause_indices(data), youngest:, first : first + len(arrived)] = changes[youngest:]
    return yearly.cumsum(axis=2)


def _open_group_deaths(fit: Fit, sex: int) -> tuple[Ints, Floats]:
    """The open group's single ages, and their deaths in the jump-off year.

    They come from the age groups and the default closure, so that rates by cause depend on nothing else.
    """
    data, rates = fit.data, fit.fitted[sex].sum(axis=0)
    layout, mix = age_layout(data, Closure()), age_mix(data.exposure[sex], data.ages, rates)
    split = fit_split(layout, mix.table(-1), rates[:, -1:])
    deaths = (split.exposure[layout.start :] * split.curve)[:, 0]
    inside = layout.closure_ages >= min(data.ages[-1].first, layout.ages[-1])
    return layout.closure_ages[inside], deaths[inside]
