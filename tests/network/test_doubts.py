"""Warnings about tables that break no rule, and the error for a network with nothing to do."""

import math
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.models import BUILT_IN, lookup
from clsc_lib.models.templates import PLACES
from clsc_lib.network.distances import distances

pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")

CASES = Path(__file__).parent / "meanings"


@cache
def template(model):
    return lookup(model).template()


def said(model, **tables):
    return clsc.load(model, template(model).tables | tables).warnings


def lanes(*rows):
    return pd.DataFrame(rows, columns=["from", "to", "distance"])


@pytest.mark.parametrize(
    ("model", "name", "words"),
    [
        ("green", "closed-one-way", ["distances.csv, row 2:", "the way back too", "rate card"]),
        ("green", "returns-only", ["demand.csv, row 2, column returns:", "10 units", "general"]),
        ("dynamic", "direct-lane", ["distances.csv, row 4:", "'Mill' to 'Ash'", "general"]),
    ],
)
def test_what_a_model_does_unasked(model, name, words):
    (warning,) = clsc.load(model, CASES / name).warnings
    assert all(word in warning for word in words)


def test_a_lane_that_is_closed_both_ways_or_has_no_way_back_is_meant():
    network = clsc.load("green", CASES / "closed-one-way")
    assert network.replace(distances=lanes(("Ash", "Mill", math.inf), ("Mill", "Ash", math.inf))).warnings == ()
    assert said("green", distances=lanes(("Berlin", "Erfurt", math.inf))) == ()


def test_a_plant_that_collects_has_a_use_for_its_distance_to_a_customer():
    tables = clsc.load("dynamic", CASES / "direct-lane").tables
    assert clsc.load("dynamic", tables | {"demand": tables["demand"].assign(return_rate=0.1)}).warnings == ()


@pytest.mark.parametrize(
    ("model", "start", "end"),
    [
        ("green", "Berlin", "Magdeburg"),
        ("robust", "Segovia", "Seville"),
        ("dynamic", "Dijon", "Lyon"),
        ("reverse", "Naples", "Parma"),
        ("sustainable", "Katowice", "Krakow"),
    ],
)
def test_a_lane_that_no_leg_has(model, start, end):
    (warning,) = said(model, distances=lanes((start, end, 100)))
    assert f"no leg goes straight from {start!r} to {end!r}" in warning


def test_general_asks_for_a_leg():
    (warning,) = said("general", distances=lanes(("Leeds", "Luton", 250)))
    assert "Add a leg" in warning


@pytest.mark.parametrize("model", BUILT_IN)
def test_a_mileage_chart_asks_for_no_lane_but_may_hold_a_zero(model):
    network = template(model)
    sites = list(network["locations"]["site"])
    chart = pd.DataFrame(distances(network.tables, sites, sites), sites, sites)
    assert said(model, distances=chart) == ()
    assert said(model, distances=chart.where(np.tri(len(sites), k=-1) > 0)) == ()
    leg = network.schema.legs[0]
    chart.loc[network.sets[leg.source][0], network.sets[leg.target][-1]] = 0
    for places in network["locations"], None:
        (warning,) = said(model, distances=chart, locations=places)
        assert "0 apart" in warning and "row" in warning


def test_two_names_for_one_place_are_0_apart():
    places = template("general")["locations"].set_index("site")
    places.loc["Luton"] = places.loc["London"]
    assert said("general", locations=places.reset_index(), distances=lanes(("Luton", "London", 0))) == ()


@pytest.mark.sampled(2)
@pytest.mark.parametrize("model", BUILT_IN)
def test_wrong_coordinates(model):
    places = template(model)["locations"]
    degrees = ["latitude", "longitude"]
    site = repr(places["site"][1])

    def moved(*point):
        changed = places.copy()
        changed.loc[1, degrees] = point
        return said(model, locations=changed)

    (warning,) = moved(0, 0)
    assert "row 1" in warning and f"{site} is at 0, 0" in warning
    (warning,) = moved(*places.loc[1, degrees[::-1]])
    assert "row 1" in warning and site in warning and "changed places" in warning
    assert moved(31.23, 121.47) == moved(40.71, -74.01) == moved(-33.92, 18.42) == ()  # truly far away

    if model != "sustainable":  # Poland, swapped, lies in Arabia: on land
        (warning,) = said(model, locations=places.set_axis(["site", *degrees[::-1]], axis=1))
        assert "swapped" in warning
    for names in ["y", "x"], ["x", "y"]:
        (warning,) = said(model, locations=places.set_axis(["site", *names], axis=1))
        assert "look like degrees" in warning


def test_a_latitude_out_of_range_may_be_a_longitude():
    with pytest.raises(clsc.InputError, match="swapped"):
        said("green", locations=template("green")["locations"].assign(latitude=-100))


@pytest.mark.slow
def test_real_places_and_drawn_grids_raise_no_doubt():
    places = template("general")["locations"]
    rng = np.random.default_rng(0)
    for _ in range(5):
        real = rng.choice(list(PLACES.values()), len(places), replace=False)
        assert said("general", locations=places.assign(latitude=real[:, 0], longitude=real[:, 1])) == ()
        x, y = rng.uniform(0, rng.choice([1, 10, 100]), (2, len(places)))
        assert said("general", locations=places[["site"]].assign(x=x, y=y)) == ()


@pytest.mark.sampled(6)
@pytest.mark.parametrize(
    ("labels", "is_backwards"),
    [
        ("2029,2028,2027", True),
        ("1,10,2", True),
        ("Year 2,Year 1", True),
        ("Q1 2028,Q4 2027", True),
        ("Mar,Feb,Jan", True),
        ("2027-03-01,2027-02-01", True),
        ("9,10,11", False),
        ("-1,0,1", False),
        ("Q4 2027,Q1 2028", False),
        ("Q3,Q4,Q1,Q2", False),
        ("Nov,Dec,Jan", False),
        ("Dec 27,Jan 28", False),
        ("31/12/2027,01/01/2028", False),
        ("winter,spring", False),
    ],
)
def test_periods_that_run_backwards(labels, is_backwards):
    found = said("general", periods=pd.DataFrame({"period": labels.split(",")}))
    assert len(found) == is_backwards
    assert all("table periods, row" in warning and "earliest first" in warning for warning in found)


@pytest.mark.parametrize("model", ["robust", "dynamic"])
def test_periods_of_the_papers_models(model):
    (warning,) = said(model, periods=template(model)["periods"][::-1])
    assert "comes after" in warning


@pytest.mark.parametrize("model", BUILT_IN)
def test_one_customers_missing_row(model):
    network = lookup(model).starters.get("closed-loop", lookup(model).template)()
    demand = network["demand"] if network.is_sparse else network.expanded("demand")
    (warning,) = clsc.load(model, network.tables | {"demand": demand[:-1]}).warnings
    assert f"table demand: {demand['site'].iloc[-1]!r} has no row for" in warning


def test_sparse_demand_is_meant():
    assert said("green", demand=template("green")["demand"].drop([1, 2, 5])) == ()


def test_variable_jobs_need_a_capacity():
    plants = template("sustainable")["plants"].assign(capacity=math.inf, variable_jobs=10)
    (warning,) = said("sustainable", plants=plants)
    assert "with inf there are none" in warning


def test_a_copy_keeps_a_doubt_without_repeating_it():
    network = clsc.load("green", CASES / "returns-only")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert network.scale("demand", "returns", 2).select(product="tyre").warnings == network.warnings
    assert network.replace(demand=network["demand"].assign(demand=10)).warnings == ()


@pytest.mark.sampled(3)
@pytest.mark.parametrize("model", BUILT_IN)
def test_nothing_to_deliver_or_collect(tmp_path, model):
    idle = template(model)
    for table, column in ("demand", "demand"), ("demand", "returns"), ("parts", "demand"):
        if table in idle and column in idle[table]:
            idle = idle.scale(table, column, 0)
    with pytest.raises(clsc.InputError, match="table demand: there is nothing to deliver or collect"):
        clsc.load(model, idle.tables)
    result = clsc.solve(idle, solver="highs", break_ties=False)
    result.save(tmp_path / "out")
    assert clsc.load_result(tmp_path / "out").objectives == result.objectives
