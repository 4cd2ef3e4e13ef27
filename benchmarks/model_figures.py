"""The figures in docs/models/compositional.md and docs/models/linear.md, and each model's fitting time.

python -m benchmarks.model_figures FOLDER  # it holds hcd/ and hmd/; the times need pyStMoMo, as in speed.py
"""

import argparse
import warnings
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import mortcore as mc
from benchmarks.speed import seconds
from mortcore.data.mortality_data import MortalityData
from mortcore.measures.life_table import survivors, through_groups
from mortcore.models.base import Model
from mortcore.models.coda.model import CodaCommon, CodaFit, CodaMulti
from mortcore.models.lee_carter.all_cause import AllCause
from mortcore.models.linear.age_period_cohort import M6, M7, Apc, Cbd
from mortcore.models.linear.multinomial import Multinomial
from mortcore.models.registry import MODEL_NAMES, model_class


def french_table(france: MortalityData) -> None:
    """Burg and Dutang's first table."""
    data = france.select(sexes=["female"], ages=(50, 84), years=(2001, 2020))
    for estimator in ("maximum-likelihood", "closed-form"):
        models = [model.checked({"estimator": estimator}) for model in (Apc, Cbd, M6, M7)]
        print(estimator, *(f"{model.name} {model.fit(data).deviance().item():,.1f}" for model in models))


def competing_causes(chapters: MortalityData) -> None:
    """Their last tables: deviance, and the years lived from 50 to 85 in 2001, 2010 and 2018."""
    data = chapters.select(sexes=["male"], ages=(50, 84), years=(2001, 2018))
    models = {
        "independent": Apc(by_cause=True),
        "multinomial": Multinomial(),
        "independent, closed form": Apc(by_cause=True, estimator="closed-form"),
        "multinomial, closed form": Multinomial(estimator="closed-form"),
    }
    fits = {name: model.fit(data) for name, model in models.items()}
    for name, rates in {"observed": data.rates, **{name: fit.fitted for name, fit in fits.items()}}.items():
        q, years = through_groups(rates[0].sum(axis=0), data.ages, "total")
        lived = (survivors(q) * years).sum(axis=0)[[0, 9, 17]]
        print(name, lived.round(2), f"deviance {fits[name].deviance().sum():,.0f}" if name in fits else "")


def held_out(populations: dict[str, tuple[MortalityData, int, int]]) -> None:
    """The mean absolute error of log rates at 50-84, ten years after the last fitted year."""
    for name, (whole, first, last) in populations.items():
        data = whole.all_causes().select(ages=(50, 84))
        error = partial(_error_after_ten_years, data, first, last)
        figures = [error(model) for model in (AllCause(breakpoints="none"), Apc(), Cbd(), M6(), M7())]
        with patch(
            "mortcore.models.linear.fitting._age_curve_in_cohorts", lambda _, gamma: np.zeros_like(gamma)
        ):
            print(
                name,
                first,
                last,
                *figures,
                "| M6, M7 with the curve left in gamma:",
                error(M6()),
                error(M7()),
            )


def _error_after_ten_years(data: MortalityData, first: int, last: int, model: Model) -> str:
    projected = model.fit(data.select(years=(first, last))).log_central(10)[..., -1]
    return f"{np.abs(projected - np.log(data.rates[..., data.years.index(last + 10)])).mean():.3f}"


def compositional(causes: MortalityData) -> None:
    """The thesis's variance explained, volatility and width of ranges, for females and then males."""
    data = causes.select(ages=(20, 94), years=(2000, 2018))
    for model in (
        AllCause(breakpoints="none"),
        CodaCommon(breakpoints="none", total_risk="indicator"),
        CodaMulti(breakpoints="none", total_risk="indicator"),
        CodaCommon(breakpoints="none", total_risk="indicator", centred=False, rank=3),
        CodaMulti(breakpoints="none", total_risk="indicator", centred=False, rank=3),
    ):
        result = mc.run(mc.Scenario(model=model, horizon=30), data)
        fans = [result.life_expectancy(sex, 20) for sex in data.sexes]
        print(
            repr(model), "99% range of e20 in 2048", [f"{np.ptp(fan.percentiles[:, -1]):.2f}" for fan in fans]
        )
        if isinstance(fit := result.fit, CodaFit):
            for parts, walk in zip(fit.components, fit.walks, strict=True):
                explained, ranks = [part.explained[2] for part in parts], [len(part.kappa) for part in parts]
                print(
                    f"  rank 3 explains {min(explained):.1%}-{max(explained):.1%}; ranks {ranks};",
                    walk.sigma.round(3),
                )


def fitting_times(data: MortalityData) -> None:
    """Both sexes and all causes, as a multiple of pyStMoMo's time for one cause and sex."""
    import pystmomo

    axes = {"ages": np.array([age.first for age in data.ages]), "years": np.array(data.years)}
    unit = seconds(lambda: [pystmomo.lc().fit(deaths, data.exposure[1], **axes) for deaths in data.deaths[1]])
    for name in MODEL_NAMES:
        taken = seconds(partial(model_class(name).checked({}).fit, data))
        print(f"{name}: {taken:.3f} s, {taken / unit * len(data.causes):.2f} times")


def main() -> None:
    """Print every figure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    usa = mc.read(folder / "hcd/USA_d_interm_idr.csv", folder / "hcd/USA_e.csv").group("soa-11")
    france = mc.read(folder / "hmd/FRA_Deaths_1x1.txt", folder / "hmd/FRA_Exposures_1x1.txt")
    french_table(france)
    competing_causes(mc.read(folder / "hcd/USA_d_short_idr.csv", folder / "hcd/USA_e.csv"))
    held_out(
        {
            "England and Wales males": (mc.read(folder / "hmd/ew_male.csv"), 1961, 2001),
            "United States": (usa, 1979, 2008),
            "Poland": (
                mc.read(folder / "hcd/POL_d_interm_idr.csv", folder / "hmd/POL_Exposures_1x1.txt"),
                1970,
                2004,
            ),
            "France": (france, 1960, 2009),
            "France, long": (france, 1900, 2009),
        }
    )
    compositional(usa)
    with warnings.catch_warnings(action="ignore"):
        fitting_times(usa.select(years=(1999, 2016), open_age=95))


if __name__ == "__main__":
    main()
