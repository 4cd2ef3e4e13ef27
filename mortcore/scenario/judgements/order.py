"""The order in which judgements act, and what comes of it where they overlap: within a stage the later one wins."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from mortcore.data.mortality_data import MortalityData
from mortcore.errors import MortcoreError, ScenarioError
from mortcore.measures.ages import band_phrase, band_slice
from mortcore.phrases import SEX_PLURAL, listed
from mortcore.scenario.judgements.base import LONGEST_HORIZON, RECORD_FIELDS, Judgement, Stage
from mortcore.scenario.judgements.level import Height
from mortcore.scenario.judgements.shock import Shock


@dataclass(frozen=True, eq=False)
class Placed:
    """A judgement with its number in the list, from 1, and the indices and years that it moves."""

    number: int
    judgement: Judgement
    sexes: frozenset[int]
    causes: frozenset[int]
    ages: range
    years: tuple[int, int]

    @cached_property
    def substance(self) -> str:
        """What it says without its record, for cache keys."""
        return self.judgement.model_dump_json(exclude=set(RECORD_FIELDS))

    def meets(self, other: "Placed") -> bool:
        """Whether they share a sex, a cause and an age, in whatever years."""
        if self.causes.isdisjoint(other.causes) or self.sexes.isdisjoint(other.sexes):
            return False
        return self.ages.start < other.ages.stop and other.ages.start < self.ages.stop


class Relation(Enum):
    """What the judgement that acts later does to the other. The value is the verb."""

    OVERRIDES = "overrides"
    OVERRIDES_VOLATILITY = "overrides the volatility of"
    ADDS = "comes on top of"
    BOUNDS = "has the last word over"
    SHIFTS = "shifts the level of"


_RELATIONS = {
    Stage.TREND: Relation.OVERRIDES,
    Stage.ON_TOP: Relation.ADDS,
    Stage.SHOCK: Relation.ADDS,
    Stage.LIMIT: Relation.BOUNDS,
    Stage.FAN: Relation.OVERRIDES_VOLATILITY,
}


@dataclass(frozen=True)
class Overlap:
    """Two judgements, by number, that cover the same rates.

    Attributes:
        years: those that they share; up to the horizon if they share them for good.
        where: the causes, sexes, ages and years in words.
        still_acts: where the overridden one is in force all the same, as 'from 2032 on'; empty if nowhere.
    """

    under: int
    over: int
    years: tuple[int, int]
    relation: Relation
    where: str
    still_acts: str = ""

    @property
    def sentence(self) -> str:
        """What comes of the overlap."""
        rest = f" Judgement {self.under} still acts {self.still_acts}." if self.still_acts else ""
        return f"Judgement {self.over} {self.relation.value} judgement {self.under} for {self.where}.{rest}"


class JudgementError(ScenarioError):
    """A judgement that cannot be met. `reason` is the message without the judgement's number and sentence."""

    def __init__(self, number: int, judgement: Judgement, reason: str) -> None:
        super().__init__(f"Judgement {number} ({judgement.sentence().rstrip('.')}): {reason}")
        self.reason = reason


def reason_for(error: MortcoreError) -> str:
    """The message, for a place that shows one judgement by itself."""
    return error.reason if isinstance(error, JudgementError) else str(error)


@contextmanager
def blamed(number: int, judgement: Judgement) -> Iterator[None]:
    """Make an error name the judgement that it is about."""
    try:
        yield
    except MortcoreError as error:
        raise JudgementError(number, judgement, str(error)) from None


def acting_order(judgements: Sequence[Judgement], data: MortalityData, horizon: int) -> list[Placed]:
    """The enabled judgements in the order in which they act on a fit of these data."""
    every_age = range(len(data.ages))
    rows_of = cache(lambda ages: every_age[band_slice(data.ages, ages)])  # a grid repeats a few bands
    in_list = []
    for number, judgement in enumerate(judgements, start=1):
        if judgement.enabled:
            with blamed(number, judgement):
                band, sexes = rows_of(judgement.ages), frozenset(judgement.sex_indices(data))
                causes = frozenset(judgement.cause_indices(data))
            years = judgement.span(data.years[-1], LONGEST_HORIZON if judgement.lasts else horizon)
            in_list.append(
                Placed(number, judgement, sexes, causes, every_age if judgement.by_drift else band, years)
            )
    return in_acting_order(in_list)


def in_acting_order(in_list: Iterable[Placed]) -> list[Placed]:
    """Judgements that are in the list's order, in the order in which they act."""
    order: list[Placed] = []
    latest_start = 0
    for new in sorted(in_list, key=lambda placed: placed.judgement.stage):
        position = len(order)
        # A trend, cap or floor that ends before another begins goes first, so that both are met whatever the
        # list's order. A shock never does, or the later trend would start from its peak and keep it for good.
        if new.years[1] < latest_start and new.judgement.stage in (Stage.TREND, Stage.LIMIT):
            for index in reversed(range(len(order))):
                if order[index].meets(new):
                    if order[index].years[0] <= new.years[1]:
                        break
                    position = index
        order.insert(position, new)
        latest_start = max(latest_start, new.years[0])
    return order


def overlaps(judgements: Sequence[Judgement], data: MortalityData, horizon: int) -> list[Overlap]:
    """Every pair of enabled judgements of which one changes what the other says."""
    pairs = [
        (under, over, *met)
        for under, over in combinations(acting_order(judgements, data, horizon), 2)
        if under.meets(over) and (met := _relation(under, over))
    ]
    overriding: dict[Placed, list[Placed]] = {}
    for under, over, relation, _ in pairs:
        if relation is Relation.OVERRIDES:
            overriding.setdefault(under, []).append(over)
    left = {under: _still_acts(under, overs, data) for under, overs in overriding.items()}
    found = []
    for under, over, relation, (first, last) in pairs:
        where = f"{_shared(under, over, data)}, {_period(first, last, data)}"
        if last == data.years[-1] + LONGEST_HORIZON:
            last = max(first, data.years[-1] + horizon)
        still_acts = left[under] if relation is Relation.OVERRIDES else ""
        found.append(Overlap(under.number, over.number, (first, last), relation, where, still_acts))
    return found


def _relation(under: Placed, over: Placed) -> tuple[Relation, tuple[int, int]] | None:
    """What the one that acts later does to the other, and in which years."""
    later = over.judgement
    tail = later.tail() if isinstance(later, Shock) else 0
    years = max(under.years[0], over.years[0]), min(under.years[1], over.years[1] + tail)
    if later.stage is Stage.ON_TOP:  # it stays after its last year
        years = years[0], under.years[1]
    if years[0] > years[1]:
        lasting_shift = later.stage in (Stage.TREND, Stage.LIMIT) and over.years[1] < under.years[0]
        if lasting_shift and isinstance(under.judgement, Height):
            return Relation.SHIFTS, under.years
        return None
    if later.stage is Stage.FAN and not under.judgement.sets_volatility:
        return None
    return _RELATIONS[later.stage], years


def _still_acts(under: Placed, overs: Sequence[Placed], data: MortalityData) -> str:
    """Where none of these judgements overrides it."""
    first, last = under.years
    sexes, causes = sorted(under.sexes), sorted(under.causes)
    acts = np.ones((len(sexes), len(causes), len(under.ages), last - first + 1), dtype=bool)
    for over in overs:
        cells = np.ix_(
            [sex in over.sexes for sex in sexes],
            [cause in over.causes for cause in causes],
            [age in over.ages for age in under.ages],
        )
        in_its_years = acts[..., max(over.years[0] - first, 0) : over.years[1] - first + 1]
        in_its_years[cells] = False
    if not acts.any():
        return ""
    whole_years = np.flatnonzero(acts.all(axis=(0, 1, 2))).tolist()
    if len(whole_years) < acts.any(axis=(0, 1, 2)).sum():
        return "elsewhere"
    if whole_years[-1] - whole_years[0] >= len(whole_years):
        return "in its other years"
    return _period(first + whole_years[0], first + whole_years[-1], data)


def _period(first: int, last: int, data: MortalityData) -> str:
    if first == last:
        return f"in {first}"
    return f"from {first} on" if last == data.years[-1] + LONGEST_HORIZON else f"from {first} to {last}"


def _shared(one: Placed, other: Placed, data: MortalityData) -> str:
    causes, sexes = one.causes & other.causes, one.sexes & other.sexes
    youngest, oldest = max(one.ages[0], other.ages[0]), min(one.ages[-1], other.ages[-1])
    every = len(causes) == len(data.causes) > 1
    what = "every cause" if every else listed(data.causes[cause] for cause in sorted(causes))
    who = f" in {SEX_PLURAL[data.sexes[min(sexes)]]}" if len(sexes) < len(data.sexes) else ""
    return f"{what}{who} at {band_phrase((data.ages[youngest].first, data.ages[oldest].last))}"
