"""The reference backtest of plain Lee-Carter, and what the recommended model must achieve against it."""

import pytest

import mortcore as mc
from mortcore.backtest.run import run_backtest

# First and last origin, then WAPE, e0 error, the two coverages and the interval score, from an independent prototype.
REFERENCE = {
    "usa": (1996, 2008, 0.126, 0.69, 0.34, 0.43, 13.1),
    "poland": (1987, 2003, 0.162, 1.47, 0.39, 0.62, 20.2),
}
MOST = {
    "usa": {"deviance": 0.60, "e0_mae": 0.65, "e0_interval_score": 0.3},
    "poland": {"deviance": 0.80, "e0_mae": 0.80, "e0_interval_score": 0.45},
}


@pytest.fixture(scope="module")
def whole_usa(shared):
    hcd = shared / "data" / "hcd"
    return mc.read(hcd / "USA_d_interm_idr.csv", hcd / "USA_e.csv").group("soa-11").select(open_age=95)


@pytest.fixture(scope="module")
def backtests(whole_usa, poland):
    return {"usa": run_backtest(whole_usa), "poland": run_backtest(poland)}


@pytest.mark.parametrize("country", REFERENCE)
def test_plain_lee_carter_matches_the_reference(backtests, country):
    first, last, wape, error, e0_held, deaths_held, interval = REFERENCE[country]
    plain = backtests[country].scores.set_index("model").loc["lee-carter"]
    assert backtests[country].origins == tuple(range(first, last + 1, 2))
    assert (plain.wape, plain.e0_mae, plain.e0_interval_score) == pytest.approx(
        (wape, error, interval), rel=0.04
    )
    assert (plain.e0_cover95, plain.deaths_cover95) == pytest.approx((e0_held, deaths_held), abs=0.03)


@pytest.mark.parametrize("country", MOST)
def test_recommended_meets_its_targets(backtests, country):
    scores = backtests[country].scores.set_index("model")
    for name, most in MOST[country].items():
        assert scores[name]["recommended"] <= most * scores[name]["lee-carter"], name
    for name in ("e0_cover95", "deaths_cover95"):
        assert 0.88 <= scores[name]["recommended"] <= 0.99, name


def test_recommended_stays_believable_for_decades(whole_usa, poland):
    for data in (whole_usa, poland):
        result = mc.run(mc.Scenario.checked({"model": "recommended", "horizon": 120, "paths": 500}), data)
        for sex in data.sexes:
            fan = result.life_expectancy(sex, 0)
            assert 75 < fan.central[60] < 95
            assert 70 < fan.percentile(2.5)[120] < fan.percentile(97.5)[120] < 120
