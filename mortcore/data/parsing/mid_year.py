"""Exposures from populations counted on 1 January."""

from dataclasses import replace

import numpy as np

from mortcore.data.counts import Counts
from mortcore.data.request import Request


def with_next_january(request: Request) -> Request:
    """The last year asked for needs the count that ends it."""
    return replace(request, years=request.years and (request.years[0], request.years[1] + 1))


def mid_year(counts: Counts) -> Counts:
    """The mean of each 1 January and the next. Where there is no next, the last change is carried on."""
    start = counts.low
    gap = np.full((*start.shape[:3], 1), np.nan)
    before, after = (
        np.concatenate([gap, start[..., :-1]], axis=3),
        np.concatenate([start[..., 1:], gap], axis=3),
    )
    carried = np.where(np.isnan(before), start, np.maximum(2 * start - before, 0))
    return counts.holding((start + np.where(np.isnan(after), carried, after)) / 2).noted(
        f"{counts.name} counts people on 1 January. A year's exposure is the mean of its count and the next; "
        f"for {counts.held_years[-1]}, the last change is carried on."
    )
