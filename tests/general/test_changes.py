"""Changed copies of a network with layered tables, and sweeps over them."""

import dataclasses

import pandas as pd
import pytest
from batches import own_folder  # noqa: F401
from general.oracle import optimum
from general.random_networks import draw
from general.tangle import best, tangle

import clsc_lib as clsc
from clsc_lib.study import read_store, sweep

pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")


def check_optimum(network, tables):
    """Against the oracle's for these tables."""
    result = best(network, diagnose=False)
    expected = optimum(tables, "cost")
    if isinstance(expected, str):
        assert result.status == expected
    else:
        assert result.objectives["cost"] == pytest.approx(expected, rel=1e-5)


@pytest.fixture
def smallest():
    return clsc.models.lookup("general").example()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(0, 60, 6))
def test_the_tables_that_changes_expand_mean_what_the_given_ones_do(seed):
    network = clsc.load("general", draw(seed))
    names = "demand", "returns", "return_rates", "supply", "disposal", "processes", "availability", "products", "legs"
    check_optimum(network.replace(**{name: network.expanded(name) for name in (*names, "groups")}), draw(seed))


def test_scaling_reaches_rows_with_blank_keys_and_leaves_blank_values_blank():
    demand = tangle().scale("demand", "shortage_cost", 2).scale("demand", "demand", 0.5).expanded("demand")
    assert set(demand["shortage_cost"]) == {180}
    assert set(demand.query("site == 'Dale' and product == 'new'")["demand"]) == {15, 75, 100}


@pytest.mark.parametrize(
    ("table", "column"), [("products", "weight"), ("availability", "share"), ("legs", "max_share")]
)
def test_scaling_reaches_a_default_of_one(smallest, table, column):
    assert set(smallest.scale(table, column, 0.5).expanded(table)[column]) == {0.5}


@pytest.mark.slow
def test_every_figure_can_be_scaled(smallest):
    for table in smallest.schema.tables:
        for column in table.columns:
            if column.words is None:
                scaled = smallest.scale(table.name, column.name, 1)
                assert scaled.count_columns() == smallest.count_columns(), column.name
    with pytest.raises(clsc.InputError, match="Unknown column"):
        smallest.scale("sites", "status", 2)


@pytest.mark.slow
def test_a_new_matrix_takes_the_place_of_the_old_and_leaves_the_rest_of_the_card():
    def freight(network):
        card = network.expanded("lane_costs").query("leg == 'rail' and period == 'Y1'")
        return card.groupby("to")[["unit_cost", "capacity"]].max()

    limit = pd.DataFrame([{"leg": "rail", "from": "Ash", "to": "Birch", "capacity": 70}])
    first = tangle().replace(lane_costs=limit, rail_costs=pd.DataFrame({"from": ["Ash"], "Birch": 5, "Cedar": 6}))
    second = first.replace(rail_costs=pd.DataFrame({"from": ["Ash"], "Birch": 8}))
    by_rate = freight(tangle())["unit_cost"]
    assert freight(second).loc["Birch"].tolist() == [8, 70]
    assert freight(second)["unit_cost"]["Cedar"] == by_rate["Cedar"]
    assert freight(first.replace(rail_costs=None))["unit_cost"].equals(by_rate)


def test_selecting_keeps_rows_with_blank_keys():
    network = tangle().select(period=["Y2", "Y3"], scenario="low")
    assert network.expanded("demand").query("site == 'Dale' and product == 'new'")["demand"].tolist() == [150, 30]
    assert network["scenarios"]["probability"].tolist() == [1]


def test_a_name_that_is_dropped_from_one_role_stays_in_its_others():
    network = tangle().select(hubs=["Birch", "Cedar"], customers=["Ash", "Dale"])
    sites = {role: network.sets[role] for role in ("plants", "hubs", "tips", "customers")}
    assert sites == {
        "plants": ("Ash",),
        "hubs": ("Birch", "Cedar"),
        "tips": ("Elm", "Fir"),
        "customers": ("Ash", "Dale"),
    }


@pytest.mark.sampled(1)
@pytest.mark.parametrize("seed", range(0, 40, 3))
def test_dropping_a_candidate_is_as_good_as_shutting_it(seed):
    tables = draw(seed)
    network = clsc.load("general", tables)
    sites = tables["sites"].assign(status=tables["sites"].get("status"))
    sizes = sites.groupby(["role", "site"])["status"]
    is_free = ~sizes.transform(lambda status: status.isin(["existing", "open"]).any()).astype(bool)
    choices = sites[is_free & (sites.groupby("role")["site"].transform("nunique") > 1)]
    if choices.empty:
        role = network.schema.roles[0].name
        assert network.select(**{role: network.sets[role]}).sets == network.sets
        return
    role, site = choices[["role", "site"]].iloc[0]
    status = sites["status"].mask((sites["role"] == role) & (sites["site"] == site), "shut")
    kept = [each for each in network.sets[role] if each != site]
    check_optimum(network.select(**{role: kept}), tables | {"sites": sites.assign(status=status)})


@pytest.mark.slow
def test_a_group_keeps_its_limit_when_the_row_that_gave_it_goes():
    network = tangle().replace(groups=pd.DataFrame({"group": "east", "site": ["Birch", "Fir"], "min_open": [1, None]}))
    assert "Fir" in best(network.select(hubs=["Ash", "Cedar"])).open["tips"]
    with pytest.raises(clsc.InputError, match="'east' needs an open site"):
        network.select(hubs="Cedar", tips="Elm")


@pytest.mark.parametrize(
    ("labels", "cause"), [({"product": "new"}, "recipes"), ({"hubs": []}, "at least one"), ({"hubs": "Elm"}, "Unknown")]
)
def test_a_selection_that_cannot_be_made_says_why(labels, cause):
    with pytest.raises(clsc.InputError, match=cause):
        tangle().select(**labels)


def cost_at(network, factor):
    return {"cost": clsc.solve(network.scale("demand", "demand", factor), solver="highs").objectives["cost"]}


@pytest.mark.slow
def test_a_sweep_is_stored_under_its_networks_tables_and_not_under_what_was_cached(smallest):
    grid = {"factor": [0.5, 1]}
    table = sweep(cost_at, grid, network=smallest, store="store", workers=2)
    assert table["cost"].tolist() == pytest.approx([cost_at(smallest, factor)["cost"] for factor in grid["factor"]])
    best(smallest)
    for same in smallest, clsc.models.lookup("general").example():
        sweep(cost_at, grid, network=same, store="store", workers=1)
        assert len(read_store("store")) == 2
    sweep(cost_at, grid, network=smallest.scale("legs", "rate", 2), store="store", workers=1)
    assert len(read_store("store")) == 4


def test_a_users_own_model_named_general_goes_with_a_sweep():
    def title(n):
        return {"title": clsc.models.lookup("general").schema.title}

    general = clsc.models.lookup("general")
    with clsc.models.empty_registry():
        clsc.models.register(dataclasses.replace(general, schema=dataclasses.replace(general.schema, title="Mine")))
        assert sweep(title, {"n": [1]}, store="store", workers=1)["title"].tolist() == ["Mine"]
