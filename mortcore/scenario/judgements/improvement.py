"""A target for the yearly improvement of a band of ages."""

from collections.abc import Callable
from typing import ClassVar, Literal

import numpy as np

from mortcore.data.ages import band_slice
from mortcore.errors import ScenarioError
from mortcore.scenario.bands import band_weights, log_band_rate
from mortcore.scenario.judgements.base import Ranged, YearlyRate, pace
from mortcore.scenario.judgements.projection import Projection

_LARGEST_MOVE = 200.0  # in any age's log rate, when searching for a drift


class Improvement(Ranged):
    """The band's rate M meets `M(b) / M(a - 1) = (1 - rate) ** (b - a + 1)` over years [a, b].

    After b the model's trend resumes from the level reached. `apply="band"` scales the chosen ages alike, so that
    the band improves at `rate` in each year. `apply="drift"` is the SOA's method (2019, section 5.5): it solves
    for the cause's drift, and every age moves by its beta.
    """

    kind: Literal["improvement"] = "improvement"
    rate: YearlyRate
    p10: YearlyRate | None = None
    p90: YearlyRate | None = None
    apply: Literal["band", "drift"] = "band"

    title: ClassVar[str] = "Improvement rate"
    value_field: ClassVar[str] = "rate"

    def claim(self) -> str:
        """See `Judgement.claim`."""
        how = ", by changing the cause's whole trend" if self.apply == "drift" else ""
        return f"{pace(self.rate)} {self.period()}{how}"

    def act(self, projection: Projection, sex: int, cause: int) -> None:
        """See `Judgement.act`."""
        data = projection.fit.data
        first, last = projection.steps(self.years)
        log_rates = projection.log_rates[sex, cause]
        weights = band_weights(data, sex, self.ages)
        steps = np.clip(np.arange(log_rates.shape[1]), first - 1, last)
        band = log_band_rate(log_rates, weights)
        wanted = band[first - 1] + (steps - first + 1) * np.log1p(-self.rate)
        if self.apply == "band":
            log_rates[band_slice(data.ages, self.ages)] += wanted - band[steps]
            return

        loading = projection.index.loading[sex, cause]
        if not loading[weights > 0].any():
            raise ScenarioError(
                "The cause's drift does not move these ages. Apply the target to the band instead."
            )
        loading = loading / np.abs(loading).max()
        years = last - first + 1
        move, miss = _nearest_root(
            lambda move: float(log_band_rate(log_rates[:, last] + loading * move, weights) - wanted[last])
        )
        if abs(miss) > 1e-9:
            reachable = -np.expm1(np.log1p(-self.rate) + miss / years)
            raise ScenarioError(
                f"No drift gives {self.rate:.2%} a year for {data.causes[cause]} ({data.sexes[sex]}), because the "
                f"band's ages do not all respond to it in the same direction. The {'most' if miss > 0 else 'least'} "
                f"that it can reach is {reachable:.2%} a year. Change the rate, narrow the ages, or apply the target "
                "to the band."
            )
        log_rates += np.outer(loading, move * (steps - first + 1) / years)


def _nearest_root(convex: Callable[[float], float]) -> tuple[float, float]:
    """The root nearest 0 of a convex function, or else where it comes closest; and its value there."""
    from scipy.optimize import brentq, minimize_scalar

    ends = (-_LARGEST_MOVE, _LARGEST_MOVE)
    inside = 0.0 if convex(0.0) <= 0 else float(minimize_scalar(convex, bounds=ends, method="bounded").x)
    if convex(inside) > 0:
        return inside, convex(inside)
    roots = [brentq(convex, inside, end, xtol=1e-14) for end in ends if convex(end) >= 0]
    best = min(roots, key=abs) if roots else max(ends, key=convex)
    return best, convex(best)
