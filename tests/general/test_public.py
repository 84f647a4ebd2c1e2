"""Public location problems with stated optima, written as `general` networks."""

import numpy as np
import pandas as pd
import pytest
from outside import FOLDER, needs_outside

import clsc_lib as clsc
from clsc_lib.benchmarks import location

pytestmark = needs_outside


def stated(path, name, column):
    return pd.read_csv(FOLDER / path, index_col="instance").loc[name, column]


def least_cost(network):
    result = clsc.solve(network, solver="highs")
    assert result.status == "optimal"
    return pytest.approx(result.objectives["cost"], rel=1e-6)


@pytest.mark.parametrize("name", ["cap41", "cap131"])
def test_beasleys_warehouses(name):
    numbers = np.array((FOLDER / f"or-library/{name}.txt").read_text().split(), dtype=float)
    count = int(numbers[0])
    plants = numbers[2 : 2 + 2 * count].reshape(count, 2)
    customers = numbers[2 + 2 * count :].reshape(-1, count + 1)
    demand = customers[:, 0]
    network = location.chain({"plants": tuple(plants.T)}, demand, {"delivery": customers[:, 1:].T / demand})
    assert least_cost(network) == stated("or-library/optima.csv", name, "optimum")


@pytest.mark.parametrize(
    "name", ["p13", *(pytest.param(name, marks=pytest.mark.slow) for name in ("p30", "p45", "p58", "p60", "p70"))]
)
def test_holmbergs_single_sources(name):
    network = location.single_source(FOLDER / f"single-source/{name}.txt")
    assert least_cost(network) == stated("single-source/optima.csv", name, "optimum")


@pytest.mark.slow
def test_fernandes_two_stages():
    name = "PSC1-C3-50"
    network = location.two_stage(FOLDER / f"two-stage/{name}.txt")
    result = clsc.solve(network, solver="highs", time_limit=60)
    optimum = stated("two-stage/best.csv", name, "best_known")
    assert result.bound <= optimum * (1 + 1e-6)
    assert optimum * (1 - 1e-6) <= result.objectives["cost"]
