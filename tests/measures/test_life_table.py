import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from mortcore.errors import DataError
from mortcore.measures.ages import age_groups
from mortcore.measures.life_table import exact_ages, life_expectancy, survivors, through_groups
from tests.made_up import FIVES


def hmd_table(shared, name):
    table = pd.read_csv(shared / "data/hmd" / name, sep=r"\s+", skiprows=2).query("Year >= 1950")
    table["Age"] = table["Age"].str.extract(r"(\d+)").astype(int)
    return {column: table.pivot(index="Age", columns="Year", values=column) for column in ("mx", "Lx", "ex")}


@pytest.mark.parametrize(
    ("name", "sex", "within"),
    [
        ("fltper_1x1.txt", "female", 0.02),
        ("mltper_1x1.txt", "male", 0.02),
        ("mltper_5x1_UK.txt", "male", 0.1),
    ],
)
def test_life_expectancy_matches_hmd(shared, name, sex, within):
    table = hmd_table(shared, name)
    starts = list(table["mx"].index)
    ours = life_expectancy(table["mx"].to_numpy(), age_groups(starts), sex)
    for age in (0, 65):
        assert ours[starts.index(age)] == pytest.approx(table["ex"].loc[age].to_numpy(), abs=within)


@pytest.mark.parametrize(("name", "sex"), [("fltper_1x1.txt", "female"), ("mltper_1x1.txt", "male")])
def test_hmd_single_ages_grouped_into_fives(shared, name, sex):
    table = hmd_table(shared, name)
    lived = table["Lx"].to_numpy(float)
    rates = np.add.reduceat(table["mx"].to_numpy() * lived, FIVES) / np.add.reduceat(lived, FIVES)
    ours = life_expectancy(rates, age_groups(FIVES), sex)
    for age in (0, 65):
        assert ours[FIVES.index(age)] == pytest.approx(table["ex"].loc[age].to_numpy(), abs=0.1)


@pytest.mark.parametrize("starts", [FIVES, range(101), (0, 5, 15, 45, 65), (50, 60, 70, 80)])
def test_a_constant_force_lives_its_reciprocal(starts):
    ages = age_groups(list(starts))
    assert life_expectancy(np.full(len(ages), 0.04), ages) == pytest.approx(25)


def test_a_very_high_five_year_rate_keeps_the_table_sound():
    q, _ = through_groups(np.array([0.2, 0.6045, 0.7]), age_groups([90, 95, 100]), "total")
    assert 0.9 < q[1] <= 1
    assert (survivors(q) > 0).all()


@given(st.lists(st.floats(0, 50), min_size=len(FIVES), max_size=len(FIVES)))
def test_any_rates_give_probabilities(rates):
    q, lived = through_groups(np.array(rates), age_groups(FIVES), "total")
    assert ((q >= 0) & (q <= 1)).all()
    assert (np.diff(survivors(q)) <= 0).all()
    assert survivors(q).min() >= 0
    assert survivors(q) @ lived == pytest.approx(life_expectancy(np.array(rates), age_groups(FIVES))[0])


def test_infants_die_early_in_their_year():
    # Andreev and Kingkade (2015), males with m0 under 0.023: a0 = 0.14929 - 1.99545 m0.
    q, _ = through_groups(np.array([0.01, 0.02]), age_groups([0, 1]), "male")
    assert q[0] == pytest.approx(0.01 / (1 + (1 - 0.14929 + 0.0199545) * 0.01), rel=1e-6)


def test_data_that_end_at_89_are_continued_as_gompertz():
    def hazard_to(age):
        return 3e-5 / 0.096 * np.exp(0.096 * age)

    true = quad(lambda age: np.exp(hazard_to(55) - hazard_to(age)), 55, 130)[0]
    rates = np.diff(hazard_to(np.arange(55, 91)))
    assert life_expectancy(rates, age_groups(range(55, 90), 89))[0] == pytest.approx(true, abs=0.01)


def test_data_that_end_in_middle_age_give_no_life_expectancy():
    ages = age_groups([20, 40], 64)
    assert exact_ages(ages) == ()
    with pytest.raises(DataError, match="end at age 64"):
        life_expectancy(np.array([0.001, 0.005]), ages)
