"""Arriaga's split, lifetime chances and elimination."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortcore.measures.ages import age_groups
from mortcore.measures.decomposition import arriaga, elimination_gains, lifetime_chances
from mortcore.measures.life_table import life_expectancy, survivors, through_groups
from tests.made_up import FIVES, trending_rates

GROUPS = age_groups(FIVES)
RATES = trending_rates()[0, ..., 0]


def expectancy(rates, groups=GROUPS):
    return life_expectancy(rates.sum(axis=0), groups, "female")[0]


@given(st.integers(0, 1000), st.sampled_from([None, 99]))
def test_parts_add_up_and_only_change_sign_when_swapped(seed, last):
    groups, random = age_groups(FIVES, last), np.random.default_rng(seed)
    after = RATES * random.lognormal(0, 0.5, RATES.shape)
    after[:, random.integers(len(groups) - 1)] = 0
    parts = arriaga(RATES, after, groups, "female")
    assert parts.sum() == pytest.approx(expectancy(after, groups) - expectancy(RATES, groups), abs=1e-11)
    assert arriaga(after, RATES, groups, "female") == pytest.approx(-parts, abs=1e-11)


def test_it_is_the_mean_of_arriagas_formula_in_both_directions():
    def textbook(first, second):
        (q1, lived1), (q2, lived2) = (
            through_groups(r.sum(axis=0), GROUPS, "female") for r in (first, second)
        )
        ratio = survivors(q1) / survivors(q2)
        years_to_come = life_expectancy(second.sum(axis=0), GROUPS, "female") * survivors(q2)
        return survivors(q1) * (lived2 - lived1) + np.append(years_to_come[1:] * (ratio[:-1] - ratio[1:]), 0)

    after = trending_rates()[0, ..., -1]
    wanted = (textbook(RATES, after) - textbook(after, RATES)) / 2
    assert arriaga(RATES, after, GROUPS, "female").sum(axis=0) == pytest.approx(wanted, abs=1e-12)


def test_causes_that_cancel_still_get_their_parts():
    after, alone = RATES.copy(), RATES.copy()
    after[:2, 15] += [-1e-5, 1e-5]
    alone[0, 15] -= 1e-5
    gain = expectancy(alone) - expectancy(RATES)
    parts = arriaga(RATES, after, GROUPS, "female")
    assert parts[:, 15] == pytest.approx([gain, -gain, 0], rel=1e-3)
    assert np.count_nonzero(parts) == 2


def test_constant_forces_give_the_closed_forms():
    forces, ages = np.array([0.01, 0.03, 0.06]), np.arange(60, 121)
    rates = np.tile(forces[:, None], len(ages))
    assert lifetime_chances(rates, ages, "male") == pytest.approx(forces / 0.1)
    for removed in (1, 0.5):
        left = 0.1 - removed * forces
        wanted = (1 - np.exp(-60 * left)) / left - (1 - np.exp(-6)) / 0.1
        assert elimination_gains(rates, ages, "male", removed) == pytest.approx(wanted)


def test_without_any_cause_life_still_ends_at_120():
    (gain,) = elimination_gains(np.full((1, 21), 2.0), np.arange(100, 121), "male")
    assert gain == pytest.approx(20 - 0.5)
