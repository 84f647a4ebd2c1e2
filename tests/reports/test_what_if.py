import json

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc

EXAMPLE = clsc.DATA / "green" / "example" / "network"


@pytest.mark.parametrize("solver", ["gurobi", "highs"])
def test_what_ifs_give_the_optimum_of_the_same_rows_written_by_hand(green, best, solver):
    cap = best.objectives["co2"] * 0.999
    result = clsc.solve(green, solver=solver, force_open="C2", force_shut=["P1"], max_open={"collection": 2})
    with clsc.build(green) as problem:
        problem.model.addConstr(problem.open["collection"][1] == 1)
        problem.model.addConstr(problem.open["plants"][0] == 0)
        problem.model.addConstr(problem.open["collection"].sum() <= 2)
        assert result.objectives == pytest.approx(clsc.solve(problem).objectives)
    assert result.objectives["cost"] > best.objectives["cost"] and len(result.what_if) == 3
    capped = clsc.solve(green, solver=solver, caps={"co2": cap})
    assert capped.objectives["co2"] <= cap and capped.objectives["cost"] > best.objectives["cost"]


@pytest.mark.sampled(2)
def test_a_site_is_forced_open_in_every_period_at_a_level_of_the_models_choice(solved):
    network = solved.network
    role, site = next((r, s) for r, sites in solved.open.items() for s in network.sets[r] if s not in sites)
    result = clsc.solve(network, force_open=f"{role}:{site}", gap=0.2, break_ties=False)
    rows = result.sites[(result.sites["table"] == role) & (result.sites["site"] == site)]
    assert len(rows) == (len(network.sets["period"]) if "period" in rows else 1)


def test_every_point_of_a_front_keeps_the_what_ifs(green, best):
    cap = best.objectives["co2"] - 1
    front = clsc.pareto(green, 3, force_shut="C2", caps={"co2": cap})
    assert len(front) and all(p.objectives["co2"] <= cap + 1 and "C2" not in p.open["collection"] for p in front)
    assert front[0].what_if == front.what_if and "C2 forced shut" in repr(front)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--open P9", "Unknown site 'P9'"),
        ("--open M1", "does not open or shut"),
        ("--open P1 --shut P1", "both open and shut"),
        ("--max-open plant=2", "Did you mean 'plants'"),
        ("--max-open 1.5", "whole number"),
        ("--cap co2=lots", "plain number"),
        ("--cap co2=nan", "finite"),
        ("--cap carbon=1", "Unknown objective"),
    ],
)
def test_a_bad_what_if_is_bad_input(command, flags, complaint):
    status, _, error = command("solve", "green", EXAMPLE, *flags.split())
    assert status == 2 and complaint in error


def test_a_name_in_two_roles_must_say_which_to_open():
    network = clsc.load("dynamic", clsc.DATA / "dynamic" / "example" / "network")
    shared = next(site for site in network.sets["distribution"] if site in network.sets["collection"])
    with pytest.raises(clsc.InputError, match=f"collection:{shared}"):
        clsc.solve(network, force_open=shared)


def test_compare_shows_what_changed(command, green, best, tmp_path):
    other = clsc.solve(green, force_shut=best.open["plants"][0])
    best.save(tmp_path / "a")
    other.save(tmp_path / "b")
    status, out, _ = command("compare", tmp_path / "a", tmp_path / "b", "--json")
    found, change = json.loads(out), other.objectives["cost"] - best.objectives["cost"]
    assert status == 0 and found["objectives"][0]["change"] == pytest.approx(change)
    assert sum(term["change"] for term in found["breakdown"] if term["objective"] == "cost") == pytest.approx(change)
    assert {"table": "plants", "site": best.open["plants"][0], "first": "open", "second": "shut"} in found["sites"]
    assert "forced shut" in found["notes"][0]
    assert "Sites that differ: none" in repr(clsc.compare(best, best))
    assert command("compare", tmp_path / "a", tmp_path / "nothing")[0] == 2


def gain_by_solving_again(result, row, step=0.01, **options):
    network = result.network
    table = network.expanded(row["table"])
    keys = [key for key in table if key in row and pd.notna(row[key])]
    table.loc[(table[keys] == pd.Series(row)[keys]).all(axis=1), row["column"]] += step
    again = clsc.solve(network.replace(**{row["table"]: table}), design=result, break_ties=False, **options)
    return abs(again.objectives[row["objective"]] - result.objectives[row["objective"]]) / step, keys


@pytest.mark.sampled(2)
def test_marginal_values_are_finite_differences(solved):
    values = clsc.marginal_values(solved)
    assert (values["marginal_value"] >= 0).all()
    for row in values.iloc[[0, 1, -1]].to_dict("records"):
        gain, keys = gain_by_solving_again(solved, row)
        keys += ["table", "column"]  # one cell of the input may serve several periods or scenarios
        together = values["marginal_value"][(values[keys] == pd.Series(row)[keys]).all(axis=1)].sum()
        assert together == pytest.approx(gain, rel=1e-3, abs=1e-4)


def test_at_a_corner_the_marginal_value_is_that_of_one_unit_more(green, best):
    """Every capacity is exactly used up, so that one unit less is infeasible and a dual could be anything."""
    used = best.capacities.query("column == 'make_capacity'")[["site", "product", "used"]]
    table = green["plant_capacity"].merge(used, how="left").fillna(0)
    tight = green.replace(plant_capacity=table.assign(make_capacity=table["used"]).drop(columns="used"))
    result = clsc.solve(tight, design=best)
    values = clsc.marginal_values(result).query("column == 'make_capacity'")
    gains = [gain_by_solving_again(result, row)[0] for row in values.to_dict("records")]
    assert values["marginal_value"].to_numpy() == pytest.approx(gains, abs=1e-4) and np.ptp(gains) > 0.1
    assert set(values["site"]) == set(best.open["plants"])


def test_under_a_cap_the_marginal_value_keeps_the_cap(green, best):
    cleanest = clsc.solve(green, "co2", design=best)
    caps = {"co2": (best.objectives["co2"] + cleanest.objectives["co2"]) / 2}
    result = clsc.solve(green, design=best, caps=caps)
    row = clsc.marginal_values(result).iloc[0].to_dict()
    assert row["marginal_value"] == pytest.approx(gain_by_solving_again(result, row, 1, caps=caps)[0], rel=1e-2)
