"""What the observed rates of a cause show, in sentences for a reader with no statistics."""

import math

import pandas as pd

from mortcore.experts.joinpoint import Joinpoint, Segment, Trend
from mortcore.experts.observed import FEWEST_DEATHS, Observed
from mortcore.experts.review import Review
from mortcore.measures.ages import Band, band_phrase
from mortcore.phrases import SEX_PLURAL, counted, listed
from mortcore.scenario.small_counts import smallest_count

RECENT_YEARS = 10
_PARTS_NAMED = 3


def findings(observed: Observed, sex: str, cause: str, band: Band | None) -> list[str]:
    """How far the rate has moved, where its trend changed, and how it differs by age and sex."""
    rate = observed.standardised(sex, cause, band).drop(list(observed.data.excluded_years))
    rate = rate[rate > 0]
    who = f"{SEX_PLURAL[sex]} at {band_phrase(band)}"
    if len(rate) < 2:
        return [f"There are too few years with known deaths in {who} to describe a trend."]
    first, last = int(rate.index[0]), int(rate.index[-1])
    change = rate[last] / rate[first] - 1
    found = [
        f"In {who}, the age-standardised rate went from {per_100k(rate[first])} per 100,000 in {first} to "
        f"{per_100k(rate[last])} in {last}: {abs(change):.0%} {'lower' if change < 0 else 'higher'}."
    ]
    if observed.yearly_deaths(sex, cause, band)[last] < FEWEST_DEATHS:
        found.append(f"With under {FEWEST_DEATHS} deaths in {last}, much of that may be chance.")
    if trend := observed.trend(sex, cause, band):
        if trend.segments[0].first > first:
            found.append(f"What follows is about the years from {trend.segments[0].first} on.")
        found += trend_sentences(trend)
    return [*found, *_by_age(observed, sex, cause, band), *_by_sex(observed, cause, band, last)]


def trend_sentences(trend: Trend) -> list[str]:
    """The peak or the trough, the latest change of trend, and the trend since."""
    changes = list(zip(trend.joinpoints, trend.segments, trend.segments[1:], strict=False))
    found = []
    for joinpoint, before, after in changes:
        if joinpoint.year == trend.fitted.idxmax() and after.direction < 0:
            found.append(f"It peaked in {_when(joinpoint)}.")
        elif joinpoint.year == trend.fitted.idxmin() and after.direction > 0:
            found.append(f"It was at its lowest in {_when(joinpoint)}.")
        elif joinpoint == trend.joinpoints[-1] and (before.direction or after.direction):
            found.append(
                f"{_change_of_trend(before, after)} after {_when(joinpoint)}. "
                f"From {before.first} until then it {pace(before)}."
            )
    latest = trend.segments[-1]
    steady = "" if changes else " No change of trend stands out."
    return [*found, f"From {latest.first} to {latest.last} it {pace(latest)}{_interval(latest)}.{steady}"]


def pace(segment: Segment) -> str:
    """'fell 1.8% a year', or 'showed no clear rise or fall'."""
    if segment.direction == 0:
        return "showed no clear rise or fall"
    return f"{'rose' if segment.direction > 0 else 'fell'} {abs(segment.change):.1%} a year"


def yearly_change(segment: Segment) -> str:
    """'−1.8% (−2.1 to −1.5)'."""
    return f"{segment.change:+z.1%} ({segment.low * 100:+z.1f} to {segment.high * 100:+z.1f})".replace(
        "-", "−"
    )


def segment_table(trend: Trend) -> pd.DataFrame:
    """A row of text for each stretch with one trend."""
    rows = [(f"{segment.first}-{segment.last}", yearly_change(segment)) for segment in trend.segments]
    return pd.DataFrame(rows, columns=["Years", "Change a year (95% interval)"])


def crude_against_standardised(review: Review, sex: str, cause: str, band: Band | None) -> str:
    """Why the two rates on show differ; empty if they hardly do."""
    observed, year = review.observed, review.year
    crude, standardised = (rate(sex, cause, band)[year] for rate in (observed.crude, observed.standardised))
    if math.isnan(standardised) or math.isclose(crude, standardised, rel_tol=0.005):
        return ""
    age = "older" if observed.standard_is_older(sex, band, year) else "younger"
    return (
        f"The crude rate, {per_100k(crude)}, is the deaths per 100,000 of these people at the ages they were in {year}; "
        f"forecasts are drawn on that scale. The standardised rate, {per_100k(standardised)}, is what the same rates "
        f"at each age would give in the {review.standard} standard population, which is {age} on average. It is used "
        "for the past, so that an ageing population does not pass for a trend."
    )


def contents_sentence(parts: pd.DataFrame) -> str:
    """The largest of `Review.parts`, with their shares; empty for a cause that has no finer ones."""
    if len(parts) < 2:
        return ""
    named = [f"{part} ({_share(share, 0)})" for part, share in parts["share"].iloc[:_PARTS_NAMED].items()]
    if len(parts) > _PARTS_NAMED:
        rest = parts["share"].iloc[_PARTS_NAMED:]
        named.append(f"{counted(len(rest), 'other cause')} ({_share(rest.sum(min_count=1), 0)})")
    return f"This group holds {listed(named)}."


def parts_table(review: Review, sex: str, parts: pd.DataFrame, band: Band | None) -> pd.DataFrame:
    """A row of text for each of `Review.parts`: its share of the group's deaths, and its recent trend."""
    years = [year for year in review.data.years if year not in review.data.excluded_years][-RECENT_YEARS:]
    changes = []
    for part, deaths in parts["deaths"].items():
        trend = review.ungrouped.trend(sex, part, band, RECENT_YEARS, most=0)
        changes.append(
            yearly_change(trend.segments[0]) if trend and deaths >= FEWEST_DEATHS else "Too few deaths"
        )
    return pd.DataFrame(
        {
            "Cause": list(parts.index),
            f"Share, {review.year}": [_share(share, 1) for share in parts["share"]],
            f"Change a year, {years[0]}-{years[-1]} (95% interval)": changes,
        }
    )


def deaths_in_words(review: Review, sex: str, cause: str, band: Band | None) -> str:
    """The number of deaths in the review's year, as far as the data's terms allow it to be shown."""
    if review.observed.withheld(sex, cause, band)[review.year]:
        return f"Under {smallest_count(review.data)}"
    return f"{review.observed.yearly_deaths(sex, cause, band)[review.year]:,.0f}"


def per_100k(rate: float) -> str:
    """A death rate per 100,000 people."""
    if math.isnan(rate):
        return "Unknown"
    return f"{rate * 1e5:,.1f}" if rate >= 1e-5 else f"{rate * 1e5:.2g}"


def _share(share: float, decimals: int) -> str:
    return "too few to show" if math.isnan(share) else f"{share:.{decimals}%}"


def _when(joinpoint: Joinpoint) -> str:
    if joinpoint.earliest == joinpoint.latest:
        return str(joinpoint.year)
    return f"about {joinpoint.year} (95% interval: {joinpoint.earliest} to {joinpoint.latest})"


def _interval(segment: Segment) -> str:
    if segment.direction == 0:
        return f": its yearly change was {yearly_change(segment)}"
    low, high = sorted([abs(segment.low), abs(segment.high)])
    return f" (95% interval: {low:.1%} to {high:.1%})"


def _change_of_trend(before: Segment, after: Segment) -> str:
    if before.direction == after.direction != 0:
        what = "fall" if after.direction < 0 else "rise"
        return f"The {what} {'slowed' if abs(after.change) < abs(before.change) else 'quickened'}"
    if after.direction != 0:
        return f"It began to {'fall' if after.direction < 0 else 'rise'}"
    if after.change * before.direction < abs(before.change):
        return f"The {'fall' if before.direction < 0 else 'rise'} slowed or ended"
    return "The trend changed"


def _by_age(observed: Observed, sex: str, cause: str, band: Band | None) -> list[str]:
    if band is not None:
        return []
    recent = {}
    for ages in observed.broad_bands():
        trend = observed.trend(sex, cause, ages, RECENT_YEARS, most=0)
        if trend and observed.yearly_deaths(sex, cause, ages)[trend.fitted.index].min() >= FEWEST_DEATHS:
            recent[band_phrase(ages)] = trend.segments[0]
    if len(recent) < 2:
        return []
    best, *_, worst = sorted(recent, key=lambda ages: recent[ages].change)
    if recent[best].high + 0.002 >= recent[worst].low:
        return []
    return [
        f"Since {recent[best].first} it has done best at {best}, where it {pace(recent[best])}, "
        f"and worst at {worst}, where it {pace(recent[worst])}."
    ]


def _by_sex(observed: Observed, cause: str, band: Band | None, year: int) -> list[str]:
    if not {"female", "male"} <= set(observed.data.sexes):
        return []
    female, male = (observed.standardised(sex, cause, band)[year] for sex in ("female", "male"))
    if not (female > 0 and male > 0):
        return []
    ratio = max(male, female) / min(male, female)
    if ratio < 1.05:
        return [f"In {year} the rate was much the same in both sexes."]
    higher, lower = ("males", "females") if male > female else ("females", "males")
    return [f"In {year} the rate in {higher} was {ratio:.1f} times that in {lower}."]
