"""One expert's answer to one question: how fast will this mortality improve?"""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from mortcore.scenario.judgements.base import Date, YearlyRate
from mortcore.scenario.judgements.improvement import Improvement
from mortcore.scenario.judgements.scope import Scope
from mortcore.settings import Number


class Opinion(Scope):
    """The 10th, 50th and 90th percentile of the yearly improvement, as fractions. The question is its `scope`."""

    expert: str
    p10: YearlyRate
    p50: YearlyRate
    p90: YearlyRate
    reason: str = ""
    weight: Annotated[Number, Field(ge=0, le=1e6)] = 1.0
    date: Date | None = None

    @field_validator("expert")
    @classmethod
    def _named(cls, expert: str) -> str:
        if not expert.strip():
            raise ValueError("give the expert's name or initials")
        return expert.strip()

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.p10 <= self.p50 <= self.p90:
            given = ", ".join(f"{value * 100:.4g}%" for value in (self.p10, self.p50, self.p90))
            raise ValueError(
                f"the low, best and high estimate of improvement must run upwards, but they are {given}"
            )
        return self

    def judgement(self) -> Improvement:
        """The opinion as a draft judgement with a range."""
        ends = {"p10": self.p10, "p90": self.p90} if self.p10 < self.p90 else {}
        record = {"author": self.expert, "date": self.date, "rationale": self.reason}
        return Improvement.checked({**dict(self.scope), "rate": self.p50, **ends, **record})


def with_opinions(panel: tuple[Opinion, ...], *new: Opinion) -> tuple[Opinion, ...]:
    """The panel with these opinions. One replaces the same expert's earlier answer, and keeps its weight."""
    held = {(opinion.expert.casefold(), opinion.scope): opinion for opinion in panel}
    for opinion in new:
        key = (opinion.expert.casefold(), opinion.scope)
        inherits = key in held and "weight" not in opinion.model_fields_set
        held[key] = opinion.changed(weight=held[key].weight) if inherits else opinion
    return tuple(held.values())
