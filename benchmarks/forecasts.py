"""The tables of docs/backtests.md: `python -m benchmarks.forecasts FOLDER models|elsewhere`.

FOLDER holds the real files, in `hcd/`, `hmd/` and `wonder/`.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import mortcore as mc
from mortcore.backtest.run import run_backtest
from mortcore.backtest.scores import BENCHMARK
from mortcore.data.mortality_data import MortalityData
from mortcore.models.registry import MODEL_NAMES

Design = tuple[int, int, int]
USUAL: Design = (18, 10, 2)


def _thinned(data: MortalityData, share: float) -> MortalityData:
    deaths = np.random.default_rng(0).binomial(data.deaths.round().astype(int), share).astype(float)
    return replace(data, deaths=deaths, exposure=data.exposure * share, single_age_exposure=None)


def _with_crises(data: MortalityData) -> MortalityData:
    """Made-up swings of up to 55% in log rates, sharpest for young adults and injuries."""
    size = np.interp(
        data.years,
        [1970, 1980, 1984, 1987, 1991, 1994, 1998, 2003, 2005, 2014],
        [0, 0.2, 0.2, 0, 0.08, 0.55, 0.25, 0.45, 0.45, 0],
    )
    by_age = np.interp(
        [age.middle for age in data.ages], [0, 15, 35, 55, 70, 90], [0, 0.4, 1.2, 0.9, 0.45, 0.2]
    )
    sharp = ("External", "Drug abuse", "Influenza")
    by_cause = np.array([1.6 if name in sharp else 0.1 if "cancer" in name else 1 for name in data.causes])
    return replace(data, deaths=data.deaths * np.exp(by_cause[:, None, None] * by_age[:, None] * size))


def _countries(folder: Path) -> tuple[MortalityData, MortalityData]:
    usa = mc.read(folder / "hcd/USA_d_interm_idr.csv", folder / "hcd/USA_e.csv")
    poland = mc.read(folder / "hcd/POL_d_interm_idr.csv", folder / "hmd/POL_Exposures_1x1.txt")
    return usa.select(open_age=95), poland.select(years=(1970, 2014), open_age=85)


def _cases(folder: Path) -> Iterator[tuple[str, MortalityData, Design]]:
    def read(*names: str) -> MortalityData:
        return mc.read(*(folder / name for name in names))

    every_usa, every_poland = _countries(folder)
    usa, poland = every_usa.group("soa-11"), every_poland.group("soa-11")
    france = read("hmd/FRA_Deaths_1x1.txt", "hmd/FRA_Exposures_1x1.txt").select(open_age=100)
    all_usa = read("hmd/USA_Deaths_1x1.txt", "hmd/USA_Exposures_1x1.txt").select(open_age=100)
    french_causes = read("hcd/FRATNP_d_short_idr.csv", "hmd/FRA_Exposures_1x1.txt").select(open_age=95)
    yield "USA", usa, USUAL
    yield "Poland", poland, USUAL
    yield "USA thinned to 1 in 200", _thinned(usa, 1 / 200), USUAL
    yield "Poland thinned to 1 in 25", _thinned(poland, 1 / 25), USUAL
    yield "Poland with made-up crises", _with_crises(poland), USUAL
    yield "France, 16 causes, 2000-2015", french_causes, (10, 4, 1)
    yield "France, all causes, 1950-2019", france.select(years=(1950, 2019)), USUAL
    yield "USA, all causes, 1933-2019", all_usa.select(years=(1933, 2019)), USUAL
    yield "England and Wales males, 1961-2011", read("hmd/ew_male.csv"), USUAL
    # The settings were fixed before any of the cases below was run.
    yield "USA, 16 causes", read("hcd/USA_d_short_idr.csv", "hcd/USA_e.csv").select(open_age=95), USUAL
    yield "USA, 103 causes", every_usa, USUAL
    yield "Poland, 104 causes", every_poland, USUAL
    yield (
        "USA, WONDER chapters, 1999-2022",
        read("wonder/1999-2020-icd.txt", "wonder/2021-2022-icd.txt"),
        (12, 6, 1),
    )
    yield "France, all causes, 1816-1913", france.select(years=(1816, 1913), open_age=90), USUAL
    for design in ((8, 5, 2), (25, 10, 2), (18, 20, 1)):
        yield "USA", usa, design
        yield "Poland", poland, design
    yield "France, all causes, 1950-2019", france.select(years=(1950, 2019)), (30, 25, 3)


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def every_model(folder: Path) -> None:
    """Every model's scores on the two reference data sets."""
    forms = ("{:,.0f}", "{:.3f}", "{:.2f}", "{:.0%}", "{:.0%}", "{:.1f}")
    for data in _countries(folder):
        backtest = run_backtest(data.group("soa-11"), MODEL_NAMES)
        print(f"\n{data.population}", *backtest.warnings, sep="\n")
        for name, *scores in backtest.scores.itertuples(index=False):
            _row(f"`{name}`", *map(str.format, forms, scores))


def elsewhere(folder: Path) -> None:
    """The recommended model's scores over plain Lee-Carter's, and both models' coverage."""
    for label, data, design in _cases(folder):
        scores = run_backtest(data, ["recommended", BENCHMARK], *design).scores
        ratios = [scores[name][0] / scores[name][1] for name in ("deviance", "e0_mae", "e0_interval_score")]
        held = ["{:.0%} ({:.0%})".format(*scores[name]) for name in ("e0_cover95", "deaths_cover95")]
        _row(label, ", ".join(map(str, design)), *(f"{ratio:.2f}" for ratio in ratios), *held)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("table", choices=["models", "elsewhere"])
    options = parser.parse_args()
    (every_model if options.table == "models" else elsewhere)(options.folder)
