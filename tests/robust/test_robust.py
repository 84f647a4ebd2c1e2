import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.cli import main

DATA = clsc.DATA / "robust"
SLACK = {"violation_penalty": 45, "violation_co2": 16}
CANDIDATES = "plants", "collection", "disposal"


def cases():
    for name in ("example", "glass"):
        for case in json.loads((DATA / name / "expected.json").read_text()):
            yield pytest.param(name, case, id=f"{name} {' '.join(case['args'][1::2])}")


def town(**settings):
    """One site in every role but the customer's, 10 away. Demand is 10 or 20 in the second period, and half returns."""
    keys = {"site": "town", "period": "2", "scenario": ["low", "high"]}
    tables = {
        "periods": {"period": ["1", "2"], "price_index": [1, 2]},
        "scenarios": {"scenario": ["low", "high"], "probability": [0.75, 0.25]},
        "products": {"product": ["jar"], "disposal_share": [0.2]},
        "materials": {"material": ["sand"], "use": [2], "yield": [1]},
        "supply": {"site": ["works"], "quality": ["fine"], "unit_cost": [3]},
        "plants": {
            "site": ["works"],
            "fixed_cost": 100,
            "capacity": 50,
            "storage_capacity": 4,
            "material_capacity": 1e3,
        },
        "production": {"make_cost": [5], "remake_cost": 1, "holding_cost": 1, "make_co2": 7, "remake_co2": 2},
        "collection": {"site": ["works"], "fixed_cost": 20, "capacity": 50},
        "disposal": {"site": ["works"], "fixed_cost": 3, "capacity": 50},
        "demand": keys | {"demand": [10, 20], "returns": [5, 10], "shortage_cost": 1e3},
        "transport": {"vehicle": ["van"], "rate": 0.1, "co2_rate": 0.3},
        "distances": {"from": ["works"], "to": "town", "distance": 10},
    }
    return clsc.load("robust", {name: pd.DataFrame(columns) for name, columns in tables.items()}, settings)


# Four jars are made early at 5 + 6 + 1; then, at double prices, 2 or 4 are remade, 4 or 12 made, and 15 or 30 carried.
LOW, HIGH = 48 + 2 * (2 + 44 + 15), 48 + 2 * (4 + 132 + 30)
MEAN, FIXED = 0.75 * LOW + 0.25 * HIGH, 123


@pytest.mark.sampled(6)
@pytest.mark.parametrize(("name", "case"), list(cases()))
def test_example_optima(name, case, capsys):
    assert main(["solve", "robust", str(DATA / name / "network"), *case["args"], "--keep-ties", "--json"]) == 0
    answer, objective = json.loads(capsys.readouterr().out), case["args"][1]
    assert answer["status"] == "optimal"
    assert answer["objectives"][objective] == pytest.approx(case["objectives"][objective], rel=1e-6)


@pytest.mark.parametrize("solver", ["gurobi", "highs", "scip"])
def test_a_case_summed_by_hand(solver):
    result = clsc.solve(town(), solver=solver)
    low, high = 8 * 7 + 2 * 2 + 15 * 3, 16 * 7 + 4 * 2 + 30 * 3
    assert result.objectives == pytest.approx({"cost": FIXED + MEAN, "co2": 0.75 * low + 0.25 * high})
    assert result["by_scenario"]["cost"].tolist() == pytest.approx([FIXED + LOW, FIXED + HIGH])
    assert result["by_scenario"]["co2"].tolist() == pytest.approx([low, high])
    assert result["by_period"]["stock"].tolist() == pytest.approx([4, 4, 0, 0])
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"cost_risk": 0.5}, MEAN + 0.5 * (0.75 * (MEAN - LOW) + 0.25 * (HIGH - MEAN))),
        ({"cost_risk": 1, "cvar_level": 0.9}, HIGH),
        ({"cost_risk": 0.6, "cvar_level": 0.5}, 0.4 * MEAN + 0.6 * (LOW + HIGH) / 2),
        ({"cvar_level": 0.5}, MEAN),
    ],
)
def test_risk_summed_by_hand(settings, expected):
    result = clsc.solve(town(**settings))
    assert result.objectives["cost"] == pytest.approx(FIXED + expected)
    assert result.warnings == ()


def test_waste_is_reported_with_its_amount():
    result = clsc.solve(town(cost_risk=3))
    assert result["by_scenario"]["running_cost"].tolist() == pytest.approx([HIGH, HIGH])
    assert result.details["cost_waste"] == pytest.approx(HIGH - MEAN)
    assert f"wastes {HIGH - MEAN:g}" in result.warnings[0]
    assert clsc.solve(town(cost_risk=1)).details == {"cost_waste": 0}  # it pays only above 1 / (2 × 0.25)
    assert clsc.solve(town(co2_risk=3), "co2").details["co2_waste"] > 0


def test_a_fronts_plans_say_that_they_may_waste():
    front = clsc.pareto(town(cost_risk=3, service_level=1), points=2)
    assert all("cost_risk is above 0.5" in " ".join(plan.warnings) for plan in front)


def test_delivering_nothing_is_reported():
    result = clsc.solve(town(), "co2")
    assert "delivers 0 of the 12.5 units" in result.warnings[0]
    assert clsc.solve(town(service_level=0.9), "co2").warnings == ()


def test_free_infeasibility_is_reported():
    result = clsc.solve(town(service_level=1, violation_penalty=500, violation_co2=0), "co2")
    assert result.objectives == pytest.approx({"cost": 500 * 18.75, "co2": 0})
    assert "18.75 units (unserved demand 12.5; uncollected returns 6.25)" in result.warnings[0]
    assert "nothing in co2" in result.warnings[0]
    assert result["violations"]["quantity"].sum() == pytest.approx(45)


def test_only_violate_all_makes_material_from_nothing():
    network = town(service_level=1, **SLACK).replace(
        supply=pd.DataFrame({"site": ["works"], "quality": ["fine"], "unit_cost": [99]})
    )
    network = network.replace(materials=pd.DataFrame({"material": ["sand"], "use": [0.5]}))
    assert set(clsc.solve(network)["violations"]["violation"]) <= {"unserved demand", "uncollected returns"}
    assert "without material" in clsc.solve(network.with_settings(violate_all=1, violation_penalty=90)).warnings[0]


def test_an_infinite_price_forbids():
    network = town().replace(
        supply=pd.DataFrame({"site": ["works"], "quality": ["fine"], "period": ["1"], "unit_cost": [3]})
    )
    assert set(clsc.solve(network).flows.query("leg == 'supply'")["period"]) == {"1"}
    assert clsc.solve(network.replace(demand=network["demand"].drop(columns="shortage_cost"))).status == "infeasible"


def test_lane_costs_take_the_price_index_and_leave_purchases():
    card = {"leg": ["supply"], "from": "works", "to": "works", "period": "2", "scenario": "high", "unit_cost": 1}
    costs = clsc.solve(town().replace(lane_costs=pd.DataFrame(card)))["by_scenario"]["running_cost"]
    assert costs.tolist() == pytest.approx([LOW, HIGH + 2 * 24])


def test_huge_capacities_and_no_demand():
    network = town()
    for role, column in (("plants", "capacity"), ("plants", "material_capacity"), ("collection", "capacity")):
        network = network.scale(role, column, 1e12)
    assert clsc.solve(network, solver="highs").objectives["cost"] == pytest.approx(FIXED + MEAN)
    idle = clsc.solve(network.scale("demand", "demand", 0).scale("demand", "returns", 0))
    assert (idle.objectives, idle.open, idle.warnings) == ({"cost": 0, "co2": 0}, {role: [] for role in CANDIDATES}, ())


def test_without_scenarios_or_periods_it_is_deterministic():
    demand = pd.DataFrame({"site": ["town"], "demand": [10], "returns": [5]})
    result = clsc.solve(town(cost_risk=3).replace(scenarios=None, periods=None, demand=demand))
    assert (result.objectives["cost"], result.warnings) == (pytest.approx(FIXED + 2 + 88 + 15), ())


@pytest.mark.parametrize(
    ("table", "change", "fault"),
    [
        ("sites", lambda t: t[t["table"] != "disposal"], "disposal.capacity"),
        ("stock", lambda t: t.assign(quantity=5.0), "storage_capacity"),
        ("stock", lambda t: t.assign(quantity=3.0), "stock vanished"),
        ("made", lambda t: t.assign(quantity=t["quantity"] - 1), "shipped but not at hand"),
        ("remade", lambda t: t.assign(quantity=t["quantity"] + 1), "remade without material"),
        ("flows", lambda t: t[t["leg"] != "supply"], "made without material"),
        ("flows", lambda t: t[t["leg"] != "delivery"], "unserved demand"),
        ("flows", lambda t: t[t["leg"] != "return"], "uncollected returns"),
        ("flows", lambda t: t[t["leg"] != "disposal"], "returns vanished"),
        ("flows", lambda t: t.replace({"leg": {"disposal": "recovery"}}), "waste recovered"),
        ("flows", lambda t: pd.concat([t, t[t["leg"] == "supply"]]), "adds up to"),
    ],
)
def test_the_audit_rejects_tampering(table, change, fault):
    result = clsc.solve(town())
    assert clsc.audit(result) == []
    assert fault in " ".join(clsc.audit(replace(result, tables=result.tables | {table: change(result[table])})))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cvar_level": 1}, "below 1"),
        ({"cvar_level": 0.5, "co2_risk": 2}, "at most 1"),
        ({"violation_penalty": 5}, "violation_co2"),
        ({"service_level": 90}, "service_level"),
        ({"cost_risk": -1}, "cost_risk"),
        ({"violate_all": 0.5}, "violate_all"),
    ],
)
def test_settings_out_of_range(settings, message):
    with pytest.raises(clsc.InputError, match=message):
        town(**settings)


def test_probabilities_must_sum_to_one():
    with pytest.raises(clsc.InputError, match=r"(?s)scenarios.*0\.9"):
        town().replace(scenarios=pd.DataFrame({"scenario": ["low", "high"], "probability": [0.5, 0.4]}))


def test_the_glass_cases_size():
    glass = clsc.generate("robust")
    sizes = [clsc.build(network).size() for network in (glass.select(scenario="medium"), glass)]
    assert [(s["variables"], s["binaries"], s["rows"]) for s in sizes] == [(2027, 11, 428), (6059, 11, 1284)]


def test_drawn_scenarios():
    drawn, medium = (
        clsc.generate("robust", size=30, seed=4),
        clsc.generate("robust").array("demand", "demand")[..., [1]],
    )
    assert drawn.digest() == clsc.generate("robust", seed=4, scenarios=30).digest()
    assert drawn.digest() != clsc.generate("robust", size=30, seed=5).digest()
    factors = drawn.array("demand", "demand") / medium
    assert 0.72 <= factors.min() < 0.8 and 1.2 < factors.max() <= 1.32
    assert np.array_equal(
        clsc.generate("robust", 3, 4).array("demand", "demand"), drawn.array("demand", "demand")[..., :3]
    )
    for bad in ({"size": 0}, {"scenarios": 2.5}, {"size": 3, "scenarios": 4}):
        with pytest.raises(clsc.InputError):
            clsc.generate("robust", **bad)


def test_the_glass_case_holds_the_published_sites():
    glass, published = clsc.generate("robust"), pd.read_csv(DATA / "published" / "table6.csv")
    sites = pd.concat([glass[role] for role in CANDIDATES], ignore_index=True)
    published["fixed_cost"] *= 1000
    pd.testing.assert_frame_equal(sites, published[sites.columns], check_dtype=False)
