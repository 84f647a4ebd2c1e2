"""The engine and the searches share a solve, and every engine gets the cuts."""

import itertools

import numpy as np
import pytest
from small import small
from tasks import task_of

import clsc_lib as clsc
from clsc_lib.benchmarks import ablation, location
from clsc_lib.models.robust.draws import draw
from clsc_lib.solving import speed
from clsc_lib.solving.accelerator import Board, Step
from clsc_lib.solving.control import Control
from clsc_lib.solving.cuts import for_engine, from_structure
from clsc_lib.solving.engines.choice import Engines
from clsc_lib.solving.engines.highs import Lp
from clsc_lib.solving.primal_heuristics.local_search import local_search
from clsc_lib.solving.session import Session


@pytest.fixture(autouse=True)
def accelerate_even_small_networks(monkeypatch):
    monkeypatch.setattr(speed, "SMALL", 0)


def depots(capacity, demand, costs):
    """Each opens for 100."""
    sites = {"depots": (np.array(capacity, float), np.full(len(capacity), 100.0))}
    return location.chain(sites, np.array(demand, float), {"delivery": np.array(costs, float)})


def three_for_one_customer():
    """Depots of 10 for a load of 11. The relaxation opens 1.1, and a plan 2."""
    return depots([10, 10, 10], [11], np.zeros((3, 1)))


def one_beside_each_customer():
    """The relaxation opens a third of each depot, and a plan all three."""
    return depots([9, 9, 9], [1, 1, 1], 1000 * (1 - np.eye(3)))


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("network", "weak", "tight"), [(three_for_one_customer, 110, 200), (one_beside_each_customer, 100, 300)]
)
@pytest.mark.parametrize("solver", ["gurobi", "scip"])
def test_any_engine_gets_rows_that_make_the_relaxation_exact(monkeypatch, solver, network, weak, tight):
    relaxations = []
    solve = Engines.solve

    def watched(engines, form, *arguments, **options):
        relaxations.append(Lp(form).solve(Control()).value)
        found = solve(engines, form, *arguments, **options)
        relaxations[-1] /= found.value
        return found

    monkeypatch.setattr(Engines, "solve", watched)
    for plain, expected in (True, weak), (False, tight):
        relaxations.clear()
        result = clsc.solve(network(), solver=solver, plain=plain, break_ties=False)
        assert result.objectives["cost"] == pytest.approx(tight)
        assert relaxations[0] * tight == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("solver", ["gurobi", "scip"])
def test_a_load_that_is_only_rounding_opens_no_site(solver):
    """It pays to leave all demand short, so no plant holds or makes anything."""
    network = draw(1001).network.select(scenario="medium")
    result = clsc.solve(network, solver=solver, break_ties=False)
    assert result.open["plants"] == []
    assert result.objectives["cost"] == pytest.approx(7.500702)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("time_limit", [None, 1e4])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_engine_has_its_turn_beside_a_search_that_never_ends(monkeypatch, threads, time_limit):
    def fruitless(task, board, control):
        cuts = for_engine(task)
        while not control.stopped:
            Lp(task.form).solve(control)
            yield Step(cuts=cuts)

    network = small("sustainable")
    optimum = clsc.solve(network, solver="highs", plain=True, break_ties=False).objectives["cost"]
    monkeypatch.setattr(speed, "local_search", fruitless)
    result = clsc.solve(network, solver="highs", threads=threads, time_limit=time_limit, break_ties=False)
    assert result.status == "optimal"
    assert result.objectives["cost"] == pytest.approx(optimum, rel=3e-6)


@pytest.mark.parametrize("model", ["dynamic", "sustainable", "general"])
def test_the_searchs_first_step_is_a_plan(model):
    session = Session(clsc.build(clsc.generate(model, size=3, seed=1)), "highs")
    task = from_structure(task_of(session, {next(iter(session.objectives)): 1}), Control())
    first = next(local_search(task, Board(task.best), Control())).found
    assert task.form.holds(first.x)
    assert first.value == pytest.approx(task.form.value(first.x))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["dynamic", "reverse", "sustainable", "general"])
def test_without_a_time_limit_the_plan_is_the_same_in_every_run(model):
    """A wide gap leaves many plans to stop at."""
    network = clsc.generate(model, size=2, seed=1)
    options = {"solver": "highs", "gap": 0.02, "break_ties": False}
    results = [clsc.solve(network, threads=threads, **options) for threads in (1, 2, 2)]
    for one, other in itertools.pairwise(results):
        assert np.array_equal(one.x, other.x)
        assert one.bound == other.bound


@pytest.mark.sampled(3)
@pytest.mark.parametrize("accelerator", ablation.STAND_INS)
def test_the_benchmarks_can_switch_off_each_accelerator(accelerator):
    names = " ".join(ablation.STAND_INS[accelerator])
    network = small(next((model for model in ("dynamic", "reverse", "sustainable") if model in names), "green"))
    usual = clsc.solve(network, solver="highs", break_ties=False)
    with ablation.switched_off(accelerator):
        result = clsc.solve(network, solver="highs", break_ties=False)
    assert result.objectives[result.objective] == pytest.approx(usual.objectives[usual.objective], rel=3e-6)
