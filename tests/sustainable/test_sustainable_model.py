import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.errors import InputError
from clsc_lib.models import lookup
from clsc_lib.resources import DATA

EXAMPLE = DATA / "sustainable" / "example"
CASES = json.loads((EXAMPLE / "expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case["args"][1:]))
def test_example_optima(case):
    objective, settings = case["args"][1], dict(pair.split("=") for pair in case["args"][3::2])
    network = clsc.load("sustainable", EXAMPLE / "network", settings)
    result = clsc.solve(network, objective, break_ties=False)
    assert result.status == "optimal"
    assert result.objectives[objective] == pytest.approx(case["objectives"][objective], rel=1e-6)


def test_engines_agree_with_scenarios():
    network = clsc.generate("sustainable", 1, scenarios=2).select(customers=["K1", "K2"], distribution=["D1", "D2"])
    costs = [clsc.solve(network, solver=s, break_ties=False).objectives["cost"] for s in ("gurobi", "highs", "scip")]
    assert costs == pytest.approx([costs[0]] * 3, rel=1e-6)


def test_a_chain_adds_up_by_hand(chain):
    # Of 100 delivered, 50 return: 20 remanufactured, 10 recycled, 20 disposed of, and 10 of those salvaged.
    # The plant ships 80 from an input of 100, so 90 are supplied. Supply and delivery outgrow the van.
    result = clsc.solve(chain)
    handled = 80 + 100 + 50 + 20 + 10 + 20
    by_van, by_lorry = 1 + 1 + 1 + 2 + 3 + 3 + 5 + 7, 1 + 1
    trade = 3 * 90 + 2 * 80 + 4 * 50 + 2 * 50 - 2 * (20 + 10 + 10)
    assert result.objectives == pytest.approx(
        {
            "cost": 600 + handled + trade + by_van + 3 * by_lorry,
            "environment": 30 + 0.1 * handled + by_van + 0.5 * by_lorry + 0.2 * 50,
            "social": 0.3 * (120 + 10 * handled / 200) - 0.7 * (12 + 4 * handled / 200),
        }
    )
    lanes = result["lanes"].set_index("leg")
    assert list(lanes.index[lanes["vehicle"] == "lorry"]) == ["supply", "delivery"]
    assert lanes.loc["supply", "heaviest_load"] == pytest.approx(90)


def test_scenarios_share_vehicles_and_are_reported_whole(chain):
    scenarios = {
        "scenario": ["low", "high"],
        "probability": [0.75, 0.25],
        "price_factor": [1, 2],
        "cost_factor": [1, 3],
    }
    demand = {"site": "K", "scenario": ["low", "high"], "demand": [50, 100], "return_rate": 0.5, "price": 4}
    result = clsc.solve(chain.replace(scenarios=pd.DataFrame(scenarios), demand=pd.DataFrame(demand)))
    fixed, table = 600 + 29, result["by_scenario"]
    assert list(table.columns) == ["scenario", "probability", "cost", "environment", "social"]
    assert list(table["cost"]) == pytest.approx([fixed + (280 + 650) / 2, fixed + 3 * 280 + 2 * 650])
    for name, value in result.objectives.items():
        assert table["probability"] @ table[name] == pytest.approx(value)


def test_a_rate_card_replaces_a_whole_charge_and_leaves_the_impact(chain):
    card = pd.DataFrame({"leg": ["supply"], "from": "S", "to": "P", "vehicle": "lorry", "unit_cost": 40})
    before, after = clsc.solve(chain).objectives, clsc.solve(chain.replace(lane_costs=card)).objectives
    assert after == pytest.approx(before | {"cost": before["cost"] - 3 + 40})


def test_a_lane_of_no_length_still_needs_a_vehicle_that_holds_its_load(chain):
    together = chain.replace(locations=chain["locations"].assign(x=0.0))
    assert clsc.solve(together).has_plan
    assert clsc.solve(together.select(vehicle="van")).status == "infeasible"


def test_a_closed_lane_is_never_used(chain):
    closed = pd.DataFrame({"from": ["S"], "to": ["P"], "distance": [np.inf]})
    assert clsc.solve(chain.replace(distances=closed)).status == "infeasible"


def test_an_idle_site_counts_and_no_capacity_divides_nothing(chain):
    spare = pd.concat([chain["disposal"], chain["disposal"].assign(site="K", capacity=0.0)])
    before, after = (clsc.solve(n, "social").objectives["social"] for n in (chain, chain.replace(disposal=spare)))
    assert after - before == pytest.approx(0.3 * 20 - 0.7 * 2)


def test_huge_capacities_do_no_harm(chain):
    huge = chain.scale("plants", "capacity", 1e12).replace(vehicles=chain["vehicles"].assign(capacity=[1e12, 85]))
    assert clsc.solve(huge, solver="highs").objectives["cost"] == pytest.approx(clsc.solve(chain).objectives["cost"])


def test_only_the_required_columns(chain):
    bare = {role: chain[role][["site", "fixed_cost", "capacity"]] for role in ("plants", "distribution")}
    result = clsc.solve(chain.replace(technologies=None, settings=None, **bare))
    assert result.open["remanufacturing"] == result.open["recycling"] == []
    assert result.flows.set_index("leg").loc["salvage", "quantity"] == pytest.approx(50)


@pytest.mark.sampled(4)
@pytest.mark.parametrize(
    ("table", "change", "fault"),
    [
        ("sites", lambda t: t[t["table"] != "recycling"], "recycling.capacity"),
        ("supply_vehicles", lambda t: t.assign(vehicle="van"), "vehicles.capacity"),
        ("salvage_vehicles", lambda t: t.iloc[:0], "vehicles.capacity"),
        ("return_vehicles", lambda t: pd.concat([t, t.assign(vehicle="lorry")]), "one vehicle"),
        *(
            ("flows", lambda t, leg=leg: t.assign(quantity=t["quantity"] - (t["leg"] == leg)), fault)
            for leg, fault in {
                "supply": "a plant ships what it makes",
                "shipment": "a centre delivers",
                "delivery": "demand is met",
                "return": "returns are collected",
                "remanufacture": "remanufacture share",
                "recycle": "recycle share",
                "disposal": "the rest is disposed of",
                "remanufactured": "remanufactured goods",
                "recycled": "recycled goods",
                "salvage": "salvage share",
            }.items()
        ),
    ],
)
def test_the_audit_rejects_tampering(chain, table, change, fault):
    result = clsc.solve(chain, break_ties=False)
    assert clsc.audit(result) == []
    tampered = replace(result, tables=result.tables | {table: change(result[table])})
    assert fault in "\n".join(clsc.audit(tampered))


def test_the_audit_knows_the_limits_on_sites_and_suppliers(chain):
    result = clsc.solve(chain)
    for tighter, fault in (
        (chain.with_settings(max_plants=0), "max_plants"),
        (chain.scale("suppliers", "capacity", 0.01), "suppliers.capacity"),
    ):
        assert fault in "\n".join(clsc.audit(replace(result, network=tighter)))


def test_bad_input(chain):
    with pytest.raises(InputError, match="more than 1"):
        chain.with_settings(recycle_share=0.7)
    with pytest.raises(InputError, match="waste all"):
        chain.replace(technologies=chain["technologies"].assign(waste=1.0))
    with pytest.raises(InputError, match="max_plants"):
        chain.with_settings(max_plants=1.5)
    for options, cause in ({"size": 25}, "1 to 24"), ({"parameters": "x"}, "printed"), ({"scenarios": "0"}, "from 1"):
        with pytest.raises(InputError, match=cause):
            clsc.generate("sustainable", **options)


def test_the_generator_follows_table_4_and_its_seed():
    first = clsc.generate("sustainable", 1)
    with clsc.build(first) as problem:
        assert [problem.size()[part] for part in ("rows", "variables", "binaries")] == [608, 883, 538]
    assert clsc.generate("sustainable", 2).shape("distribution", "technology", "vehicle") == (10, 2, 2)
    assert first.digest() == clsc.generate("sustainable", 1).digest() != clsc.generate("sustainable", 1, 2).digest()
    printed = clsc.generate("sustainable", 1, parameters="printed", scenarios="3")
    assert printed.shape("scenario") == (3,) and printed["locations"].equals(first["locations"])
    assert printed["plants"]["fixed_cost"].min() > 5 * first["plants"]["fixed_cost"].max()


def test_the_template_solves():
    assert clsc.solve(lookup("sustainable").example(), break_ties=False).status == "optimal"


def test_solving_does_not_load_numba():
    code = "import sys, clsc_lib as clsc; clsc.build(clsc.generate('sustainable')); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.slow
def test_the_largest_size_builds_in_two_gigabytes():
    code = (
        "import resource, clsc_lib as clsc; size = clsc.build(clsc.generate('sustainable', 24)).size();"
        "print(size['rows'], size['variables'], size['binaries'], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    *size, peak = map(int, subprocess.check_output([sys.executable, "-c", code]).split())
    assert size == [88_112, 517_685, 345_192]
    assert peak * (1 if sys.platform == "darwin" else 1024) < 2e9
