import json
import shutil
import signal
import subprocess
import sys

import gurobipy as gp
import highspy
import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.cli import main
from clsc_lib.formulation import NetworkProblem, environment
from clsc_lib.solving.engines import gurobi

EXAMPLE = clsc.DATA / "green" / "example" / "network"
ENGINES = ["gurobi", "highs", "scip"]
trial_only = pytest.mark.skipif(gurobi.takes(10**6, 10**6, False), reason="the Gurobi licence here has no size limit")


@pytest.fixture(scope="module")
def network():
    return clsc.load("green", EXAMPLE)


def empty_model():
    return gp.Model(env=gurobi.environment())


@pytest.mark.parametrize("solver", ENGINES)
def test_own_rows_variables_and_objectives_count(network, solver):
    problem = clsc.build(network)
    subsidy = problem.model.addVar(ub=5)
    problem.model.addConstr(problem.open["plants"][0] == 1)
    problem.minimise("net", problem.objectives["cost"] - subsidy)
    result = clsc.solve(problem, "net", solver=solver)
    assert "P1" in result.open["plants"]
    assert result.value(subsidy) == 5
    assert result.value(problem.open["plants"]).sum() == len(result.open["plants"])
    assert result.objectives["net"] == pytest.approx(result.objectives["cost"] - 5, abs=1e-3)


def test_a_loosened_model_is_solved_and_its_breaches_reported(network):
    problem = clsc.build(network)
    problem.model.remove(problem.rows["capacity to collect (7)"].rows)
    result = clsc.solve(problem)
    assert result.open["collection"] == []
    assert "collection_capacity.capacity" in result.warnings[0]


def test_a_wrong_formulation_does_not_reach_the_user(network, monkeypatch):
    limit = NetworkProblem.limit
    monkeypatch.setattr(
        NetworkProblem, "limit", lambda self, name, used, *rest, **more: limit(self, name, 0.5 * used, *rest, **more)
    )
    with pytest.raises(clsc.AuditError, match="make_capacity"):
        clsc.solve(network)


@pytest.mark.parametrize("solver", ENGINES)
def test_ties_are_broken_by_the_other_objective(network, solver):
    free = (
        network.scale("plants", "opening_co2", 0).scale("collection", "opening_co2", 0).scale("plants", "unit_co2", 0)
    )
    free = free.scale("collection", "unit_co2", 0).with_settings(truck_co2=0)  # every design now emits the same
    result = clsc.solve(free, "co2", solver=solver)
    assert result.ties_broken
    assert result.objectives["cost"] == pytest.approx(clsc.solve(network).objectives["cost"])


@pytest.mark.parametrize("solver", ENGINES)
def test_unbounded_infeasible_and_maximised(solver):
    model = empty_model()
    x, y = model.addVar(vtype="I"), model.addVar(lb=-gp.GRB.INFINITY)
    model.addConstr(y <= x)
    problem = clsc.Problem(model, maximise={"gain": x + y + 1})
    assert clsc.solve(problem, solver=solver).status == "unbounded"
    model.addConstr(2 * x <= 7)
    result = clsc.solve(problem, solver=solver)
    assert (result.status, result.objectives, result.bound) == ("optimal", {"gain": 7}, pytest.approx(7))
    model.addConstr(2 * x >= 7)
    assert clsc.solve(problem, solver=solver).status == "infeasible"


@trial_only
def test_auto_goes_past_the_licence_and_gurobi_gives_advice():
    model = empty_model()
    problem = clsc.Problem(model, maximise={"count": model.addMVar(2500, vtype="B").sum()})
    result = clsc.solve(problem)
    assert (result.solver, result.objectives) == ("highs", {"count": 2500})
    with pytest.raises(clsc.SolverError, match="2,500 variables.*'highs'"):
        clsc.solve(problem, solver="gurobi")


def test_general_constraints_need_gurobi():
    model = empty_model()
    x, y = model.addVar(lb=-3, ub=2), model.addVar()
    model.addGenConstrAbs(y, x)
    problem = clsc.Problem(model, maximise={"size": y})
    assert clsc.solve(problem).objectives == {"size": 3}
    with pytest.raises(clsc.SolverError, match="Only Gurobi"):
        clsc.solve(problem, solver="highs")


def test_an_expired_licence_gets_advice(monkeypatch, capsys):
    def expired(**_):
        raise gp.GurobiError(10009, "License expired 2028-11-29")

    monkeypatch.setattr(gp, "Env", expired)
    monkeypatch.setattr(environment, "_environment", environment._environment.__wrapped__)  # as in a new process
    assert main(["solve", "green", str(EXAMPLE)]) == 2
    assert "pip install --upgrade gurobipy" in capsys.readouterr().err


# A market split problem: any engine finds plans at once, and none proves the best within hours.
HARD = """
import sys, numpy as np, gurobipy as gp, clsc_lib as clsc
model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
sizes = np.random.default_rng(1).integers(0, 100, (7, 60))
x, over, under = model.addMVar(60, vtype="B"), model.addMVar(7), model.addMVar(7)
model.addConstr(sizes @ x + over - under == sizes.sum(axis=1) // 2)
problem = clsc.Problem(model, minimise={"miss": over.sum() + under.sum()})
"""


@pytest.mark.sampled(1)
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("solver", ENGINES)
def test_ctrl_c_keeps_the_best_plan(solver):
    script = HARD + "import clsc_lib.solving.control as c; c.PROGRESS_EVERY = 0.2\n"
    script += f"result = clsc.solve(problem, solver={solver!r}, progress=True); print(result.status, result.warnings)"
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    ) as process:
        try:
            assert any("miss: best" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            out, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    out = out.removeprefix("\nInterrupt request received\n")  # gurobipy 13 says so itself
    assert out.startswith("feasible ('Stopped by Ctrl-C")


@pytest.mark.sampled(2)
@pytest.mark.parametrize("solver", ENGINES)
def test_a_time_limit_never_says_optimal(solver):
    scope = {}
    exec(HARD, scope)
    result = clsc.solve(scope["problem"], solver=solver, time_limit=1)
    assert result.status in ("feasible", "no_solution")
    assert not result.has_plan or (result.gap > 0 and result.bound < result.objectives["miss"])


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_has_the_same_optimum_elsewhere(network, tmp_path, suffix):
    clsc.build(network).export(tmp_path / f"model.{suffix}", "co2")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"model.{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(clsc.solve(network, "co2").objectives["co2"], rel=1e-4)
    assert "meet_demand_1(M1,copier1)" in (tmp_path / f"model.{suffix}").read_text()


def test_a_saved_result_comes_back_whole(network, tmp_path):
    names = {"P2": "007", "P3": "=1+1", "P4": "NA", "C1": "تهران"}
    result = clsc.solve(clsc.load("green", {name: table.replace(names) for name, table in network.tables.items()}))
    result.save(tmp_path / "out")
    back = clsc.load_result(tmp_path / "out")
    assert back.to_dict() == result.to_dict()
    assert back.open["plants"] == ["007", "=1+1", "NA"]
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(back[name], table)
    assert clsc.audit(back) == []


def test_saving_replaces_an_earlier_result_and_nothing_else(network, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    clsc.pareto(network, points=2).save(tmp_path)
    clsc.solve(network).save(tmp_path)
    assert isinstance(clsc.load_result(tmp_path), clsc.Result)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert not list(tmp_path.glob("points/*/*"))
    (tmp_path / "result.json").unlink()
    with pytest.raises(clsc.InputError, match="not written over"):
        clsc.solve(network).save(tmp_path)


def test_a_later_format_is_refused(network, tmp_path):
    clsc.solve(network).save(tmp_path)
    manifest = tmp_path / "result.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 99}))
    with pytest.raises(clsc.InputError, match="version 99"):
        clsc.load_result(tmp_path)


def test_a_design_is_kept_on_other_data(network, tmp_path):
    cleanest = clsc.solve(network, "co2")
    cleanest.save(tmp_path)
    result = clsc.solve(network.scale("demand", "demand", 0.5), design=tmp_path)
    assert result.open == cleanest.open
    assert clsc.solve(network.scale("demand", "demand", 1.6), design=cleanest).status == "infeasible"


@pytest.mark.parametrize(
    "options", [{"gap": -1}, {"gap": np.nan}, {"time_limit": 0}, {"solver": "cplex"}, {"objective": "costs"}]
)
def test_bad_arguments(network, options):
    with pytest.raises(clsc.InputError):
        clsc.solve(network, **options)


def test_json_is_one_object_and_nothing_else():
    command = [sys.executable, "-c", "from clsc_lib.cli import run; run()", "solve", "green", str(EXAMPLE), "--json"]
    answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert answer.keys() >= {"status", "objectives", "bound", "gap", "solver", "seconds", "open"}
    assert answer["open"] == {"plants": ["P2", "P3", "P4"], "collection": ["C1", "C2"]}


def test_exit_statuses(tmp_path, capsys):
    folder = shutil.copytree(EXAMPLE, tmp_path / "network")
    (folder / "collection_capacity.csv").write_text("site,capacity\nC1,10\nC2,10\nC3,ten\nC4,10\n")
    assert main(["solve", "green", str(folder)]) == 2
    message = capsys.readouterr().err
    assert all(part in message for part in ("collection_capacity.csv", "row 4", "capacity", "ten"))
    (folder / "collection_capacity.csv").write_text("capacity\n10\n")
    for command in ("solve", "pareto"):
        assert main([command, "green", str(folder), "--json"]) == 3
        assert json.loads(capsys.readouterr().out)["status"] == "infeasible"
