"""Networks with answers from two independent implementations."""

import json
from pathlib import Path

import pytest

import clsc_lib as clsc

EXAMPLES = Path(__file__).parent / "examples"
pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")


def check(name, solver):
    network = clsc.load("general", EXAMPLES / name / "network")
    for case in json.loads((EXAMPLES / name / "expected.json").read_text()):
        objective = case["args"][1] if case["args"] else None
        result = clsc.solve(network, objective, solver=solver, break_ties=False)
        assert result.status == case.get("status", "optimal")
        assert bool(result.diagnosis) != result.has_plan
        for goal, value in case.get("objectives", {}).items():
            assert result.objectives[goal] == pytest.approx(value, rel=2e-6)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("name", sorted(folder.name for folder in EXAMPLES.iterdir()))
def test_highs_finds_each_answer(name):
    check(name, "highs")


@pytest.mark.sampled(1)
@pytest.mark.parametrize("solver", ["scip", "gurobi"])
@pytest.mark.parametrize("name", ["mixed-01", "mixed-04", "mixed-14", "warehouses"])
def test_so_do_the_other_engines(name, solver):
    check(name, solver)
