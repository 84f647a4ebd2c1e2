"""The answer does not depend on the user's units, nor on figures that stand for "never" and "no limit"."""

from functools import cache

import gurobipy as gp
import numpy as np
import pandas as pd
import pytest
from changes import (
    ENGINES,
    MODELS,
    OBJECTIVES,
    example,
    in_units,
    with_price_on_unused_lane,
    with_small_customer,
    without_limits,
)
from hypothesis import example as case
from hypothesis import given, settings
from hypothesis import strategies as st
from small import small

import clsc_lib as clsc
from clsc_lib.formulation.environment import environment

factors = st.floats(-6, 6).map(lambda power: 10**power)
every_model_and_engine = pytest.mark.parametrize(("model", "solver"), [(m, s) for m in MODELS for s in ENGINES])


@cache
def reference(model, objective=None):
    return clsc.solve(small(model), objective, solver="gurobi", plain=True)


def optimum(network, objective=None, **options):
    result = clsc.solve(network, objective, break_ties=False, **options)
    assert result.status == "optimal"
    return result.objectives[result.objective]


def same(value):
    return pytest.approx(value, rel=2e-6, abs=0)


@pytest.mark.sampled(2)
@every_model_and_engine
@settings(max_examples=3, derandomize=True, deadline=None, database=None)
@given(money=factors, amount=factors, co2=factors, goal=st.integers(0, 5))
@case(money=1e-6, amount=1e6, co2=1e6, goal=0)
@case(money=1e6, amount=1e-6, co2=1e-6, goal=1)
def test_units_do_not_matter(model, solver, money, amount, co2, goal):
    goals, units = small(model).schema.goals, {"money": money, "amount": amount, "co2": co2}
    objective = goals[goal % len(goals)].name
    right = reference(model, objective).objectives[objective] * units.get(OBJECTIVES[objective], 1)
    assert optimum(in_units(small(model), **units), objective, solver=solver) == same(right)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize("quantity", ["money", "amount", "co2"])
@pytest.mark.parametrize("model", MODELS)
def test_the_examples_in_other_units(model, quantity, factor):
    network = in_units(example(model), **{quantity: factor})
    for goal in network.schema.goals:
        right = optimum(example(model), goal.name) * (factor if OBJECTIVES[goal.name] == quantity else 1)
        for solver in "auto", "highs", "scip":
            assert optimum(network, goal.name, solver=solver) == same(right)


@pytest.mark.sampled(2)
@every_model_and_engine
@pytest.mark.parametrize("money", [1, 1e-3])
def test_an_unused_lane_may_have_any_price(model, solver, money):
    right = reference(model)
    network = with_price_on_unused_lane(in_units(small(model), money=money), right, 1e12)
    result = clsc.solve(network, solver=solver)
    assert result.status == "optimal"
    assert result.ties_broken or money < 1  # a cap on a sum whose prices span 1e15 is more than an engine can prove
    assert result.objectives[right.objective] == same(money * right.objectives[right.objective])


@pytest.mark.parametrize("solver", ENGINES)
def test_most_lanes_may_be_prohibitive_and_one_may_have_to_be_paid(solver):
    network, right = small("green"), reference("green")
    lanes = [
        (leg.name, a, b)
        for leg in network.schema.legs
        for a in network.sets[leg.source]
        for b in network.sets[leg.target]
    ]
    used = set(right.flows[["leg", "from", "to"]].itertuples(index=False, name=None))

    def priced(lanes):
        return network.replace(lane_costs=pd.DataFrame(lanes, columns=["leg", "from", "to"]).assign(unit_cost=1e12))

    assert optimum(priced([lane for lane in lanes if lane not in used]), solver=solver) == same(
        right.objectives["cost"]
    )
    demand = network.array("demand", "demand")[0].sum()
    assert optimum(priced([lane for lane in lanes if lane[2] == "M1"]), solver=solver) == same(1e12 * demand)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("amount", [1e-6, 1])
def test_a_customer_a_millionth_the_size_of_the_rest_is_served(model, amount):
    network = in_units(with_small_customer(small(model), 1e-6), amount=amount)
    results = [clsc.solve(network, solver=solver, break_ties=False) for solver in ENGINES]
    for result in results:
        assert result.status == "optimal"
        assert result.objectives[result.objective] == same(results[0].objectives[result.objective])
        assert network.sets["customers"][0] in set(result.flows["from"][result.flows["leg"] == "return"])


@pytest.mark.sampled(2)
@every_model_and_engine
def test_a_capacity_of_1e12_is_no_limit(model, solver):
    network = small(model)
    ample = 20 * network.array("demand", "demand").sum()
    right = optimum(without_limits(network, ample), solver="gurobi", plain=True)
    assert optimum(without_limits(network), solver=solver) == same(right)


@pytest.mark.parametrize("solver", ENGINES)
def test_own_rows_may_ask_for_more_than_any_demand(solver):
    def cost(capacity):
        problem = clsc.build(without_limits(small("green"), capacity))
        problem.model.addConstr(problem.flows["delivery"][:, :, 0].sum(axis=1) >= 5e7 * problem.open["plants"])
        return optimum(problem, solver=solver)

    assert cost(1e12) == same(cost(6e7))


@pytest.mark.sampled(4)
@pytest.mark.parametrize("solver", ENGINES)
@pytest.mark.parametrize("risk", [{"cost_risk": 0.4}, {"cost_risk": 0.7, "cvar_level": 0.6}])
@pytest.mark.parametrize("price", [1e8, 1e14])
def test_a_prohibitive_price_may_stand_in_the_rows_of_risk(solver, risk, price):
    network = small("robust").with_settings(**risk)
    right = clsc.solve(network)
    priced = with_price_on_unused_lane(network, right, price, "delivery")
    assert optimum(priced, solver=solver) == same(right.objectives["cost"])


def test_the_users_model_has_the_users_capacities():
    problem = clsc.build(without_limits(small("green")))
    before = problem.model.getA()
    clsc.solve(problem, solver="highs")
    assert before.min() == -1e12
    assert (problem.model.getA() != before).nnz == 0


def test_figures_too_far_apart_are_named():
    with pytest.raises(
        clsc.SolverError, match=r"too far apart.*e-0\d in demand\.\w+ \(M1, copier\d\), and [\d.]+ in demand"
    ):
        clsc.solve(with_small_customer(small("green"), 1e-12))


@pytest.mark.parametrize("solver", ENGINES)
def test_a_model_of_ones_own_is_scaled_too(solver):
    model = gp.Model(env=environment())
    x, y = model.addVar(), model.addVar(vtype="B")
    model.addConstr(1e-10 * x >= 1e-3 * y)
    model.addConstr(y >= 1)
    assert optimum(clsc.Problem(model, minimise={"a": x}), solver=solver) == same(1e7)
    both = model.addMVar(2, vtype="B")
    model.addConstr(both.sum() >= 2)
    assert optimum(clsc.Problem(model, minimise={"a": np.array([1e21, 1]) @ both}), solver=solver) == same(1e21)


UNITS = [{"money": 1e-6, "amount": 1e6, "co2": 1e-6}, {"money": 1e6, "amount": 1e-6, "co2": 1e-6}]


@pytest.mark.parametrize("units", UNITS)
def test_fronts_marginal_values_and_shortfalls_follow_the_units(units):
    network, other = small("green"), in_units(small("green"), **units)
    front, scaled = (clsc.pareto(each, points=5, solver="highs") for each in (network, other))
    assert scaled.proven
    assert scaled.table["cost"].tolist() == same((front.table["cost"] * units["money"]).tolist())

    worth, scaled = (clsc.marginal_values(clsc.solve(each))["marginal_value"] for each in (network, other))
    assert worth.max() > 0
    assert scaled.tolist() == same((worth * units["money"] / units["amount"]).tolist())

    short, scaled = (clsc.solve(each.scale("demand", "demand", 3))["shortfalls"] for each in (network, other))
    totals = [table.groupby("remedy")["short"].sum() for table in (short, scaled)]
    assert totals[1].to_dict() == same((totals[0] * units["amount"]).to_dict())


@pytest.mark.parametrize("units", UNITS)
def test_the_audit_is_as_strict_in_any_units(units):
    result = clsc.solve(in_units(small("green"), **units))
    assert clsc.audit(result) == []
    result.flows.loc[0, "quantity"] *= 0.999
    assert any("demand is met" in fault for fault in clsc.audit(result))


@pytest.mark.sampled(2)
@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("model", ["reverse", "sustainable"])
def test_a_search_finds_as_good_a_plan_in_any_units(model, units):
    network = with_small_customer(clsc.generate(model, size=1, seed=1), 1e-6)
    found, scaled = (
        clsc.search(each, "ga", objective="cost", evaluations=1000)[0].objectives["cost"]
        for each in (network, in_units(network, **units))
    )
    assert scaled == pytest.approx(found * units["money"], rel=0.02)
