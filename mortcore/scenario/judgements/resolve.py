"""Turn a list of judgements into changes in log rates."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mortcore.arrays import Floats
from mortcore.errors import MortcoreError, ScenarioError
from mortcore.models.base import Fit
from mortcore.scenario.judgements.acting import act, by_cause, cause_path, path_key
from mortcore.scenario.judgements.base import LONGEST_HORIZON, Judgement, Ranged
from mortcore.scenario.judgements.order import Placed, acting_order, blamed, in_acting_order
from mortcore.scenario.judgements.per_fit import cached_for, log_baseline
from mortcore.scenario.judgements.projection import DriftMove, Projection
from mortcore.scenario.judgements.ranges import identity, path_weights, variants


@dataclass(frozen=True)
class Spread:
    """An expert's own uncertainty: a path's log rates move by `loadings` times that path's `factors`.

    Attributes:
        loadings: for each cause that it moves, float32 (sex, age, step, factor).
        factors: float32 (factor, path).
    """

    loadings: dict[int, Floats]
    factors: Floats


@dataclass(frozen=True)
class Adjusted:
    """The projection before and after the judgements. Arrays are (sex, cause, age, step), to the horizon.

    Attributes:
        order: the enabled judgements as they acted.
        binding: the numbers of the caps and floors that changed a rate.
    """

    log_baseline: Floats
    log_central: Floats
    volatility: Floats
    spreads: tuple[Spread, ...] = ()
    notes: tuple[str, ...] = ()
    drift_moves: tuple[DriftMove, ...] = ()
    order: tuple[Placed, ...] = ()
    binding: frozenset[int] = frozenset()


def resolve(judgements: Sequence[Judgement], fit: Fit, horizon: int, paths: int, seed: int) -> Adjusted:
    """Apply the enabled judgements, each to the path that those before it left. See `order` for the order."""
    order = acting_order(judgements, fit.data, horizon)
    projection = act(order, fit, horizon, _baseline(order, fit, horizon))
    shown = np.s_[..., : horizon + 1]
    return Adjusted(
        projection.baseline[shown],
        projection.log_rates[shown],
        projection.volatility()[shown],
        tuple(_spreads(order, projection, paths, seed)),
        tuple(dict.fromkeys([*projection.notes, *_late_starts(order, fit.jump_off_year + horizon)])),
        tuple(sorted(projection.drift_moves, key=lambda move: move.number)),
        tuple(order),
        frozenset(projection.binding),
    )


def log_central(judgements: Sequence[Judgement], fit: Fit, horizon: int) -> Floats:
    """Only the (sex, cause, age, step) central path of `resolve`, for searches that need many."""
    order = acting_order(judgements, fit.data, horizon)
    return act(order, fit, horizon, _baseline(order, fit, horizon)).log_rates[..., : horizon + 1]


def log_rates_one_by_one(order: Sequence[Placed], fit: Fit, horizon: int) -> dict[int, Floats]:
    """By number, the (sex, cause, age) log rates at the horizon under a judgement and those above it in the list.

    One that cannot be met without a later one is left out.
    """
    baseline, listed = _baseline(order, fit, horizon), sorted(order, key=lambda placed: placed.number)
    found = {}
    for count, placed in enumerate(listed, start=1):
        try:
            projection = act(in_acting_order(listed[:count]), fit, horizon, baseline)
        except MortcoreError:
            continue
        found[placed.number] = projection.log_rates[..., horizon].copy()
    return found


def moves_a_rate(number: int, order: Sequence[Placed], fit: Fit, horizon: int) -> bool:
    """Whether the central path would differ without the judgement of this number."""
    if not any(placed.judgement.passes_deaths for placed in order):
        causes = next(placed.causes for placed in order if placed.number == number)
        order = [
            replace(p, causes=p.causes & causes) for p in order if p.causes & causes
        ]  # no other can differ
    baseline = _baseline(order, fit, horizon)
    with_it = act(order, fit, horizon, baseline).log_rates
    try:
        without = act([p for p in order if p.number != number], fit, horizon, baseline).log_rates
    except MortcoreError:
        return True
    return not np.allclose(with_it, without, rtol=0, atol=1e-6)


def _late_starts(order: Sequence[Placed], end: int) -> Iterator[str]:
    for placed in order:
        if placed.years[0] > end:
            yield (
                f"Judgement {placed.number} starts in {placed.years[0]}, after the projection ends. "
                "Lengthen the horizon to see it."
            )


def _baseline(order: Sequence[Placed], fit: Fit, horizon: int) -> Floats:
    """The model's log rates up to the horizon, or to the last year that a judgement names if that is later."""
    last_year = fit.jump_off_year + LONGEST_HORIZON
    for placed in order:
        if placed.years[1] > last_year:
            with blamed(placed.number, placed.judgement):
                raise ScenarioError(f"It runs past {last_year}. End it by that year.")
    needed = [placed.judgement.last_step_needed(fit.jump_off_year, horizon) for placed in order]
    return log_baseline(fit, max([horizon, *needed]))


def _spreads(order: Sequence[Placed], central: Projection, paths: int, seed: int) -> Iterator[Spread]:
    """For each range, everything is worked out again at values across it, so that overlaps hold in the fan too."""
    linked, on_cause = any(placed.judgement.passes_deaths for placed in order), by_cause(order)
    seen: Counter[int] = Counter()
    for ranged in order:
        judgement = ranged.judgement
        if not isinstance(judgement, Ranged) or judgement.ends in (None, (judgement.value,) * 2):
            continue
        try:
            if linked:
                loadings = _loadings_of_every_cause(order, ranged, central)
            else:
                loadings = {c: _loadings(on_cause[c], ranged, c, central) for c in ranged.causes}
        except ScenarioError as error:
            raise ScenarioError(f"The range of judgement {ranged.number} reaches too far. {error}") from None
        stream = identity(judgement)
        seen[stream] += 1
        yield Spread(
            {cause: changes[:, :, : central.horizon + 1] for cause, changes in loadings.items()},
            path_weights(judgement, stream, seen[stream], paths, seed),
        )


def _across_range(order: Sequence[Placed], ranged: Placed) -> Iterator[list[Placed]]:
    """The judgements, with each variant of the ranged one in turn in its place."""
    assert isinstance(ranged.judgement, Ranged)
    for variant in variants(ranged.judgement):
        yield [replace(ranged, judgement=variant) if placed is ranged else placed for placed in order]


def _loadings(own: Sequence[Placed], ranged: Placed, cause: int, central: Projection) -> Floats:
    """Float32 (sex, age, step, variant): how far each variant moves a cause, given the judgements on that cause."""

    def compute() -> Floats:
        changes = [
            cause_path(varied, cause, central.fit, central.horizon, central.baseline).log_rates
            - central.log_rates[:, cause]
            for varied in _across_range(own, ranged)
        ]
        return np.stack(changes, axis=-1, dtype=np.float32)

    return cached_for(central.fit, (path_key(own, cause, central.baseline), ranged.number), compute)


def _loadings_of_every_cause(
    order: Sequence[Placed], ranged: Placed, central: Projection
) -> dict[int, Floats]:
    """Like `_loadings`, by cause, for when averted deaths pass between causes."""
    changes = [
        act(varied, central.fit, central.horizon, central.baseline, strict=False).log_rates
        - central.log_rates
        for varied in _across_range(order, ranged)
    ]
    return dict(enumerate(np.stack(changes, axis=-1, dtype=np.float32).swapaxes(0, 1)))
