"""Poisson Lee-Carter for each sex and cause, with correlated trends."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from mortcore.arrays import Floats
from mortcore.data.mortality_data import MortalityData
from mortcore.models.base import Diagnostic, Fit, Paths, TrendIndex
from mortcore.models.breakpoint_settings import BreakpointModel
from mortcore.models.paths import FactorPaths
from mortcore.models.random_walk import RandomWalk, fit_random_walk
from mortcore.models.surfaces import Surfaces, fit_surfaces


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LeeCarterFit(Fit):
    """`start` is (sex, cause, age), the log rates at jump-off; `walks` has one entry a sex."""

    surfaces: Surfaces
    walks: tuple[RandomWalk, ...]
    start: Floats
    drift_uncertainty: bool

    @property
    def alpha(self) -> Floats:
        """(sex, cause, age): the mean log rate."""
        return self.surfaces.alpha

    @property
    def beta(self) -> Floats:
        """(sex, cause, age), summing to 1 over ages; 0 for a cause with no trend."""
        return self.surfaces.beta / _usual_scale(self.surfaces)[..., None]

    @property
    def kappa(self) -> Floats:
        """(sex, cause, year), summing to 0; NaN in a year that carries no weight."""
        return self.surfaces.kappa * _usual_scale(self.surfaces)[..., None]

    def log_central(self, horizon: int) -> Floats:
        """See `Fit.log_central`."""
        slope = self.surfaces.loading * np.array([walk.drift for walk in self.walks])[..., None]
        return self.start[..., None] + slope[..., None] * np.arange(horizon + 1)

    def simulate(self, sex: int, horizon: int, paths: int, seed: int) -> Paths:
        """See `Fit.simulate`."""
        walks = self.walks[sex].simulate(horizon, paths, self.random(sex, seed), self.drift_uncertainty)
        return FactorPaths(
            list(self.surfaces.loading[sex, ..., None]), np.split(walks, walks.shape[1], axis=1)
        )

    def diagnostics(self, sex: int) -> list[Diagnostic]:
        """Alpha, beta, kappa and the correlations between causes."""
        causes = pd.Index(self.data.causes, name="Cause")
        ages = pd.Index([str(age) for age in self.data.ages], name="Age")
        years = pd.Index(self.data.years, name="Year")
        sign = np.sign(_usual_scale(self.surfaces)[sex])
        correlation = self.walks[sex].correlation * np.outer(sign, sign)
        return [
            Diagnostic(
                "Time index (kappa)", "lines", pd.DataFrame(self.kappa[sex].T, years, causes), "Index"
            ),
            Diagnostic(
                "Mean log rate (alpha)", "lines", pd.DataFrame(self.alpha[sex].T, ages, causes), "Log rate"
            ),
            Diagnostic(
                "Each age's response (beta)",
                "lines",
                pd.DataFrame(self.beta[sex].T, ages, causes),
                "Share of the index",
                "Beta sums to 1. Where ages move in opposite directions it is large, and the drift means little.",
            ),
            Diagnostic(
                "Correlation of the indices' yearly shocks",
                "map",
                pd.DataFrame(correlation, causes, causes),
                "Correlation",
            ),
        ]


class LeeCarterSettings(BreakpointModel):
    """What Lee-Carter takes, whether it is fitted by cause or to all causes together."""

    jump_off: Literal["fitted", "observed"] = Field(
        default="fitted",
        title="Start from",
        description="The last year's fitted rates are smoother; its observed rates join the history without a step.",
    )
    drift_uncertainty: bool = Field(
        default=False,
        title="Allow for error in the trends",
        description="Widens the fans by the error in each estimated drift.",
    )

    def fit_causes(self, data: MortalityData) -> LeeCarterFit:
        """Fit each cause of `data`, whose first and last years carry weight."""
        surfaces = fit_surfaces(data)
        breakpoints = self.find_breakpoints(data, surfaces.kappa)
        positions = {key: data.years.index(year) for key, year in breakpoints.items()}
        walks = tuple(
            fit_random_walk(kappa, [positions.get((sex, cause)) for cause in data.causes])
            for sex, kappa in zip(data.sexes, surfaces.kappa, strict=True)
        )
        start = surfaces.level + surfaces.loading * np.array([walk.last for walk in walks])[..., None]
        notes = surfaces.notes
        if self.jump_off == "observed":
            # A rate that started at zero would stay there for ever.
            counted = data.usable[..., -1] & (data.deaths[..., -1] >= 1)
            start = np.where(counted, np.log(np.where(counted, data.rates[..., -1], 1)), start)
            if not counted.all():
                notes += (f"Cells with under one death in {data.years[-1]} start from their fitted rate.",)
        scale = _usual_scale(surfaces)
        loading = surfaces.loading / scale[..., None]
        return LeeCarterFit(
            data=data,
            fitted=surfaces.fitted,
            parameter_count=surfaces.parameter_count,
            notes=notes,
            warnings=surfaces.warnings,
            breakpoints=breakpoints,
            index=TrendIndex(
                loading=np.where(loading.any(axis=2, keepdims=True), loading, 1 / len(data.ages)),
                drift=np.array([walk.drift for walk in walks]) * scale,
                sigma=np.array([walk.sigma for walk in walks]) * np.abs(scale),
            ),
            surfaces=surfaces,
            walks=walks,
            start=start,
            drift_uncertainty=self.drift_uncertainty,
        )


class LeeCarter(LeeCarterSettings):
    """`log m(x, t) = alpha(x) + beta(x) kappa(t)` for each sex and cause; the kappas are correlated random walks.

    Boumezoued et al. (2019), sections 5.2 to 5.4, with the Poisson likelihood of Brouhns et al. (2002).
    """

    name: Literal["lee-carter"] = "lee-carter"
    title: ClassVar[str] = "Lee-Carter by cause (SOA 2019)"
    when_to_use: ClassVar[str] = "The published benchmark: each cause keeps its latest trend for ever."

    def _fit(self, data: MortalityData) -> LeeCarterFit:
        return self.fit_causes(data)


def _usual_scale(surfaces: Surfaces) -> Floats:
    """(sex, cause): what beta is divided by, and kappa multiplied by, to make sum(beta) = 1."""
    total = surfaces.beta.sum(axis=2)
    return np.where(np.abs(total) > 1e-12, total, 1.0)
