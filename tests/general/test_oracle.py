"""The model `general` against a naive solver of its specification, on random networks."""

import pytest
from general.oracle import optimum
from general.random_networks import draw

import clsc_lib as clsc


@pytest.mark.sampled(4)
@pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")
@pytest.mark.parametrize("seed", range(60))
def test_each_objective_agrees_with_the_oracle(seed):
    tables = draw(seed)
    network = clsc.load("general", tables)
    for goal in network.schema.goals:
        expected = optimum(tables, goal.name)
        result = clsc.solve(network, goal.name, solver="highs", break_ties=False)
        if isinstance(expected, str):
            assert result.status == expected, goal.name
        else:
            assert result.status == "optimal", goal.name
            assert result.objectives[goal.name] == pytest.approx(expected, rel=1e-5, abs=1e-5), goal.name
