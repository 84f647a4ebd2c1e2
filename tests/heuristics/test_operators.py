import numpy as np
import pytest

from clsc_lib.heuristics import operators
from clsc_lib.heuristics.encoding import Encoding
from clsc_lib.heuristics.moves import Moves

BLOCKS = {"none": 0, "one": 1, "two": 2, "some": 7, "many": 30}
ORDERS, KEYS = (Encoding(kind, BLOCKS, (), np.sum) for kind in ("permutations", "keys"))


@pytest.fixture
def generator():
    return np.random.default_rng(1)


def assert_permutations(genomes):
    for name, block in ORDERS.slices.items():
        assert (np.sort(genomes[:, block], axis=1) == np.arange(BLOCKS[name])).all()


@pytest.mark.parametrize("name", operators.CROSSOVERS)
def test_crossovers_give_new_valid_permutations(name, generator):
    mothers, fathers = ORDERS.random(500, generator), ORDERS.random(500, generator)
    before = mothers.copy(), fathers.copy()
    children = operators.cross(ORDERS, name, mothers, fathers, generator)
    assert_permutations(children)
    assert ((children != mothers).any(axis=1) & (children != fathers).any(axis=1)).mean() > 0.8
    assert np.array_equal(before, (mothers, fathers))
    assert np.array_equal(operators.cross(ORDERS, name, mothers, mothers, generator), mothers)
    assert not len(operators.cross(ORDERS, name, mothers[:0], fathers[:0], generator))


@pytest.mark.parametrize("name", operators.CROSSOVERS)
def test_crossovers_of_keys_use_only_the_parents_keys(name, generator):
    mothers, fathers = KEYS.random(50, generator), KEYS.random(50, generator)
    children = operators.cross(KEYS, name, mothers, fathers, generator)
    assert all(
        set(child) <= {*mother, *father} for child, mother, father in zip(children, mothers, fathers, strict=True)
    )
    assert (children != mothers).any()


@pytest.mark.parametrize(
    ("crossover", "draws", "child"),
    [
        (operators.weight_mapped, [0.7] * 6, [0, 1, 2, 4, 5, 3]),  # the tail 3 4 5 takes the ranks of 1 4 0
        (operators.partially_mapped, [0.4, 0.55, 0, 0, 0, 0], [0, 3, 5, 1, 4, 2]),  # places 2 and 3
        (operators.cycle, [0] * 6, [0, 3, 2, 1, 4, 5]),  # the cycles are (0 2 5), (1 3) and (4)
        (operators.uniform, [0, 1, 0, 1, 1, 1], [0, 3, 2, 5, 1, 4]),
        (operators.order, [0.4, 0.55, 0, 0, 0, 0], [5, 1, 2, 3, 4, 0]),
    ],
)
def test_crossovers_on_an_example_worked_by_hand(crossover, draws, child):
    found = crossover(np.arange(6)[None], np.array([[2, 3, 5, 1, 4, 0]]), np.array([draws], dtype=float))
    assert found[0].tolist() == child


@pytest.mark.parametrize("name", operators.MUTATIONS)
def test_mutations_give_valid_permutations_at_their_probability(name, generator):
    genomes = ORDERS.random(1000, generator)
    mutated = operators.mutate(ORDERS, name, genomes, 0.3, generator)
    assert_permutations(mutated)
    assert 0.24 < (mutated != genomes)[:, ORDERS.slices["many"]].any(axis=1).mean() < 0.35
    assert np.array_equal(operators.mutate(ORDERS, name, genomes, 0, generator), genomes)


def test_a_swap_moves_two_genes_and_an_insertion_one(generator):
    line = Encoding("permutations", {"all": 9}, (), np.sum)
    genomes = np.tile(np.arange(9), (200, 1))
    assert ((operators.mutate(line, "swap", genomes, 1, generator) != genomes).sum(axis=1) == 2).all()
    for row in operators.mutate(line, "insertion", genomes, 1, generator):
        assert any((np.diff(np.delete(row, place)) > 0).all() for place in range(9))


def test_neighbours_are_valid_and_mostly_new(generator):
    orders, keys = ORDERS.random(500, generator), KEYS.random(500, generator)
    moved = Moves(ORDERS).neighbours(orders, generator)
    assert_permutations(moved)
    assert (moved != orders).any(axis=1).mean() > 0.98
    moved = Moves(KEYS).neighbours(keys, generator)
    assert ((moved >= 0) & (moved <= 1)).all() and (moved != keys).any(axis=0).all()


def test_moves_go_where_the_attention_is(generator):
    encoding = Encoding("keys", {"idle": 5, "busy": 5}, (), np.sum, attention={"idle": 0})
    keys = encoding.random(100, generator)
    assert (Moves(encoding).neighbours(keys, generator) != keys).any(axis=0).tolist() == [False] * 5 + [True] * 5


def test_keys_and_permutations_turn_into_each_other(generator):
    genomes = ORDERS.random(20, generator)
    assert np.array_equal(ORDERS.from_keys(ORDERS.to_keys(genomes)), genomes)
