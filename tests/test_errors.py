import pickle

import pytest

import mortcore as mc
from mortcore.errors import ScenarioError
from mortcore.scenario.judgements.order import reason_for


def test_an_error_with_its_own_arguments_can_return_from_a_worker_process():
    scenario = mc.Scenario().changed(judgements=[{"kind": "improvement", "cause": "Nope", "rate": 0.01}])
    with pytest.raises(ScenarioError) as raised:
        mc.run(scenario)
    returned = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(returned, ScenarioError)
    assert str(returned).startswith("Judgement 1 (Mortality from Nope")
    assert reason_for(returned).startswith("The data have no cause 'Nope'.")
