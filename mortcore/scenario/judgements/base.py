"""What every judgement has: the causes, sex, ages and years it covers, and its reason."""

from abc import abstractmethod
from typing import Annotated, Self

from pydantic import Field, model_validator

from mortcore.data.ages import band_phrase
from mortcore.data.mortality_data import ALL_CAUSES, MortalityData, Sex
from mortcore.phrases import listed
from mortcore.scenario.judgements.projection import Projection
from mortcore.settings import Age, Settings, Year

EVERY_CAUSE = "*"


class Judgement(Settings):
    """An expert's change to the projection. `sex`, `ages` and `years` left out mean all of them."""

    kind: str
    cause: str | Annotated[tuple[str, ...], Field(min_length=1)]
    sex: Sex | None = None
    ages: tuple[Age, Age | None] | None = None
    years: tuple[Year, Year] | None = None
    enabled: bool = True
    rationale: str = ""

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.years and self.years[1] < self.years[0]:
            raise ValueError("the years run backwards; give the first year first")
        return self

    @abstractmethod
    def act(self, projection: Projection, sex: int, cause: int) -> None:
        """Change the projection of one sex and cause, given by index."""

    @abstractmethod
    def sentence(self) -> str:
        """The judgement in plain words."""

    def cause_indices(self, data: MortalityData) -> list[int]:
        """The causes it covers; each of them meets the judgement by itself."""
        if self.cause in (EVERY_CAUSE, ALL_CAUSES):
            return list(range(len(data.causes)))
        return sorted(
            {data.cause_index(c) for c in ([self.cause] if isinstance(self.cause, str) else self.cause)}
        )

    def sex_indices(self, data: MortalityData) -> list[int]:
        """The sexes it covers."""
        return list(range(len(data.sexes))) if self.sex is None else [data.sex_index(self.sex)]

    def subject(self) -> str:
        """'Drug abuse mortality of males at ages 20-54'."""
        if self.cause in (EVERY_CAUSE, ALL_CAUSES):
            what = "Mortality from every cause"
        else:
            what = f"Mortality from {self.cause if isinstance(self.cause, str) else listed(self.cause)}"
        who = {"female": " in females", "male": " in males"}.get(self.sex or "", "")
        return f"{what}{who} at {band_phrase(self.ages)}"

    def period(self) -> str:
        """'from 2017 to 2031'."""
        return f"from {self.years[0]} to {self.years[1]}" if self.years else "throughout the projection"
