"""Blending: the step that judgements leave at the edge of a band is spread over the ages beside it.

The judgements first act with sharp edges. Each step is then turned into a ramp, and each band is scaled back to
the rate that it had, year by year, so that every target is still met exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mortcore.arrays import Floats, Ints
from mortcore.scenario.judgements.base import Stage
from mortcore.scenario.judgements.order import Placed
from mortcore.scenario.judgements.projection import Projection

# Scaling a band back opens a smaller step, which the next pass takes up. More passes would make it overshoot.
_PASSES = 3
_LARGEST_LOG = 200.0


@dataclass(frozen=True)
class _Stretch:
    """The age groups between two neighbouring edges.

    Attributes:
        held: whether a judgement sets its rate, which must then be kept.
        sharp: whether that judgement has no blend, so that its ages are left alone.
    """

    ages: slice
    held: bool
    sharp: bool


def blended_edges(judgements: Sequence[Placed], age_count: int) -> dict[int, int]:
    """The years of age to blend over, by the index of the age group just above the edge."""
    edges: dict[int, int] = {}
    for placed in judgements:
        if placed.judgement.blends:
            for edge in {placed.ages.start, placed.ages.stop} - {0, age_count}:
                edges[edge] = max(edges.get(edge, 0), placed.judgement.blend)
    return edges


def spans_an_edge(placed: Placed, edges: dict[int, int], age_count: int) -> bool:
    """Whether it is a broad judgement, which runs across a blended edge with no blend of its own to make."""
    if placed.judgement.blends and len(placed.ages) < age_count:
        return False
    return any(placed.ages.start < edge < placed.ages.stop for edge in edges)


def blend(projection: Projection, sex: int, cause: int, before: Floats, acted: Sequence[Placed]) -> None:
    """Blend what these judgements, all of one stage, did to the (age, step) log rates `before`."""
    groups, log_rates = projection.fit.data.ages, projection.log_rates[sex, cause]
    edges = blended_edges(acted, len(groups))
    if not edges:
        return
    # A broad judgement gives way, unless it also borders on a blended band, which must not move its rate.
    bands = [
        placed
        for placed in acted
        if not spans_an_edge(placed, edges, len(groups))
        or edges.keys() & {placed.ages.start, placed.ages.stop}
    ]
    stretches = _stretches(bands, sorted(edges), len(groups))
    ramps = _ramps(stretches, edges, projection)
    above = np.array(sorted(edges))
    steps = _steps(before, log_rates, above, is_trend=acted[0].judgement.stage is Stage.TREND)
    weights = projection.weights(sex, None)
    held = [stretch.ages for stretch in stretches if stretch.held and weights[stretch.ages].any()]
    shares = [_shares_of_deaths(log_rates[ages], weights[ages]) for ages in held]
    scaling = np.zeros_like(log_rates)
    for _ in range(_PASSES):
        change = ramps @ (steps + scaling[above] - scaling[above - 1])
        np.clip(change, -_LARGEST_LOG, _LARGEST_LOG, out=change)
        for ages, share in zip(held, shares, strict=True):
            scaling[ages] = -np.log((share * np.exp(change[ages])).sum(axis=0) / share.sum(axis=0))
    log_rates += change + scaling


def _stretches(bands: Sequence[Placed], edges: Sequence[int], age_count: int) -> list[_Stretch]:
    cuts = {0, age_count, *edges} | {cut for placed in bands for cut in (placed.ages.start, placed.ages.stop)}
    stretches = []
    for start, stop in pairwise(sorted(cuts)):
        blends = [placed.judgement.blends for placed in bands if start in placed.ages]
        stretches.append(
            _Stretch(slice(start, stop), held=bool(blends), sharp=bool(blends) and not any(blends))
        )
    return stretches


def _ramps(stretches: Sequence[_Stretch], edges: dict[int, int], projection: Projection) -> Floats:
    """(age, edge): what each age takes of an edge's step. The ages below move up it, and those above move down."""
    groups, middles = projection.fit.data.ages, projection.middle_ages
    ramps = []
    for below, above in pairwise(stretches):
        if (edge := above.ages.start) not in edges:
            continue
        # Ages with no judgement take the whole ramp if there are any; two blended bands take half each.
        sides = [side for side in (below, above) if not side.held]
        sides = sides or [side for side in (below, above) if not side.sharp]
        ramp = np.zeros(len(groups))
        for side in sides:
            reach = min(edges[edge], sum(group.width for group in groups[side.ages]))
            distance = groups[edge].first - middles[side.ages]
            ramp[side.ages] = np.sign(distance) * np.maximum(1 - np.abs(distance) / reach, 0) / len(sides)
        ramps.append(ramp)
    return np.transpose(ramps)


def _steps(before: Floats, after: Floats, above: Ints, is_trend: bool) -> Floats:
    """(edge, step): how much higher the judgements left the log rate above each edge than below it."""
    gap_before, gap_after = (log_rates[above] - log_rates[above - 1] for log_rates in (before, after))
    if not is_trend:
        return gap_after - gap_before
    # A trend may instead close a gap between the model's two paces. Only what it opens is a step.
    opened, pace = np.diff(gap_after - gap_before), np.diff(gap_after)
    steps = np.zeros_like(gap_after)
    steps[:, 1:] = np.clip(opened, np.minimum(pace, 0), np.maximum(pace, 0)).cumsum(axis=1)
    return steps


def _shares_of_deaths(log_rates: Floats, weights: Floats) -> Floats:
    """(age, step): each age's part in its band's rate."""
    deaths = weights[:, None] * np.exp(np.maximum(log_rates - log_rates.max(axis=0), -_LARGEST_LOG))
    return deaths / deaths.sum(axis=0)
