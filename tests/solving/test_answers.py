"""Networks that are hard on an engine's tolerances, with their right answers."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from changes import ENGINES, example

import clsc_lib as clsc
from clsc_lib.solving import polish, repair
from clsc_lib.solving.engines.choice import Engines
from clsc_lib.solving.session import Session

slow = pytest.mark.slow


def network(name):
    return clsc.load(name.partition("-")[0], Path(__file__).parent / "networks" / name)


def assert_optimum(result, value):
    assert result.status == "optimal"
    assert result.objectives[result.objective] == pytest.approx(value, rel=1e-6)


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    ("name", "solver", "cost"),
    [
        *(("green-in-millions", solver, 22.248552) for solver in ENGINES),
        *(("green-in-grams", solver, 22_248_552) for solver in ENGINES),
        ("robust-in-millions", "auto", 0.5053324),
        ("robust-prohibitive-price", "auto", 505_332.37),
        ("green-remote-customer", "auto", 44_640_523.11),
        pytest.param("robust-large-penalty", "auto", 505_332.37, marks=slow),
    ],
)
def test_the_optimum_and_its_design_held(name, solver, cost):
    result = clsc.solve(network(name), solver=solver)
    assert_optimum(result, cost)
    assert_optimum(clsc.solve(network(name), solver=solver, design=result), cost)


def test_a_site_that_the_engine_opens_by_a_millionth_is_branched_on(monkeypatch):
    branched, branches = [], repair._branches
    monkeypatch.setattr(repair, "_branches", lambda *given: branched.append(found := branches(*given)) or found)
    result = clsc.solve(network("green-remote-customer"), solver="highs", plain=True, break_ties=False)
    assert_optimum(result, 44_640_523.11)
    assert any(branched)
    assert min(value for _, value, _ in result.history) >= result.objectives["cost"]


@pytest.mark.parametrize("solver", ENGINES)
def test_a_row_may_ask_for_far_more_than_the_demand(solver):
    problem = clsc.build(network("green-niche-product"))
    problem.model.addConstr(problem.flows["delivery"][:, :, 0].sum(axis=1) >= 10_000 * problem.open["plants"])
    assert_optimum(clsc.solve(problem, solver=solver), 20_569_976.29)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("weight", [10, 20])
def test_jobs_count_in_an_objective_of_any_name(weight):
    problem = clsc.build(example("sustainable"))
    problem.minimise("own", problem.objectives["cost"] - weight * problem.objectives["social"])
    right = 12_856.34 if weight == 10 else clsc.solve(problem, "own", solver="gurobi").objectives["own"]
    assert_optimum(clsc.solve(problem, "own", solver="highs", break_ties=False), right)


@pytest.mark.slow
def test_huge_values_give_a_plan_or_advice():
    right = clsc.solve(network("reverse-huge-values"), solver="highs").objectives["cost"]
    try:
        assert_optimum(clsc.solve(network("reverse-huge-values"), solver="scip"), right)
    except clsc.SolverError as error:
        assert "Try the solver" in str(error)


def test_a_p_median():
    assert_optimum(clsc.solve(network("green-uncapacitated"), solver="highs", max_open={"plants": 10}), 1_322_159.13)


@slow
def test_the_engine_gets_its_turn_on_a_mid_size_network():
    assert_optimum(clsc.solve(network("reverse-slow"), solver="highs", break_ties=False), 396_693.45)


@pytest.mark.parametrize("slip", [1e-9, 1e-6, 1e-4])
def test_an_engines_inexact_point_is_repaired(slip, monkeypatch):
    solve, random = Engines.solve, np.random.default_rng(1)

    def inexact(*given, **more):
        found = solve(*given, **more)
        return replace(found, x=found.x * (1 - slip * random.random(len(found.x))) + slip * random.random(len(found.x)))

    monkeypatch.setattr(Engines, "solve", inexact)
    result = clsc.solve(example("green"), solver="gurobi")
    assert_optimum(result, 22_248_551.92)
    assert result.flows["quantity"].min() > 1


@pytest.mark.parametrize("stage", ["polishing", "ties"])
def test_a_later_step_that_offers_a_worse_plan_is_ignored(stage, monkeypatch):
    problem = clsc.build(example("green"))
    right = clsc.solve(problem, solver="gurobi")
    problem.minimise("contrary", -problem.objectives["cost"])
    dear = clsc.solve(problem, "contrary", solver="gurobi", design=right).x
    if stage == "polishing":
        monkeypatch.setattr(polish, "best_flows", lambda *_: dear / Session(problem).scaling.units)
    else:
        solve, rows = Engines.solve, problem.model.NumConstrs

        def ignoring_the_cap(self, form, *given, **more):
            form.row_upper[rows:] = np.inf
            return solve(self, form, *given, **more)

        monkeypatch.setattr(Engines, "solve", ignoring_the_cap)
    assert_optimum(clsc.solve(problem, solver="gurobi"), right.objectives["cost"])
