"""Under any cap or what-if, on any engine, with one thread or two, the accelerators keep the plain solve's optimum."""

import re

import numpy as np
import pytest
from changes import MODELS
from general.random_networks import draw
from hypothesis import given, settings
from hypothesis import strategies as st
from small import small

import clsc_lib as clsc
from clsc_lib.models.robust import draws
from clsc_lib.solving import control, speed
from clsc_lib.solving.decomposition import benders
from clsc_lib.solving.primal_heuristics import local_search

pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")
seeds = st.integers(0, 10**6)
QUIETLY = {"solver": "highs", "break_ties": False, "diagnose": False}


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def blocks(count):
    """The examples again, on other seeds. Only the first block is quick."""
    return pytest.mark.parametrize("block", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, count))])


@pytest.fixture(autouse=True, scope="module")
def accelerate_even_small_networks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speed, "SMALL", 0)
        yield


def what_if(network, usual, random):
    """Restrictions that the usual plan breaks: a cap, a site that it uses shut, one that it does not open, or fewer."""
    asked = {}
    others = [goal for goal in network.schema.goals if goal.name != usual.objective]
    if others and random.random() < 0.7:
        goal = others[random.integers(len(others))]
        value = usual.objectives[goal.name]
        step = random.choice([0.001, 0.01, 0.1]) * abs(value)
        asked["caps"] = {goal.name: value - step if goal.sense == "min" else value + step}
    roles = [role for role, sites in usual.open.items() if sites]
    if not roles:
        return asked
    role = roles[random.integers(len(roles))]
    used = usual.open[role]
    unused = [site for site in network.sets[role] if site not in used]
    kind = random.integers(4)
    if kind == 0:
        asked["force_shut"] = {role: [used[random.integers(len(used))]]}
    elif kind == 1 and unused:
        asked["force_open"] = {role: [unused[random.integers(len(unused))]]}
    elif kind == 2:
        asked["max_open"] = {role: max(len(used) - 1, 1)}
    return asked


def check(network, seed, solver="highs"):
    random = np.random.default_rng(seed)
    problem = clsc.build(network)
    goals = network.schema.goals
    goal = goals[random.integers(len(goals))] if random.random() < 0.4 else goals[0]
    usual = clsc.solve(problem, goal.name, gap=0.05, plain=True, **QUIETLY)
    asked = what_if(network, usual, random) if usual.has_plan else {}
    plain = clsc.solve(problem, goal.name, plain=True, **asked, **QUIETLY)
    # A time limit changes how the engine and the search share their work. This one is never reached.
    ways = {"threads": int(random.integers(1, 3)), "time_limit": random.choice([None, 1e4])}
    with pytest.MonkeyPatch.context() as patch:
        if random.random() < 0.4:  # as on a large network
            patch.setattr(benders, "LARGE", 0)
            patch.setattr(local_search, "MOST_GROWTH", 0)
        fast = clsc.solve(problem, goal.name, **ways, **asked, **QUIETLY | {"solver": solver})
    assert fast.status == plain.status
    if plain.has_plan:
        optimum = plain.objectives[goal.name]
        room = 3e-6 * abs(optimum) + 1e-6
        assert fast.objectives[goal.name] == pytest.approx(optimum, abs=room)
        assert fast.bound == pytest.approx(optimum, abs=room)


@pytest.mark.parametrize("model", MODELS)
@blocks(4)
@examples(5)
@given(seed=seeds)
def test_a_papers_model(model, block, seed):
    check(small(model), seed + block)


@pytest.mark.slow
@examples(12)
@given(seed=seeds)
def test_a_random_general_network(seed):
    check(clsc.load("general", draw(seed)), seed)


def glass_in_one_scenario(seed):
    """Prices and penalties vary widely between draws, and in some it pays to open nothing."""
    network = draws.draw(seed).network
    return network.select(scenario=network.sets["scenario"][seed % 3])


DRAWN = {
    "general": lambda seed: clsc.load("general", draw(seed)),
    "green": lambda seed: clsc.generate("green", seed=seed),
    "robust": glass_in_one_scenario,
}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("solver", ["gurobi", "scip"])
@pytest.mark.parametrize("model", DRAWN)
@examples(6)
@given(seed=seeds)
def test_the_rows_that_every_engine_gets(model, solver, seed):
    check(DRAWN[model](seed), seed, solver)


def test_progress_shows_no_bound_from_before_a_capacity_was_raised(monkeypatch, capsys):
    monkeypatch.setattr(control, "PROGRESS_EVERY", 0)
    result = clsc.solve(clsc.load("general", draw(590)), caps={"jobs": 8.8}, progress=True, **QUIETLY)
    optimum = pytest.approx(-1769.954417)
    assert result.objectives["cost"] == optimum
    assert max(bound for _, _, bound in result.history) <= result.objectives["cost"] + 1e-6
    shown = re.findall(r"bound (\S*\d)", capsys.readouterr().err)
    assert max(float(bound.replace(",", "")) for bound in shown) == optimum


@pytest.mark.slow
@examples(6)
@given(seed=seeds)
def test_a_generated_general_network(seed):
    check(clsc.generate("general", size=1, seed=seed), seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1000))
def test_many_more_general_networks(seed):
    check(clsc.load("general", draw(seed)), seed)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", "gurobi", "scip"])
@pytest.mark.parametrize("model", DRAWN)
@pytest.mark.parametrize("seed", range(1000, 1060))
def test_many_more_on_every_engine(model, solver, seed):
    check(DRAWN[model](seed), seed, solver)
