"""VSS, EVPI and trials, against sums by hand and against the oracle."""

import itertools
from math import inf

import numpy as np
import pandas as pd
import pytest
from general.oracle import optimum
from general.oracle_tables import Tables
from general.random_networks import draw
from general.tangle import best

import clsc_lib as clsc
from clsc_lib.scenarios import mean_scenario, stress_test, value_of_information

pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")

CHANCES = {"calm": 0.5, "boom": 0.3, "flood": 0.2}
DEMAND = {"calm": 40, "boom": 100, "flood": 40}
PLANTS = {"River": (100, 80, 1), "Hill": (250, 60, 2)}  # fixed cost, capacity and unit cost. A flood stops River
SHORTAGE = 30


def two_plants(shortage_cost=SHORTAGE):
    sites = pd.DataFrame(PLANTS.values(), columns=["fixed_cost", "capacity", "unit_cost"])
    demand = pd.DataFrame({"scenario": list(DEMAND), "demand": list(DEMAND.values())})
    tables = {
        "sites": sites.assign(role="plants", site=list(PLANTS)),
        "legs": pd.DataFrame([{"leg": "delivery", "from": "plants", "to": "customers", "unit_cost": 0}]),
        "supply": pd.DataFrame({"role": ["plants"]}),
        "demand": demand.assign(site="Town", shortage_cost=shortage_cost),
        "availability": pd.DataFrame([{"site": "River", "scenario": "flood", "share": 0}]),
        "scenarios": pd.DataFrame({"scenario": list(CHANCES), "probability": list(CHANCES.values())}),
    }
    return clsc.load("general", tables)


def cost_by_hand(design, demand, river_works):
    total = 0
    for plant in design:  # the cheaper first
        fixed, capacity, unit = PLANTS[plant]
        sent = min(demand, capacity * (river_works if plant == "River" else 1))
        total += fixed + unit * sent
        demand -= sent
    return total + SHORTAGE * demand


@pytest.mark.slow
@pytest.mark.parametrize("risk", [0, 0.6])
def test_vss_and_evpi_by_hand(risk):
    designs = [(), ("River",), ("Hill",), ("River", "Hill")]
    costs = np.array([[cost_by_hand(each, DEMAND[s], s != "flood") for s in CHANCES] for each in designs])
    chances = np.array(list(CHANCES.values()))
    for_mean = np.argmin([cost_by_hand(each, chances @ list(DEMAND.values()), 0.8) for each in designs])
    expected = costs @ chances

    network = two_plants(SHORTAGE).with_settings(cost_risk=risk)
    worth = value_of_information(network, solver="highs")
    assert worth.deterministic.open == {"plants": list(designs[for_mean])}
    assert worth.by_scenario["deterministic"].tolist() == pytest.approx(costs[for_mean])
    assert worth.by_scenario["foresight"].tolist() == pytest.approx(costs.min(axis=0))
    assert worth.vss == pytest.approx(expected[for_mean] - expected.min()) and worth.vss > 0
    assert worth.evpi == pytest.approx(expected.min() - costs.min(axis=0) @ chances) and worth.evpi > 0
    assert any("cost_risk was taken as 0" in warning for warning in worth.warnings) == bool(risk)


@pytest.mark.slow
def test_a_design_for_the_mean_that_fails_makes_vss_infinite():
    worth = value_of_information(two_plants(inf), solver="highs")
    assert worth.vss == inf
    assert worth.by_scenario["deterministic"].isna().tolist() == [False, True, True]


@pytest.mark.slow
def test_a_trial_finds_the_scenarios_in_which_a_saved_design_fails(tmp_path):
    network = two_plants(inf).with_settings(cost_risk=0.5)
    best(network.select(scenario="calm")).save(tmp_path)
    trial = stress_test({"calm": tmp_path, "all": best(network)}, network, solver="highs")
    assert trial.by_scenario["status"].tolist() == ["optimal", "infeasible", "infeasible"] + ["optimal"] * 3
    assert trial.by_scenario["cost"].dropna().tolist() == pytest.approx([140, 390, 470, 430])
    assert trial.failures["share"].tolist() == pytest.approx([0.5, 0])


def test_a_price_is_averaged_over_the_scenarios_that_have_the_demand():
    tender = pd.DataFrame([{"site": "Fair", "scenario": "boom", "demand": 50, "price": 9, "shortage_cost": 0}])
    network = two_plants()
    demand = mean_scenario(network.replace(demand=pd.concat([network["demand"], tender]))).expanded("demand")
    assert demand.set_index("site").loc["Fair", ["demand", "price", "shortage_cost"]].tolist() == [15, 9, 0]


def test_a_supply_of_one_scenario_keeps_its_cost_and_has_its_expected_capacity():
    spot = pd.DataFrame([{"site": "Hill", "scenario": "flood", "unit_cost": 7, "capacity": 50}, {"site": "River"}])
    supply = mean_scenario(two_plants().replace(supply=spot)).expanded("supply").set_index("site")
    assert supply.loc["Hill", ["unit_cost", "capacity"]].tolist() == pytest.approx([7, 10])
    assert supply.loc["River", "capacity"] == inf


@pytest.mark.slow
def test_an_objective_stays_where_only_an_impossible_scenario_has_its_figures():
    supply = pd.DataFrame([{"role": "plants"}, {"role": "plants", "scenario": "flood", "unit_co2": 3}])
    scenarios = pd.DataFrame({"scenario": list(CHANCES), "probability": [0.5, 0.5, 0]})
    worth = value_of_information(two_plants().replace(supply=supply, scenarios=scenarios), "co2", solver="highs")
    assert worth.expected == {"deterministic": 0, "stochastic": 0, "foresight": 0}


@pytest.mark.slow
def test_without_scenarios_information_is_worth_nothing():
    worth = value_of_information(clsc.models.lookup("general").example(), solver="highs")
    assert (worth.vss, worth.evpi) == pytest.approx((0, 0), abs=1e-6)


def only(tables, scenario):
    """Raw tables with one scenario. Each customer stays one."""
    kept = {name: table for name, table in tables.items() if name != "scenarios"}
    for name, table in kept.items():
        if "scenario" in table:
            kept[name] = table[table["scenario"].fillna("").isin([scenario, ""])]
    customers = pd.DataFrame({"site": [site for _, site in Tables(tables).customers]})
    certain = pd.DataFrame({"scenario": [scenario], "probability": 1})
    return kept | {"demand": pd.concat([kept.get("demand"), customers]), "scenarios": certain}


def without_risk(tables):
    if "settings" not in tables:
        return tables
    return tables | {"settings": tables["settings"][tables["settings"]["name"] != "cost_risk"]}


UNCERTAIN = [seed for seed in range(20) if len(draw(seed).get("scenarios", ())) > 1]


@pytest.mark.sampled(2)
@pytest.mark.parametrize("seed", UNCERTAIN)
def test_a_random_networks_mean_has_the_expected_amounts(seed):
    oracle = Tables(draw(seed))
    mean = Tables(mean_scenario(clsc.load("general", draw(seed))).tables)
    assert mean.scenarios == ["mean"] and set(mean.customers) == set(oracle.customers)

    def check(table, column, at, default):
        values = [oracle.value(table, column, at | {"scenario": each}, default) for each in oracle.scenarios]
        expected = np.dot(values, [oracle.probability(each) for each in oracle.scenarios])
        assert mean.value(table, column, at | {"scenario": "mean"}, default) == pytest.approx(expected)

    for (_, site), product, period in itertools.product(oracle.customers, oracle.products, oracle.periods):
        check("demand", "demand", {"site": site, "product": product, "period": period}, 0)
        check("returns", "amount", {"site": site, "product": product, "period": period}, 0)
    for (role, site), period in itertools.product(oracle.sites, oracle.periods):
        check("availability", "share", {"role": role, "site": site, "period": period}, 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", UNCERTAIN)
def test_a_random_networks_policies_agree_with_the_oracle(seed):
    network = clsc.load("general", draw(seed))
    tables = without_risk(draw(seed))
    stochastic = optimum(tables, "cost")
    alone = [optimum(only(tables, scenario), "cost") for scenario in network.sets["scenario"]]
    for_mean = optimum(mean_scenario(network).tables, "cost")
    if any(isinstance(each, str) for each in (stochastic, for_mean, *alone)):
        with pytest.raises(clsc.NoSolutionError):
            value_of_information(network, solver="highs")
        return
    worth = value_of_information(network, solver="highs")
    assert worth.deterministic.objectives["cost"] == pytest.approx(for_mean, rel=1e-5)
    assert worth.by_scenario["foresight"].tolist() == pytest.approx(alone, rel=1e-5, abs=1e-5)
    foresight = np.dot(alone, worth.by_scenario["probability"])
    assert worth.evpi == pytest.approx(stochastic - foresight, abs=1e-5 * abs(stochastic))
    held = best(network.with_settings(cost_risk=0), design=worth.deterministic, diagnose=False)
    assert worth.vss == pytest.approx(held.objectives.get("cost", inf) - stochastic, abs=1e-5 * abs(stochastic))
