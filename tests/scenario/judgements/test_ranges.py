import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import mortcore as mc
from mortcore.scenario.judgements.improvement import Improvement
from mortcore.scenario.judgements.level import Level
from tests.made_up import from_rates

RANGE = {"kind": "improvement", "rate": 0.02, "p10": -0.01, "p90": 0.03}


def paths(result, sex="female", cause=0):
    return np.log(result.simulation(sex).summed(15, [cause])[10])


@pytest.mark.parametrize(
    ("judgement", "low", "central", "high"),
    [
        (RANGE, 0.97**15, 0.98**15, 1.01**15),
        (RANGE | {"apply": "drift"}, 0.97**15, 0.98**15, 1.01**15),
        (RANGE | {"kind": "long_term", "convergence_years": 0}, 0.97**15, 0.98**15, 1.01**15),
        ({"kind": "level", "factor": 0.5, "p10": 0.4, "p90": 0.9}, 0.4, 0.5, 0.9),
        ({"kind": "floor", "factor": 0.8, "p10": 0.5, "p90": 0.9}, 0.98**15, 0.8, 0.9),
        (
            {"kind": "shock", "size": 1, "p10": 0, "p90": 4, "years": [2032, 2032]},
            *(0.98**15 * np.array([1, 2, 5])),
        ),
    ],
)
def test_without_model_noise_the_fan_is_the_expert_s_range(judged, judgement, low, central, high):
    fan = judged(judgement, paths=4000).rate("male", "A")
    found = np.array([fan.percentile(10)[-1], fan.central[-1], fan.percentile(90)[-1]]) / fan.central[0]
    assert_allclose(found, [low, central, high], rtol=2e-3)


def test_a_range_s_tails_follow_the_two_piece_normal_even_from_elimination(judged):
    fan = judged({"kind": "level", "factor": 0, "p10": 0, "p90": 0.3}, paths=4000).rate("male", "A")
    found = [fan.percentile(level)[-1] / fan.central[0] for level in (25, 75, 97.5, 99.5)]
    assert found == approx([0, *(0.3 * z / 1.28155 for z in (0.67449, 1.95996, 2.57583))], abs=0.005)


def test_a_range_adds_its_variance_to_the_model_s_and_leaves_the_central_path(judged, noisy):
    even = RANGE | {"p10": 0.01}
    ranged, single = (judged(j, data=noisy, paths=10_000) for j in (even, even | {"p10": None, "p90": None}))
    assert_array_equal(ranged.central, single.central)
    own = 15 * np.log(0.99 / 0.97) / 2 / 1.28155
    assert paths(ranged).var() == approx(paths(single).var() + own**2, rel=0.03)


def test_each_range_has_its_own_seeded_draw_which_the_sexes_share(judged):
    other = RANGE | {"cause": "B"}
    result = judged(RANGE, other, paths=2000)
    assert np.corrcoef(paths(result), paths(result, "male"))[0, 1] > 0.9999
    assert abs(np.corrcoef(paths(result), paths(result, cause=1))[0, 1]) < 0.08
    assert_array_equal(paths(judged(other, RANGE, paths=2000)), paths(result))
    assert abs(np.corrcoef(paths(judged(RANGE, paths=2000, seed=2)), paths(result))[0, 1]) < 0.08


def test_a_range_that_a_later_judgement_replaces_leaves_the_fan_too(judged):
    fan = judged(RANGE, {"kind": "improvement", "rate": 0.04}).rate("male", "A")
    assert_allclose(fan.percentile(97.5), fan.central, rtol=1e-4)


def test_a_range_that_no_drift_can_reach_says_that_the_range_is_at_fault(judged):
    rates = 0.01 * np.exp(np.outer([-0.03, 0.03], np.arange(-17, 1)))
    with pytest.raises(mc.MortcoreError, match="The range of judgement 1 reaches too far"):
        judged(RANGE | {"rate": -0.01, "apply": "drift"}, data=from_rates(rates[None, None], starts=(60, 65)))


def test_revising_carries_the_range_along_and_ends_an_approval():
    approved = Improvement(cause="A", rate=0.02, p10=0.01, p90=0.04, status="approved")
    revised = approved.revised(rate=0.05)
    assert (revised.ends, revised.status) == ((0.04, 0.07), "draft")
    assert approved.revised(rationale="Typo mended", enabled=False).status == "approved"
    assert Level(cause="A", factor=0.5, p10=0.2, p90=0.6).revised(factor=0.1).ends == (0, 0.2)
