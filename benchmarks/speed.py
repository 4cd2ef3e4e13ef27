"""Time mortcore beside pyStMoMo in one process, and against itself at ten times the size.

pip install matplotlib && pip install --no-deps pystmomo==0.1.1  # it would pull pandas back to 2
python -m benchmarks.speed USA_d_interm_idr.csv USA_e.csv
"""

import argparse
import itertools
import statistics
import time
import tracemalloc
import warnings
from collections.abc import Callable

import numpy as np

import mortcore as mc
from mortcore.data.ages import age_groups
from mortcore.data.mortality_data import MortalityData
from mortcore.scenario.document import Scenario
from mortcore.scenario.engine import FITS
from mortcore.scenario.result import FANS
from mortcore.scenario.simulation import PATHS

PLAIN = Scenario.checked({"model": {"breakpoints": "none"}})


def seconds(work: Callable[[], object], repeats: int = 15) -> float:
    """The median time of `work`, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def full_run(scenario: Scenario, data: MortalityData, refit: bool = True) -> None:
    """From nothing to the fan of life expectancy at birth."""
    for cache in (PATHS, FANS, FITS)[: 2 + refit]:
        cache.clear()
    mc.run(scenario, data).life_expectancy("male")


def beside_pystmomo(data: MortalityData) -> None:
    """The fit and the simulation, each as a multiple of pyStMoMo's speed."""
    import pystmomo

    ages, years = np.array([age.first for age in data.ages]), np.array(data.years)

    def their_fits() -> list[pystmomo.FitStMoMo]:
        return [
            pystmomo.lc().fit(deaths, data.exposure[0], ages=ages, years=years) for deaths in data.deaths[0]
        ]

    fits = their_fits()
    _report("Fit of 11 causes", seconds(their_fits, 3), seconds(lambda: PLAIN.model.fit(data), 101))
    theirs = seconds(lambda: [pystmomo.simulate(fit, nsim=10_000, h=15, seed=1) for fit in fits], 5)
    _report(
        "10,000 paths of 15 years, with the e0 fan",
        theirs,
        seconds(lambda: full_run(PLAIN, data, refit=False)),
    )


def after_an_edit(data: MortalityData) -> None:
    """Changing a judgement's rate, as a share of a full run."""
    rates = itertools.count(0.01, 1e-4)

    def judged() -> Scenario:
        return PLAIN.changed(
            judgements=[{"kind": "improvement", "cause": data.causes[0], "rate": next(rates)}]
        )

    full = seconds(lambda: full_run(judged(), data))
    edit = seconds(lambda: mc.run(judged(), data).life_expectancy("male"))
    print(
        f"Recompute after an edit: {edit * 1000:.1f} ms, {edit / full:.2f} of a full run's {full * 1000:.1f} ms"
    )


def made_up(causes: int, ages: int) -> MortalityData:
    """Gompertz deaths with a trend, for one sex and 18 years."""
    starts = np.linspace(0, 100, ages).round().astype(int).tolist()
    exposure = np.full((1, ages, 18), 1e6)
    rates = np.exp(-9 + 0.085 * np.array(starts)[:, None] - 0.015 * np.arange(18)) / causes
    deaths = np.random.default_rng(0).poisson(exposure * rates, (1, causes, ages, 18)).astype(float)
    names = tuple(f"Cause {number}" for number in range(causes))
    return MortalityData(
        deaths, exposure, deaths < 0, ("male",), names, age_groups(starts), tuple(range(2000, 2018))
    )


def at_scale() -> None:
    """Growth with ten times the paths, causes or ages, and the memory of a large run."""

    def timed(paths: int = 10_000, causes: int = 10, ages: int = 10) -> float:
        scenario, data = PLAIN.changed(paths=paths), made_up(causes, ages)
        return seconds(lambda: full_run(scenario, data), 7)

    base = timed()
    for name, larger in (("paths", 100_000), ("causes", 100), ("ages", 100)):
        print(f"Ten times the {name}: {timed(**{name: larger}) / base:.1f} times as long")
    tracemalloc.start()
    full_run(PLAIN.changed(horizon=60), made_up(21, 101))
    print(
        f"10,000 paths, 21 causes, 101 ages, 60 years: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at peak"
    )
    tracemalloc.stop()


def _report(work: str, theirs: float, ours: float) -> None:
    print(f"{work}: {ours * 1000:.1f} ms against {theirs * 1000:.0f} ms, {theirs / ours:.1f} times as fast")


def main() -> None:
    """Print every figure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files", nargs="+", help="the US deaths and exposures of the Human Cause-of-Death Database"
    )
    data = (
        mc.read(*parser.parse_args().files)
        .group("soa-11")
        .select(sexes=["male"], years=(1999, 2016), open_age=95)
    )
    with warnings.catch_warnings(action="ignore"):
        beside_pystmomo(data)
    after_an_edit(data)
    at_scale()


if __name__ == "__main__":
    main()
