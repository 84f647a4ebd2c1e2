from itertools import product

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.models.sustainable import audit, encode
from clsc_lib.models.sustainable.encoding import PAPER
from clsc_lib.resources import DATA
from clsc_lib.results.result import Result

GOALS = "cost", "environment", "social"


def audited(network, count):
    """Random genomes, and those on the edges, each audited against the objectives that the decoder claims."""
    encoding, random = encode(network), np.random.default_rng(1)
    edges = [np.zeros(encoding.length), np.ones(encoding.length), random.integers(2, size=encoding.length)]
    genomes = np.vstack([*edges, encoding.random(count, random)])
    values = encoding.evaluate(genomes)
    assert np.array_equal(values[::-1], encoding.evaluate(genomes[::-1].copy()))  # nothing carries over between rows
    return [
        Result.of_plan(network, encoding.plan(genome), audit, dict(zip(GOALS, row, strict=True)))
        for genome, row in zip(genomes, values, strict=True)
    ]


def untidy(seed):
    """Closed lanes, a rate card, vehicles out of order, a customer who wants nothing, negative prices and no limits."""
    network, random = clsc.generate("sustainable", 2, seed, scenarios=2), np.random.default_rng(seed)
    lanes = pd.DataFrame(
        [
            (leg.name, *ends)
            for leg in network.schema.legs
            for ends in product(*(network.sets[r] for r in (leg.source, leg.target)))
        ],
        columns=["leg", "from", "to"],
    )
    card = lanes.sample(200, random_state=seed).assign(
        vehicle=random.choice(["V1", "V2"], 200), unit_cost=random.uniform(0, 90, 200)
    )
    demand = network["demand"]
    return network.replace(
        distances=lanes.sample(frac=0.2, random_state=seed + 1)[["from", "to"]].assign(distance=np.inf),
        lane_costs=card,
        vehicles=network["vehicles"][::-1],
        demand=demand.assign(demand=demand["demand"] * (demand["site"] != "K1")),
        disposal=network["disposal"].assign(price=-0.3),
    ).with_settings(salvage_share=0.6, max_collection=np.inf, max_recycling=np.inf)


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    "make",
    [
        lambda: clsc.load("sustainable", DATA / "sustainable" / "example" / "network"),
        lambda: clsc.generate("sustainable", 1),
        lambda: clsc.generate("sustainable", 5, scenarios=3),
        lambda: clsc.generate("sustainable", 3, parameters="printed"),
        lambda: clsc.generate("sustainable", 1).scale("demand", "demand", 0),
        lambda: clsc.generate("sustainable", 2).with_settings(
            remanufacture_share=0, recycle_share=0.5, salvage_share=0
        ),
        lambda: untidy(1),
    ],
    ids=["example", "P1", "scenarios", "printed", "no demand", "empty legs", "untidy"],
)
def test_every_genome_decodes_to_a_plan_that_passes_the_audit(make):
    assert len({tuple(result.objectives.values()) for result in audited(make(), 5)}) > 1


@pytest.mark.slow
@pytest.mark.parametrize("size", range(1, 25))
def test_genomes_decode_at_every_size(size):
    assert all(result.has_plan for result in audited(clsc.generate("sustainable", size), 10))


def test_the_fallback_stands_in_where_goods_are_left_over(chain):
    # Only the plant P can reach the centre, and there is room for one plant: a genome that ranks Q first is stuck.
    plants = pd.concat([chain["plants"], chain["plants"].assign(site="Q")])
    places = pd.concat([chain["locations"], pd.DataFrame({"site": ["Q"], "x": [1.0], "y": [0.0]})])
    closed = pd.DataFrame({"from": ["Q"], "to": ["D"], "distance": [np.inf]})
    network = chain.replace(plants=plants, locations=places, distances=closed).with_settings(max_plants=1)
    encoding = encode(network)
    reader, genomes = encoding.evaluate.__self__, np.zeros((2, encoding.length))
    genomes[:, encoding.slices["plants rank"]] = [0, 1], [1, 0]

    encoding.evaluate(genomes[:1])
    assert "fallback" not in vars(reader)
    values = encoding.evaluate(genomes)[1]
    assert encoding.plan(genomes[1]) is reader.fallback[0]
    result = Result.of_plan(network, encoding.plan(genomes[1]), audit, dict(zip(GOALS, values, strict=True)))
    assert result.objectives == pytest.approx(clsc.solve(chain).objectives)


def test_a_network_without_a_plan_gives_none(chain):
    assert not clsc.search(chain.select(vehicle="van"), "ga", evaluations=200).has_plan


@pytest.fixture(scope="module")
def p1():
    return clsc.generate("sustainable", 1), 2468.454818


@pytest.mark.slow
def test_that_is_the_optimum_of_p1(p1):
    result = clsc.solve(p1[0], break_ties=False)
    assert (result.status, result.objectives["cost"]) == ("optimal", pytest.approx(p1[1]))


@pytest.mark.parametrize("algorithm", PAPER)
def test_each_search_comes_close_to_the_optimum_of_p1(p1, algorithm):
    network, optimum = p1
    found = clsc.search(network, algorithm, objective="cost", preset="paper", evaluations=5000)
    cost = found[0].objectives["cost"]
    assert optimum * (1 - 1e-6) <= cost <= optimum * 1.049
    assert cost <= found.tables["unpolished"]["cost"].min() + 1e-6
    assert found.details["evaluations"] == 5000


def test_polishing_descends_from_a_short_search(p1):
    network, optimum = p1
    raw, polished = (clsc.search(network, "woa", objective="cost", evaluations=3, polish=p) for p in (False, True))
    assert polished.tables["unpolished"]["cost"][0] == raw[0].objectives["cost"] > 1.1 * optimum
    assert polished[0].objectives["cost"] < 1.05 * optimum


def test_a_front_repeats_with_its_seed(p1):
    first, again = (clsc.search(p1[0], "nsga2", evaluations=600, points=5, polish=False) for _ in range(2))
    assert len(first) == 5 and first.table.equals(again.table)
