"""Which part of the loaded data a scenario uses."""

from typing import Annotated, Literal

from pydantic import Field

from mortcore.data.mortality_data import MortalityData, Sex
from mortcore.data.pandemic import pandemic_years
from mortcore.phrases import year_spans
from mortcore.settings import Age, Settings, Year

_FEWEST_OPEN_DEATHS = 20
_LOWEST_AUTOMATIC_OPEN_AGE = 80


class DataSettings(Settings):
    """None takes the data as they come.

    Attributes:
        grouping: a grouping's name, or the user's own as {group: [causes or ICD-10 ranges]}.
        years: the first and last fitting year.
        exclude_years: years that carry no weight; "pandemic" means 2020-2022 if the data show a pandemic.
        sexes: ["total"] adds females and males together.
        causes: those modelled apart; the others form one remainder.
        ages: those modelled; the others follow the all-cause trend.
        open_age: where the open age group starts. Left out, it is lowered only if the oldest ages are too thin.
    """

    grouping: str | dict[str, tuple[str, ...]] | None = None
    years: tuple[Year, Year] | None = None
    exclude_years: tuple[Year, ...] | Literal["pandemic"] = "pandemic"
    sexes: Annotated[tuple[Sex, ...], Field(min_length=1)] | None = None
    causes: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    ages: tuple[Age, Age | None] | None = None
    open_age: Age | None = None

    def grouped(self, data: MortalityData) -> MortalityData:
        """The loaded data with only the grouping applied."""
        return data if self.grouping is None else data.group(self.grouping)

    def prepare(self, data: MortalityData) -> MortalityData:
        """The data as selected, at every age: `ages` narrows the model, not the life table."""
        data = self.grouped(data)
        excluded = pandemic_years(data) if self.exclude_years == "pandemic" else self.exclude_years
        data = data.select(
            years=self.years,
            sexes=self.sexes,
            causes=self.causes,
            open_age=self.open_age,
            exclude_years={*excluded, *data.excluded_years},
        )
        if data.excluded_years:
            reason = " as pandemic years" if self.exclude_years == "pandemic" and excluded else ""
            data = data.noted(f"Excluded from the fit{reason}: {year_spans(data.excluded_years)}.")
        return _with_sound_open_age(data) if self.open_age is None else data


def _with_sound_open_age(data: MortalityData) -> MortalityData:
    """An open group lives 1/m years, so one with hardly any deaths would distort every life expectancy."""
    if data.ages[-1].last is not None:
        return data
    counted = data.usable.any(axis=(1, 2))
    deaths = data.deaths.sum(axis=1)
    start = len(data.ages) - 1
    while (
        start
        and data.ages[start - 1].first >= _LOWEST_AUTOMATIC_OPEN_AGE
        and (deaths[:, start:].sum(axis=1)[counted] < _FEWEST_OPEN_DEATHS).any()
    ):
        start -= 1
    if start == len(data.ages) - 1:
        return data
    age = data.ages[start].first
    return data.select(open_age=age).noted(
        f"Ages from {age} up form one open group, because some years have under {_FEWEST_OPEN_DEATHS} deaths "
        "at the oldest ages. Set the open age to choose another."
    )
