import numpy as np
import pytest

from mortcore.data.checks import check
from mortcore.data.pandemic import pandemic_years
from tests.made_up import from_rates, trending_rates


def drawn(rates, **options):
    return from_rates(rates, **{"first_year": 1990, "seed": 1} | options)


@pytest.mark.parametrize("exposure", [1e3, 1e6])
def test_sound_data_have_no_findings(exposure):
    found = [check(drawn(trending_rates(shocks=0.015, seed=n), exposure=exposure, seed=n)) for n in range(20)]
    assert found == [[]] * 20


def test_a_lasting_step_is_a_coding_break_but_a_bad_year_is_not():
    rates = trending_rates()
    rates[:, 1, :, 4] *= 1.4
    moved = 0.25 * rates[:, 0, :, 9:]
    rates[:, 0, :, 9:] -= moved
    rates[:, 2, :, 9:] += moved
    (finding,) = check(drawn(rates))
    assert "From 1998 to 1999" in finding.problem and "A -25%" in finding.problem
    assert "start the fitting years in 1999" in str(finding)


@pytest.mark.parametrize(
    ("cells", "factor", "topic"),
    [
        (np.s_[..., -1], 0.5, "Partial year"),
        (np.s_[..., 5], np.nan, "Missing years"),
        (np.s_[0, 1, 3, 2], np.nan, "Gaps"),
        (np.s_[0, 0, 2, 7], 1e5, "More deaths than people"),
        (np.s_[...], 0.02, "Too few deaths"),
    ],
)
def test_findings(cells, factor, topic):
    rates = trending_rates()
    rates[cells] *= factor
    assert topic in [finding.topic for finding in check(drawn(rates))]


def test_a_slipped_digit_in_an_exposure():
    exposure = np.full((2, 21, 18), 1e6)
    exposure[0, 3, 4] = 1e5
    assert "age 10-14 in 1994" in str(check(drawn(trending_rates(), exposure=exposure))[0])


@pytest.mark.parametrize(
    ("first_year", "excess", "exposure", "expected"),
    [
        (2004, 1.08, 1e6, (2020, 2021)),
        (2004, 1.01, 1e6, ()),
        (2004, 1.08, 30, ()),
        (2018, 1, 1e6, (2020, 2021, 2022)),
        (1990, 1.3, 1e6, ()),
    ],
)
def test_pandemic_years(first_year, excess, exposure, expected):
    rates = trending_rates()
    rates[..., -1] *= excess
    data = from_rates(rates, first_year=first_year, exposure=exposure)
    assert pandemic_years(data) == expected
    assert ("Pandemic years" in [finding.topic for finding in check(data)]) == bool(expected)


def test_a_covid_cause_with_deaths_is_enough():
    assert pandemic_years(from_rates(trending_rates(), first_year=2003, causes=("A", "B", "COVID-19"))) == (
        2020,
    )


def test_data_that_stop_young():
    assert [finding.topic for finding in check(drawn(trending_rates()).select(ages=(0, 64)))] == [
        "No old ages"
    ]
