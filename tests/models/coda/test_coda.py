"""The compositional models and the transfer of risk between causes."""

import numpy as np
import pytest
from scipy.special import softmax

import mortcore as mc
from mortcore.models.coda.model import CodaCommon, CodaMulti
from mortcore.models.coda.risk_transfer import risk_transfer
from mortcore.models.lee_carter.all_cause import AllCause
from tests.made_up import from_rates, trending_rates

BOTH = pytest.mark.parametrize("model", [CodaCommon, CodaMulti])
STARTS = (60, 70, 80)
BETA = np.array(
    [[0.5, 0.3, 0.1], [-0.1, 0.1, 0.3], [-0.4, -0.4, -0.4]]
)  # (cause, age); each age sums to zero
ALPHA = np.array([0.0, 1.0, -0.5])[:, None, None]


def planted(kappa, second=0.0):
    """One sex, whose log-ratios are ALPHA + BETA kappa + `second` under a steadily falling total."""
    total = np.array([0.01, 0.03, 0.1])[:, None] * 0.98 ** np.arange(len(kappa))
    rates = total * softmax(ALPHA + BETA[..., None] * kappa + second, axis=0)
    return from_rates(rates[None], starts=STARTS, exposure=1e10)


KAPPA = np.random.default_rng(2).normal(0.1, 0.05, 20).cumsum()
NOISY = from_rates(trending_rates(shocks=0.03), seed=1)


@BOTH
def test_planted_shares_are_fitted_and_projected(model):
    data = planted(KAPPA)
    fit = model().fit(data)
    np.testing.assert_allclose(fit.fitted, data.rates, rtol=1e-6)
    later = KAPPA[-1] + 10 * np.diff(KAPPA).mean()
    shares = softmax(fit.log_central(10)[0, ..., -1], axis=0)
    np.testing.assert_allclose(shares, softmax(ALPHA[..., 0] + BETA * later, axis=0), rtol=1e-6)


@BOTH
@pytest.mark.parametrize("settings", [{}, {"breakpoints": {"All causes": 2008}, "jump_off": "observed"}])
def test_causes_add_up_to_the_all_cause_forecast(model, settings):
    ours, theirs = (
        np.exp(one(**settings).fit(NOISY).log_central(60)).sum(axis=1) for one in (model, AllCause)
    )
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_the_rank_is_the_least_that_explains_enough():
    # Two patterns at right angles in both directions, with variances as 4 to 1.
    years = np.arange(20) * np.pi / 10
    other = np.array([[1, -1, 0], [-1, 1, 0], [0, 0, 0]], dtype=float)
    other -= BETA * (other * BETA).sum() / (BETA**2).sum()
    other *= np.linalg.norm(BETA) / np.linalg.norm(other) / 2
    data = planted(np.sin(years), other[..., None] * np.cos(years))

    def kept(**settings):
        table = next(
            d for d in CodaCommon(**settings).fit(data).diagnostics(0) if d.title == "Components kept"
        ).table
        return tuple(table.iloc[0])

    assert kept() == (2, 100)
    assert kept(explained_variance=0.79) == kept(rank=1) == (1, 80)


def test_only_the_trend_by_cause_follows_causes_that_turn_at_different_times():
    first, second = np.abs(np.arange(20) - 5) / 10, np.abs(np.arange(20) - 14) / 10
    data = planted(np.zeros(20), np.array([first, second, -first - second])[:, None])
    common, multi = (model(rank=1).fit(data).deviance().sum() for model in (CodaCommon, CodaMulti))
    assert multi < 1e-6 * common


def test_the_total_on_a_path_is_the_central_one_times_the_indicator():
    scenario = mc.Scenario.checked(
        {"model": CodaCommon(total_risk="indicator"), "horizon": 10, "paths": 20_000}
    )
    result = mc.run(scenario, planted(KAPPA))
    simulation, central = result.simulation("female"), result.central[0, ..., -1]
    rates = np.array(list(simulation.rates(10, range(3))), dtype=float)
    # Each path's kappa, read back from its shares alone.
    shocks = np.log(rates[0, 0] / rates[2, 0] / (central[0, 0] / central[2, 0])) / (BETA[0, 0] - BETA[2, 0])
    assert shocks.std() == pytest.approx(np.sqrt(10) * np.diff(KAPPA).std(ddof=1), rel=0.02)
    ratios = ALPHA + BETA[..., None] * (KAPPA[-1] + 10 * np.diff(KAPPA).mean())
    indicator = np.exp(ratios + BETA[..., None] * shocks).sum(axis=0) / np.exp(ratios).sum(axis=0)
    np.testing.assert_allclose(simulation.totals()(10), central.sum(axis=0)[:, None] * indicator, rtol=1e-4)


@BOTH
def test_by_default_the_total_takes_the_all_cause_paths(model):
    ours, theirs = (
        mc.run(mc.Scenario(model=one, paths=200), NOISY).simulation("male") for one in (model(), AllCause())
    )
    np.testing.assert_allclose(ours.totals()(15), theirs.totals()(15), rtol=1e-4)
    assert (ours.summed(15, [0]) / ours.totals()(15)).std(axis=1).min() > 0.005


@BOTH
def test_a_late_cause_is_not_read_as_an_explosive_trend(model):
    rates = trending_rates((0.0, 0.0, 0.0), sexes=1)
    rates[:, 1, :, :8] = 0
    fit = model().fit(from_rates(rates, exposure=1e8))
    np.testing.assert_allclose(softmax(fit.log_central(30)[0, ..., -1], axis=0), 1 / 3, atol=0.01)
    assert fit.fitted[0, 1, :, :8].max() < 1e-9
    assert "B (female)" in " ".join(fit.notes)


def test_transfers_add_up_to_each_causes_change_of_share():
    before, after = np.array([[2.0, 10], [6, 10], [2, 20]]), np.array([[2.0, 5], [2, 10], [1, 5]])
    table = risk_transfer(before, after, np.array([4.0, 1]), list("ABC"))
    np.testing.assert_allclose(table, -table.T)
    # Both ages have 40 deaths. Shares go from 20, 60, 20 to 40, 40, 20, and from 25, 25, 50 to 25, 50, 25.
    np.testing.assert_allclose(table.sum(axis=1), [10, 2.5, -12.5])


def test_a_small_transfer_is_the_papers_derivative():
    shares, beta, step = np.array([0.5, 0.3, 0.2]), np.array([1.0, -2.0, 0.5]), 1e-6
    table = risk_transfer(shares[:, None], (shares * np.exp(beta * step))[:, None], np.ones(1), list("ABC"))
    expected = np.outer(shares, shares) * np.subtract.outer(beta, beta)
    np.testing.assert_allclose(table / 100 / step, expected, rtol=1e-4)


@BOTH
def test_the_default_fan_stays_believable_for_a_lifetime(model):
    fan = mc.run(mc.Scenario(model=model(), horizon=120, paths=400)).life_expectancy("female")
    assert 75 < fan.percentiles.min() < fan.percentiles.max() < 105


def test_the_indicator_comes_with_a_warning():
    assert "widens beyond belief" in CodaMulti(total_risk="indicator").fit(NOISY).warnings[0]
    assert CodaMulti().fit(NOISY).warnings == ()


def test_the_indicator_of_one_cause_falls_back_to_the_all_cause_fan():
    fit = CodaMulti(total_risk="indicator").fit(NOISY.all_causes())
    assert "shares do not vary" in fit.notes[-1]
    assert next(fit.simulate(0, 5, 100, 1).deviations(5, [0])).std() > 0.01


@BOTH
def test_uncentred_components_hold_the_level_too_and_give_the_same_exact_trend(model):
    data = planted(0.1 * np.arange(20))
    fit = model(centred=False, explained_variance=0.999, breakpoints="none").fit(data)
    assert all(len(part.kappa) <= 2 for part in fit.components[0])
    future = planted(0.1 * np.arange(30)).rates[..., 19:]
    np.testing.assert_allclose(np.exp(fit.log_central(10)), future, rtol=0.05)


def test_uncentred_us_shares_come_near_the_thesis(shared):
    hcd = shared / "data" / "hcd"
    data = mc.read(hcd / "USA_d_interm_idr.csv", hcd / "USA_e.csv").group("soa-11")
    fit = CodaCommon(centred=False, rank=3).fit(data.select(ages=(20, 94), years=(2000, 2018)))
    # The thesis: rank 3 explains over 90%, and table 4.6 has 0.431 and 0.482 on single ages and other causes.
    assert [parts[0].explained[2] for parts in fit.components] == pytest.approx([0.997, 0.997], abs=0.001)
    assert [walk.sigma[0] for walk in fit.walks] == pytest.approx([0.424, 0.332], abs=0.001)
