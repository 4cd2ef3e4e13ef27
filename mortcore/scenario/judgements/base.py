"""What every judgement has: its scope, its switch, where averted deaths go, and its record."""

import datetime
import re
from abc import abstractmethod
from enum import IntEnum
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from mortcore.errors import ScenarioError
from mortcore.scenario.judgements.projection import Projection
from mortcore.scenario.judgements.scope import Scope
from mortcore.settings import Number

RECORD_FIELDS = ("author", "date", "rationale", "evidence", "review_date", "status")


def _a_fraction(rate: float) -> float:
    if not -1 < rate < 1:
        raise ValueError("give a yearly fraction between -1 and 1, such as 0.02 for a fall of 2% a year")
    return rate


def _a_written_date(value: object) -> object:
    # Pydantic would read a bare number as seconds since 1970.
    if isinstance(value, datetime.date) or re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)):
        return value
    raise ValueError("write the date as year-month-day, such as 2030-06-30")


YearlyRate = Annotated[Number, AfterValidator(_a_fraction)]
Date = Annotated[datetime.date, BeforeValidator(_a_written_date)]


class Stage(IntEnum):
    """What a judgement changes. The stages act in this order."""

    TREND = 1
    SHOCK = 2
    LIMIT = 3
    FAN = 4


class Judgement(Scope):
    """An expert's change to the projection. Each of its sexes and causes meets it by itself.

    Attributes:
        averted: whether the deaths that it averts lower the total, or pass to other causes.
        author, date, rationale, evidence, review_date, status: the record. None of it changes a number.
    """

    kind: str
    enabled: bool = True
    averted: Literal["lower_total", "other_causes"] = "lower_total"
    author: str = ""
    date: Date | None = None
    rationale: str = ""
    evidence: str = ""
    review_date: Date | None = None
    status: Literal["draft", "approved"] = "draft"

    title: ClassVar[str]
    purpose: ClassVar[str]

    @model_validator(mode="after")
    def _leaves_a_cause(self) -> Self:
        if self.passes_deaths and not self.causes:
            raise ValueError(
                "it covers every cause, so no other is left to take the averted deaths; name its causes, "
                "or let the deaths lower the total"
            )
        return self

    @abstractmethod
    def act(self, projection: Projection, sex: int, cause: int) -> None:
        """Change the projection of one sex and cause, given by index."""

    @abstractmethod
    def claim(self) -> str:
        """What it says of its subject: 'falls 2% a year from 2017 to 2031'."""

    @property
    def stage(self) -> Stage:
        """When it acts."""
        return Stage.TREND

    @property
    def sets_volatility(self) -> bool:
        """Whether it changes the size of the model's random shocks."""
        return self.stage is Stage.FAN

    @property
    def passes_deaths(self) -> bool:
        """Whether other causes make up for it, so that the total stays as it was."""
        return self.averted == "other_causes" and self.stage is not Stage.FAN

    @property
    def by_drift(self) -> bool:
        """Whether it changes the cause's whole trend, and so moves ages outside its band too."""
        return getattr(self, "apply", None) == "drift"

    @property
    def lasts(self) -> bool:
        """Whether, with its years left out, it goes on for ever rather than to the horizon."""
        return False

    def steps(self, projection: Projection) -> tuple[int, int]:
        """The steps of its first and last year."""
        if self.lasts and self.years is None:
            return 1, projection.log_rates.shape[3] - 1
        jump_off = projection.fit.jump_off_year
        first, last = self.span(jump_off, projection.horizon)
        if first <= jump_off:
            raise ScenarioError(
                f"It starts in {first}, but the data run to {jump_off}. Start it in {jump_off + 1} or later."
            )
        return first - jump_off, last - jump_off

    def span(self, jump_off: int, horizon: int) -> tuple[int, int]:
        """Its first and last year."""
        return self.years or (jump_off + 1, jump_off + horizon)

    def sentence(self) -> str:
        """The judgement in plain words."""
        passed = "; other causes make up the difference in deaths" if self.passes_deaths else ""
        return f"{self.subject()} {self.claim()}{self.doubt()}{passed}."

    def doubt(self) -> str:
        """Its range in words, to follow the claim; empty if it has none."""
        return ""

    def revised(self, **changes: Any) -> Self:
        """Like `changed`, as an editor wants it: an approval lapses when what was approved changes."""
        new = self.changed(**changes)
        unsigned = {*RECORD_FIELDS, "enabled"}
        same = new.model_dump(exclude=unsigned) == self.model_dump(exclude=unsigned)
        return new if same else new.changed(status="draft")


class Ranged(Judgement):
    """A judgement whose one value may be a range: the value is then the 50th percentile."""

    p10: Number | None = None
    p90: Number | None = None

    # What a drawn or shifted value is held within.
    bounds: ClassVar[tuple[float, float]]
    # Whether log rates respond to the value in nearly a straight line.
    log_linear: ClassVar[bool] = False

    @model_validator(mode="after")
    def _range_in_order(self) -> Self:
        if (self.p10 is None) != (self.p90 is None):
            raise ValueError("a range needs both p10 and p90")
        if self.ends and not self.ends[0] <= self.value <= self.ends[1]:
            raise ValueError(
                "a range must run upwards from its low end (p10) through the central value to its high end (p90), "
                f"but they are {self.shown(self.ends[0])}, {self.shown(self.value)} and {self.shown(self.ends[1])}"
            )
        return self

    @property
    @abstractmethod
    def value_field(self) -> str:
        """The name of the field that holds the central value."""

    @abstractmethod
    def shown(self, value: float) -> str:
        """A value in words."""

    @property
    def value(self) -> float:
        """The central value."""
        return float(getattr(self, self.value_field) or 0)

    @property
    def ends(self) -> tuple[float, float] | None:
        """The 10th and 90th percentile, if it has a range."""
        return None if self.p10 is None or self.p90 is None else (self.p10, self.p90)

    def within_bounds(self, value: float) -> float:
        """The nearest value that this kind can take."""
        return min(max(value, min(self.bounds[0], self.value)), max(self.bounds[1], self.value))

    def doubt(self) -> str:
        """See `Judgement.doubt`."""
        return f" (80% range: {self.shown(self.ends[0])} to {self.shown(self.ends[1])})" if self.ends else ""

    def revised(self, **changes: Any) -> Self:
        """See `Judgement.revised`. A new central value takes its range along."""
        value = changes.get(self.value_field)
        if self.ends and value is not None and value != self.value:
            low, high = (self.within_bounds(round(end + value - self.value, 12)) for end in self.ends)
            changes = {"p10": min(low, value), "p90": max(high, value)} | changes
        return super().revised(**changes)


class Paced(Ranged):
    """A judgement whose value is a yearly improvement."""

    rate: YearlyRate
    p10: YearlyRate | None = None
    p90: YearlyRate | None = None

    bounds: ClassVar[tuple[float, float]] = (-0.99, 0.99)
    log_linear: ClassVar[bool] = True

    @property
    def value_field(self) -> str:
        """See `Ranged.value_field`."""
        return "rate"

    def shown(self, value: float) -> str:
        """See `Ranged.shown`."""
        return f"a {'fall' if value > 0 else 'rise'} of {percent(abs(value))}" if value else "no change"


def percent(fraction: float) -> str:
    """'2.5%', with no more digits than it needs."""
    return f"{figure(fraction * 100)}%"


def figure(value: float) -> str:
    """A number to four significant digits, and never with an exponent if it is large."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
