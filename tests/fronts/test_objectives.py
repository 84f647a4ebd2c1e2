"""Fronts over some of a model's objectives, and over four."""

import itertools
import json

import gurobipy as gp
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib import plots
from clsc_lib.cli import main, make_parser
from clsc_lib.formulation.environment import environment
from clsc_lib.fronts import metrics
from clsc_lib.fronts.exact import METHODS
from clsc_lib.solving.session import Session

SIGNS = {"cost": 1, "co2": 1, "distance": 1, "jobs": -1}
SUSTAINABLE = clsc.DATA / "sustainable" / "example" / "network"


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def sites(seed=1):
    """Open at least three of seven sites. Gives the problem, and the objectives of every plan."""
    rng = np.random.default_rng(seed)
    figures = {name: rng.integers(1, 20, 7) for name in SIGNS}
    model = gp.Model(env=environment())
    x = model.addMVar(7, vtype="B")
    model.addConstr(x.sum() >= 3)
    sums = {name: row @ x for name, row in figures.items()}
    jobs = sums.pop("jobs")
    plans = np.array([plan for plan in itertools.product((0, 1), repeat=7) if sum(plan) >= 3])
    every = pd.DataFrame({name: plans @ row for name, row in figures.items()})
    return clsc.Problem(model, minimise=sums, maximise={"jobs": jobs}), every


def costs(table, names):
    return table[names].round().astype(int) * [SIGNS[name] for name in names]


def points(table, names):
    return set(costs(table, names).itertuples(index=False, name=None))


def efficient(table, names):
    every = points(table, names)
    return {p for p in every if not any(q != p and np.all(np.array(q) <= p) for q in every)}


@pytest.mark.parametrize("method", ["augmecon2", "epsilon"])
@pytest.mark.parametrize("names", [["cost", "co2"], ["jobs", "distance"], ["distance", "jobs", "cost"]])
def test_steps_find_what_enumeration_finds(method, names):
    problem, every = sites()
    front = clsc.pareto(problem, objectives=names, method=method, step=1)
    assert front.proven
    assert points(front.table, names) == efficient(every, names)
    assert len(front) == len(efficient(every, names))
    assert points(front.table, list(SIGNS)) <= points(every, list(SIGNS))


@pytest.mark.parametrize("solver", ["gurobi", "highs"])
@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_efficient_plans_and_both_ends(method, solver):
    names = ["jobs", "co2"]
    problem, every = sites()
    front = clsc.pareto(problem, 5, objectives=names, method=method, solver=solver)
    best = efficient(every, names)
    found = points(front.table, names)
    assert {min(best), max(best)} <= found
    if method == "epsilon":  # its plans may be only weakly efficient
        assert not any(np.all(np.array(better) < point) for better in best for point in found)
    else:
        assert found <= best
    assert list(front.senses.items()) == [("jobs", "max"), ("co2", "min")]
    assert list(front.table) == ["jobs", "co2", "cost", "distance"]
    assert front.table["jobs"].is_monotonic_decreasing


def test_the_payoff_table_is_lexicographic_in_the_chosen_order():
    model = gp.Model(env=environment())
    x = model.addMVar(3, vtype="B")
    model.addConstr(x.sum() == 1)
    figures = {"cost": [1, 1, 1], "co2": [1, 2, 3], "distance": [3, 1, 2], "noise": [2, 3, 1]}
    problem = clsc.Problem(model, minimise={name: np.array(row) @ x for name, row in figures.items()})
    names = ["cost", "noise", "distance"]
    payoff = clsc.pareto(problem, 2, objectives=names).payoff
    assert list(payoff.index) == list(payoff) == names
    assert payoff.loc["cost"].tolist() == [1, 1, 2]


def test_the_first_chosen_is_optimised_unless_another_is_named():
    problem, _ = sites()
    assert list(clsc.pareto(problem, 3, objectives=["jobs", "co2"]).runs.filter(like="cap_")) == ["cap_co2"]
    front = clsc.pareto(problem, 3, objectives=["jobs", "co2"], objective="co2")
    assert list(front.runs.filter(like="cap_")) == ["cap_jobs"]


def test_a_cap_on_an_objective_that_is_not_chosen_holds():
    names = ["cost", "co2"]
    problem, every = sites()
    least = int(every["jobs"].median())
    best = efficient(every[every["jobs"] >= least], names)
    assert best != efficient(every, names)
    assert points(clsc.pareto(problem, objectives=names, step=1, caps={"jobs": least}).table, names) == best

    none = clsc.pareto(problem, objectives=names, caps={"jobs": every["jobs"].max() + 1.0})
    assert (none.status, list(none.table)) == ("infeasible", names)
    assert "jobs" in none.diagnosis[0]


def test_weights_follow_the_chosen_order():
    names = ["jobs", "cost"]
    problem, every = sites()
    least = (costs(every, names) @ [3, 2]).min()
    for weights in (3, 2), {"cost": 2, "jobs": 3}:
        front = clsc.pareto(problem, objectives=names, method="weighted", weights=[weights])
        assert (costs(front.table, names) @ [3, 2]).tolist() == [least]


def test_a_payoff_table_of_more_objectives_is_cut_to_the_chosen():
    names = ["co2", "cost"]
    problem, _ = sites()
    whole = clsc.pareto(problem, 2).payoff
    front = clsc.pareto(problem, 5, objectives=names, method="lp_metric", payoff=whole)
    pd.testing.assert_frame_equal(front.payoff, whole.loc[names, names], check_like=True)
    assert front.table.equals(clsc.pareto(problem, 5, objectives=names, method="lp_metric").table)


@pytest.mark.parametrize("method", METHODS)
def test_the_others_settle_the_flows_and_get_no_solve(method, monkeypatch):
    model = gp.Model(env=environment())
    clean = model.addVar(vtype="B")
    staff = model.addVar()
    spare = model.addVar()
    model.addConstr(staff <= 5 + 2 * clean)
    problem = clsc.Problem(
        model, minimise={"cost": 1 + clean, "co2": 2 - clean}, maximise={"jobs": staff, "unbounded": spare}
    )
    minimised = set()
    minimise = Session.minimise

    def noted(session, weights, *given, **more):
        minimised.update(weights)
        return minimise(session, weights, *given, **more)

    monkeypatch.setattr(Session, "minimise", noted)
    front = clsc.pareto(problem, 3, objectives=["cost", "co2"], method=method)
    assert front.proven
    assert front.table[["cost", "co2", "jobs"]].to_numpy().tolist() == [[1, 2, 5], [2, 1, 7]]
    assert minimised == {"cost", "co2"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": ["cost", "job"]}, "Unknown objective 'job'. Did you mean 'jobs'"),
        ({"objectives": ["cost", "co2", "cost"]}, "'cost' is chosen more than once"),
        ({"objectives": ["cost"]}, "at least two objectives"),
        ({"objectives": []}, "at least two objectives"),
        ({"objectives": "cost,co2"}, "a list of names"),
        ({"objectives": {"cost", "co2"}}, "a list of names"),
        ({"objectives": 2}, "a list of names"),
        ({"objective": "jobs"}, "'jobs' is not among those chosen"),
        ({"method": "weighted", "weights": [{"jobs": 1}]}, "'jobs' is not among those chosen"),
        ({"method": "weighted", "weights": [(1, 1, 1, 1)]}, r"weights for \(cost, co2\)"),
        ({"method": "lp_metric", "payoff": pd.DataFrame({"cost": [1, 2]})}, "a column for each"),
        ({"method": "lp_metric", "payoff": [[1, 2], [2, 1]]}, "is a table"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(clsc.InputError, match=message):
        clsc.pareto(sites()[0], **({"objectives": ["cost", "co2"]} | options))


def test_metrics_count_only_the_chosen():
    names = ["jobs", "cost"]
    problem, every = sites()
    rough = clsc.pareto(problem, 3, objectives=names)
    exact = clsc.pareto(problem, objectives=names, step=1)
    scores = metrics.compare({"rough": rough}, exact=exact)
    assert scores.equals(metrics.compare({"rough": rough.table[names]}, maximise=["jobs"], exact=every))
    with pytest.raises(clsc.InputError, match="no 'cost'"):
        metrics.compare({"rough": rough, "other": every[["jobs", "co2"]]})


def test_the_plot_is_of_the_chosen():
    front = clsc.pareto(sites()[0], 4, objectives=["jobs", "co2"])
    ax = plots.front(front)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("jobs (more is better)", "co2 (less is better)")
    assert (len(ax.figure.axes), len(ax.lines)) == (1, 1)  # no colour bar, and a staircase
    assert len(plots.front(front, colour="cost").figure.axes) == 2
    assert not plots.front(front, y="cost").lines


def test_a_default_front_of_four_objectives_is_efficient_and_is_drawn():
    names = list(SIGNS)
    problem, every = sites()
    front = clsc.pareto(problem)
    assert front.proven
    assert points(front.payoff, names) < points(front.table, names) <= efficient(every, names)
    assert plots.front(front).get_title().endswith("Not shown: jobs")


@pytest.mark.slow
def test_a_report_of_four_objectives(tmp_path):
    problem = clsc.build(clsc.load("green", clsc.DATA / "green" / "example" / "network"))
    problem.minimise("centres", problem.open["collection"].sum())
    problem.maximise("jobs", problem.open["plants"].sum())
    front = clsc.pareto(problem, 2)
    clsc.write_report(front, tmp_path, problem=problem)
    assert list(clsc.load_result(tmp_path).senses) == ["cost", "co2", "centres", "jobs"]
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<summary>Point ") == len(front) > 1


def test_a_held_design_stays():
    network = clsc.load("sustainable", SUSTAINABLE)
    design = clsc.solve(network, "social")
    front = clsc.pareto(network, 3, objectives=["environment", "cost"], design=design)
    assert [result.open for result in front] == [design.open] * len(front)
    cleanest = clsc.solve(network, "environment", design=design)
    assert front[0].objectives == pytest.approx(cleanest.objectives)


@pytest.mark.slow
def test_the_command_prints_saves_and_reports_every_objective(tmp_path, capsys):
    command = ["pareto", "sustainable", str(SUSTAINABLE), "--points", "2", "--objectives", "social,cost"]
    assert main([*command, "--json", "--out", str(tmp_path)]) == 0
    printed = json.loads(capsys.readouterr().out)
    front = clsc.load_result(tmp_path)
    assert list(printed["senses"].items()) == list(front.senses.items()) == [("social", "max"), ("cost", "min")]
    assert [point["objectives"] for point in printed["points"]] == front.table.iloc[:, :3].to_dict("records")
    assert list(pd.read_csv(tmp_path / "front.csv"))[:4] == ["point", "social", "cost", "environment"]
    assert "only reported: environment" in repr(front)
    assert "only reported" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [clsc.audit(result) for result in front] == [[], []]


@pytest.mark.parametrize(
    ("flags", "objective", "objectives"),
    [
        ([], None, None),
        (["--objectives", "a, b", "--objectives", "c"], None, ["a", "b", "c"]),
        (["--objective", "b", "--objectives=a,b"], "b", ["a", "b"]),
        (["--ob", "a"], "a", None),
        (["--obj=a"], "a", None),
        (["--objectiv", "a"], "a", None),
    ],
)
def test_the_flags(flags, objective, objectives):
    args = make_parser().parse_args(["pareto", "green", "folder", *flags])
    assert (args.objective, args.objectives) == (objective, objectives)
