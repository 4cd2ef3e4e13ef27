"""A cause's drift or volatility, given directly."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mortcore.errors import ScenarioError
from mortcore.scenario.judgements.base import Judgement, Stage
from mortcore.scenario.judgements.projection import Projection
from mortcore.settings import Number


class Override(Judgement):
    """Replaces the drift or the sigma of a cause's index, in the scale of parameters.csv, sum(beta) = 1."""

    kind: Literal["override"] = "override"
    drift: Annotated[Number, Field(ge=-1000, le=1000)] | None = None
    sigma: Annotated[Number, Field(ge=0, le=1000)] | None = None

    title: ClassVar[str] = "Drift and sigma"
    purpose: ClassVar[str] = "For actuaries: replace the fitted parameters themselves."

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.drift is None and self.sigma is None:
            raise ValueError("an override needs a drift, a sigma or both")
        return self

    @property
    def stage(self) -> Stage:
        """See `Judgement.stage`."""
        return Stage.FAN if self.drift is None else Stage.TREND

    @property
    def sets_volatility(self) -> bool:
        """See `Judgement.sets_volatility`."""
        return self.sigma is not None

    def claim(self) -> str:
        """See `Judgement.claim`."""
        values = {"a drift": self.drift, "a volatility": self.sigma}
        given = " and ".join(f"{name} of {value:.4g}" for name, value in values.items() if value is not None)
        return f"follows {given} {self.period()}"

    def act(self, projection: Projection, sex: int, cause: int) -> None:
        """See `Judgement.act`."""
        index = projection.fit.index
        if index is None:
            raise ScenarioError(
                "This model has no drift and sigma a cause. Use an improvement target instead."
            )
        band, (first, last) = projection.band(self.ages), self.steps(projection)
        if self.drift is not None:
            fitted = np.diff(projection.baseline[sex, cause, band, first - 1 : last + 1], axis=1)
            change = index.loading[sex, cause, band] * (self.drift - index.drift[sex, cause])
            projection.follow(sex, cause, self.ages, first, fitted + change[:, None])
        if self.sigma is not None:
            if index.sigma[sex, cause] < 1e-9:
                raise ScenarioError("The cause has no fitted volatility to rescale. Leave the sigma out.")
            projection.scale_noise(sex, cause, self.ages, (first, last), self.sigma / index.sigma[sex, cause])
