"""Turn a list of judgements into changes in log rates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortcore.arrays import Floats
from mortcore.errors import MortcoreError, ScenarioError
from mortcore.models.base import Fit
from mortcore.scenario.judgements.base import Judgement
from mortcore.scenario.judgements.projection import Projection

LONGEST_HORIZON = 120


@dataclass(frozen=True)
class Spread:
    """An expert's own uncertainty: a path's log rates move by `loadings` times that path's `factors`.

    Attributes:
        loadings: (sex, cause, age, step, factor).
        factors: float32 (factor, path).
    """

    loadings: Floats
    factors: Floats


@dataclass(frozen=True)
class Adjusted:
    """The projection before and after the judgements. Arrays are (sex, cause, age, step), to the horizon."""

    log_baseline: Floats
    log_central: Floats
    volatility: Floats
    spreads: tuple[Spread, ...] = ()
    notes: tuple[str, ...] = ()


def resolve(judgements: Sequence[Judgement], fit: Fit, horizon: int, paths: int, seed: int) -> Adjusted:
    """Apply the enabled judgements in order, each to the path that the earlier ones left."""
    active = [(number, j) for number, j in enumerate(judgements, start=1) if j.enabled]
    reach = max([horizon, *(j.years[1] - fit.jump_off_year for _, j in active if j.years)])
    if reach > LONGEST_HORIZON:
        raise ScenarioError(
            f"A judgement runs past {fit.jump_off_year + LONGEST_HORIZON}. End it by that year."
        )
    baseline = fit.log_central(reach)
    projection = Projection(fit, horizon, baseline.copy(), np.ones_like(baseline))
    for number, judgement in active:
        try:
            for sex in judgement.sex_indices(fit.data):
                for cause in judgement.cause_indices(fit.data):
                    judgement.act(projection, sex, cause)
        except MortcoreError as error:
            raise ScenarioError(f"Judgement {number} ({judgement.sentence().rstrip('.')}): {error}") from None
    shown = np.s_[..., : horizon + 1]
    return Adjusted(
        baseline[shown],
        projection.log_rates[shown],
        projection.volatility[shown],
        notes=tuple(projection.notes),
    )
