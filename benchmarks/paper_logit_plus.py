"""Logit+ against Lee-Carter on France, both sexes together, ages 25-95, 1955-2015.

python -m benchmarks.paper_logit_plus FRA_Deaths_1x1.txt FRA_Exposures_1x1.txt
"""

import sys

import numpy as np

import mortcore as mc
from mortcore.models.logit_plus.model import LogitPlus


def main() -> None:
    """Score the fit to all years, and the forecast of 2006-2015 from the years before."""
    data = mc.read(*sys.argv[1:]).select(sexes=["total"], ages=(25, 95), years=(1955, 2015))
    observed = np.log(data.rates)
    models = {
        "Lee-Carter": mc.LeeCarter(breakpoints="none"),
        "RVFL": LogitPlus(),
        "RVFL, 3 components": LogitPlus(components=3),
        "RVFL on levels": LogitPlus(differenced=False),
        "VAR": LogitPlus(projection="var"),
        "VAR on levels": LogitPlus(projection="var", differenced=False),
    }
    for name, model in models.items():
        fit = model.fit(data)
        forecast = model.fit(data.select(years=(1955, 2005))).log_central(10)[..., 1:]
        inside, held = (
            np.sqrt(np.mean(e**2)) for e in (np.log(fit.fitted) - observed, forecast - observed[..., -10:])
        )
        print(
            f"{name}: deviance {fit.deviance().sum():,.0f}, RMS log error {inside:.3f} in sample, {held:.3f} held out"
        )


if __name__ == "__main__":
    main()
