import itertools

import gurobipy as gp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from outside import FOLDER, needs_outside

import clsc_lib as clsc
from clsc_lib.benchmarks.public import knapsack
from clsc_lib.formulation.environment import environment
from clsc_lib.results.audited_session import AuditedSession
from clsc_lib.solving.control import Control


def points_of(front):
    return {tuple(point) for point in front.table.round().astype(int).to_numpy().tolist()}


def choice(*options):
    """A problem whose plans are exactly these pairs of (cost, jobs)."""
    model = gp.Model(env=environment())
    chosen = model.addMVar(len(options), vtype="B")
    model.addConstr(chosen.sum() == 1)
    cost, jobs = np.array(options).T
    return clsc.Problem(model, minimise={"cost": cost @ chosen}, maximise={"jobs": jobs @ chosen})


@pytest.mark.slow
@needs_outside
@pytest.mark.parametrize(
    ("name", "solver"),
    [
        ("2kp50", "gurobi"),
        ("2kp50", "highs"),
        *(pytest.param("3kp40", s, marks=pytest.mark.slow) for s in ("gurobi", "highs")),
    ],
)
def test_complete_knapsack_fronts(name, solver):
    problem, published = knapsack(FOLDER / "knapsacks" / name)
    front = clsc.pareto(problem, step=1, solver=solver)
    assert front.proven
    assert points_of(front) == published


@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, 10**6),
    st.integers(2, 4),
    st.sampled_from(["augmecon2", "epsilon"]),
    st.sampled_from(["gurobi", "highs"]),
)
def test_steps_find_what_enumeration_finds(seed, count, method, solver):
    rng = np.random.default_rng(seed)
    gains, sizes = rng.integers(-3, 9, (count, 6)), rng.integers(1, 9, 6)
    model = gp.Model(env=environment())
    x = model.addMVar(6, vtype="B")
    model.addConstr(sizes @ x <= sizes.sum() // 2)
    problem = clsc.Problem(model, maximise={f"gain{n}": row @ x for n, row in enumerate(gains)})
    every = {tuple(gains @ x) for x in itertools.product((0, 1), repeat=6) if sizes @ x <= sizes.sum() // 2}
    best = {p for p in every if not any(q != p and np.all(np.array(q) >= p) for q in every)}
    assert points_of(clsc.pareto(problem, step=1, method=method, solver=solver)) == best


def test_a_front_that_runs_out_of_time_stops_and_is_not_proven(monkeypatch):
    """The clock runs out in the sixth solve: nothing is solved after that, and what was found is kept."""
    solves, optimise = [], AuditedSession.optimise
    monkeypatch.setattr(AuditedSession, "optimise", lambda *given, **more: solves.append(1) or optimise(*given, **more))
    monkeypatch.setattr(Control, "stopped", property(lambda _: len(solves) > 5))
    front = clsc.pareto(choice(*((n, n) for n in range(20))), step=1)
    assert (len(solves), len(front.runs), len(front), front.proven) == (6, 4, 4, False)

    solves.clear()
    on_a_grid = clsc.pareto(choice(*((n, n) for n in range(20))), points=20)
    assert on_a_grid.details["solves"] == len(solves) == 6


def test_each_method_on_a_front_with_a_hollow():
    options = (0, 0), (0, 1), (6, 4), (6, 5), (10, 11), (12, 11)  # (6, 5) is efficient, but lies under the hull
    front = clsc.pareto(choice(*options), points=11)
    assert front.payoff.to_dict("index") == {"cost": {"cost": 0, "jobs": 1}, "jobs": {"cost": 10, "jobs": 11}}
    assert points_of(front) == {(0, 1), (6, 5), (10, 11)}
    assert front.runs["point"].tolist() == [0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2]
    assert front.details["solves"] == 4  # the two ends, and the bypass leaves two of eleven
    assert clsc.pareto(choice(*options), points=11, method="epsilon").details["solves"] == 13
    for method in ("weighted", "lp_metric"):
        assert points_of(clsc.pareto(choice(*options), points=4, method=method)) == {(0, 1), (10, 11)}


def test_the_lp_metric_does_not_depend_on_units():
    options = (0, 0), (3000, 7), (10000, 10)
    assert points_of(clsc.pareto(choice(*options), method="lp_metric", weights=[(0.5, 0.5)])) == {(3000, 7)}
    assert points_of(clsc.pareto(choice(*options), method="weighted", weights=[(0.5, 0.5)])) == {(0, 0)}


@pytest.mark.parametrize("method", ["augmecon2", "epsilon", "weighted", "lp_metric"])
def test_objectives_that_do_not_conflict_give_one_point(method):
    assert points_of(clsc.pareto(choice((1, 5), (2, 3), (1, 4)), method=method)) == {(1, 5)}


def test_a_networks_front_is_audited_and_comes_back_from_disk(tmp_path):
    network = clsc.load("green", clsc.DATA / "green" / "example" / "network")
    front, other = (clsc.pareto(network, solver=solver) for solver in ("gurobi", "highs"))
    assert front.table["cost"].is_monotonic_increasing and front.table["co2"].is_monotonic_decreasing
    assert other.table["cost"].tolist() == pytest.approx(front.table["cost"].tolist(), rel=1e-6)
    assert not any(clsc.audit(result) for result in front)
    front.save(tmp_path)
    pd.testing.assert_frame_equal(clsc.load_result(tmp_path).table, front.table)
    assert clsc.solve(network, design=tmp_path / "points" / "1").open == front[1].open


@pytest.mark.parametrize(
    "options",
    [{"points": 1}, {"method": "best"}, {"step": 0}, {"method": "weighted", "weights": [0.5, 0.5]}, {"objective": "x"}],
)
def test_bad_arguments(options):
    with pytest.raises(clsc.InputError):
        clsc.pareto(choice((0, 0), (1, 1)), **options)
