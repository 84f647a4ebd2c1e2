"""The algorithms, on standard functions with known optima."""

import math
import signal
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from pytest import approx

from clsc_lib.errors import InputError
from clsc_lib.fronts import metrics
from clsc_lib.heuristics import archive, operators, optimise, run, sa
from clsc_lib.heuristics.encoding import Encoding
from clsc_lib.heuristics.settings import ALGORITHMS
from clsc_lib.network.schema import Goal

LOW, HIGH = Goal("low", "min", "Low"), Goal("high", "max", "High")
CENTRE = np.array([0.2, 0.9, 0.35, 0.7])  # off the origin and the diagonal, towards which whales drift


def sphere(keys):
    return ((keys - CENTRE) ** 2).sum(axis=1, keepdims=True)


def zdt1(keys):
    """With the second objective negated. Its front is √low − 1."""
    g = 1 + 9 * np.abs(keys[:, 1:] - CENTRE[:2]).mean(axis=1)
    return np.column_stack([keys[:, 0], np.sqrt(keys[:, 0] * g) - g])


def tour(orders):
    """Eight cities on the unit circle: the shortest tour is the octagon."""
    cities = np.exp(2j * np.pi * orders / 8)
    return np.abs(cities - np.roll(cities, 1, axis=1)).sum(axis=1, keepdims=True)


SPHERE = Encoding("keys", {"x": 4}, (LOW,), sphere)
ZDT1 = Encoding("keys", {"x": 3}, (LOW, HIGH), zdt1)
TOUR = Encoding("permutations", {"cities": 8}, (LOW,), tour)
OCTAGON = 16 * math.sin(math.pi / 8)
each = pytest.mark.parametrize("algorithm", ALGORITHMS)
search = optimise.optimise


@each
def test_the_sphere(algorithm):
    # 6,000 random points come within 0.003 of the optimum in a quarter of all tries.
    best = [search(SPHERE, algorithm, seed=seed, evaluations=6000).objectives["low"].item() for seed in range(5)]
    assert np.median(best) < 0.002


@each
def test_the_travelling_salesman(algorithm):
    assert search(TOUR, algorithm, evaluations=4000).objectives["low"].item() == approx(OCTAGON)


@each
def test_the_front_of_zdt1(algorithm):
    found = search(ZDT1, algorithm, evaluations=10_000)
    costs = found.objectives * [1, -1]
    assert metrics.hypervolume(costs, (1, 1)) > 0.9 * 2 / 3
    assert metrics.count(costs) == len(costs)
    assert np.array_equal(zdt1(found.genomes), found.objectives)


@each
def test_one_objective_of_several_can_be_maximised(algorithm):
    found = search(ZDT1, algorithm, objective="high", evaluations=5000)
    assert found.objectives["high"].item() > -0.15
    assert found.history["high"].is_monotonic_increasing
    assert found.history["high"].iloc[-1] == approx(found.objectives["high"].item())


@pytest.mark.parametrize("crossover", operators.CROSSOVERS)
@pytest.mark.parametrize("mutation", operators.MUTATIONS)
def test_every_pair_of_operators_shortens_the_tour_and_obeys_the_seed(crossover, mutation):
    first, again = (search(TOUR, crossover=crossover, mutation=mutation, population=20, iterations=20) for _ in "12")
    assert first.history["low"].iloc[-1] < first.history["low"].iloc[0]
    assert sorted(first.genomes[0]) == [*range(8)]
    assert first.history["low"].equals(again.history["low"]) and np.array_equal(first.genomes, again.genomes)


@each
def test_the_seed_decides_and_a_loose_time_limit_does_not(algorithm):
    first = search(ZDT1, algorithm, seed=3, evaluations=700)
    assert first.objectives.equals(search(ZDT1, algorithm, seed=3, evaluations=700, time_limit=1e6).objectives)
    assert not first.objectives.equals(search(ZDT1, algorithm, seed=4, evaluations=700).objectives)


@each
@pytest.mark.parametrize("budget", [1, 777])
def test_evaluations_are_counted_and_never_overspent(algorithm, budget):
    seen = []
    found = search(
        replace(SPHERE, evaluate=lambda keys: seen.extend(keys.copy()) or sphere(keys)), algorithm, evaluations=budget
    )
    assert (len(seen), found.evaluations, found.stopped) == (budget, budget, "evaluations")
    assert np.min(seen) >= 0 and np.max(seen) <= 1
    assert found.objectives["low"].item() == sphere(np.array(seen)).min()


@each
def test_the_time_limit_stops_it(algorithm, monkeypatch):
    monkeypatch.setattr(run, "perf_counter", count().__next__)  # a second passes at every look at the clock
    found = search(SPHERE, algorithm, evaluations=math.inf, time_limit=50)
    assert (found.stopped, len(found.objectives)) == ("time limit", 1)
    assert found.seconds < 60


@each
def test_ctrl_c_keeps_what_was_found(algorithm):
    calls = count(1)

    def evaluate(keys):
        if next(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return sphere(keys)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    try:
        found = search(replace(SPHERE, evaluate=evaluate), algorithm)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (found.stopped, len(found.objectives), next(calls)) == ("interrupted", 1, 4)


@each
def test_genomes_without_a_plan_are_never_returned(algorithm):
    half = replace(ZDT1, evaluate=lambda keys: np.where(keys[:, :1] < 0.5, np.nan, zdt1(keys)))
    assert search(half, algorithm, evaluations=600).objectives["low"].min() >= 0.5
    none = replace(ZDT1, evaluate=lambda keys: np.full((len(keys), 2), np.inf))
    assert search(none, algorithm, evaluations=600).objectives.empty


@each
def test_hints_are_used(algorithm):
    assert search(replace(SPHERE, starts=CENTRE[None]), algorithm, evaluations=50).objectives["low"].item() == 0
    hinted = replace(SPHERE, neighbours=lambda keys, _: np.tile(CENTRE, (len(keys), 1)))
    assert (search(hinted, algorithm, evaluations=900).objectives["low"].item() == 0) == (algorithm != "woa")


@each
def test_a_space_with_one_genome_ends(algorithm):
    only = Encoding("permutations", {"one": 1, "none": 0}, (LOW, HIGH), lambda rows: np.ones((len(rows), 2)))
    assert search(only, algorithm, evaluations=400).objectives.to_numpy().tolist() == [[1, 1]]


def test_annealing_accepts_a_rise_with_the_metropolis_probability():
    flat = Encoding("keys", {"x": 1}, (LOW,), lambda keys: np.ones((len(keys), 1)))
    keys, costs = np.zeros((20_000, 1)), np.zeros((20_000, 1))
    sa.anneal(run.Run(flat, [0], run.Budget(), 1), keys, costs, np.ones((20_000, 1)), temperature=500, steps=1)
    assert costs.mean() == approx(math.exp(-1 / 0.5), abs=0.01)


def test_thinning_takes_the_ends_and_then_the_widest_gaps():
    along = np.array([4.0, 10, 1, 0, 8])
    assert archive.spread_out(np.column_stack([along, -1000 * along]), 9).tolist() == [3, 1, 0, 4, 2]


def test_a_full_archive_is_thinned_and_keeps_its_ends():
    line = replace(ZDT1, evaluate=lambda keys: keys[:, [0, 0]])  # every point is on the front
    found = search(line, "ga", evaluations=5000)
    assert archive.CAPACITY * 3 // 4 <= len(found.objectives) <= archive.CAPACITY
    assert found.history["low"].is_monotonic_decreasing and found.history["high"].is_monotonic_increasing


def test_the_caller_overrides_the_preset_and_the_preset_the_defaults():
    encoding = replace(
        SPHERE,
        defaults={"ga": {"population": 8, "evaluations": 30}},
        presets={"paper": {"ga": {"population": 10, "iterations": 5}}},
    )
    assert search(encoding, "ga").evaluations == 30
    paper = search(encoding, "ga", preset="paper")
    assert (paper.evaluations, paper.stopped, paper.history["iteration"].tolist()) == (60, "iterations", [*range(6)])
    assert search(encoding, "ga", preset="paper", population=4).evaluations == 24
    assert search(encoding, "ga", preset="paper", evaluations=200).evaluations == 200
    with pytest.raises(InputError, match="is for ga, not sa"):
        search(encoding, "sa", preset="paper")


def test_progress_goes_to_standard_error(capsys, monkeypatch):
    monkeypatch.setattr(optimise, "QUIET_SECONDS", 0)
    search(SPHERE, "ga", evaluations=300, progress=True)
    printed = capsys.readouterr()
    assert printed.out == "" and "ga   0%" in printed.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "nsga"}, "Did you mean 'nsga2'"),
        ({"objective": "lo"}, "Did you mean 'low'"),
        ({"preset": "paper"}, "Unknown preset"),
        ({"populaton": 5}, "Did you mean 'population'"),
        ({"population": 2.5}, "whole number from 2"),
        ({"population": "many"}, "not 'many'"),
        ({"mutation_probability": math.nan}, "from 0 to 1"),
        ({"crossover": "cycel"}, "Did you mean 'cycle'"),
        ({"seed": -1}, "`seed`"),
        ({"time_limit": -1}, "`time_limit`"),
        ({"evaluations": math.inf}, "needs a time limit"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        search(SPHERE, **arguments)
