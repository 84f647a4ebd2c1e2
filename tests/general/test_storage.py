"""Networks, results and fronts come back whole, whatever their roles, legs and sites are called."""

import pickle

import pandas as pd
import pytest
from general.random_networks import draw
from general.tangle import AWKWARD, best, tangle

import clsc_lib as clsc

pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")

NAMES = {
    "awkward": AWKWARD,
    "a front's columns": {"plants": "cost", "hubs": "status", "tips": "point"},
    "keys and tables": {"plants": "size", "hubs": "leg", "tips": "stock", "road": "lane", "rail": "supply"},
    "alike but for case": {"plants": "Hubs", "rail": "Road", "Birch": "ash"},
}


@pytest.fixture(scope="module")
def cost():
    return best(tangle()).objectives["cost"]


def check_same(loaded, result):
    assert loaded.network.digest() == result.network.digest()
    assert loaded.network.schema.legs == result.network.schema.legs
    assert loaded.network.schema.goals == result.network.schema.goals
    assert loaded.to_dict() == result.to_dict()
    assert list(loaded.tables) == list(result.tables)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(loaded[name], table, check_exact=True, check_dtype=len(table) > 0, obj=name)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("file", ["folder", "book.xlsx"])
def test_a_network_comes_back(names, file, tmp_path):
    network = tangle(NAMES[names])
    loaded = clsc.load("general", network.save(tmp_path / file))
    assert loaded.digest() == network.digest() and loaded.sets == network.sets


@pytest.mark.slow
@pytest.mark.parametrize("names", NAMES)
def test_a_result_comes_back_and_serves_as_a_design(names, cost, tmp_path):
    called = NAMES[names]
    result = best(tangle(called))
    assert result.objectives["cost"] == pytest.approx(cost)
    result.save(tmp_path)
    loaded = clsc.load_result(tmp_path)
    check_same(loaded, result)
    assert all(len(loaded[name]) for name in ("activities", "service", "by_site", "lanes"))
    plain = {"plants": ["Ash"], "hubs": ["Birch", "Cedar"], "tips": ["Elm"]}
    assert loaded.open == {called.get(role, role): [called.get(site, site) for site in plain[role]] for role in plain}

    quiet = result.network.scale("demand", "demand", 0.3)
    held = best(quiet, design=tmp_path)
    pd.testing.assert_frame_equal(held.sites, result.sites)
    assert held.objectives["cost"] > best(quiet).objectives["cost"] + 1000


@pytest.mark.slow
@pytest.mark.parametrize("names", ["awkward", "a front's columns"])
def test_a_front_comes_back_and_its_points_serve_as_designs(names, tmp_path):
    network = tangle(NAMES[names])
    front = clsc.pareto(network, 3, objectives=["cost", "co2"], solver="highs", progress=False)
    front.save(tmp_path)
    loaded = clsc.load_result(tmp_path)
    pd.testing.assert_frame_equal(loaded.table, front.table)
    assert len(front.table.columns) == 8 and front.table["cost"].dtype == float
    for point, saved in zip(front, loaded, strict=True):
        check_same(saved, point)
    assert best(network, design=tmp_path / "points" / "0").objectives["cost"] == pytest.approx(front.table["cost"][0])


@pytest.mark.sampled(1)
@pytest.mark.parametrize("seed", range(0, 60, 10))
def test_a_random_networks_result_comes_back(seed, tmp_path):
    result = best(clsc.load("general", draw(seed)))
    result.save(tmp_path / "result")
    check_same(clsc.load_result(tmp_path / "result"), result)
    assert clsc.load("general", result.network.save(tmp_path / "book.xlsx")).digest() == result.network.digest()


@pytest.mark.slow
def test_a_pickled_network_solves_alike(cost):
    copy = pickle.loads(pickle.dumps(tangle().with_settings(road_factor=2)))
    assert copy.distance("rail")[0, 2] == pytest.approx(2 * (30**2 + 50**2) ** 0.5)
    assert best(pickle.loads(pickle.dumps(tangle()))).objectives["cost"] == pytest.approx(cost)
