"""Whatever objective and rows a user adds, the accelerators change neither the answer nor the model."""

import numpy as np
import pytest
from changes import MODELS, in_units, without_limits
from hypothesis import given, settings
from hypothesis import strategies as st
from small import small

import clsc_lib as clsc
from clsc_lib.solving import speed


@pytest.fixture(autouse=True, scope="module")
def accelerate_even_small_networks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speed, "SMALL", 0)
        yield


def customised(network, seed):
    """An objective that mixes the model's own, with any signs, and some variables; and up to three rows."""
    random, problem = np.random.default_rng(seed), clsc.build(network)
    plan = clsc.solve(problem, solver="gurobi", break_ties=False)
    blocks = [each.reshape(-1) for kind in (problem.open, problem.flows, problem.other) for each in kind.values()]
    blocks = [each for each in blocks if each.size]

    def some_sum():
        """Of a few variables of one block, and what one of them might come to."""
        block = blocks[random.integers(len(blocks))]
        weights = random.uniform(0.5, 1.5, block.size) * (random.random(block.size) < 0.3)
        weights[random.integers(block.size)] = 1
        return weights @ block, weights @ plan.value(block), max(plan.value(block).max(), 1)

    own = 0
    for goal in network.schema.goals:
        sign = 1 if goal.sense == "min" else -1
        weight = random.choice([1, 1, 0.3, 0, -0.2]) / abs(plan.objectives[goal.name])
        own = own + sign * weight * problem.objectives[goal.name]
    for _ in range(random.integers(1, 3)):
        expression, _, size = some_sum()
        own = own + random.uniform(-0.2, 0.2) / size * expression
    problem.minimise("own", own)
    for _ in range(random.integers(4)):
        expression, value, size = some_sum()
        if random.random() < 0.6:
            problem.model.addConstr(expression >= value + random.uniform(0, 0.6) * size)
        else:
            problem.model.addConstr(expression <= value * random.uniform(0.5, 1))
    problem.model.update()
    return problem


def as_numbers(model):
    return [model.getA().toarray().tolist(), *(model.getAttr(name) for name in ("RHS", "LB", "UB", "Obj", "VType"))]


def check(problem):
    before = as_numbers(problem.model)
    options = {"break_ties": False, "diagnose": False}
    plain = clsc.solve(problem, "own", solver="gurobi", plain=True, **options)
    default = clsc.solve(problem, "own", solver="highs", **options)
    assert default.status == plain.status
    if plain.has_plan:
        assert default.objectives["own"] == pytest.approx(plain.objectives["own"], rel=3e-6)
    assert as_numbers(problem.model) == before


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=8, derandomize=True, deadline=None, database=None)
@given(seed=st.integers(0, 10**6))
def test_default_and_plain_agree(model, seed):
    check(customised(small(model), seed))


@pytest.mark.slow
def test_a_ray_is_found_under_a_huge_objective():
    network = small("robust").with_settings(violation_penalty=45, violation_co2=16, violate_all=1)
    problem = customised(in_units(network, amount=1e6), 1073)
    assert clsc.solve(problem, "own", solver="highs").status == "unbounded"


def test_a_large_fine_on_a_users_row_does_not_spoil_the_cuts():
    network = small("robust").with_settings(violation_penalty=45, violation_co2=16)
    network = without_limits(network, 100 * network.array("demand", "demand").sum())
    check(customised(in_units(network, money=1e6), 106))


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(40))
def test_default_and_plain_agree_with_ample_capacities(model, seed):
    network = small(model)
    check(customised(without_limits(network, 100 * network.array("demand", "demand").sum()), seed))
