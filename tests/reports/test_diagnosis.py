import json

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc


def cramped(network, capacity=7.5):
    name = "collection_capacity" if "collection_capacity" in network else "collection"
    network = network.replace(**{name: network[name].assign(capacity=capacity)})
    return network.scale("collection_expansion", "capacity", 0) if "collection_expansion" in network else network


def cut_off(network):
    site = network.sets["customers"][1]
    closed = pd.DataFrame({"from": site, "to": network.sets["collection"], "distance": np.inf})
    return network.replace(distances=closed), site


def why(problem, **options):
    result = clsc.solve(problem, **options)
    assert result.status == "infeasible"
    return " ".join(result.diagnosis)


@pytest.mark.parametrize("solver", ["gurobi", "highs", "scip"])
def test_a_shortfall_is_told_in_the_analysts_terms(green, solver):
    assert "can take 30 of copier1, and 40,000 come back: 39,970 short" in why(cramped(green), solver=solver)


def test_the_shortfalls_are_enough_and_no_less_would_do(green):
    network = cramped(green)
    short = clsc.solve(network)["shortfalls"].query("remedy == 'capacity'")
    table = network["collection_capacity"].merge(short[["site", "product", "short"]], how="left").fillna(0)
    for share, status in (1, "optimal"), (0.999, "infeasible"):
        mended = table.assign(capacity=table["capacity"] + share * table["short"]).drop(columns="short")
        assert clsc.solve(network.replace(collection_capacity=mended), diagnose=False).status == status


@pytest.mark.sampled(1)
def test_every_model_names_the_capacity_and_the_closed_lanes(solved):
    short = clsc.solve(cramped(solved.network))["shortfalls"].query("remedy == 'capacity'")
    assert set(short["table"]) <= {"collection", "collection_capacity"} and short["short"].sum() > 0
    network, site = cut_off(solved.network)
    assert f"Every return lane from {site} is closed" in why(network)


def test_two_causes_at_once_are_both_found(green):
    text = why(cut_off(cramped(green))[0])
    assert "can take 30" in text and "Closed return lanes are needed" in text


def test_the_users_own_restrictions_are_blamed_first(green, best):
    assert why(green, max_open={"plants": 1}).startswith("'at most 1 open in plants' cannot be kept: it takes 2 more")
    assert "forced shut in plants' cannot be kept" in why(green, force_shut=["P1", "P2"])
    cleanest = clsc.solve(green, "co2").objectives["co2"]
    assert why(green, caps={"co2": 5}).endswith(f"the best possible is {cleanest:,.0f}.")
    busier = green.scale("demand", "demand", 1.5)
    assert why(busier, design=best).startswith("The fixed design would have to open, in plants: P2.")
    assert "fixed design" in clsc.pareto(busier, design=best).diagnosis[0]
    with clsc.build(green) as problem:
        problem.model.addConstr(problem.open["plants"].sum() <= 1, name="one plant")
        assert why(problem).startswith("Your row one plant must give by 2.")


def test_a_shut_site_is_given_no_capacity(green):
    short = clsc.solve(green, force_shut=["P1", "P2"])["shortfalls"].query("remedy == 'capacity'")
    assert set(short["site"]) == {"P3", "P4"}


def test_a_setting_is_named():
    network = clsc.load("sustainable", clsc.DATA / "sustainable" / "example" / "network", {"max_distribution": 0})
    assert why(network).startswith("The setting max_distribution is 0, and must be 2.")


@pytest.mark.parametrize("verb", ["solve", "pareto"])
def test_the_command_explains_and_exits_with_3(command, green, tmp_path, verb):
    path = cramped(green).save(tmp_path / "network")
    status, out, _ = command(verb, "green", path, "--out", tmp_path / "out")
    assert status == 3 and "40,000 come back" in out and not (tmp_path / "out").exists()
    status, out, _ = command(verb, "green", path, "--json")
    found = json.loads(out)
    assert status == 3 and "40,000 come back" in found["diagnosis"][0]
    assert sum(row["short"] for row in found["shortfalls"] if row["remedy"] == "capacity") == pytest.approx(3 * 39_970)
