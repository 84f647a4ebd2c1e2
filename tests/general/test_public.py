"""Public location problems with stated optima, written as `general` networks."""

import numpy as np
import pandas as pd
import pytest
from outside import FOLDER, needs_outside

import clsc_lib as clsc

pytestmark = needs_outside


def named(role, count):
    return [f"{role} {n}" for n in range(int(count))]


def sites(role, capacity, fixed_cost):
    return pd.DataFrame(
        {"role": role, "site": named(role, len(capacity)), "capacity": capacity, "fixed_cost": fixed_cost}
    )


def card(leg, source, target, costs):
    lanes = pd.MultiIndex.from_product([named(source, len(costs)), named(target, len(costs.T))], names=["from", "to"])
    return lanes.to_frame(index=False).assign(leg=leg, unit_cost=costs.ravel())


def load(sites, demand, legs, cards):
    tables = {
        "sites": pd.concat(sites),
        "demand": pd.DataFrame({"site": named("customers", len(demand)), "demand": demand}),
        "supply": pd.DataFrame({"role": ["plants"]}),
        "legs": pd.DataFrame(legs, columns=["leg", "from", "to", "single_source"]),
        "lane_costs": pd.concat(cards),
    }
    return clsc.load("general", tables)


def numbers_in(path):
    return np.array((FOLDER / path).read_text().split(), dtype=float)


def stated(path, name, column):
    return pd.read_csv(FOLDER / path, index_col="instance").loc[name, column]


def least_cost(network):
    result = clsc.solve(network, solver="highs")
    assert result.status == "optimal"
    return pytest.approx(result.objectives["cost"], rel=1e-6)


@pytest.mark.parametrize("name", ["cap41", "cap131"])
def test_beasleys_warehouses(name):
    numbers = numbers_in(f"or-library/{name}.txt")
    count = int(numbers[0])
    plants = numbers[2 : 2 + 2 * count].reshape(count, 2)
    customers = numbers[2 + 2 * count :].reshape(-1, count + 1)
    demand = customers[:, 0]
    costs = card("delivery", "plants", "customers", customers[:, 1:].T / demand)
    network = load([sites("plants", *plants.T)], demand, [("delivery", "plants", "customers", 0)], [costs])
    assert least_cost(network) == stated("or-library/optima.csv", name, "optimum")


@pytest.mark.parametrize(
    "name", ["p13", *(pytest.param(name, marks=pytest.mark.slow) for name in ("p30", "p45", "p58", "p60", "p70"))]
)
def test_holmbergs_single_sources(name):
    numbers = numbers_in(f"single-source/{name}.txt")
    count, customers = numbers[:2].astype(int)
    capacity, fixed_cost, demand, whole_costs = np.split(numbers[2:], np.cumsum([count, count, customers]))
    costs = card("delivery", "plants", "customers", whole_costs.reshape(customers, count).T / demand)
    network = load([sites("plants", capacity, fixed_cost)], demand, [("delivery", "plants", "customers", 1)], [costs])
    assert least_cost(network) == stated("single-source/optima.csv", name, "optimum")


@pytest.mark.slow
def test_fernandes_two_stages():
    name = "PSC1-C3-50"
    numbers = numbers_in(f"two-stage/{name}.txt")
    plants, depots, customers = numbers[:3].astype(int)
    parts = np.split(numbers[3:], np.cumsum([customers, 2 * plants, plants * depots, 2 * depots]))
    demand, of_plants, trunk, of_depots, delivery = parts
    network = load(
        [sites("plants", *of_plants.reshape(-1, 2).T), sites("depots", *of_depots.reshape(-1, 2).T)],
        demand,
        [("trunk", "plants", "depots", 0), ("delivery", "depots", "customers", 0)],
        [
            card("trunk", "plants", "depots", trunk.reshape(plants, depots)),
            card("delivery", "depots", "customers", delivery.reshape(depots, customers)),
        ],
    )
    result = clsc.solve(network, solver="highs", time_limit=60)
    optimum = stated("two-stage/best.csv", name, "best_known")
    assert result.bound <= optimum * (1 + 1e-6)
    assert optimum * (1 - 1e-6) <= result.objectives["cost"]
