"""Each accelerator of `robust` and `reverse` must find what the plain solve finds, and never prove more."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from tasks import searched, task_of, tightened

import clsc_lib as clsc
from clsc_lib.formulation.standard_form import StandardForm
from clsc_lib.models import lookup
from clsc_lib.models.reverse import instances
from clsc_lib.solving.branch_and_bound import solve_by_branching
from clsc_lib.solving.control import Control
from clsc_lib.solving.decomposition import benders, stages
from clsc_lib.solving.decomposition.dantzig_wolfe import Recourse
from clsc_lib.solving.decomposition.master import with_margin
from clsc_lib.solving.engines import highs
from clsc_lib.solving.outcome import Outcome
from clsc_lib.solving.session import Session

RISKS = [
    {},
    {"cost_risk": 0.5, "co2_risk": 0.3},
    {"cost_risk": 3, "co2_risk": 3},
    {"cost_risk": 1, "co2_risk": 0.5, "cvar_level": 0.7},
    {"cost_risk": 0.4, "violation_penalty": 60, "violation_co2": 30},
    {"violation_penalty": 40, "violation_co2": 50, "violate_all": 1},
]


@pytest.fixture(autouse=True)
def decompose_small_networks(monkeypatch):
    monkeypatch.setattr(benders, "LARGE", 0)
    monkeypatch.setattr(benders, "FEW_INTEGERS", 7)  # `reverse` takes the relaxed rounds, and `robust` does not
    monkeypatch.setitem(instances.SIZES, "product", ("product", (2,)))
    monkeypatch.setitem(instances.SIZES, "part", ("part", (2,)))
    monkeypatch.setitem(instances.SIZES, "scenario", ("scenario", (2,)))


def shaken(network, seed, closed, *columns):
    """The network with some lanes closed, and with each cell of `columns` scaled by its own factor."""
    draw, sets = np.random.default_rng(seed), network.sets
    lanes = [(a, b, math.inf) for leg in network.schema.legs for a in sets[leg.source] for b in sets[leg.target]]
    distances = pd.DataFrame(lanes, columns=["from", "to", "distance"]).drop_duplicates()
    network = network.replace(distances=distances[draw.random(len(distances)) < closed])
    for table, column, low, high in columns:
        frame = network[table]
        network = network.replace(
            **{table: frame.assign(**{column: frame[column] * draw.uniform(low, high, len(frame))})}
        )
    return network


def robust(seed):
    network = lookup("robust").example().select(product="bottle1").with_settings(**RISKS[seed % len(RISKS)])
    rates = [("transport", column, 0.5, 2) for column in ("rate", "co2_rate")]
    return shaken(network, seed, 0.1, ("plants", "fixed_cost", 0.1, 2), ("collection", "capacity", 0.8, 2), *rates)


def reverse(seed):
    """High prices make some costs negative, and the levels are no longer in order of size."""
    prices = ("products", "repaired_price", 1, 60), ("parts", "disposal_cost", -9, 9)
    return shaken(clsc.generate("reverse", 1, seed), seed, 0.15, ("repair_capacity", "capacity", 0.5, 1.2), *prices)


def outcomes(problem, weights, caps):
    """Of the plain solve, and of the accelerators up to Benders, with no engine behind them to make up for a miss."""
    session = Session(problem, "auto", gap=1e-7, threads=1, plain=True, progress=False)
    plain = session.minimise(weights, caps, session.control)
    task = searched(tightened(session, weights, caps))
    return session, plain, task.scaled.outcome(task.best), task.scaled


def agree(problem, weights, caps=None):
    session, plain, best, scaled = outcomes(problem, weights, caps or {})
    if plain.x is None:  # the proof that there is no plan may be left to the engine
        assert best.x is None
        return None
    assert best.status(1e-6) == "optimal"
    assert best.value == pytest.approx(plain.value, rel=2e-6)
    assert best.bound <= plain.value + 1e-7 * abs(plain.value)
    assert scaled.form.holds(best.x / scaled.columns)
    return session.values(best.x)


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("draw", "seed"),
    [
        *((robust, n) for n in (0, 3)),
        *((reverse, n) for n in (0, 1)),
        *(pytest.param(robust, n, marks=pytest.mark.slow) for n in (1, 2, 4, 5)),
        *(pytest.param(reverse, n, marks=pytest.mark.slow) for n in (2, 3)),
    ],
)
def test_every_objective_sum_and_cap_has_the_plain_optimum(draw, seed):
    with clsc.build(draw(seed)) as problem:
        first, second = problem.objectives
        cheapest, least = agree(problem, {first: 1}), agree(problem, {second: 1})
        assert cheapest and least, "choose a seed whose network is feasible"
        if seed % 2:
            assert agree(problem, {first: 0.5, second: 0.5})
            assert agree(problem, {second: 1}, {first: cheapest[first]})  # as when ties are broken
        else:
            assert agree(problem, {first: 1}, {second: (cheapest[second] + least[second]) / 2})
            assert not agree(problem, {first: 1}, {second: 0.9 * least[second]})


@pytest.mark.slow
def test_designs_without_flows_are_cut_off(monkeypatch):
    refusals, refusal = [], stages.Scenario._refusal
    monkeypatch.setattr(stages.Scenario, "_refusal", lambda *given: refusals.append(1) or refusal(*given))
    feasible = []
    for seed in range(6):
        with clsc.build(shaken(clsc.generate("reverse", 1, seed), seed, 0.3)) as problem:
            feasible.append(bool(agree(problem, {"cost": 1})))
    assert refusals
    assert set(feasible) == {True, False}


def under_a_cap(share):
    """A recourse under a cap of this share of the least delay, the design that has that delay, and the cap's row."""
    with clsc.build(clsc.generate("reverse", 1, 0)) as problem:
        session = Session(problem, "highs", plain=True, progress=False)
        fastest = session.minimise({"delay": 1}, {}, session.control)
        task = task_of(session, {"cost": 1}, {"delay": share * fastest.value})
    form = task.form
    parts = stages.Stages(form, stages.scenario_of_columns(form, task.layout))
    design = np.round(fastest.x[form.integer])
    return Recourse(parts), design, parts.joint_among(task.added_rows)


@pytest.mark.parametrize("share", [1, 1.001, 1.02, 2])
def test_a_design_is_priced_as_by_one_lp_however_tight_the_cap(share):
    recourse, design, _ = under_a_cap(share)
    form = recourse.stages.whole
    whole = highs.Lp(form.fixed(np.flatnonzero(form.integer), design)).solve(Control())
    found = recourse.solve(design, math.inf, 1e-8, Control())
    assert found.value == pytest.approx(whole.value, rel=1e-6)
    assert form.holds(found.x)


def test_two_sweeps_rule_out_a_design_that_cannot_meet_the_cap():
    recourse, design, _ = under_a_cap(0.999)
    assert recourse.solve(design, math.inf, 1e-8, Control()).x is None
    assert len(recourse.cuts) == 2 * len(recourse.scenarios)
    master = recourse.master()
    assert highs.Lp(master.fixed(np.flatnonzero(master.integer), design)).solve(Control()).infeasible


@pytest.mark.parametrize(("share", "tightened_to"), [(0.01, 0.99), (1.5, 1)])
def test_a_margin_tightens_the_cap_alone_and_only_if_it_leaves_a_point(share, tightened_to):
    recourse, design, cap = under_a_cap(1.02)
    recourse.solve(design, math.inf, 1e-8, Control())
    master = recourse.master()
    expected = master.row_upper.copy()
    expected[cap] *= tightened_to
    assert len(cap) == 1
    assert with_margin(master, cap, share, Control()).row_upper == pytest.approx(expected)


@pytest.mark.parametrize(("risk", "dropped"), [(0.5, True), (3, False)])
def test_dear_lanes_stay_where_waste_pays(risk, dropped):
    with clsc.build(robust(0).with_settings(cost_risk=risk)) as problem:
        task = problem.accelerators()[0](task_of(Session(problem), {"cost": 1}), Control())
    assert np.any(task.form.upper < task.scaled.form.upper) == dropped


def test_a_users_rows_keep_every_lane_and_are_met():
    with clsc.build(robust(0)) as problem:
        free = agree(problem, {"cost": 1})["cost"]
        for vehicle in range(2):
            problem.model.addConstr(problem.flows["delivery"][:, :, :, vehicle].sum() >= 400)
        problem.model.addConstr(problem.flows["supply"][0, :, :, 0, :, :, 0].sum() >= 50)
        assert agree(problem, {"cost": 1})["cost"] > free


def test_benders_steps_aside_for_many_rows_across_scenarios():
    with clsc.build(robust(0)) as problem:
        made = problem.other["made"]
        problem.model.addConstr(made[:, :, :, :2] == made[:, :, :, 1:])
        _, plain, best, _ = outcomes(problem, {"cost": 1}, {})
        assert best.status(1e-6) == "no_solution"
        assert clsc.solve(problem, solver="highs", break_ties=False).objectives["cost"] == pytest.approx(plain.value)


def knapsack(seed):
    """Eight whole and two continuous columns; an equality makes some draws infeasible."""
    draw = np.random.default_rng(seed)
    matrix, integer = draw.integers(1, 30, (3, 10)).astype(float), np.arange(10) < 8
    matrix[0, ~integer], matrix[0, integer] = 0, 2 * matrix[0, integer]
    most = np.round(matrix.sum(axis=1) / 2)
    least = np.array([most[0], -np.inf, -np.inf])
    return StandardForm(
        sparse.csr_array(matrix), least, most, np.zeros(10), np.full(10, 2.0), integer, -draw.random(10), 5.0
    )


@pytest.mark.parametrize("seed", range(10))
def test_branching_finds_the_engines_optimum_and_a_valid_bound_when_cut_short(seed):
    form, control = knapsack(seed), Control(gap=0)
    plain, found = highs.run(form, control), solve_by_branching(form, Outcome(), control, 20, 10_000)
    assert (found.status(0), found.value) == (plain.status(0), pytest.approx(plain.value))
    assert -math.inf < solve_by_branching(form, Outcome(), control, 20, 5).bound <= plain.value + 1e-9


def test_branching_steps_aside_for_many_integers_and_for_a_quadratic():
    form, nothing = knapsack(0), Outcome()
    curved = replace(form, quadratic=sparse.eye_array(10, format="csr"))
    assert solve_by_branching(form, nothing, Control(), 7, 1000) is nothing
    assert solve_by_branching(curved, nothing, Control(), 20, 1000) is nothing
