import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.errors import InputError, NoSolutionError
from clsc_lib.fronts.metrics import compare
from clsc_lib.models.reverse import MODEL
from clsc_lib.resources import DATA
from clsc_lib.results.result import Result

KINDS = "collection", "repair", "recycling", "disposal"


def decoded(network, count):
    """Random genomes' plans. Each is audited against the objectives that the search would have seen."""
    encoding = MODEL.encode(network)
    genomes = encoding.random(count, np.random.default_rng(0))
    return [
        Result.of_plan(network, encoding.plan(genome), MODEL.audit, {"cost": cost, "delay": delay})
        for genome, (cost, delay) in zip(genomes, encoding.evaluate(genomes), strict=True)
    ]


def unusual(seed):
    """Sample 1 with its values pushed to the edges: zeros, ones, no limits, gains from making, early deliveries."""
    random, tables = np.random.default_rng(seed), clsc.generate("reverse", 1, seed).tables
    for table, column, values in [
        ("scenarios", "recycle_share", [0, 1]),
        ("scenarios", "travel_time", [0, 0.001]),
        ("demand", "demand", [0]),
        ("products", "made_price", [5000, -50]),
        ("parts", "scrap_share", [0, 0.2]),
        ("parts", "price", [0, 900]),
        ("parts", "demand", [0, 900]),
        ("bill_of_materials", "needed", [0]),
        ("bill_of_materials", "recovered", [0]),
        ("suppliers", "capacity", [0, 1e12]),
        ("repair", "fixed_cost", [0, 1e6]),
    ]:
        if random.random() < 0.7:
            old = tables[table][column]
            tables[table][column] = old.mask(random.random(len(old)) < 0.4, random.choice(values, len(old)))
    tables[f"{random.choice(KINDS)}_capacity"]["capacity"] *= random.choice([0.5, 1e10])
    tables["levels"] = tables["levels"][::-1]
    tables["lane_costs"] = pd.DataFrame({"leg": ["resale"], "from": "R1", "to": "M2", "unit_cost": 1})
    return clsc.load("reverse", tables)


@pytest.mark.sampled(3)
@pytest.mark.parametrize(("size", "count"), [(1, 15), (2, 15), (3, 8), (4, 3), (5, 3), (6, 3)])
def test_every_random_genome_passes_the_audit(size, count):
    results = decoded(clsc.generate("reverse", size), count)
    assert len({result.objectives["cost"] for result in results}) > count / 2


@pytest.mark.sampled(3)
@pytest.mark.parametrize("seed", range(16))
def test_decoding_is_feasible_exactly_when_the_model_is(seed):
    network = unusual(seed)
    best = clsc.solve(network, break_ties=False)
    if best.status == "infeasible":
        with pytest.raises(NoSolutionError, match="infeasible"):
            MODEL.encode(network)
    else:
        assert min(result.objectives["cost"] for result in decoded(network, 4)) >= best.bound - 1e-6 * abs(best.bound)


def test_networks_without_a_plan_are_told_so():
    network = clsc.generate("reverse", 1)
    with pytest.raises(NoSolutionError, match="all repair centres"):
        clsc.search(network.scale("repair_capacity", "capacity", 0.01))
    with pytest.raises(NoSolutionError, match="demand for parts"):
        clsc.search(network.scale("plants", "capacity", 0.01))


def test_networks_that_the_decoder_cannot_take_are_pointed_to_solve():
    closed = clsc.generate("reverse", 1).replace(
        distances=pd.DataFrame({"from": ["K2"], "to": "C3", "distance": np.inf})
    )
    with pytest.raises(InputError, match="K2 to C3 is closed.*`solve`"):
        clsc.search(closed)
    with pytest.raises(InputError, match="collection_capacity, C1 has none.*`solve`"):
        clsc.search(clsc.load("reverse", DATA / "reverse" / "example" / "network"))


def test_the_preset_is_table_11_and_a_seed_repeats_it():
    network = clsc.generate("reverse", 2)
    first, again, other = (clsc.search(network, preset="paper", seed=seed, polish=False) for seed in (1, 1, 2))
    used = first.tables["parameters"].set_index("parameter")["value"].rename({"iterations": "generations"})
    printed = pd.read_csv(DATA / "reverse" / "published" / "table11.csv", index_col="name")["value"]
    assert used[printed.index].to_dict() == printed.to_dict()
    assert first.table.equals(again.table) and not first.table.equals(other.table)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("size", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
def test_both_ends_lie_within_five_percent_of_the_exact_ones(size):
    network = clsc.generate("reverse", size)
    found = clsc.search(network)
    assert all(clsc.audit(point) == [] for point in found)
    for objective in ("cost", "delay"):
        bound = clsc.solve(network, objective, gap=0.01, break_ties=False).bound
        assert bound * (1 - 1e-6) <= found.table[objective].min() <= found.tables["unpolished"][objective].min()
        assert found.tables["unpolished"][objective].min() <= 1.05 * bound


@pytest.mark.slow
def test_the_search_has_most_of_the_exact_hypervolume():
    network, both = clsc.generate("reverse", 1), ["cost", "delay"]
    measures = compare({"search": clsc.search(network).table[both]}, exact=clsc.pareto(network, 9).table[both])
    assert 0.9 < measures.loc["search", "hypervolume_share"] < 1.1


def test_solving_does_not_load_numba():
    code = "import sys, clsc_lib as clsc; clsc.build(clsc.generate('reverse')); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
