"""Statuses, failures, the user's own settings, logs and Ctrl-C, on each engine."""

import json
import signal
import subprocess
import sys

import gurobipy as gp
import highspy
import psutil
import pytest
from changes import ENGINES, example

import clsc_lib as clsc
from clsc_lib.cli import main
from clsc_lib.solving.engines import choice, gurobi, highs, process

COST = pytest.approx(22_248_551.92)


def empty_model():
    return gp.Model(env=gurobi.environment())


@pytest.fixture
def seen(monkeypatch):
    """A function of the model that Gurobi gets goes in under "look", and what it finds comes out under "found"."""
    notes, optimize = {"found": []}, gurobi._optimize

    def spy(model, control):
        model.update()
        notes["found"].append(notes["look"](model))
        optimize(model, control)

    monkeypatch.setattr(gurobi, "_optimize", spy)
    return notes


@pytest.mark.parametrize("solver", ENGINES)
@pytest.mark.parametrize("kind", ["C", "I"])
def test_an_infeasible_model_with_a_ray_is_infeasible(solver, kind):
    model = empty_model()
    x, y, z, w = (model.addVar(vtype=kind) for _ in range(4))
    for larger, smaller in (y, z), (z, w), (w, y):
        model.addConstr(larger - smaller >= 1)
    assert clsc.solve(clsc.Problem(model, minimise={"a": -x - y}), solver=solver).status == "infeasible"


@pytest.mark.parametrize("solver", ENGINES)
def test_gurobis_own_several_objectives_are_passed_over(solver):
    model = empty_model()
    x = model.addVars(3, vtype="B")
    model.addConstr(x.sum() == 1)
    a, b = x[0] + 2 * x[1] + 3 * x[2], 30 * x[0] + 20 * x[1] + x[2]
    model.setObjectiveN(a, 0)
    model.setObjectiveN(b, 1)
    assert clsc.solve(clsc.Problem(model, minimise={"a": a, "b": b}), "b", solver=solver).objectives == {"a": 3, "b": 1}


def test_the_users_parameters_starts_and_priorities_reach_gurobi(seen):
    problem = clsc.build(example("green"))
    asked = {"LogToConsole": 0, "TimeLimit": 50.0, "MIPGap": 0.05, "OutputFlag": 1, "MIPFocus": 1, "Threads": 1}
    for name, value in asked.items():
        problem.model.setParam(name, value)
    site = problem.open["plants"].tolist()[0]
    site.Start, site.BranchPriority, site.VarHintVal = 1, 3, 1

    def look(model):
        copy = model.getVars()[site.index]
        return {name: getattr(model.Params, name) for name in asked}, (copy.Start, copy.BranchPriority, copy.VarHintVal)

    seen["look"] = look
    clsc.solve(problem, solver="gurobi")
    assert len(seen["found"]) == 2  # the second breaks ties, and has a start of ours too
    assert all(found == (asked, (1, 3, 1)) for found in seen["found"])
    seen["found"].clear()
    clsc.solve(problem, solver="gurobi", gap=0.01, break_ties=False)
    assert seen["found"][0][0]["MIPGap"] == 0.01


@pytest.mark.parametrize(("cutoff", "status"), [(6e-9, "optimal"), (8e-9, "no_solution")])
def test_a_cutoff_is_in_the_users_units_and_sense(cutoff, status):
    model = empty_model()
    x = model.addMVar(3, vtype="B")
    model.addConstr(x.sum() <= 2)
    model.Params.Cutoff = cutoff
    problem = clsc.Problem(model, maximise={"gain": 1e-9 * (2 * x[0] + 3 * x[1] + 4 * x[2])})
    assert clsc.solve(problem, solver="gurobi").status == status


def test_there_is_one_environment(monkeypatch):
    gurobi.environment()
    monkeypatch.setattr(gp, "Env", None)
    gurobi._unlimited.cache_clear()
    gurobi.takes(10**6, 10**6, False)
    assert clsc.solve(example("green")).objectives["cost"] == COST


@pytest.mark.skipif(gurobi.takes(10**6, 10**6, False), reason="the Gurobi licence here has no size limit")
def test_auto_falls_back_when_a_what_if_passes_the_licence():
    problem = clsc.build(example("green"))
    flow = problem.flows["delivery"].tolist()[0][0][0]
    for _ in range(gurobi.TRIAL_SIZE - problem.size()["rows"]):
        problem.model.addConstr(flow >= 0)
    result = clsc.solve(problem, force_open=["P2"])
    assert (result.solver, result.objectives["cost"], result.warnings) == ("highs", COST, ())


def test_a_failure_is_an_error_with_advice_and_auto_goes_on(monkeypatch):
    def broken(*_):
        raise gp.GurobiError(10022, "Lost the licence server")

    monkeypatch.setattr(gurobi, "_optimize", broken)
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    for solver, name in ("gurobi", "Gurobi"), ("highs", "HiGHS"):
        with pytest.raises(clsc.SolverError, match=f"^{name} .* Try the solver"):
            clsc.solve(example("green"), solver=solver)
    result = clsc.solve(example("green"))
    assert (result.status, result.solver, result.objectives["cost"]) == ("optimal", "scip", COST)
    assert "Lost the licence server" in result.warnings[0]


def test_a_status_of_highs_that_is_no_answer_is_an_error(monkeypatch):
    monkeypatch.setattr(highs, "suited_options", lambda *_, **__: {"objective_target": 1e30})
    built = clsc.build(example("dynamic"))
    own = clsc.Problem(built.model, maximise={"profit": built.objectives["profit"]})
    with pytest.raises(clsc.SolverError, match="without an answer"):
        clsc.solve(own, solver="highs")


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    ("solver", "words"), [("gurobi", "Optimal solution"), ("highs", "Solving report"), ("scip", "SCIP Status")]
)
@pytest.mark.parametrize("large", [False, True])
def test_the_log_goes_to_standard_error(solver, words, large, monkeypatch, capfd):
    if large:
        monkeypatch.setattr(choice, "LARGE", {"highs": 0, "scip": 0})
    path = str(clsc.DATA / "green" / "example" / "network")
    command = ["solve", "green", path, "--solver", solver, "--plain", "--keep-ties", "--json"]
    assert main([*command, "--log"]) == 0
    out, err = capfd.readouterr()
    assert json.loads(out)["objectives"]["cost"] == COST
    assert words in err
    assert main(command) == 0
    assert capfd.readouterr().err == ""


def test_an_engine_whose_process_dies_is_an_error(monkeypatch):
    monkeypatch.setattr(choice, "LARGE", {"highs": 0, "scip": 0})
    monkeypatch.setattr(process, "_START", "import os; os._exit(9)")
    with pytest.raises(clsc.SolverError, match="highs died"):
        clsc.solve(example("green"), solver="highs", plain=True)


def test_a_script_waits_for_an_engine_that_is_winding_down():
    script = """
import threading, time
from clsc_lib.solving.control import Control
control, ending = Control(), threading.Event()
control.interrupt.set()
print(control.supervise("slow", lambda: (ending.wait(), time.sleep(0.3), print("ended")), lambda: None))
ending.set()
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\nended\n"


# Minutes of work for either engine, nearly all of it in the first LP.
LARGE = """
import sys, threading, psutil, clsc_lib as clsc, clsc_lib.solving.control as control
control.PROGRESS_EVERY = 2
result = clsc.solve(clsc.generate("sustainable", 12), solver=sys.argv[1], plain=True, progress=True)
print(result.status, len(psutil.Process().children()), [t.name for t in threading.enumerate() if not t.daemon])
"""


@pytest.mark.sampled(1)
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("solver", "stop"), [("highs", "SIGINT"), ("scip", "SIGINT"), ("highs", "SIGKILL")])
def test_no_engine_is_left_running(solver, stop):
    with psutil.Popen(
        [sys.executable, "-c", LARGE, solver],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    ) as script:
        try:
            assert any(script.children() for _ in script.stderr)
            script.send_signal(getattr(signal, stop))
            out, _ = script.communicate(timeout=60)  # the engine holds standard error open for as long as it lives
        finally:
            if script.poll() is None:
                script.kill()
    assert out == ("no_solution 0 ['MainThread']\n" if stop == "SIGINT" else "")
