"""A target for the yearly improvement of a band of ages."""

from typing import ClassVar, Literal

import numpy as np

from mortcore.scenario.judgements.base import Paced, percent
from mortcore.scenario.judgements.drift import drift_to
from mortcore.scenario.judgements.projection import Projection


class Improvement(Paced):
    """The band's rate M meets `M(b) / M(a - 1) = (1 - rate) ** (b - a + 1)` over years [a, b].

    After b the model's trend resumes from the level reached. `apply="band"` scales the chosen ages alike, so that
    the band improves at `rate` in each year. `apply="drift"` is the SOA's method (2019, section 5.5): it solves
    for the cause's drift, and every age moves by its beta.
    """

    kind: Literal["improvement"] = "improvement"
    apply: Literal["band", "drift"] = "band"

    title: ClassVar[str] = "Improvement rate"
    purpose: ClassVar[str] = "Mortality falls, or rises, by so much a year."

    def claim(self) -> str:
        """See `Judgement.claim`."""
        pace = f"{'falls' if self.rate > 0 else 'rises'} {percent(abs(self.rate))} a year"
        how = ", by changing the cause's whole trend" if self.by_drift else ""
        return f"{pace if self.rate else 'stays level'} {self.period()}{how}"

    def act(self, projection: Projection, sex: int, cause: int) -> None:
        """See `Judgement.act`."""
        first, last = self.steps(projection)
        band = projection.log_band(sex, cause, self.ages)
        wanted = band[first - 1] + np.arange(1, last - first + 2) * np.log1p(-self.rate)
        if self.by_drift:
            drift_to(projection, sex, cause, self.ages, (first, last), wanted[-1])
        else:
            projection.shift(sex, cause, self.ages, first, wanted - band[first : last + 1])
