"""What every judgement has: its scope, its switch, where averted deaths go, and its record."""

import datetime
import re
from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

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


class Judgement(Scope):
    """An expert's change to the projection. Each of its sexes and causes meets it by itself.

    Attributes:
        averted: whether the deaths that it averts lower the total, or pass to the causes that it leaves alone.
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

    @abstractmethod
    def act(self, projection: Projection, sex: int, cause: int) -> None:
        """Change the projection of one sex and cause, given by index."""

    @abstractmethod
    def claim(self) -> str:
        """What it says of its subject: 'falls 2% a year from 2017 to 2031'."""

    def sentence(self) -> str:
        """The judgement in plain words."""
        passed = "; other causes make up the difference in deaths" if self.averted == "other_causes" else ""
        return f"{self.subject()} {self.claim()}{self.doubt()}{passed}."

    def doubt(self) -> str:
        """Its range in words, to follow the claim; empty if it has none."""
        return ""

    def last_year(self) -> int | None:
        """The last year that the projection must reach for it to keep its meaning."""
        return None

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

    value_field: ClassVar[str]

    @model_validator(mode="after")
    def _range_in_order(self) -> Self:
        if self.p10 is None and self.p90 is None:
            return self
        if self.p10 is None or self.p90 is None:
            raise ValueError("a range needs both p10 and p90")
        if not self.p10 <= self.value <= self.p90:
            raise ValueError(
                f"a range must run upwards, from the 10th percentile ({self.shown(self.p10)}) through the central "
                f"{self.value_field} ({self.shown(self.value)}) to the 90th ({self.shown(self.p90)})"
            )
        return self

    @property
    def value(self) -> float:
        """The central value."""
        return float(getattr(self, self.value_field))

    def at(self, value: float) -> Self:
        """The same judgement with this single value."""
        return self.changed(**{self.value_field: value}, p10=None, p90=None)

    def shown(self, value: float) -> str:
        """A value as the sentence gives it."""
        return f"{value * 100:.4g}%"

    def doubt(self) -> str:
        """See `Judgement.doubt`."""
        if self.p10 is None or self.p90 is None:
            return ""
        return f" (80% sure that it is between {self.shown(self.p10)} and {self.shown(self.p90)})"

    def revised(self, **changes: Any) -> Self:
        """See `Judgement.revised`. A new central value takes its range along."""
        if self.p10 is not None and self.p90 is not None and changes.get(self.value_field) is not None:
            move = changes[self.value_field] - self.value
            changes = {"p10": self._moved(self.p10, move), "p90": self._moved(self.p90, move)} | changes
        return super().revised(**changes)

    def _moved(self, end: float, move: float) -> float:
        return self.value + move if end == self.value else round(end + move, 12)


def pace(rate: float) -> str:
    """'falls 2% a year', with every digit that was given."""
    return f"{'falls' if rate > 0 else 'rises'} {abs(rate) * 100:.4g}% a year" if rate else "stays level"
