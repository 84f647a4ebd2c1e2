"""The dive, the local search and the rows that tighten the relaxations, against the plain solve."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tasks import searched, tightened

import clsc_lib as clsc
from clsc_lib.models.dynamic.instances import draw_network
from clsc_lib.solving import speed
from clsc_lib.solving.control import Control
from clsc_lib.solving.decomposition import column_generation
from clsc_lib.solving.engines.highs import Lp
from clsc_lib.solving.session import Session
from clsc_lib.solving.structure.layout import Layout

quick = settings(max_examples=3, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 10**6)


@pytest.fixture(autouse=True, scope="module")
def search_even_small_networks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speed, "SMALL", 0)
        yield


def with_closed_lanes(network, seed):
    rng, lanes = np.random.default_rng(seed), set()
    for leg in rng.permutation(network.schema.legs)[: seed % 4]:
        ends = [str(rng.choice(network.sets[role])) for role in (leg.source, leg.target)]
        lanes |= {tuple(sorted(ends))} if ends[0] != ends[1] else set()
    table = pd.DataFrame(sorted(lanes), columns=["from", "to"]).assign(distance=np.inf)
    return network.replace(distances=table) if lanes else network


def dynamic(seed):
    counts = {"suppliers": 2, "plants": 3, "distribution": 3, "customers": 3, "collection": 2, "disposal": 2}
    return with_closed_lanes(draw_network(counts | {"level": 1, "period": 2, "product": 2 + seed % 2}, seed), seed)


def sustainable(seed):
    network = clsc.generate("sustainable", size=1, seed=seed, scenarios=1 + seed % 2)
    kept = {role: network.sets[role][:3] for role in ("suppliers", "plants", "distribution")}
    kept["customers"] = network.sets["customers"][:2]
    # Small vehicles, so that a site needs several and a lane may need the larger.
    return with_closed_lanes(network.select(**kept).scale("vehicles", "capacity", 0.3 + seed % 3 * 0.35), seed)


def after_accelerators(problem, objective):
    return searched(tightened(Session(problem, "highs"), {objective: 1}))


def check(network, objective):
    problem = clsc.build(network)
    plain = clsc.solve(problem, objective, plain=True, break_ties=False, diagnose=False)
    fast = clsc.solve(problem, objective, solver="highs", break_ties=False, diagnose=False)
    assert fast.status == plain.status
    if plain.has_plan:
        assert fast.objectives[objective] == pytest.approx(plain.objectives[objective], rel=3e-6)
        optimum = problem._objective(objective).sign * plain.objectives[objective]
        task = after_accelerators(problem, objective)
        best = task.scaled.outcome(task.best)
        room = 3e-6 * abs(optimum)
        assert -np.inf < best.bound <= optimum + room <= best.value + 2 * room


@quick
@given(seeds)
@pytest.mark.parametrize("objective", ["cost", "co2"])
def test_green_keeps_its_optimum_and_no_bound_passes_it(objective, seed):
    check(with_closed_lanes(clsc.generate("green", seed=seed), seed), objective)


@pytest.mark.slow
@quick
@given(seeds)
def test_dynamic_keeps_its_optimum_and_no_bound_passes_it(seed):
    check(dynamic(seed), "profit")


@pytest.mark.slow
@quick
@given(seeds)
@pytest.mark.parametrize("objective", ["cost", "environment", "social"])
def test_sustainable_keeps_its_optimum_and_no_bound_passes_it(objective, seed):
    check(sustainable(seed), objective)


@pytest.mark.parametrize("rounds", [1, 1000])
def test_pricing_bounds_the_whole_relaxation_however_early_it_stops(rounds, monkeypatch):
    monkeypatch.setattr(column_generation, "CLOSE_ENOUGH", 0)
    problem = clsc.build(clsc.generate("sustainable", size=4, seed=1, scenarios=2))
    form = Session(problem, "highs").posed({"cost": 1})
    lp, whole = column_generation.PricedLp(form, Layout.of(problem), reach=1), Lp(form).solve(Control()).value
    found = lp.solve(Control(), rounds)
    assert not lp.in_use.all()
    assert -np.inf < found.bound <= whole + 1e-6 <= found.value + 2e-6
    assert (found.bound == pytest.approx(whole)) == (rounds > 1)


@pytest.mark.slow
def test_a_users_row_may_want_what_no_optimum_has():
    """A dominated vehicle on an idle lane, and an idle site: the rows that rule these out must step aside."""
    problem = clsc.build(sustainable(4))
    problem.model.addConstr(problem.other["recycle_vehicles"][:, :, 1].sum() == 4)
    problem.model.addConstr(problem.open["recycling"][0] == 0)
    fast, plain = (clsc.solve(problem, solver="highs", plain=plain, break_ties=False) for plain in (False, True))
    assert fast.status == plain.status == "optimal"
    assert fast.objectives["cost"] == pytest.approx(plain.objectives["cost"], rel=3e-6)
