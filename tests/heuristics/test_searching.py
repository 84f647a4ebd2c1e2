"""`search` and `clsc search`, on `green` with a decoder that is feasible but poor, so that polishing has work to do."""

import json
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import clsc_lib as clsc
from clsc_lib.api import polishing
from clsc_lib.cli import main
from clsc_lib.formulation.plan import Plan
from clsc_lib.heuristics.encoding import Encoding
from clsc_lib.heuristics.settings import ALGORITHMS
from clsc_lib.models import green
from clsc_lib.results.audit import Ledger

FOLDER = clsc.DATA / "green" / "example" / "network"


def encode(network):
    """A key over 0.5 opens a site, and every flow is split among the open sites by their capacity."""
    data = network.array
    (plants,), (centres,), (dumps,) = (network.shape(role) for role in ("plants", "collection", "disposal"))

    def plan(keys):
        is_open = {"plants": keys[:plants] > 0.5, "collection": keys[plants:] > 0.5}

        def shares(role, table, column):
            room = data(table, column) * is_open[role][:, None]
            return room / np.maximum(room.sum(axis=0), 1e-9)

        returned = data("demand", "returns")[:, None] * shares("collection", "collection_capacity", "capacity")
        held, waste = returned.sum(axis=0)[:, None], data("products", "disposal_share")
        flows = {
            "delivery": shares("plants", "plant_capacity", "make_capacity")[:, None] * data("demand", "demand"),
            "return": returned,
            "recovery": held * (1 - waste) * shares("plants", "plant_capacity", "recover_capacity"),
            "disposal": held * waste * np.ones((dumps, 1)) / dumps,
        }
        return Plan({role: flags.astype(float) for role, flags in is_open.items()}, flows)

    known = {}

    def objectives(keys):
        if (design := (keys > 0.5).tobytes()) not in known:
            green.MODEL.audit(network, plan(keys), ledger := Ledger(network))
            known[design] = [np.inf] * 2 if ledger.faults else list(ledger.objectives.values())
        return known[design]

    return Encoding(
        "keys",
        {"plants": plants, "collection": centres},
        network.schema.goals,
        lambda genomes: np.array([objectives(keys) for keys in genomes]),
        plan,
        defaults={algorithm: {"evaluations": 400} for algorithm in ALGORITHMS},
        presets={"paper": {"ga": {"population": 20, "iterations": 2}}},
    )


@pytest.fixture(scope="module")
def network():
    return clsc.load("green", FOLDER)


@pytest.fixture(scope="module")
def encoding(network):
    return encode(network)


@pytest.fixture
def decode_with(monkeypatch, encoding):
    def install(**changes):
        monkeypatch.setattr(green, "MODEL", replace(green.MODEL, encode=lambda _: replace(encoding, **changes)))

    install()
    return install


def values(front):
    return front.table[["cost", "co2"]].reset_index(drop=True)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_search_gives_audited_plans_and_claims_no_proof(network, decode_with, algorithm):
    front = clsc.search(network, algorithm, seed=2)
    assert (front.status, front.proven, front.details["evaluations"]) == ("feasible", False, 400)
    assert {(r.status, r.bound, r.solver) for r in front} == {("feasible", None, algorithm)}
    assert not any(clsc.audit(result) for result in front)
    assert values(front).equals(values(clsc.search(network, algorithm, seed=2)))


def test_polishing_loses_nothing_and_reports_what_it_began_with(network, decode_with):
    rough, smooth = clsc.search(network, polish=False), clsc.search(network)
    pd.testing.assert_frame_equal(smooth.tables["unpolished"], values(rough))
    assert rough.details["polished"] == 0
    for point in values(rough).to_numpy():
        assert (values(smooth) < point).all(axis=1).any()


@pytest.mark.parametrize("objective", ["cost", "co2"])
def test_one_objective_gives_one_point_with_the_best_flows_for_its_design(network, decode_with, objective):
    (rough,) = clsc.search(network, "sa", objective=objective, polish=False)
    (smooth,) = clsc.search(network, "sa", objective=objective)
    exact = clsc.solve(network, objective, design=rough, solver="highs")
    assert smooth.objectives == approx(exact.objectives)
    assert smooth.objectives[objective] < rough.objectives[objective]


def test_the_ends_are_polished_whatever_the_budget(network, decode_with, monkeypatch):
    monkeypatch.setattr(polishing, "COLUMNS", 0)
    front = clsc.search(network)
    assert front.details["polished"] == 2
    assert (values(front).min() < front.tables["unpolished"].min()).all()


def test_a_decoder_that_miscounts_is_caught(network, decode_with, encoding):
    decode_with(evaluate=lambda genomes: encoding.evaluate(genomes) * 0.99)
    with pytest.raises(clsc.AuditError, match="adds up to"):
        clsc.search(network)


def test_a_spent_time_limit_still_gives_a_plan(network, decode_with):
    front = clsc.search(network, time_limit=1e-9)
    assert front.has_plan and front.details["cut_short"] and front.details["polished"] == 0
    assert "time limit" in front[0].warnings[-1]


def test_ctrl_c_gives_the_plans_so_far(network, decode_with, encoding):
    calls = count(1)

    def evaluate(genomes):
        if next(calls) == 2:
            raise KeyboardInterrupt
        return encoding.evaluate(genomes)

    decode_with(evaluate=evaluate)
    front = clsc.search(network)
    assert (front.details["evaluations"], front.details["interrupted"]) == (100, 1)
    assert "Ctrl-C" in front[0].warnings[-1]


def test_the_command_prints_json_and_saves_a_front(decode_with, capsys, tmp_path):
    flags = [
        "--algorithm",
        "ga",
        "--preset",
        "paper",
        "--param",
        "population=30",
        "--json",
        "--out",
        str(tmp_path / "f"),
    ]
    assert main(["search", "green", str(FOLDER), *flags]) == 0
    printed, saved = json.loads(capsys.readouterr().out), clsc.load_result(tmp_path / "f")
    assert printed["details"]["evaluations"] == 90
    assert [(p["objectives"], p["open"]) for p in printed["points"]] == [(r.objectives, r.open) for r in saved]
    assert saved.tables["parameters"].set_index("parameter")["value"]["population"] == "30"


def test_the_command_keeps_as_many_points_as_asked(decode_with, capsys):
    assert main(["search", "green", str(FOLDER), "--points", "1", "--no-polish", "--evaluations", "200"]) == 0
    assert capsys.readouterr().out.startswith("1 point by nsga2, not proven optimal")


def test_no_plan_is_exit_status_3(decode_with, capsys):
    decode_with(evaluate=lambda genomes: np.full((len(genomes), 2), np.inf))
    assert main(["search", "green", str(FOLDER), "--json", "--objective", "cost"]) == 3
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["points"]) == ("no_solution", [])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--param", "size=3"], "Unknown parameter of nsga2 'size'"),
        (["--param", "seed=3"], "clsc search --help"),
        (["--param", "population"], "NAME=VALUE"),
        (["--evaluations", "0"], "at least 1"),
        (["--time-limit", "0"], "more than 0 seconds"),
        (["--out", str(FOLDER)], "not written over"),
    ],
)
def test_bad_flags_are_exit_status_2(decode_with, capsys, flags, message):
    assert main(["search", "green", str(FOLDER), *flags]) == 2
    assert message in capsys.readouterr().err


def test_a_model_without_a_decoder_points_to_solve(capsys):
    assert main(["search", "green", str(FOLDER)]) == 2
    assert "Use `solve`" in capsys.readouterr().err
