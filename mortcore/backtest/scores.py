"""A finished backtest, and its scores overall, by horizon and by cause."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mortcore.backtest.folds import Plan
from mortcore.models.base import Model

BENCHMARK = "lee-carter"
LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
_MISS_PENALTY = 40  # 2 / 5%: Gneiting and Raftery's interval score for a 95% interval
_SCORES = ["deviance", "wape", "e0_mae", "e0_cover95", "deaths_cover95", "e0_interval_score"]
_FOLD = ["origin", "sex"]


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Past forecasts beside what happened. Every score is worked out for each origin and sex, then averaged.

    Attributes:
        models: each specification as it was tested, by its label. One that failed has no rows and empty scores.
        expectancy: a row a model, sex, origin and horizon: the `observed` life expectancy at the first age, the
            `central` forecast, the 95% fan from `low` to `high`, and `tail`, the share of paths as far out.
        deaths: the same for each cause's yearly deaths, whose fan includes Poisson noise; `deviance` and
            absolute `error` are summed over its ages.
    """

    plan: Plan
    models: dict[str, Model]
    expectancy: pd.DataFrame
    deaths: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Backtest of {self.plan.data!r}>\n{self.scores.to_string(index=False)}"

    @property
    def origins(self) -> tuple[int, ...]:
        """The last fitted year of each fold."""
        return tuple(fold.origin for fold in self.plan.folds)

    @property
    def horizon(self) -> int:
        """How many years each forecast runs."""
        return len(self.plan.folds[0].future.years)

    @cached_property
    def scored(self) -> tuple[str, ...]:
        """The labels of the models that could be fitted at every origin."""
        return tuple(self.deaths.model.unique())

    def title(self, label: str) -> str:
        """A model's name on screen."""
        model = self.models[label]
        if label == BENCHMARK:
            return "Plain Lee-Carter"
        return model.title + label.removeprefix(model.name).replace(" (", ", ").removesuffix(")")

    def forecasts(self, label: str, sex: str, cause: str | None) -> pd.DataFrame:
        """The rows of a cause's deaths, or of life expectancy if None, and whether the 95% fan `held` each."""
        table = self.expectancy if cause is None else self.deaths[self.deaths.cause == cause]
        table = table[(table.model == label) & (table.sex == sex)]
        return table.assign(held=_held(table, 0.95) > 0)

    def history(self, sex: str, cause: str | None) -> "pd.Series[float]":
        """By year: a cause's deaths in the known cells, or life expectancy if None. NaN where unknown."""
        data, s = self.plan.data, self.plan.data.sex_index(sex)
        if cause is None:
            return pd.Series(self.plan.expectancy[s], data.years)
        c = data.cause_index(cause)
        return pd.Series(data.deaths[s, c].sum(axis=0), data.years).mask(data.missing[s, c].all(axis=0))

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row a model: deviance, wape, e0_mae, e0_cover95, deaths_cover95 and e0_interval_score."""
        return self._both(["model"]).reindex(pd.Index(self.models, name="model")).reset_index()

    @cached_property
    def by_horizon(self) -> pd.DataFrame:
        """The same scores, a row a model and number of years ahead."""
        return self._both(["model", "horizon"]).reset_index()

    @cached_property
    def by_cause(self) -> pd.DataFrame:
        """A row a model and cause: deviance, wape, deaths_cover95, and bias (forecast over observed, less 1)."""
        return self._death_scores(["model", "cause"]).reset_index()

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """A row a model and fan `level`: how often that fan held life expectancy (`e0`) and yearly `deaths`."""

        def share(table: pd.DataFrame, level: float) -> "pd.Series[float]":
            return _fold_means(table.assign(held=_held(table, level)), ["model"], ["held"]).held

        tables = [
            pd.DataFrame(
                {"level": level, "e0": share(self.expectancy, level), "deaths": share(self.deaths, level)}
            )
            for level in LEVELS
        ]
        return pd.concat(tables).rename_axis("model").reset_index()

    def _both(self, keys: list[str]) -> pd.DataFrame:
        table = self.expectancy
        miss = np.maximum(table.low - table.observed, 0) + np.maximum(table.observed - table.high, 0)
        each = {
            "e0_mae": (table.central - table.observed).abs(),
            "e0_cover95": _held(table, 0.95),
            "e0_interval_score": table.high - table.low + _MISS_PENALTY * miss,
        }
        deaths = self._death_scores(keys)
        return deaths.join(_fold_means(table.assign(**each), keys, list(each)).reindex(deaths.index))[_SCORES]

    def _death_scores(self, keys: list[str]) -> pd.DataFrame:
        groups = self.deaths.assign(held=_held(self.deaths, 0.95)).groupby([*keys, *_FOLD], sort=False)
        sums = groups[["deviance", "error", "observed", "central"]].sum()
        observed = sums.observed.where(sums.observed > 0)
        folds = pd.DataFrame(
            {
                "deviance": sums.deviance,
                "wape": sums.error / observed,
                "deaths_cover95": groups.held.mean(),
                "bias": sums.central / observed - 1,
            }
        )
        return folds.groupby(keys, sort=False).mean()


def _held(table: pd.DataFrame, level: float) -> "pd.Series[float]":
    return (table["tail"] >= round((1 - level) / 2, 9)).astype(float)


def _fold_means(table: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
    return table.groupby([*keys, *_FOLD], sort=False)[columns].mean().groupby(keys, sort=False).mean()
