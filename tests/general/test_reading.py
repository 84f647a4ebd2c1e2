"""What the tables mean: each rule is shown by an optimum that can be worked out by hand."""

import pandas as pd
import pytest
from general.typed import (
    FORMS,
    ON_CARD,
    PLAIN,
    TAKE_BACK,
    TWO_PERIODS,
    TWO_PRODUCTS,
    TWO_SCENARIOS,
    load,
    write,
)

import clsc_lib as clsc

# Leeds alone serves PLAIN: 900 fixed, 110 x 2 for supply, and 70 x 3 + 40 x 5 for freight.
FIXED = 900
SUPPLY = 220
FREIGHT = 410
COST = FIXED + SUPPLY + FREIGHT

CASES = {
    "four tables and a map": ({}, COST),
    # Layers
    "a blank site is every customer": (
        {"demand": "site,demand / ,10 / Derby, / Exeter,40"},
        700 + 50 * 2 + 10 * 5 + 40 * 3,
    ),
    "returns name customers too": (
        {"demand": "demand / 10", "returns": "site / Derby / Exeter"},
        700 + 20 * 2 + 10 * 5 + 10 * 3,
    ),
    "a role gives the cost and a site its capacity": (
        {"supply": "role,site,unit_cost,capacity / plants,,2, / ,Leeds,,70"},
        1600 + SUPPLY + 110 * 3,
    ),
    "a site is more specific than its role": ({"supply": "role,site,unit_cost / plants,,9 / ,Leeds,2"}, COST),
    "the same keys fill different columns": (
        {"demand": "site,demand,price / Derby,70, / Exeter,40, / Derby,,1"},
        COST - 70,
    ),
    "rows that are equally specific agree": (
        TWO_PERIODS | {"demand": "site,period,demand,price / Derby,,70,1 / Exeter,,40, / ,2031,,1"},
        2 * COST - 70 - 110,
    ),
    "a third row settles a dispute": (
        TWO_PERIODS | {"demand": "site,period,demand,price / Derby,,70,1 / Exeter,,40, / ,2031,,2 / Derby,2031,,3"},
        2 * COST - 70 - 40 * 2 - 70 * 3,
    ),
    "no size stands for another": (
        {"sites": "role,site,size,fixed_cost,capacity / plants,Leeds,small,500,50 / plants,Leeds,large,,"},
        SUPPLY + FREIGHT,
    ),
    "a row without a product only sets values": (
        TWO_PRODUCTS
        | {
            "demand": "site,product,demand / Derby,bike,70 / Exeter,bike,40",
            "supply": "role,site,product,unit_cost / plants,,,2 / ,Leeds,bike,",
            "sites": "role,site,fixed_cost / plants,Leeds,900 / plants,Luton,0",
        },
        COST,
    ),
    "the one product may be named": ({"demand": "site,product,demand / Derby,goods,70 / Exeter,goods,40"}, COST),
    "a name in three roles": (
        {
            "sites": "role,site / plants,Leeds / depots,Leeds",
            "legs": "leg,from,to,rate / trunk,plants,depots,1 / delivery,depots,customers,0.1",
            "demand": "site,demand / Leeds,10 / Derby,70",
        },
        80 * 2 + 70 * 3,
    ),
    "a customer's name needs no role beside it": (
        {"demand": "site,demand / Leeds,10", "supply": "site,unit_cost / Leeds,2"},
        FIXED + 10 * 2,
    ),
    "empty tables and blank settings": (
        {"returns": "site,amount", "stock": "role", "lane_costs": "leg,from,to", "settings": "name,value / cost_risk,"},
        COST,
    ),
    "a blank probability is 0": ({"scenarios": "scenario,probability / usual,1 / drill,"}, COST),
    # Figures
    "inf where it is the default": (
        {
            "sites": "role,site,fixed_cost,capacity / plants,Leeds,900,120 / plants,Luton,700,inf",
            "legs": "leg,from,to,rate,max_distance / delivery,plants,customers,0.1,inf",
            "demand": "site,demand,shortage_cost / Derby,70,inf / Exeter,40,inf",
            "returns": "leave_cost / inf",
            "supply": "role,unit_cost,capacity / plants,2,inf",
            "stock": "role,capacity / plants,inf",
            "lane_costs": "capacity / inf",
            "roles": "role,max_open / plants,inf",
            "groups": "group,role,max_open / all,plants,inf",
        },
        700 + SUPPLY + 70 * 5 + 40 * 3,
    ),
    "figures that may be negative": (
        {
            "sites": "role,site,unit_cost,unit_co2 / plants,Leeds,-1,-1",
            "legs": "leg,from,to,unit_cost / delivery,plants,customers,-2",
            "demand": "site,demand,price / Derby,70,-1 / Exeter,40,",
            "supply": "role,unit_cost,unit_co2 / plants,-3,-1",
            "lane_costs": "to,unit_cost / Exeter,-4",
        },
        -110 - 110 * 3 + 70 - 70 * 2 - 40 * 4,
    ),
    "switches in words": (
        {
            "sites": "role,site,capacity / plants,Leeds,60 / plants,Luton,100",
            "legs": "leg,from,to,rate,single_source,single_destination / delivery,plants,customers,0.1,Yes,no",
            "settings": "name,value / listed_lanes_only,no",
        },
        SUPPLY + 70 * 5 + 40 * 5,
    ),
    "availability above 1": ({"availability": "site,share / Luton,1.1"}, 700 + SUPPLY + 70 * 5 + 40 * 3),
    "a group's limit on any of its rows": (
        {"groups": "group,site,min_open / both,Leeds, / both,Luton,2"},
        1600 + SUPPLY + 110 * 3,
    ),
    # Legs and lanes
    "a leg's own figures on any of its rows": (
        TWO_PRODUCTS
        | {
            "demand": "site,demand / Derby,10",
            "legs": "leg,product,from,to,rate,max_distance / road,bike,plants,,0.1, / road,frame,,customers,0.2,30",
        },
        FIXED + 10 * 3 + 10 * 6,
    ),
    "rate and unit_cost add up": ({"legs": "leg,from,to,rate,unit_cost / road,plants,customers,0.1,1"}, COST + 110),
    "road_factor scales only coordinates": (
        {"settings": "name,value / road_factor,2", "distances": "from,to,distance / Exeter,Leeds,50"},
        COST + 70 * 3,
    ),
    "inf in distances closes a lane": ({"distances": "from,to,distance / Leeds,Exeter,inf"}, 1600 + SUPPLY + 110 * 3),
    "inf on a card closes a lane": ({"lane_costs": "from,to,unit_cost / Leeds,Exeter,inf"}, 1600 + SUPPLY + 110 * 3),
    "a flat charge needs no distance": (
        ON_CARD | {"legs": "leg,from,to,rate,unit_cost / delivery,plants,customers,0,1"},
        FIXED + SUPPLY + 110,
    ),
    "a rate that the card replaces needs no distance": (
        {"locations": None, "lane_costs": "leg,unit_cost / delivery,1"},
        FIXED + SUPPLY + 110,
    ),
    "a leg without a price has the lanes on its card": (
        ON_CARD | {"lane_costs": "from,to,unit_cost / Leeds,Derby,1 / Luton,Exeter,2"},
        1600 + SUPPLY + 70 + 80,
    ),
    "only listed lanes, whatever the card says": (
        {
            "locations": None,
            "distances": "from,to,distance / Leeds,Derby,30 / Luton,Exeter,30",
            "lane_costs": "from,to,unit_cost / Leeds,Exeter,0",
            "settings": "name,value / listed_lanes_only,yes",
        },
        1600 + SUPPLY + 110 * 3,
    ),
    "a matrix": (ON_CARD | {"delivery_costs": ",Derby,Exeter / Leeds,1, / Luton,,2"}, 1600 + SUPPLY + 70 + 80),
    "a matrix with a corner and one sender": (
        ON_CARD | {"delivery_costs": "from,Derby,Exeter / Leeds,1,2"},
        FIXED + SUPPLY + 70 + 80,
    ),
    "a matrix with one receiver": (
        ON_CARD | {"demand": "site,demand / Derby,70", "delivery_costs": ",Derby / Leeds,1 / Luton,2"},
        700 + 70 * 2 + 70 * 2,
    ),
    "the rate holds in a matrix's blank cells": ({"delivery_costs": ",Derby,Exeter / Leeds,,1 / Luton,,"}, COST - 160),
    "a matrix that is still empty": ({"delivery_costs": ",Derby,Exeter / Leeds,, / Luton,,"}, COST),
    "a matrix beside a card": (
        {
            "delivery_costs": ",Derby,Exeter / Leeds,1,1",
            "lane_costs": "leg,from,to,fixed_cost / delivery,Leeds,Derby,7",
        },
        FIXED + SUPPLY + 110 + 7,
    ),
    "sites that are numbers": (
        ON_CARD
        | {
            "sites": "role,site,fixed_cost / plants,1,900 / plants,2,700",
            "demand": "site,demand / 1,70 / 2,40",
            "delivery_costs": ",1,2 / 1,1,2 / 2,9,9",
        },
        FIXED + SUPPLY + 70 + 80,
    ),
    "sites that are numbers, under a corner": (
        ON_CARD
        | {
            "sites": "role,site,fixed_cost / plants,1,900 / plants,2,700",
            "demand": "site,demand / 1,70 / 2,40",
            "delivery_costs": "plant,1,2 / 1,1,2 / 2,9,9",
        },
        FIXED + SUPPLY + 70 + 80,
    ),
    "a leg named as the rate card is": ({"legs": "leg,from,to,rate / lane,plants,customers,0.1"}, COST),
    "a leg within a role": (
        {
            "sites": "role,site / plants,Leeds / plants,Luton",
            "legs": PLAIN["legs"] + " / transfer,plants,plants,0.01",
            "supply": "site,unit_cost / Leeds,2",
        },
        SUPPLY + 110 * 3 + 40 * 0.4,
    ),
    # Returns and stock
    "rows for several lags add up": (
        TAKE_BACK | TWO_PERIODS | {"return_rates": "lag,share / ,0.1 / 1,0.2", "supply": "role / plants"},
        2 * (FIXED + FREIGHT) + (0.1 + 0.3) * FREIGHT,
    ),
    "a return rate for one customer and scenario": (
        TAKE_BACK
        | TWO_SCENARIOS
        | {"return_rates": "site,scenario,share / ,,0.1 / Derby,high,0.5", "supply": "role / plants"},
        FIXED + 1.1 * FREIGHT + 0.5 * 0.4 * 70 * 3,
    ),
    "reverse only": (
        {
            "legs": "leg,from,to,rate / back,customers,plants,0.1",
            "demand": None,
            "supply": None,
            "returns": "site,amount / Derby,70 / Exeter,40",
            "disposal": "role,unit_cost / plants,2",
        },
        COST,
    ),
    "counts need not be stated where nothing is counted": (
        TAKE_BACK
        | {"roles": None, "sites": "role,site,capacity / plants,Leeds,inf", "returns": "site,amount / Derby,10"},
        100 * 2 + FREIGHT + 10 * 3,
    ),
    "initial stock": (
        {"sites": "role,site,status / plants,Leeds,open", "stock": "site,product,initial / Leeds,goods,10"},
        100 * 2 + FREIGHT,
    ),
}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("case", CASES)
def test_the_tables_mean_what_they_should(tmp_path, case):
    changes, cost = CASES[case]
    networks = []
    for form in FORMS:
        network, warnings = load(tmp_path, changes, form)
        assert warnings == []
        networks.append(network)
    networks += [clsc.load("general", network.save(tmp_path / name)) for name in ("saved", "saved.xlsx")]
    assert len({network.digest() for network in networks}) == 1
    assert clsc.solve(network, solver="highs", break_ties=False).objectives["cost"] == pytest.approx(cost)


def test_frames_may_have_any_dtypes_and_an_index(tmp_path):
    frames = write(tmp_path, {}, "frames")
    frames["sites"] = frames["sites"].convert_dtypes().assign(status=pd.NA, size=None).set_index(["role", "site"])
    frames["legs"] = frames["legs"].astype("category").assign(single_source=True)
    frames["demand"] = frames["demand"].assign(period=[2030.0, float("nan")])
    frames["periods"] = pd.DataFrame({"period": [2030]})
    frames["settings"] = {"listed_lanes_only": False}
    assert clsc.solve(clsc.load("general", frames), solver="highs").objectives["cost"] == pytest.approx(COST)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", ["site", "from", "size", "leg", "role", "open", "cost", "Dépôts / hubs", "=1+1"])
def test_a_role_and_a_leg_may_have_any_name(tmp_path, name):
    frames = write(tmp_path, {}, "frames")
    frames = {table: frame.replace({"plants": name, "delivery": name}) for table, frame in frames.items()}
    network = clsc.load("general", clsc.load("general", frames).save(tmp_path / "saved"))
    assert clsc.solve(network, solver="highs").open == {name: ["Leeds"]}
