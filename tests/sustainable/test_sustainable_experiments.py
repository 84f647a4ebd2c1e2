import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.heuristics.optimise import optimise
from clsc_lib.heuristics.random_search import random_search
from clsc_lib.models.sustainable import encode, experiments, instances
from clsc_lib.models.sustainable.encoding import PAPER


def published(table):
    return pd.read_csv(instances.PUBLISHED / f"{table}.csv")


@pytest.mark.parametrize("size", [1, 13, 24])
def test_a_network_has_the_sets_of_table_4_and_the_vehicles_of_table_5(size):
    network = clsc.generate("sustainable", size)
    row = published("table4").iloc[size - 1]
    for axis, (column, _) in instances.SETS.items():
        assert len(network.sets[axis]) == row[column]
    columns = ["rate", "impact_rate", "capacity"]
    assert (network["vehicles"][columns].to_numpy() == published("table5")[columns].head(row["vehicles"])).all(
        axis=None
    )


def test_the_preset_is_table_7():
    names = {"MaxIt": "iterations", "nPop": "population", "Sb-It": "neighbours", "T0": "temperature"}
    names |= {"R_alpha": "cooling", "Pc": "crossover_probability", "Pm": "mutation_probability"}
    for row in published("table7").itertuples():
        assert PAPER[row.algorithm.lower()][names[row.factor]] == row.value


def test_each_size_gets_both_sets_of_parameters_in_turn():
    table = experiments.problems([1, 2], [7, 8, 9])
    assert list(table["parameters"]) == ["balanced", "printed", "balanced"] * 2
    assert list(table["draw"]) == [7, 8, 9] * 2


def test_room_counts_only_as_many_sites_as_may_open(chain):
    assert experiments.has_room(chain)
    assert not experiments.has_room(chain.scale("distribution", "capacity", 0.4))
    assert not experiments.has_room(clsc.generate("sustainable", 1).with_settings(max_distribution=1))


@pytest.mark.slow
def test_only_a_network_without_room_is_drawn_again():
    networks = {seed: clsc.generate("sustainable", 1, seed, parameters="printed") for seed in range(25)}
    assert not all(map(experiments.has_room, networks.values()))
    for seed, network in networks.items():
        drawn = experiments.drawn(1, "printed", seed)
        assert experiments.has_room(drawn)
        assert (drawn.digest() == network.digest()) == experiments.has_room(network)


def test_fewer_iterations_end_at_the_same_temperature():
    assert experiments.scaled(PAPER["sa"], 1) == PAPER["sa"]
    cut = experiments.scaled(PAPER["sa"], 0.1)
    assert cut["iterations"] == 35
    assert cut["cooling"] ** 35 == pytest.approx(PAPER["sa"]["cooling"] ** 350)


@pytest.mark.parametrize("algorithm", ["sa", "hwisa", "nsga2"])
def test_equal_work_stops_at_its_evaluations_and_timing_changes_nothing(algorithm):
    encoding = encode(clsc.generate("sustainable", 1))
    settings = experiments.equal_work(algorithm, 700)
    outcome, seconds = experiments.timed(encoding, algorithm, seed=3, **settings)
    assert outcome.evaluations == 700 and seconds > 0
    assert outcome.objectives.equals(optimise(encoding, algorithm, seed=3, **settings).objectives)


def test_a_shorter_random_search_is_the_head_of_a_longer():
    encoding = encode(clsc.generate("sustainable", 1))
    longer = random_search(encoding, 4500, seed=2)
    assert longer.shape == (4500, 3) and longer["cost"].nunique() > 1000
    assert random_search(encoding, 2100, seed=2).equals(longer.head(2100))
