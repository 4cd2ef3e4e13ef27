"""The central projection while judgements act on it, one after another."""

from dataclasses import dataclass, field
from functools import cached_property

from mortcore.arrays import Floats
from mortcore.errors import ScenarioError
from mortcore.models.base import Fit, TrendIndex
from mortcore.models.lee_carter import LeeCarter


@dataclass
class Projection:
    """Arrays are (sex, cause, age, step), where step 0 is the jump-off year. Judgements change them in place.

    They run past `horizon` if a judgement does, so that a shorter horizon never changes what a target means.

    Attributes:
        log_rates: the central path so far.
        volatility: what each path's deviation from the central one is multiplied by.
    """

    fit: Fit
    horizon: int
    log_rates: Floats
    volatility: Floats
    notes: list[str] = field(default_factory=list)

    def steps(self, years: tuple[int, int] | None) -> tuple[int, int]:
        """The steps of a judgement's first and last year; left out, they span the horizon."""
        if years is None:
            return 1, self.horizon
        jump_off = self.fit.jump_off_year
        if years[0] <= jump_off:
            raise ScenarioError(
                f"It starts in {years[0]}, but the data run to {jump_off}. Start it in {jump_off + 1} or later."
            )
        return years[0] - jump_off, years[1] - jump_off

    @cached_property
    def index(self) -> TrendIndex:
        """The model's trend index, or Lee-Carter's if it has none."""
        if self.fit.index is not None:
            return self.fit.index
        self.notes.append(
            "This model has no drift a cause, so a drift target moves each age by its Lee-Carter beta."
        )
        index = LeeCarter(breakpoints="none").fit(self.fit.data).index
        assert index is not None
        return index
