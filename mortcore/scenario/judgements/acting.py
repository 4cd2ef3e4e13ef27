"""Judgements acting on the central path. Each cause's path is cached, so an edit works out only those it touches."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mortcore.arrays import Floats
from mortcore.models.base import Fit
from mortcore.scenario.judgements.averted_deaths import redistribute_averted_deaths
from mortcore.scenario.judgements.base import Stage
from mortcore.scenario.judgements.blending import blend, blended_edges, spans_an_edge
from mortcore.scenario.judgements.order import Placed, blamed
from mortcore.scenario.judgements.per_fit import cached_for
from mortcore.scenario.judgements.projection import DriftMove, Projection


@dataclass(frozen=True)
class CausePath:
    """One cause under its judgements: (sex, age, step) `log_rates`, and its part of the rest of a `Projection`."""

    log_rates: Floats
    noise: dict[tuple[int, int], Floats]
    drift_moves: tuple[DriftMove, ...]
    notes: tuple[str, ...]
    binding: frozenset[int]


def act(order: Sequence[Placed], fit: Fit, horizon: int, baseline: Floats, strict: bool = True) -> Projection:
    """The projection once the judgements have acted in this order. See `redistribute_averted_deaths` for `strict`."""
    projection = Projection(fit, horizon, baseline, baseline.copy())
    for cause, own in by_cause(order).items():
        compute = partial(cause_path, own, cause, fit, horizon, baseline)
        path = cached_for(fit, path_key(own, cause, baseline), compute)
        projection.log_rates[:, cause] = path.log_rates
        projection.noise |= path.noise
        projection.drift_moves += path.drift_moves
        projection.notes += path.notes
        projection.binding |= path.binding
    others = [placed for placed in order if not placed.judgement.passes_deaths]
    if len(others) < len(order):
        redistribute_averted_deaths(projection, act(others, fit, horizon, baseline).log_rates, order, strict)
    return projection


def by_cause(order: Iterable[Placed]) -> dict[int, list[Placed]]:
    """The judgements on each cause that has any, in the same order."""
    found: dict[int, list[Placed]] = {}
    for placed in order:
        for cause in placed.causes:
            found.setdefault(cause, []).append(placed)
    return found


def path_key(order: Sequence[Placed], cause: int, baseline: Floats) -> Hashable:
    """All that a `cause_path` depends on, apart from the fit."""
    return baseline.shape, cause, tuple((placed.number, placed.years, placed.substance) for placed in order)


def cause_path(order: Sequence[Placed], cause: int, fit: Fit, horizon: int, baseline: Floats) -> CausePath:
    """One cause under the judgements on it, before any averted deaths pass between causes."""
    projection = Projection(fit, horizon, baseline, np.empty_like(baseline))
    projection.log_rates[:, cause] = baseline[:, cause]  # no other cause is read
    for sex in range(len(fit.data.sexes)):
        log_rates = projection.log_rates[sex, cause]
        for run in _blended_together([placed for placed in order if sex in placed.sexes], len(log_rates)):
            before = log_rates.copy()
            for placed in run:
                projection.number = placed.number
                with blamed(placed.number, placed.judgement):
                    placed.judgement.act(projection, sex, cause)
            blend(projection, sex, cause, before, run)
    return CausePath(
        projection.log_rates[:, cause].copy(),
        projection.noise,
        tuple(projection.drift_moves),
        tuple(projection.notes),
        frozenset(projection.binding),
    )


def _blended_together(order: Sequence[Placed], age_count: int) -> list[list[Placed]]:
    """The judgements in groups that are blended together. A new stage, or a broad judgement, starts a group."""
    runs: list[list[Placed]] = []
    stage: Stage | None = None
    edges: dict[int, int] = {}
    for placed in order:
        if placed.judgement.stage is not stage or spans_an_edge(placed, edges, age_count):
            runs.append([])
            stage, edges = placed.judgement.stage, {}
        runs[-1].append(placed)
        edges |= blended_edges([placed], age_count)
    return runs
